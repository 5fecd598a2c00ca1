"""Signs of life from the work in this process, by which a sweep tells slow from hung."""

beats = 0


def beat() -> None:
    global beats
    beats += 1
