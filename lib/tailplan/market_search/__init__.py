"""Two newsvendors who compete for unserved customers."""
