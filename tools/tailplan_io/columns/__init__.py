"""Stage 3: each column's type, and its values under the conventions of the whole file."""
