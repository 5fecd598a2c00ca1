"""The compiled search for a term from an office's workbook. Begin with `layout` and `anneal`."""
