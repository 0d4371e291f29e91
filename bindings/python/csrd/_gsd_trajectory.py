"""A GSD file that a fluid writes, with the modes and the guards of C's H5MD files."""

from __future__ import annotations

import bisect
import dataclasses
import fcntl
import json
import os
import warnings
import zlib
from contextlib import closing, suppress
from typing import Any, BinaryIO, Callable, Mapping

import numpy as np
from numpy.typing import NDArray

from . import _gsd
from ._convert import Path
from ._frames import Frame, frame_of, leaning_axis
from ._replace import free_old_name, replacing
from .errors import Error, FileError, FormatError, StateError
from .fluid import Fluid
from .solutes import Solutes

# These may change in the course of a run.
CHANGING = {"version", "omega", "theta", "per_cell", "turn"}


def record_of(fluid: Fluid, ids: NDArray[np.int64], version: str) -> dict[str, Any]:
    return {"version": version, **dataclasses.asdict(fluid.model), "box": list(fluid.box),
            "origin": fluid.origin[:fluid._dim].tolist(), "seed": fluid.seed,
            "grid_shift": fluid._options().grid_shift, "precision": fluid.precision,
            "ids": [len(ids), zlib.crc32(ids.tobytes())],
            "turn": _gsd.turn_for(leaning_axis(fluid), fluid._dim).tolist()}


