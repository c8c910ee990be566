"""Which columns of an export hold the date, the items and the units, judged by their values."""
