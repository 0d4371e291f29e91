"""Trajectories and tables. Checkpoints belong to Fluid, and fields to Measurement."""

from __future__ import annotations

import itertools
import operator
import os
import threading
import warnings
from typing import Any, Literal, Mapping

import numpy as np
from numpy.typing import ArrayLike

from ._convert import Path, choice, made, numbers, parameter_list, pointer, recordable, string
from ._library import call, ffi, function, lib, text
from .beads import Beads
from .bodies import Bodies, SiteBodies
from .errors import ArgumentError, StateError
from .fluid import Fluid, Ids
from .measurement import Parameters
from .solutes import Solutes

HAS_H5MD = hasattr(lib, "csrd_h5md_create")

_hdf5_lock = threading.RLock()  # HDF5 is seldom built to be thread-safe


def write_table(path: Path, columns: Mapping[str, ArrayLike], fluid: Fluid | None = None,
                parameters: Parameters | None = None) -> None:
    """Write named columns as CSV, with a record of the `fluid` and your `parameters` beside it."""
    arrays = [numbers(values, name) for name, values in columns.items()]
    if not arrays or any(each.ndim != 1 or each.shape != arrays[0].shape for each in arrays):
        raise ArgumentError("columns must be one or more lists of the same length")
    names = [string(name, "a column's name") for name in columns]
    kept = [ffi.new("char *[]", names), pointer("double", np.column_stack(arrays))]
    entries, _strings = parameter_list(parameters)
    call("output_table", ffi.new("csrd_table *", [len(arrays[0]), len(arrays), *kept]),
         string(path, "path"), ffi.NULL if fluid is None else fluid._options(), entries)


class _H5md:
    """C's csrd_h5md."""

    def __init__(self, fluid: Fluid, path: Path, values: dict[str, Any],
                 solutes: Solutes | None) -> None:
        if not HAS_H5MD:
            raise StateError("csrd was built without HDF5; end the path with .gsd instead")
        self.fluid, self.warning = fluid, ""
        created = ffi.new("csrd_h5md **")
        with _hdf5_lock:
            extras, _alive = self._extras(solutes)
            fluid._call("h5md_create", string(path, "path"),
                        made("h5md", {**values, "extras": extras}), created)
        self.pointer = created[0]

    def _extras(self, lent: Solutes | None) -> tuple[Any, list[Any]]:
        """They are NULL if there are none. The list keeps alive what they point to."""
        spheres = [each._pointer() for each in self.fluid.attachments(Bodies)]
        shapes = ffi.new("csrd_site_bodies *[]",
                         [each._pointer() for each in self.fluid.attachments(SiteBodies)])
        beads = [each._pointer() for each in self.fluid.attachments(Beads)]
        if lent is None and not spheres and not beads and len(shapes) == 0:
            return ffi.NULL, []
        solutes, arrays = (ffi.NULL, []) if lent is None else lent._struct(self.fluid._dim)
        extras = [solutes, spheres[0] if spheres else ffi.NULL, shapes, len(shapes), *beads]
        return ffi.new("csrd_h5md_extras *", extras), [extras, arrays]

    def _call(self, verb: str, *arguments: Any) -> None:
        with _hdf5_lock:
            call("h5md_" + verb, self.pointer, self.fluid._alive(), *arguments)

    def warn_once(self) -> None:
        warning = function("h5md_warning")(self.pointer)
        if warning and text(warning) != self.warning:
            self.warning = text(warning)
            warnings.warn(self.warning, stacklevel=3)

    def write(self, solutes: Solutes | None) -> None:
        extras, _alive = self._extras(solutes)
        if extras == ffi.NULL:
            self._call("write")
        else:
            self._call("write_with", extras)
        self.warn_once()

    def sync(self) -> None:
        self._call("sync")

    def close(self) -> None:
        with _hdf5_lock:
            function("h5md_destroy")(self.pointer)


