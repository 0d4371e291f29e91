"""Converts an H5MD trajectory of libcsrd to GSD, for OVITO and freud."""

from __future__ import annotations

import argparse
import os
import warnings
from contextlib import closing

from ._convert import Path
from ._frames import StoredFrames
from ._library import progress_bar
from ._replace import replacing
from .errors import Error, FileError, FormatError


def to_gsd(source: Path, target: Path | None = None, *, replace: bool = False) -> str:
    """Write the frames of an H5MD file as GSD, by default under the same name, and return its path.

    It refuses a `target` that exists, unless you `replace` it.
    """
    import h5py

    from . import _gsd
    path = os.path.splitext(source)[0] + ".gsd" if target is None else os.fspath(target)
    if os.path.exists(path) and (not replace or os.path.samefile(source, path)):
        raise FileError(f"'{path}' exists; give another name, or replace it")
    try:
        file = h5py.File(source, "r", swmr=True)
    except OSError as cause:
        raise FileError(f"cannot read '{os.fspath(source)}' as HDF5: {cause}") from None
    with file, replacing(path) as draft, closing(_gsd.open_file(draft, "w")) as output:
        try:
            frames = StoredFrames(file)
        except KeyError:
            raise FormatError(f"'{os.fspath(source)}' is not a trajectory of libcsrd") from None
        if "id" in file["particles/trajectory"] and "image" not in file["particles/trajectory"]:
            warnings.warn(f"'{os.fspath(source)}' has no image counts, so those of the solvent "
                          "are 0, and do not unwrap its paths")
        turn = _gsd.turn_for(frames.leaning_axis, int(frames.record["dim"]))
        writer = _gsd.Writer(output, {**frames.record, "turn": turn.tolist()})
        with progress_bar("converting", None) as show:
            for done, frame in enumerate(frames, 1):
                writer.append(frame)
                show(done / len(frames))
    return path


def main() -> None:
    """The command csrd-to-gsd."""
    parser = argparse.ArgumentParser(prog="csrd-to-gsd", description=__doc__)
    parser.add_argument("source", help="the H5MD file")
    parser.add_argument("target", nargs="?", help="the GSD file; by default, the source's name")
    parser.add_argument("--replace", action="store_true", help="replace a target that exists")
    wishes = parser.parse_args()
    try:
        print(to_gsd(wishes.source, wishes.target, replace=wishes.replace))
    except (Error, OSError, ImportError) as failure:
        parser.exit(1, f"{parser.prog}: {failure}\n")
