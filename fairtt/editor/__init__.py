"""The editor: a local web page in which a timetable is solved, changed and saved."""
