"""What the scorer, the charges and the violations of a workbook's term are counted from."""
