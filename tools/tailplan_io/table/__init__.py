"""Stage 2: from a grid to a table, which has a header and nothing but data under it."""
