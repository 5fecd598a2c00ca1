"""The compiled annealer: it moves classes, and sections students."""
