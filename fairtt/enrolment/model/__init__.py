"""Instances, timetables and the scorer. It shares no code with the engine."""
