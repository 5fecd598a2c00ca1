"""Annealing chains and the methods that steer them."""
