"""An instance as a set of tables: the sheets of a workbook, or a folder of CSV files."""
