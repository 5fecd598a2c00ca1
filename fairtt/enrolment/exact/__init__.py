"""What can be proven: the clashes that a student cannot escape."""
