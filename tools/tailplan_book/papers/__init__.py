"""The papers' own formulas and claims, kept apart from the solvers so each checks the other."""
