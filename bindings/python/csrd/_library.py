"""Calling C. Every call releases the GIL."""

from __future__ import annotations

import re
import threading
from concurrent.futures import Future
from contextlib import contextmanager
from typing import Any, Callable, Iterator, TypeVar

from tqdm.auto import tqdm

from ._core import ffi as ffi, lib as lib
from .errors import BY_STATUS

T = TypeVar("T")

QUIET_SECONDS = 1  # a call that ends sooner shows no progress

# What C's messages name, as Python has it.
PYTHON_NAMES = {
    "csrd_beads_add": "Beads.add",
    "csrd_beads_claim": "Fluid.attachments(csrd.Beads)",
    "csrd_beads_grow": "Beads.add_chains",
    "csrd_bodies_add": "Bodies.add",
    "csrd_bodies_claim": "Fluid.attachments(csrd.Bodies)",
    "csrd_fluid_bounce": "Fluid.bounce",
    "csrd_fluid_collide_with": "Fluid.collide(solutes)",
    "csrd_fluid_stream_with": "Fluid.stream(dt, solutes)",
    "csrd_fluid_track_images": "Fluid.track_images",
    "csrd_reactions_claim": "Fluid.attachments(csrd.Reactions)",
    "csrd_theory_predict": "Model.theory",
    "CSRD_FELT_BY_BEADS": '"beads"',
    "CSRD_FELT_BY_SPECIES": '"species"',
    "CSRD_MOTION_DRIVEN": '"driven"',
    "CSRD_MOTION_FREE": '"free"',
    "CSRD_ON_BODIES_NEVER": '"never"',
}


def function(name: str) -> Any:
    """The C function csrd_`name`."""
    return getattr(lib, "csrd_" + name)


def text(pointer: Any) -> str:
    """A C string."""
    return str(ffi.string(pointer).decode(errors="replace"))


def _failure(status: int, message: str) -> Exception:
    words = re.split(r"(\w+)", message)
    failure = BY_STATUS[status - 1]("".join(PYTHON_NAMES.get(word, word) for word in words))
    failure.status = text(function("status_name")(status))
    return failure


def call(name: str, *arguments: Any) -> None:
    """Call a function that returns a status, and raise its failure."""
    error = ffi.new("csrd_error *")
    status = function(name)(*arguments, error)
    if status:
        # Held in no variable: its traceback holds this frame, and a cycle would keep the handles.
        raise _take_pending() or _failure(status, text(error.message))


def call_interruptibly(work: Callable[[], T]) -> T:
    """For C that reports no progress and touches no handle: Ctrl-C leaves it to end by itself."""
    future: Future[T] = Future()

    def run() -> None:
        try:
            future.set_result(work())
        except BaseException as failure:
            future.set_exception(failure)

    threading.Thread(target=run, daemon=True).start()
    return future.result()


# What was raised inside a callback, until the C call that called back has returned.
_pending = threading.local()


def _keep(kind: Any, exception: BaseException, traceback: Any) -> None:
    _pending.exception = exception


def _take_pending() -> BaseException | None:
    exception: BaseException | None = vars(_pending).pop("exception", None)
    return exception


def _call_back(user: Any, argument: Any) -> int:
    ffi.from_handle(user)(argument)
    return 0


ffi.def_extern("python_report", error=1, onerror=_keep)(_call_back)
ffi.def_extern("python_forces", error=1, onerror=_keep)(_call_back)
_throttle = ffi.addressof(lib, "python_throttle")


@contextmanager
def watching(report: Callable[[float], None]) -> Iterator[Any]:
    """A csrd_progress that calls `report` a few times a second, and cancels at an exception."""
    handle = ffi.new_handle(report)
    watch = ffi.new("python_watch *", {"user": handle})
    try:
        yield ffi.new("csrd_progress *", [_throttle, watch])
    finally:
        exception = _take_pending()
        if exception is not None:
            raise exception from None


@contextmanager
def progress_bar(label: str, wanted: bool | None) -> Iterator[Callable[[float], None]]:
    """Gives a function that shows the fraction done. None shows it on a terminal or a notebook."""
    with tqdm(total=1, desc=label, delay=QUIET_SECONDS, leave=False,
              disable=None if wanted is None else not wanted,
              bar_format="{l_bar}{bar}| {elapsed}<{remaining}") as bar:
        def show(fraction: float) -> None:
            bar.update(fraction - bar.n)

        yield show
