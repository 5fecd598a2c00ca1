"""Finds the stored runs that another version made, on this machine or on a cluster."""

import sys
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping

from fairtt.core.errors import SweepError, warn
from fairtt.results.programs import solver_version
from fairtt.results.store import Store
from fairtt.results.versions import Current, SeedsByVersion, SolverVersions, in_words


def uses_cluster(address: str | None) -> bool:
    """A Ray that the caller has started counts as one."""
    return address is not None or ("ray" in sys.modules and sys.modules["ray"].is_initialized())


def versions_on_cluster(commands: Collection[str], patience: float) -> SolverVersions:
    """Asks each node that has CPUs. If there is none, asking for a CPU makes one start."""
    import ray  # not before `runtime` has set it up
    from ray.util.scheduling_strategies import NodeAffinitySchedulingStrategy

    ask = ray.remote(_versions_here)
    places = [
        NodeAffinitySchedulingStrategy(node["NodeID"], soft=False)
        for node in ray.nodes()
        if node["Alive"] and node["Resources"].get("CPU")
    ]
    askers = [ask.options(num_cpus=0, scheduling_strategy=place) for place in places]
    calls = [asker.remote(list(commands)) for asker in askers or [ask.options(num_cpus=1)]]
    done, waiting = ray.wait(calls, num_returns=len(calls), timeout=patience)
    for call in waiting:
        ray.cancel(call)
    answers = []
    cause = f"none answered in {patience:.0f} s; --wait SECONDS gives them longer"
    for call in done:
        try:
            answers.append(ray.get(call))
        except ray.exceptions.RayError as error:
            cause = str(error).strip().splitlines()[-1]
    if not answers:
        raise SweepError(f"No worker has said which version of the outside solver it has: {cause}")
    return {
        command: frozenset(filter(None, (answer[command] for answer in answers)))
        for command in commands
    }


def _versions_here(commands: list[str]) -> dict[str, str | None]:
    return {command: solver_version(command) for command in commands}


def note_other_versions(
    store: Store,
    stored: Mapping[str, SeedsByVersion],
    job_ids: Iterable[str],
    current: Current,
    redo: bool,
) -> None:
    """One note for fairtt's own search, and one for each outside solver."""
    others: dict[tuple[str, frozenset[str]], Counter[str]] = defaultdict(Counter)
    for job_id in filter(stored.__contains__, job_ids):
        job = store.manifest["jobs"].get(job_id, {})
        counts = others[job["method"] if job.get("solver") else "", current.of(job_id)]
        for version, seeds in current.outdated(job_id, stored[job_id]).items():
            counts[version] += len(seeds)
    action = (
        "They are run again if their seeds are asked for, and then kept under superseded/."
        if redo
        else "They count as done; --redo runs them again."
    )
    for (solver, versions), counts in others.items():
        now = " or ".join(sorted(versions))
        if not versions:
            warn(
                f"The program of {solver} cannot be found, so its version is not known. Its runs "
                f"in {store.folder} count as done."
            )
        if len(versions) > 1:
            warn(f"The files of {solver} differ between the cluster's nodes: it is {now}.")
        if counts:
            which = f", which {solver} is now" if solver else ""
            warn(
                f"{store.folder} holds runs by another version of the search than {now}{which}: "
                f"{in_words(counts)}. {action}"
            )
