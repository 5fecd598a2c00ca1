"""The sets of weights that have a name."""

MAX_WEIGHT = 1000

# Bonutti, De Cesco, Di Gaspero and Schaerf's formulations. UD2 is that of ITC2007.
STANDARD: dict[str, dict[str, int | str]] = {
    "UD1": dict(room_capacity=1, min_working_days=5, isolated_lectures=1),
    "UD2": dict(room_capacity=1, min_working_days=5, isolated_lectures=2, room_stability=1),
    "UD3": dict(room_capacity=1, windows=4, student_load=2, room_constraints=3),
    "UD4": dict(
        room_capacity=1,
        min_working_days=1,
        windows=1,
        student_load=1,
        room_constraints="hard",
        double_lectures=1,
    ),
    "UD5": dict(
        room_capacity=1,
        min_working_days=5,
        isolated_lectures=1,
        windows=2,
        student_load=2,
        travel_distance=2,
    ),
}
# An idle slot is as bad as a student without a seat, half as bad as a hurried walk, and a third
# as bad as a course twice on one day. That leaves the weight 1 for the mildest wishes.
OFFICE: dict[str, int | str] = dict(room_capacity=2, windows=2, twice_a_day=6, hurried_walks=4)
NAMED = {"office": OFFICE, **STANDARD}


def weights_named(name: str) -> dict[str, int | str] | None:
    """In capitals or not."""
    return next((weights for own, weights in NAMED.items() if own.lower() == name.lower()), None)