def _open_gsd(fluid: Fluid, path: Path, mode: str, every: int, ids: Ids,
              described: Mapping[str, Any]) -> Any:
    from ._gsd_trajectory import GsdTrajectory, record_of
    choice("csrd_h5md_mode", mode, "mode")
    if operator.index(every) < 1:
        raise ArgumentError(f"every is {every}, but must be at least 1")
    fluid._choose(ids, 0)
    chosen = np.arange(fluid.particle_count) if ids is None else np.array(ids, np.int64)
    record = record_of(fluid, chosen, text(function("version")()))
    for name in set(record) & set(described):
        raise ArgumentError(f"a parameter is called {name!r}, which the record has already")
    return GsdTrajectory(fluid, path, mode, every, chosen, {**record, **described})


class Trajectory:
    """An H5MD file, or a GSD one if the path ends with .gsd.

    Pass it to `Fluid.run` for a frame `every` so many steps, or call `write`. It holds the solvent
    particles with these `ids` (all by default, and none for []), with image counts if the fluid
    tracks them, as GSD makes it do; the beads and bodies that the fluid has; and any `solutes`,
    for which you call `write`. `units` are the symbols of a length and a time. With ("nm", "ps"),
    MDAnalysis opens an H5MD file without arguments.
    """

    _numbers = itertools.count()  # ranks sync their files in one order

    def __init__(self, fluid: Fluid, path: Path, every: int = 1, *, ids: Ids = None,
                 solutes: Solutes | None = None,
                 mode: Literal["new", "replace", "resume", "recover"] = "new",
                 units: tuple[str, str] | None = None, author: str | None = None,
                 parameters: Parameters | None = None) -> None:
        self._file: Any = None
        self._process, self._number = os.getpid(), next(self._numbers)
        if units is not None and (isinstance(units, str) or len(units) != 2):
            raise ArgumentError(f'units is {units!r}, but must be a pair, such as ("nm", "ps")')
        self.fluid, self.every, self.solutes = fluid, every, solutes
        texts = {name: each for name, each in zip(("author", "length_unit", "time_unit"),
                                                  (author, *(units or ()))) if each is not None}
        entries, _kept = parameter_list(parameters)
        with fluid._lock:
            if os.fsdecode(path).lower().endswith(".gsd"):
                own = {name: recordable(each, name) for name, each in (parameters or {}).items()}
                self._file = _open_gsd(fluid, path, mode, every, ids, {**texts, **own})
            else:
                count, chosen = fluid._choose(ids, lib.CSRD_ALL_PARTICLES)
                strings = {name: string(each, name) for name, each in texts.items()}
                self._file = _H5md(fluid, path, {"mode": mode, "every": every, "count": count,
                                                 "ids": chosen, "parameters": entries, **strings},
                                   solutes)
                self._file.warn_once()
            fluid._trajectories.add(self)

    @property
    def _is_open(self) -> bool:
        return self._file is not None and os.getpid() == self._process

    def _open_file(self) -> Any:
        if not self._is_open:
            raise StateError("the trajectory has been closed, or belongs to another process")
        return self._file

    def write(self) -> None:
        """Add a frame, if the step number is a multiple of `every` and the file lacks it."""
        with self.fluid._lock:
            self._open_file().write(self.solutes)

    sample = catch_up = write

    def sync(self) -> None:
        """Wait until the frames are on the disk. `Fluid.save` does so too."""
        with self.fluid._lock:
            self._open_file().sync()

    def close(self) -> None:
        """Close the file. Doing so again does nothing."""
        if self._is_open:
            with self.fluid._lock:
                file, self._file = self._file, None
                if file is not None:
                    file.close()

    def __del__(self) -> None:
        if hasattr(self, "_process"):
            self.close()

    def __enter__(self) -> Trajectory:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __reduce__(self) -> Any:
        raise TypeError("an open file cannot be pickled or copied")