class GsdTrajectory:
    """Every rank gathers a frame, and rank 0 writes it."""

    def __init__(self, fluid: Fluid, path: Path, mode: str, every: int, ids: NDArray[np.int64],
                 record: Mapping[str, Any]) -> None:
        self.fluid, self.path, self.every, self.ids = fluid, os.fspath(path), every, ids
        self.record, self.last_step = dict(record), -1
        self.claim: BinaryIO | None = None
        self.writer: _gsd.Writer | None = None
        fluid._read(ids, 2)  # which refuses bad ones before the file is touched
        energy = fluid.totals.energy
        self._track_images()
        try:
            self._on_root(lambda: self._open(mode, energy))
        except BaseException:
            self.close()
            raise

    def _on_root(self, action: Callable[[], None]) -> None:
        """Its failure is raised on every rank."""
        try:
            try:
                if self.fluid.rank == 0:
                    action()
            except (OSError, RuntimeError, KeyError) as cause:
                if isinstance(cause, Error):
                    raise
                raise FileError(f"cannot write '{self.path}': {cause}") from cause
        except Error as failure:
            with suppress(StateError):
                self.fluid.agree(str(failure))
            raise
        self.fluid.agree()

    def _take_claim(self) -> None:
        """A file system that has no locks lets everyone in."""
        earlier, self.claim = self.claim, open(self.path, "rb")
        if earlier is not None:
            earlier.close()
        try:
            fcntl.flock(self.claim, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise FileError(f"'{self.path}' is in use: something else is writing it now") from None
        except OSError:
            pass

    def _start(self, old: Any = None, frames: int = 0, reason: str | None = None) -> None:
        """Put a new file in place, with the first `frames` of the `old`, which a `reason` keeps."""
        with replacing(self.path) as draft:
            with closing(_gsd.open_file(draft, "w")) as new:
                if frames:
                    _gsd.copy_frames(old, frames, new)
            if reason:
                aside = free_old_name(self.path)
                os.rename(os.path.realpath(self.path), aside)
        self._take_claim()
        if reason:
            warnings.warn(f"{reason}. It is kept as '{os.path.basename(aside)}', and a new file "
                          f"goes on with {frames} of its frames")

    def _check_record(self, old: Any) -> None:
        stored, = map(json.loads, _gsd.read_texts(old, 0, _gsd.RECORD))
        if "ids" not in stored:
            raise FormatError(f"cannot resume '{self.path}': it was converted from H5MD")
        now = {**json.loads(json.dumps(self.record)), **self._basis()}
        for name in now:
            if name not in CHANGING and stored.get(name, now[name]) != now[name]:
                raise FormatError(f"cannot resume '{self.path}': it has another {name}")
        self.record = stored

    def _drop_later_frames(self, old: Any, energy: float) -> None:
        """They are the fluid's own if it is in the state of a frame, and not of the first."""
        step = self.fluid.step_number
        steps = [int(old.read_chunk(k, "configuration/step")[0]) for k in range(old.nframes)]
        kept = bisect.bisect_right(steps, step)
        has_step = kept > 0 and steps[kept - 1] == step
        has_state = has_step and old.read_chunk(kept - 1, "log/energy")[0] == energy
        if kept < len(steps):
            is_under_way = steps[0] < step
            self._start(old, kept * is_under_way, None if has_state and is_under_way else
                        f"'{self.path}' goes on after step {step}, where the fluid is, and may be "
                        "of another run")
        elif has_step and not has_state:
            warnings.warn(f"'{self.path}' ends at the fluid's step but not in its state, so the "
                          "new frames may follow those of another run")

    def _read_old(self) -> Any:
        """The file, open to read, if it is of this fluid."""
        old = None
        try:
            old = _gsd.open_file(self.path, "r")
            if old.nframes:
                self._check_record(old)
            return old
        except (OSError, RuntimeError, KeyError, ValueError) as cause:
            if old is not None:
                old.close()
            raise (cause if isinstance(cause, FormatError) else FormatError(
                f"cannot resume '{self.path}': it is damaged or not from libcsrd")) from None

    def _resume(self, recovers: bool, energy: float) -> None:
        try:
            old = self._read_old()
        except FormatError as failure:
            if not recovers:
                raise
            self._start(reason=str(failure))
            return
        with closing(old):
            self._drop_later_frames(old, energy)

    def _open(self, mode: str, energy: float) -> None:
        exists = os.path.exists(self.path)
        if exists or mode == "resume":
            self._take_claim()
        if exists and mode == "new":
            raise FileError(f"'{self.path}' exists; set the mode to resume it or to replace it")
        if exists and mode != "replace":
            self._resume(mode == "recover", energy)
        else:
            self._start()
        if not exists and mode == "recover":
            warnings.warn(f"'{self.path}' is missing, so a new file goes on without its frames")
        file = _gsd.open_file(self.path, "r+")
        self.writer = _gsd.Writer(file, self.record)
        if file.nframes:
            self.last_step = int(file.read_chunk(file.nframes - 1, "configuration/step")[0])

    def _basis(self) -> dict[str, Any]:
        """What must stay the same for the solvent's frames to be paths."""
        if len(self.ids) == 0:
            return {"renumberings": 0, "images_since": None}
        return {"renumberings": self.fluid._ask("renumberings"),
                "images_since": self.fluid.tracked_since}

    def _track_images(self) -> None:
        """GSD has no way to say that images are unknown: its readers take them as 0."""
        if len(self.ids) and self.ids.max() >= self.fluid.tracked_count:
            self.fluid.track_images(int(self.ids.max()) + 1)

    def _check_basis(self) -> None:
        now = self._basis()
        if self.last_step < 0:
            self.record.update(now)
        if self.record["renumberings"] != now["renumberings"]:
            raise StateError("the particles have new ids, as after a solid is made, so the file "
                             "would follow other ones; start another trajectory")
        if self.record["images_since"] != now["images_since"]:
            raise StateError("the fluid's image counts have stopped or started afresh, so its "
                             "paths would break; start another trajectory")

    def _append(self, frame: Frame) -> None:
        if frame.step < self.last_step:
            raise StateError(f"the fluid is at step {frame.step}, but the trajectory has reached "
                             f"step {self.last_step}")
        if self.claim is None or self.writer is None or os.fstat(self.claim.fileno()).st_nlink == 0:
            raise FileError(f"'{self.path}' has been removed, or a write has failed; resume it")
        if frame.step > self.last_step:
            self._write(self.writer, frame)

    def _write(self, writer: _gsd.Writer, frame: Frame) -> None:
        """Half a frame would become part of the next, so a failure is the last write."""
        try:
            writer.append(frame)
            _gsd.flush(writer.file)
        except Error:
            raise
        except BaseException:
            self.writer = None
            with suppress(OSError):
                writer.file.close()
            raise
        self.last_step = frame.step

    def write(self, solutes: Solutes | None) -> None:
        if self.fluid.step_number % self.every == 0:
            self._track_images()
            self._on_root(self._check_basis)
            frame = frame_of(self.fluid, self.ids, solutes)
            self._on_root(lambda: self._append(frame))

    def sync(self) -> None:
        self._on_root(lambda: None if self.claim is None else os.fsync(self.claim.fileno()))

    def close(self) -> None:
        writer, claim, self.writer, self.claim = self.writer, self.claim, None, None
        if writer is not None:
            writer.file.close()
        if claim is not None:
            with suppress(OSError):
                fcntl.flock(claim, fcntl.LOCK_UN)  # which a forked child would otherwise keep
            claim.close()
