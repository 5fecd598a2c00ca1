"""Instances that the project makes itself."""
