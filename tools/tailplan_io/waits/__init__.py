"""Waiting times: the time between two dates, pending cases and refusals."""
