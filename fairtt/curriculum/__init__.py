"""The family `curriculum`: fixed groups, identical weeks on one grid, and no clash allowed."""
