"""The actors: as many as the work can use, replaced when they die or hang."""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import ray

from fairtt.core import version
from fairtt.core.errors import InputError, SweepError, warn
from fairtt.sweeps import parcels
from fairtt.sweeps.backlog import Task
from fairtt.sweeps.messages import Order, Reference, Report
from fairtt.sweeps.runtime import ONE_THREAD
from fairtt.sweeps.worker import Worker

POLL_SECONDS = 2.0
STALL_SECONDS = 60.0  # without a finished slice, which normally takes milliseconds
COMPILE_SECONDS = 900.0
WARN_SECONDS = 15.0
OUTAGE_SECONDS = 3600.0  # the least patience with a cluster that once had workers
MOST_UNPLACED = 32  # or as many as are at work, so that demand can double
RESTART_SECONDS = 1.0  # the pause after a start has failed


@dataclass(eq=False)
class Actor:
    handle: Reference
    ready: bool = False
    task: Task | None = None  # the driver's record of the order
    parcels: list[Reference] = field(default_factory=list)  # one for each of the order's legs
    polling: bool = False
    polled: float = 0.0
    ticks: int = -1
    allowance: float = 0.0  # seconds between ticks
    deadline: float = 0.0


class Event(NamedTuple):
    task: Task
    report: Report | None  # None if the actor was lost
    final: bool
    reason: str = ""


