"""Arguments and options that several commands share."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Argument, Option


class Form(StrEnum):
    text = "text"
    markdown = "markdown"
    latex = "latex"


RULES_HELP = (
    "office, UD1 to UD5, or a TOML file of weights. Default: the instance's own, or UD2; for a "
    "term with weeks, sections or enrolments, office."
)
STAKEHOLDERS_HELP = (
    "Whom to be fair to: curricula (default), teachers or both. For a term with weeks, sections "
    "or enrolments, also students, which is then the default."
)
MAX_CHANGES_HELP = "Move at most this many lectures of --start, or classes and enrolments."
MAX_WORST_HELP = "total, amosa: allow no penalty above this."
FAIRNESS_HELP = "amosa: jain (default) or worst, against the total."
OBJECTIVE_HELP = "welfare: power:P, gini, or owa:W1,W2,... with the worst-off's weight first."

InstanceArgument = Annotated[
    str,
    Argument(
        metavar="INSTANCE",
        help="A workbook, a CSV folder, a .fet, .ctt, .ectt or XML file (ITC2019 too), "
        "`example`, `example-electives` or `example-term`.",
    ),
]
TimetableArgument = Annotated[
    Path, Argument(metavar="TIMETABLE", help="A .csv, .xlsx or .sol file, or ITC2019's .xml.")
]
FolderArgument = Annotated[str, Argument(metavar="DIR", help="A results folder, or s3://...")]
FoldersArgument = Annotated[
    list[str], Argument(metavar="DIR...", help="Results folders, or s3://...")
]
RulesOption = Annotated[str | None, Option("--rules", help=RULES_HELP)]
StakeholdersOption = Annotated[str | None, Option("--stakeholders", help=STAKEHOLDERS_HELP)]
PinOption = Annotated[
    Path | None,
    Option("--pin", help="Lectures to keep in their time or room, and students in their section."),
]
StartOption = Annotated[
    Path | None, Option("--start", help="A timetable to go on from. A broken one is repaired.")
]
MaxChangesOption = Annotated[int | None, Option("--max-changes", help=MAX_CHANGES_HELP)]
JsonOption = Annotated[bool, Option("--json", help="Print JSON.")]
FormOption = Annotated[Form, Option("--format", case_sensitive=False, help="How to print tables.")]
WhereOption = Annotated[
    list[str] | None,
    Option("--where", metavar="COLUMN=VALUE", help="Only these jobs, as in method=total."),
]
