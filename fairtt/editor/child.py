"""The process in which one of the editor's searches runs. `editor.jobs` starts and ends it."""

import os
import pickle
import queue
import signal
import threading
import warnings
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import Any

from fairtt.core.children import join_parent
from fairtt.core.errors import FairttError, FairttWarning
from fairtt.editor.fronts import FrontSearch
from fairtt.editor.making_room import RoomSearch
from fairtt.editor.orders import Front, Improve, MakeRoom, Outcome, Solve
from fairtt.editor.progress import Progress, Reporter
from fairtt.editor.searches import ImprovingSearch, Search, SolvingSearch

SEARCHES: dict[str, type[Search]] = {
    Solve.kind: SolvingSearch,
    Improve.kind: ImprovingSearch,
    MakeRoom.kind: RoomSearch,
    Front.kind: FrontSearch,
}


def _serve(pipe: Connection) -> None:
    pipe.send("order")
    pickled = pipe.recv_bytes()
    # A stop can strike this thread anywhere, so it must not be the one that writes to the pipe.
    outbox: queue.SimpleQueue[Progress] = queue.SimpleQueue()
    sender = threading.Thread(target=_send, args=(outbox, pipe), daemon=True)
    sender.start()
    reporter = Reporter(outbox.put)
    _pass_on_warnings(reporter)
    stopped = threading.Event()
    try:
        # A server that was started in the background hands down that Ctrl-C is ignored.
        signal.signal(signal.SIGINT, signal.default_int_handler)
        threading.Thread(target=_listen, args=(pipe, stopped), daemon=True).start()
        order = pickle.loads(pickled)
        SEARCHES[order.kind](order, reporter).run()
        reporter.update(is_final=True)
    except FairttError as error:
        reporter.update(outcome=Outcome(messages=(str(error),)), is_final=True)
    except BaseException:
        # Native code can turn the KeyboardInterrupt of a stop into another error.
        if not stopped.is_set():
            raise
        outbox.put(reporter.progress._replace(is_final=True, is_interrupted=True))
    sender.join()


def _send(outbox: "queue.SimpleQueue[Progress]", pipe: Connection) -> None:
    with suppress(OSError):
        while True:
            progress = outbox.get()
            pipe.send(progress)
            if progress.is_final:
                return


def _listen(pipe: Connection, stopped: threading.Event) -> None:
    """The server's only message is to stop, which is Ctrl-C to the search."""
    with suppress(EOFError, OSError):
        while pipe.recv():
            stopped.set()
            os.kill(os.getpid(), signal.SIGINT)
    os._exit(0)  # the server has gone


def _pass_on_warnings(reporter: Reporter) -> None:
    show_as_usual = warnings.showwarning

    def show(message: Warning | str, category: type[Warning], *where: Any, **more: Any) -> None:
        if issubclass(category, FairttWarning):
            reporter.note(str(message))
        else:
            show_as_usual(message, category, *where, **more)

    warnings.simplefilter("always", FairttWarning)
    warnings.showwarning = show


if __name__ == "__main__":
    with suppress(EOFError, ConnectionError, KeyboardInterrupt):
        _serve(join_parent()[0])
