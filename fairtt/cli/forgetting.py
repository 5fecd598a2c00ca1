"""The `forget` command."""

from typing import TYPE_CHECKING, Annotated

from typer import Abort, Option, confirm

from fairtt.cli.console import say
from fairtt.cli.options import FolderArgument
from fairtt.core.errors import FairttError, InputError, plural

if TYPE_CHECKING:
    from fairtt.report.grid import Grid
    from fairtt.results.catalogue import Catalogue
    from fairtt.results.folder import Folder
    from fairtt.results.forgetting import Withdrawal


def forget(
    folder: FolderArgument,
    where: Annotated[
        list[str] | None,
        Option("--where", metavar="COLUMN=VALUE", help="The jobs to withdraw, as in method=mine."),
    ] = None,
    yes: Annotated[bool, Option("--yes", help="Do not ask first.")] = False,
) -> None:
    """Withdraw jobs from a results folder. Their rows move to superseded/."""
    from fairtt.results import conditions, forgetting
    from fairtt.results.catalogue import Catalogue
    from fairtt.results.store import SUPERSEDED, Store

    if not where:
        raise InputError("Say which jobs to withdraw, as in --where method=mine.")
    if versions := conditions.parse(where).get(conditions.VERSION):
        raise InputError(
            f"--where search_version={versions[0]} picks runs, and `forget` withdraws whole jobs. "
            "Name the jobs by a setting, or replace a version's runs with `resume --redo`."
        )
    place = Store(folder).folder
    forgetting.require_no_sweep(place)
    if _finished_earlier(place, where):
        return
    catalogue = Catalogue([folder], where)
    withdrawal = forgetting.withdrawal_of(catalogue.stores[0], list(catalogue.jobs))
    print(_listing(catalogue, withdrawal).render(), flush=True)
    jobs = plural(len(withdrawal.jobs), "job")
    if not yes:
        _ask(f"Withdraw {jobs}?")
    forgetting.forget(place, withdrawal, where)
    say(f"Withdrew {jobs}. All that was stored is kept in {place.show(SUPERSEDED)}.")


def _finished_earlier(folder: "Folder", where: list[str]) -> bool:
    """Finishes a `forget` that was interrupted. True if it was this very command."""
    from fairtt.results import forgetting
    from fairtt.results.store import FORGETTING, read_manifest

    pending = read_manifest(folder).get(FORGETTING)
    if not pending:
        return False
    with forgetting.locked(folder) as lock:
        forgetting.finish_forgetting(folder, lock)
    say(f"Finished withdrawing {plural(len(pending['jobs']), 'job')}, which was interrupted.")
    return bool(pending.get("where") == where)


def _ask(question: str) -> None:
    try:
        agreed = confirm(question, err=True)
    except Abort:
        say("")
        raise InputError(
            "There was no answer, so nothing was moved. A script adds --yes."
        ) from None
    if not agreed:
        raise FairttError("Nothing was moved.")


def _listing(catalogue: "Catalogue", withdrawal: "Withdrawal") -> "Grid":
    from fairtt.report.grid import Grid
    from fairtt.results.catalogue import setting_name, shown
    from fairtt.results.plan import Seeds
    from fairtt.results.store import SUPERSEDED

    rows = [
        [
            catalogue.instance_name(job),
            setting_name(job),
            len(Seeds.of(job["seeds"])),
            *(counts[job_id] for counts in withdrawal.rows.values()),
        ]
        for job_id, job in catalogue.jobs.items()
    ]
    tables = ["front points" if table == "fronts" else table for table in withdrawal.rows]
    header = ["instance", "setting", "seeds", *tables]
    store = catalogue.stores[0]
    title = (
        f"This would withdraw {len(rows):,} of {plural(len(store.manifest['jobs']), 'job')}, and "
        f"move these rows to {store.folder.show(SUPERSEDED)}. Nothing is deleted."
    )
    commands = dict.fromkeys(job["solver"] for job in catalogue.jobs.values() if job["solver"])
    notes = [f"{shown('solver', command).capitalize()} is {command!r}." for command in commands]
    more = {
        "bound": len(withdrawal.bounds),
        "checkpoint": len(withdrawal.checkpoints),
        "superseded run": withdrawal.replaced_runs,
    }
    if others := [plural(count, thing) for thing, count in more.items() if count]:
        notes.append(f"It would also move {', '.join(others)}.")
    return Grid(header, rows, title, notes)
