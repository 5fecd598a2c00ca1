from pathlib import Path

import fairtt
from fairtt.core.fairness import parse_short_form, worst_first

RECORDS = Path(__file__).parents[3] / "docs" / "records"


def test_the_records_score_as_their_table_says(data, reference):
    lines = [
        line
        for line in (RECORDS / "README.md").read_text().splitlines()
        if line.startswith("| comp")
    ]
    assert len(lines) == len(list(RECORDS.glob("*.sol"))) == 21
    for line in lines:
        name, known, annealed, ours, bound, proven, _ = (
            cell.strip(" `") for cell in line.split("|")[1:-1]
        )
        instance = fairtt.read_instance(data / "ctt" / f"{name}.ctt")
        scored = fairtt.score(instance, fairtt.read_timetable(instance, RECORDS / f"{name}.sol"))
        assert scored.feasible
        assert worst_first(scored.allocation) == parse_short_form(ours) >= parse_short_form(bound)
        assert (proven == "yes") == (ours == bound)
        assert [known, annealed] == [
            reference[name][f"paper_{kind}_allocation"] for kind in ("known", "sa")
        ]
        # A timetable that others reached must not beat the bound.
        assert parse_short_form(bound) <= parse_short_form(reference[name]["reached_allocation"])


def test_the_least_totals_score_as_their_table_says(data, reference):
    lines = (RECORDS / "total" / "README.md").read_text().splitlines()
    rows = [[cell.strip() for cell in line.split("|")[1:-1]] for line in lines if "| comp" in line]
    assert len(rows) == len(list(RECORDS.glob("total/*.sol"))) == 21
    for name, known, ours, bound, proven, _ in rows:
        file = data / "ctt" / f"{name}.ctt"
        scored = fairtt.score(file, fairtt.read_timetable(file, RECORDS / "total" / f"{name}.sol"))
        assert (scored.feasible, scored.total_penalty) == (True, int(ours))
        assert known == reference[name]["total_best_2026"]
        assert int(bound) <= min(int(ours), int(known))
        assert (proven == "yes") == (ours == bound)
