"""The two compiled engines of the family, and the stages of a move that they share."""
