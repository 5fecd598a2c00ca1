"""SAT: bounds, proofs, and why an instance has no timetable."""