class Pool:
    def __init__(
        self, limit: int | None, on_cluster: bool, patience: float, cores: int = 1
    ) -> None:
        """Each actor holds so many `cores`, and there are at most `limit` actors."""
        self.limit = limit
        self.cores = cores
        self.patience = patience
        options: dict[str, Any] = {"num_cpus": cores, "max_concurrency": 3}
        if on_cluster:
            options["runtime_env"] = {"env_vars": ONE_THREAD}
        self._class = ray.remote(**options)(Worker)
        self.actors: list[Actor] = []
        self._calls: dict[Reference, tuple[Actor, str, Task | None]] = {}
        self._had_workers = self._looked = time.monotonic()
        self._warned = False
        self._failure = ""
        self._paused_until = 0.0

    @property
    def ready(self) -> list[Actor]:
        return [actor for actor in self.actors if actor.ready]

    def resize(self, wanted: int) -> None:
        """An actor that waits for a CPU is what makes the autoscaler add a node.

        Unlike a resource request, that demand ends with the driver.
        """
        ready = len(self.ready)
        wanted = min(wanted, self.limit or ready + max(ready, MOST_UNPLACED))
        while len(self.actors) < wanted and time.monotonic() >= self._paused_until:
            self.actors.append(actor := Actor(self._class.remote()))
            self._calls[actor.handle.hello.remote()] = (actor, "hello", None)
        if len(self.actors) > wanted:
            # Of those that wait, the newest go first: Ray may already be starting the oldest.
            spare = sorted((a for a in self.actors[::-1] if a.task is None), key=lambda a: a.ready)
            for actor in spare[: len(self.actors) - wanted]:
                self._dismiss(actor)
        self._require_workers(ready)

    def _require_workers(self, ready: int) -> None:
        waited = time.monotonic() - self._had_workers
        if ready:
            self._had_workers = time.monotonic()
            self._warned = False
        elif waited > self.patience:
            raise SweepError(
                f"No worker has started in {waited:.0f} s: {self._obstacle()}. Add a "
                "node or free a CPU, or give the autoscaler longer with --wait SECONDS."
            )
        elif waited > WARN_SECONDS and not self._warned:
            self._warned = True
            warn(f"Waiting up to {self.patience:.0f} s for a worker: {self._obstacle()}.")

    def _obstacle(self) -> str:
        failed = f", and the last start failed ({self._failure})" if self._failure else ""
        needed = f"--solver-cores needs {self.cores} on one node, and " if self.cores > 1 else ""
        return f"{needed}the cluster has {_free_cpus()}{failed}"

    def _dismiss(self, actor: Actor) -> None:
        self.actors.remove(actor)
        self._calls = {call: owner for call, owner in self._calls.items() if owner[0] is not actor}
        ray.kill(actor.handle)

    def send(self, actor: Actor, task: Task, order: Order) -> None:
        now = time.monotonic()
        actor.allowance = STALL_SECONDS + (0 if order.seeds else 2 * (order.settings.prove or 0))
        actor.task = task
        actor.polled = now
        actor.ticks = -1
        actor.deadline = now + actor.allowance
        if order.legs:
            work = actor.handle.work_on_legs.options(num_returns=1 + len(order.legs))
            call, *actor.parcels = work.remote(order)
        else:
            call = actor.handle.work.remote(order)
        self._calls[call] = (actor, "work", task)

    def poll(self, question: Callable[[Task, float], tuple[object, ...] | None]) -> None:
        """`question(task, age)` gives a poll's arguments when one is due. One poll at a time."""
        now = time.monotonic()
        for actor in self.actors:
            if (
                actor.task
                and not actor.polling
                and (asked := question(actor.task, now - actor.polled))
            ):
                actor.polling = True
                actor.polled = now
                self._calls[actor.handle.poll.remote(*asked)] = (actor, "poll", actor.task)

    def events(self, timeout: float) -> Iterator[Event]:
        """Waits for the first answer, and takes all others that have come."""
        calls = list(self._calls)
        if not calls:
            time.sleep(timeout)
        done = ray.wait(calls, timeout=timeout)[0] if calls else []
        if done and len(calls) > 1:
            done = ray.wait(calls, num_returns=len(calls), timeout=0)[0]
        for call in done:
            if call in self._calls:
                yield from self._answer(call, *self._calls.pop(call))
        now = time.monotonic()
        held_up = now - self._looked > 2 * POLL_SECONDS
        self._looked = now
        for actor in [actor for actor in self.actors if actor.task]:
            if held_up:  # a driver that was not asking cannot tell who has hung
                actor.deadline = max(actor.deadline, now + actor.allowance)
            if now < actor.deadline or actor.task is None:
                continue
            self._dismiss(actor)
            yield Event(actor.task, None, True, f"it hung: no progress for {STALL_SECONDS:.0f} s")

    def _answer(
        self, call: Reference, actor: Actor, kind: str, task: Task | None
    ) -> Iterator[Event]:
        try:
            answer = ray.get(call)
        except ray.exceptions.RayError as error:
            self._dismiss(actor)
            reason = f"{type(error).__name__}: {_gist(error)}"
            if actor.task:
                yield Event(actor.task, None, True, reason)
            elif kind == "hello":
                self._failed_start(str(error), reason)
            return
        if task is None:
            self._greet(actor, *answer)
        elif kind == "work":
            parcels.attach(answer, actor.parcels)
            actor.parcels = []
            actor.task = None
            yield Event(task, answer, True)
        else:
            actor.polling = False
            if answer.ticks != actor.ticks:
                allowed = COMPILE_SECONDS if answer.compiling else actor.allowance
                actor.ticks = answer.ticks
                actor.deadline = time.monotonic() + allowed
            yield Event(task, answer, False)

    def _greet(self, actor: Actor, build: str, host: str) -> None:
        if build != version.build():
            raise InputError(
                f"A worker on {host} has fairtt version {build}, and this driver has "
                f"{version.build()}. Install the same one on every node."
            )
        actor.ready = True
        self._failure = ""
        self.patience = max(self.patience, OUTAGE_SECONDS)

    def _failed_start(self, text: str, reason: str) -> None:
        """Only the patience limits these: one lost node fails every actor that waited there."""
        if "ModuleNotFoundError" in text or "ImportError" in text:
            raise InputError(
                f"A worker has no fairtt, or another version than {version.build()} ({reason}). "
                "Install the same one on every node."
            )
        self._failure = reason
        self._paused_until = time.monotonic() + RESTART_SECONDS

    def stop(self) -> None:
        """Asks for the finished part of each batch."""
        for actor in self.actors:
            if actor.task:
                actor.handle.stop.remote()

    def close(self) -> None:
        for actor in list(self.actors):
            self._dismiss(actor)


def _free_cpus() -> str:
    free = ray.available_resources().get("CPU", 0)
    every = ray.cluster_resources().get("CPU", 0)
    return f"{free:g} free CPUs of {every:g}" if free else f"no free CPU (of {every:g})"


def _gist(error: Exception) -> str:
    lines = [line.strip() for line in str(error).splitlines() if line.strip()]
    return lines[-1][:300] if lines else ""
