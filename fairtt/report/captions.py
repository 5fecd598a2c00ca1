"""Notes under a figure, which stay with it when it goes into a paper."""

import textwrap
from collections.abc import Sequence

from matplotlib.figure import Figure

FONT_SIZE = 8
LINE_INCHES = 0.15
LETTERS_PER_INCH = 15


def add_caption(figure: Figure, notes: Sequence[str]) -> None:
    """Makes a figure of constrained layout taller, and writes the notes into the room gained."""
    width, height = figure.get_size_inches()
    letters = int(LETTERS_PER_INCH * width)
    lines = [line for note in notes for line in textwrap.wrap(note, letters)]
    if not lines:
        return
    room = LINE_INCHES * (len(lines) + 0.5)
    figure.set_size_inches(width, height + room)
    share = room / (height + room)
    figure.set_layout_engine("constrained", rect=(0, share, 1, 1 - share))
    figure.text(0.01, share, "\n".join(lines), va="top", fontsize=FONT_SIZE)
