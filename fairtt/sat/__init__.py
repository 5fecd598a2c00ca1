"""Formulas, cores, and the process that a SAT solver runs in."""
