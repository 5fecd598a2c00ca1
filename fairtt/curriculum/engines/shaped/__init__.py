"""The stages of a move for an instance with shapes. `kernels.stages` hands them to the loops."""
