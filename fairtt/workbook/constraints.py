"""The sheets that refer to an instance's courses, teachers, rooms and curricula by name."""

from collections.abc import Iterable, Sequence

import numpy as np

from fairtt.core.arrays import Bools
from fairtt.curriculum.model.instance import Instance
from fairtt.shapes.records import Closure, Limit, Relation
from fairtt.tables.cells import Reader, Row
from fairtt.tables.tables import Table
from fairtt.tables.times import Week
from fairtt.workbook.classes import Class
from fairtt.workbook.closures import ClosureReader
from fairtt.workbook.limits import read_limits
from fairtt.workbook.mentions import Mentions
from fairtt.workbook.relations import read_relations


class Constraints:
    def __init__(
        self, instance: Instance, reader: Reader, week: Week, classes: Sequence[Class]
    ) -> None:
        self.instance = instance
        self.reader = reader
        self.week = week
        self.mentions = Mentions(instance, reader, classes)
        self._closures = ClosureReader(self.mentions, week)

    def closures(self, table: Table, breaks: Iterable[int]) -> list[Closure]:
        """Those of Unavailability, and the week's own breaks."""
        return self._closures.unavailability(table, breaks)

    def availability(self, table: Table) -> list[Closure]:
        """Closes all other times to whoever is named."""
        return self._closures.availability(table)

    def shift(self, row: Row, text: str, courses: Iterable[int]) -> list[Closure]:
        """Closes all other times to the courses."""
        return self._closures.shift(row, text, courses)

    def limits(self, table: Table) -> list[Limit]:
        return read_limits(table, self.mentions, self.week)

    def relations(self, table: Table) -> list[Relation]:
        return read_relations(table, self.mentions)

    def unsuitable(self, table: Table) -> Bools:
        """[course, room]"""
        marked = np.zeros((len(self.instance.courses), len(self.instance.rooms)), dtype=bool)
        for row in table.rows:
            course, room = row.fields
            if not (course and room):
                self.reader.problem(row, "name a course and a room.")
                continue
            rooms = self.mentions.rooms.places(row, room)
            for place in self.mentions.courses.places(row, course):
                marked[place, rooms] = True
        return marked
