"""How notebooks take their parameters, and show text, tables and figures."""
