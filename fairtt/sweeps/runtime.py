"""Starts a private Ray on loopback, or joins a cluster."""

import logging
import os
import secrets
import shutil
import signal
import socket
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

import psutil

from fairtt.core.errors import InputError, SweepError
from fairtt.sweeps.janitor import watching

ONE_THREAD = {f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL", "NUMBA")}
CONNECT_SECONDS = 20
HOLD_SECONDS = 5.0  # after a signal during Ray's start; a further one then acts at once
LONGEST_TEMP_FOLDER = 43  # Ray's socket paths must fit in 107 bytes
OBJECT_STORE_BYTES = 1_000_000_000
AGENTS = {"--dashboard_agent_command", "--runtime_env_agent_command"}
AGENT_SERVICES = "METRICS_AGENT", "METRICS_EXPORT", "DASHBOARD_AGENT_LISTEN", "RUNTIME_ENV_AGENT"
_TOKEN = secrets.token_hex(32)  # Ray reads it once per process
_TOKEN_ADVICE = (
    "Set RAY_AUTH_MODE=token, and RAY_AUTH_TOKEN to the cluster's token. For a cluster without "
    "authentication, set RAY_AUTH_MODE=disabled."
)


def loopback_environment() -> dict[str, str]:
    """By default Ray listens on the network, reports usage, and takes any caller."""
    return ONE_THREAD | {
        "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",
        "RAY_USAGE_STATS_ENABLED": "0",
        "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0",
        "RAY_AUTH_MODE": "token",
        "RAY_AUTH_TOKEN": _TOKEN,
        "RAY_ACCEL_ENV_VAR_OVERRIDE_ON_ZERO": "0",
        "RAY_worker_niceness": "0",  # at Ray's 15, a chain beside any other work gets 3% of a core
    }


@contextmanager
def _environment(values: dict[str, str]) -> Iterator[None]:
    """Also takes back what Ray sets meanwhile."""
    before = dict(os.environ)
    os.environ.update(values)
    try:
        yield
    finally:
        for name in os.environ.keys() - before.keys():
            del os.environ[name]
        os.environ.update(before)


@contextmanager
def _replaced(owner: object, name: str, value: object) -> Iterator[None]:
    before = getattr(owner, name)
    setattr(owner, name, value)
    try:
        yield
    finally:
        setattr(owner, name, before)


@contextmanager
def _signals_held() -> Iterator[None]:
    """Ctrl-C and SIGTERM interrupt at the block's end. Ray aborts if its start is interrupted."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    arrivals: list[float] = []

    def hold(*_: object) -> None:
        arrivals.append(time.monotonic())
        if arrivals[-1] - arrivals[0] > HOLD_SECONDS:
            raise KeyboardInterrupt

    usual = {number: signal.signal(number, hold) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield
    finally:
        for number, handler in usual.items():
            signal.signal(number, signal.SIG_DFL if handler is None else handler)
        if arrivals:  # also in place of an error, which the same signal may have caused
            raise KeyboardInterrupt from None


def _authentication() -> dict[str, str]:
    """Ray wants a token unless told otherwise, and aborts the process if it finds none."""
    path = os.environ.get("RAY_AUTH_TOKEN_PATH") or os.path.expanduser("~/.ray/auth_token")
    has_token = bool(os.environ.get("RAY_AUTH_TOKEN")) or (
        os.path.isfile(path) and os.path.getsize(path)
    )
    mode = os.environ.get("RAY_AUTH_MODE") or ("token" if has_token else "disabled")
    if (
        mode.lower() == "token"
        and not has_token
        and not os.environ.get("RAY_ENABLE_K8S_TOKEN_AUTH")
    ):
        raise InputError(f"RAY_AUTH_MODE is token, and there is none. {_TOKEN_ADVICE}")
    return {"RAY_AUTH_MODE": mode}


@contextmanager
def ray_session(address: str | None, workers: int) -> Iterator[bool]:
    """Yields whether the Ray is a cluster. One that the caller has started is left running."""
    if "ray" in sys.modules and sys.modules["ray"].is_initialized():
        yield True
    elif address is None:
        with _embedded(workers):
            yield False
    else:
        with _joined(address):
            yield True


@contextmanager
def _embedded(workers: int) -> Iterator[None]:
    with ExitStack() as stack:
        with _signals_held():
            _start_embedded(stack, workers)
        yield


def _start_embedded(stack: ExitStack, workers: int) -> None:
    """Leaves on the stack all that ends it again."""
    stack.enter_context(_environment(loopback_environment()))
    import ray
    from ray._private import node, ray_constants, services

    # In case the caller imported Ray before the environment was set.
    stack.enter_context(_replaced(ray_constants, "ENABLE_RAY_CLUSTER", False))
    # Even without a dashboard, the API server asks cloud metadata addresses who it is.
    # The two monitors have nothing to do on one machine, and slow the start.
    for unwanted in ("start_api_server", "start_monitor", "start_log_monitor"):
        stack.enter_context(_replaced(node.Node, unwanted, lambda *_, **__: None))
    for inherited in ("RAY_JOB_CONFIG_JSON_ENV_VAR", "RAY_RUNTIME_ENV_HOOK"):
        os.environ.pop(inherited, None)  # a runtime environment would need its agent
    lean = _without_agents(services.start_ray_process)
    stack.enter_context(_replaced(services, "start_ray_process", lean))
    roomy = len(tempfile.gettempdir()) + len("/fairtt-12345678") <= LONGEST_TEMP_FOLDER
    folder = tempfile.mkdtemp(prefix="fairtt-", dir=None if roomy else "/tmp")
    stack.callback(shutil.rmtree, folder, ignore_errors=True)
    stack.callback(ray.shutdown)
    earlier = psutil.Process().children()
    try:
        _init(
            address="local",
            num_cpus=workers,
            num_gpus=0,
            include_dashboard=False,
            object_store_memory=min(OBJECT_STORE_BYTES, _shared_memory()),
            _temp_dir=folder,
        )
    except Exception as error:
        raise SweepError(f"Ray could not start: {error}") from None
    started = [child for child in psutil.Process().children() if child not in earlier]
    stack.enter_context(watching(folder, started))
    stack.callback(ray.shutdown)  # before the janitor acts


def _without_agents(start: Callable[..., object]) -> Callable[..., object]:
    """A node's two agents serve metrics and runtime environments, and take seconds to start.

    The raylet insists on two processes, which end with its pipe, and on files with their ports.
    """
    from ray import _raylet

    persist = vars(_raylet)["persist_port"]  # it is not in the stubs

    def start_lean(command: list[str], *arguments: object, **options: object) -> object:
        flags = dict(word.partition("=")[::2] for word in command)
        if flags.keys() >= AGENTS:
            for service in AGENT_SERVICES:
                name = getattr(_raylet, f"{service}_PORT_NAME")
                persist(flags["--session_dir"], flags["--node_id"], name, -1)
            command = command + [f"{agent}=cat" for agent in AGENTS]  # the last of a flag counts
        return start(command, *arguments, **options)

    return start_lean


def _shared_memory() -> int:
    free = shutil.disk_usage("/dev/shm").free if os.path.isdir("/dev/shm") else OBJECT_STORE_BYTES
    return max(int(0.8 * free), 100_000_000)


def _init(**options: object) -> None:
    """Keeps Ray from handling SIGTERM: in Python it would exit, and in C++ dump its stack."""
    import ray
    from ray._private import ray_constants, utils

    with (
        _replaced(utils, "set_sigterm_handler", lambda _: None),
        _replaced(ray_constants, "RAY_DISABLE_FAILURE_SIGNAL_HANDLER", True),
    ):
        ray.init(logging_level=logging.CRITICAL, log_to_driver=False, **options)


@contextmanager
def _joined(address: str) -> Iterator[None]:
    if "://" in address or address == "local":
        raise InputError(
            f"--address {address}: give the head's HOST:PORT (usually port 6379), or `auto` on a "
            "node of the cluster. From elsewhere, send the sweep with `ray job submit`."
        )
    environment = {"RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0"} | _authentication()
    with _environment(environment), ExitStack() as stack:
        with _signals_held():
            import ray
        try:
            head = _reachable(address)
            with _signals_held():
                _init(address=head)
                stack.callback(ray.shutdown)
        except InputError:
            raise
        except Exception as error:
            raise _refusal(address, error) from None
        yield


def _reachable(address: str) -> str:
    """Ray itself would retry for many minutes."""
    import ray
    from ray._private.services import canonicalize_bootstrap_address

    if address == "auto":
        address = canonicalize_bootstrap_address(address) or ""
    host, _, port = address.rpartition(":")
    if not host or not port.isdigit() or int(port) > 65535:
        raise InputError(f"--address {address}: give HOST:PORT, such as head:6379, or `auto`.")
    socket.create_connection((host.strip("[]"), int(port)), CONNECT_SECONDS).close()
    outcome: list[Exception | None] = []

    def ask() -> None:
        try:
            client = ray._raylet.GcsClient(address=address)
            client.internal_kv_exists(b"fairtt", None, timeout=CONNECT_SECONDS)
            outcome.append(None)
        except Exception as error:
            outcome.append(error)

    asking = threading.Thread(target=ask, daemon=True)
    asking.start()
    asking.join(CONNECT_SECONDS)
    if not outcome or outcome[0]:
        raise outcome[0] if outcome and outcome[0] else TimeoutError("no Ray head answers there")
    return address


def _refusal(address: str, error: Exception) -> InputError:
    cause = " ".join(str(error).split())[:400]
    if "auth" in f"{type(error).__name__} {cause}".lower():
        return InputError(f"The cluster at {address} refused this driver's token. {_TOKEN_ADVICE}")
    return InputError(
        f"Cannot join a Ray cluster at {address}: {cause.rstrip('.')}. Is the head running? "
        "Without --address, the sweep runs on this machine."
    )
