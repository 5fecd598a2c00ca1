"""A term in the editor: one class or one seat changes at a time."""
