"""What joins annealing and proofs: first timetables, and the engines of `solve`."""
