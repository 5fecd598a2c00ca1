"""What every family shares: the three seams, scores, measures of fairness, and errors."""
