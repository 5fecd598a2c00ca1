"""People's files as tables: text, spreadsheets, names and times."""
