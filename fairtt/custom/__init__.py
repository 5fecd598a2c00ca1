"""The family `custom`: a researcher's own problem, in plain Python."""
