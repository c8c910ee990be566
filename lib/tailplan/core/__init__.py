"""Distributions, piecewise linear losses and their risk. Needs NumPy and SciPy only."""
