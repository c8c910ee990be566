"""Stage 1: from a file's bytes to grids of text, one for each sheet or separator."""
