"""A timetable's list, and pins in the same form: a row for each weekday of each class."""
