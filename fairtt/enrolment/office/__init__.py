"""A term from an office's workbook: its scorer, its files, and what is said of it."""
