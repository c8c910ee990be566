"""How any notebook takes its parameters, and shows text, tables and figures."""
