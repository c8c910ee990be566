"""The computations behind the claims in ``data/claims``, one module for each chapter."""
