"""Generated terms."""
