"""What one cell of text may mean, and a column that parses each of its distinct cells once."""
