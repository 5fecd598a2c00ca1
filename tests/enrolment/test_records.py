import csv
from pathlib import Path

import fairtt

RECORDS = Path(__file__).parents[2] / "docs" / "records" / "terms"


def test_the_records_score_as_their_table_says(data):
    with (data / "itc2019" / "reference.csv").open() as file:
        known = {row["instance"]: row["best_known"] for row in csv.DictReader(file)}
    lines = [line for line in (RECORDS / "README.md").read_text().splitlines() if "`solve" in line]
    assert len(lines) == len(list(RECORDS.glob("*.xml.gz"))) == 2
    for line in lines:
        name, best, ours = (cell.strip() for cell in line.split("|")[1:4])
        term = fairtt.read_instance(data / "itc2019" / f"{name}.xml.gz")
        scored = fairtt.score(term, fairtt.read_timetable(term, RECORDS / f"{name}.xml.gz"))
        assert (scored.feasible, scored.total_penalty) == (True, int(ours))
        assert best == known[name]
