"""Trajectories and tables. Checkpoints belong to Fluid, and fields to Measurement."""

from __future__ import annotations

import os
import threading
import warnings
from typing import Any, Literal, Mapping

import numpy as np
from numpy.typing import ArrayLike

from ._convert import Path, made, numbers, parameter_list, pointer, string
from ._library import call, ffi, function, lib, text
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


class Trajectory:
    """An H5MD file. Pass it to `Fluid.run` for a frame `every` so many steps, or call `write`.

    It holds the solvent particles with these `ids` (all by default, and none for []), with image
    counts if the fluid tracks them; the bodies that the fluid has; and any `solutes`. `units` are
    two symbols, such as ("nm", "ps"), with which MDAnalysis needs no arguments.
    """

    def __init__(self, fluid: Fluid, path: Path, every: int = 1, *, ids: Ids = None,
                 solutes: Solutes | None = None,
                 mode: Literal["new", "replace", "resume", "recover"] = "new",
                 units: tuple[str, str] | None = None, author: str | None = None,
                 parameters: Parameters | None = None) -> None:
        self._pointer: Any = None
        self._process = os.getpid()
        if not HAS_H5MD:
            raise StateError("csrd was built without HDF5")
        if units is not None and (isinstance(units, str) or len(units) != 2):
            raise ArgumentError(f'units is {units!r}, but must be a length and a time: ("nm", "ps")')
        self.fluid, self.every, self.solutes = fluid, every, solutes
        count, chosen = fluid._choose(ids, lib.CSRD_ALL_PARTICLES)
        entries, _kept = parameter_list(parameters)
        texts = {"author": author, **dict(zip(("length_unit", "time_unit"), units or ()))}
        strings = {name: string(each, name) for name, each in texts.items() if each is not None}
        created = ffi.new("csrd_h5md **")
        with fluid._lock, _hdf5_lock:
            extras, _alive = self._extras()
            options = made("h5md", {"mode": mode, "every": every, "count": count, "ids": chosen,
                                    "parameters": entries, "extras": extras, **strings})
            fluid._call("h5md_create", string(path, "path"), options, created)
            self._pointer = created[0]
        warning = function("h5md_warning")(self._pointer)
        if warning:
            warnings.warn(text(warning), stacklevel=2)

    def _extras(self) -> tuple[Any, list[Any]]:
        """They are NULL if there are none. The list keeps alive what they point to."""
        spheres = [each._pointer() for each in self.fluid.attachments(Bodies)]
        shapes = ffi.new("csrd_site_bodies *[]",
                         [each._pointer() for each in self.fluid.attachments(SiteBodies)])
        if self.solutes is None and not spheres and len(shapes) == 0:
            return ffi.NULL, []
        solutes, arrays = ((ffi.NULL, []) if self.solutes is None
                           else self.solutes._struct(self.fluid._dim))
        extras = [solutes, spheres[0] if spheres else ffi.NULL, shapes, len(shapes)]
        return ffi.new("csrd_h5md_extras *", extras), [extras, arrays]

    def _call(self, verb: str, *arguments: Any) -> None:
        with self.fluid._lock, _hdf5_lock:
            if self._pointer is None or os.getpid() != self._process:
                raise StateError("the trajectory has been closed, or belongs to another process")
            call("h5md_" + verb, self._pointer, self.fluid._alive(), *arguments)

    def write(self) -> None:
        """Add a frame, if the step number is a multiple of `every` and the file lacks it."""
        with self.fluid._lock:
            extras, _alive = self._extras()
            if extras == ffi.NULL:
                self._call("write")
            else:
                self._call("write_with", extras)

    sample = catch_up = write

    def sync(self) -> None:
        """Wait until the frames are on the disk. Do so before you save a checkpoint."""
        self._call("sync")

    def close(self) -> None:
        """Close the file. Doing so again does nothing."""
        with _hdf5_lock:
            handle, self._pointer = self._pointer, None
            if handle is not None and os.getpid() == self._process:
                function("h5md_destroy")(handle)

    def __del__(self) -> None:
        if hasattr(self, "_process"):
            self.close()

    def __enter__(self) -> Trajectory:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __reduce__(self) -> Any:
        raise TypeError("an open file cannot be pickled or copied")
