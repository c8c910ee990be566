"""Turning an export of sales into demand by item and period."""
