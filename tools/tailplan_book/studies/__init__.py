"""Experiments on the models: bootstraps, backtests and simulations."""
