"""Sweeps on Ray. No other package imports ray."""
