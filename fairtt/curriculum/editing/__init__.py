"""A week changed one lecture at a time, for the editor."""
