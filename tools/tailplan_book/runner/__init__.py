"""The notebook runner, the book builder and the command line."""
