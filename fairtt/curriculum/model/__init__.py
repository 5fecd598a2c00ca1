"""Instances, timetables, rules and scoring, in plain numpy."""
