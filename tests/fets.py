"""Writes FET files, in either version's spelling, and runs the real FET on them."""

import os
import shutil
import subprocess

import pytest

COMMANDS = {6: shutil.which("fet-cl"), 7: os.environ.get("FAIRTT_FET7")}
VERSIONS = [
    pytest.param(6, marks=pytest.mark.skipif(not COMMANDS[6], reason="fet-cl is not installed")),
    pytest.param(7, marks=pytest.mark.skipif(not COMMANDS[7], reason="FAIRTT_FET7 is not set")),
]


def tags(**fields):
    return "".join(
        f"<{tag}>{one}</{tag}>\n"
        for tag, value in fields.items()
        for one in (value if isinstance(value, list) else [value])
    )


def rule(kind, weight=100, **fields):
    return tags(**{f"Constraint{kind}": tags(Weight_Percentage=weight, **fields)})


def counted(tag, values):
    return {f"Number_of_{tag}s": len(values), tag: list(values)}


def times(outer, day, hour, *places):
    """A place is a day and an hour, such as "01"."""
    return counted(outer, [tags(**{day: f"d{p[0]}", hour: f"h{p[1]}"}) for p in places])


def activity(number, duration, group=0, total=None, **fields):
    return tags(
        **fields,
        Duration=duration,
        Total_Duration=total or duration,
        Id=number,
        Activity_Group_Id=group,
    )


def named(*names):
    return [tags(Name=name) for name in names]


def virtual(name, *sets, building="N", capacity=100):
    """Each set is a string of rooms' one-letter names."""
    return tags(
        Name=name,
        Building=building,
        Capacity=capacity,
        Virtual="true",
        Number_of_Sets_of_Real_Rooms=len(sets),
        Set_of_Real_Rooms=[tags(**counted("Real_Room", rooms)) for rooms in sets],
    )


# 1 lasts two hours. 1 and 2 share Ann and the group G; 3 is Bob's, with H.
ACTIVITIES = [
    activity(1, 2, Teacher="Ann", Subject="Art &amp; Craft", Activity_Tag="lab", Students="G"),
    activity(2, 1, Teacher="Ann", Subject="Law", Activity_Tag="talk", Students="G"),
    activity(3, 1, Teacher="Bob", Subject="Law", Students="H"),
    activity(4, 1, Subject="Law", Students="H") + tags(Active="false"),
]


def fet(path, time="", space="", head="", version="5.41.0", activities=ACTIVITIES, rooms=()):
    """Three days of six hours. `rooms` come after r and s."""
    subgroups = [tags(Name=name, Number_of_Students=5) for name in ("G1", "G2")]
    groups = [
        tags(Name="G", Number_of_Students=10, Subgroup=subgroups),
        tags(Name="H", Number_of_Students=30),
    ]
    if not head and not version.startswith("5"):
        head = tags(Mode="Official")
    body = head + tags(
        Institution_Name="College",
        Days_List=tags(Number_of_Days=3, Day=named("d0", "d1", "d2")),
        Hours_List=tags(Number_of_Hours=6, Hour=named(*(f"h{n}" for n in range(6)))),
        Subjects_List=tags(Subject=named("Art &amp; Craft", "Law")),
        Activity_Tags_List=tags(Activity_Tag=named("lab", "talk")),
        Teachers_List=tags(Teacher=named("Ann", "Bob")),
        Students_List=tags(Year=tags(Name="Y", Number_of_Students=40, Group=groups)),
        Activities_List=tags(Activity=activities),
        Buildings_List=tags(Building=named("N", "S")),
        Rooms_List=tags(
            Room=[
                tags(Name="r", Building="N", Capacity=20),
                tags(Name="s", Building="S", Capacity=40),
                *rooms,
            ]
        ),
        Time_Constraints_List=rule("BasicCompulsoryTime") + time,
        Space_Constraints_List=rule("BasicCompulsorySpace") + space,
    )
    path.write_text(
        f'<?xml version="1.0" encoding="UTF-8"?>\n<fet version="{version}">\n{body}</fet>\n'
    )
    return path


def judge(file, seconds=3, version=6):
    """The folder of FET's timetable, or None."""
    out = file.with_suffix("")
    command = [COMMANDS[version], f"--inputfile={file}", f"--outputdir={out}", "--htmllevel=0"]
    command += [f"--randomseeds{part}{n}=1" for part in (1, 2) for n in range(3)]
    try:
        environment = os.environ | {"QT_QPA_PLATFORM": "offscreen"}
        subprocess.run(command, env=environment, capture_output=True, timeout=seconds)
    except subprocess.TimeoutExpired:
        return None
    result = (out / "logs" / "result.txt").read_text()
    return out if "Simulation successful" in result or "Generation successful" in result else None
