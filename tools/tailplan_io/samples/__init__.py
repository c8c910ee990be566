"""Files with one observation to a row."""
