"""Frames in HOOMD's schema of GSD, which OVITO, freud and MDAnalysis read."""

from __future__ import annotations

import json
from typing import Any, Iterable, Mapping

import gsd.fl
import numpy as np
from numpy.typing import NDArray
from scipy.spatial.transform import Rotation

from ._convert import Floats, Path
from ._frames import Frame, Group
from ._library import function, text
from .errors import StateError

RECORD = "csrd/record"

# gsd 3.0 renamed the modes, and began to buffer its writes.
IS_BUFFERED = hasattr(gsd.fl.GSDFile, "flush")
MODES = {"r": "r", "r+": "r+", "w": "w"} if IS_BUFFERED else {"r": "rb", "r+": "rb+", "w": "wb+"}


def open_file(path: Path, mode: str) -> Any:
    application = f"libcsrd {text(function('version')())}"
    return gsd.fl.open(str(path), MODES[mode], application, "hoomd", [1, 4])


def flush(file: Any) -> None:
    if IS_BUFFERED:
        file.flush()


def _as_rows(texts: Iterable[str]) -> NDArray[np.int8]:
    encoded = [each.encode() for each in texts]
    width = 1 + max(map(len, encoded))
    return np.array(encoded, f"S{width}").view(np.int8).reshape(-1, width)


def read_texts(file: Any, frame: int, name: str) -> list[str]:
    rows = np.atleast_2d(file.read_chunk(frame, name))
    return [row.tobytes().rstrip(b"\0").decode() for row in rows]


def turn_for(leaning_axis: int, dim: int) -> Floats:
    """A rotation that brings a shear's flow along x. A GSD box leans only along earlier axes."""
    if dim == 2 and leaning_axis:
        return np.array([[0.0, 1, 0], [-1, 0, 0], [0, 0, 1]])
    return np.roll(np.eye(3), leaning_axis, axis=1)


class Writer:
    """Appends frames to an open file. Types keep their numbers from frame to frame."""

    def __init__(self, file: Any, record: Mapping[str, Any]) -> None:
        self.file, self.record, self.turn = file, record, np.array(record["turn"])
        last = file.nframes - 1
        self.has_bonds: bool = last >= 0 and file.chunk_exists(0, "bonds/N")
        self.shapes = {} if last < 0 else dict(zip(read_texts(file, last, "particles/types"),
                                                   read_texts(file, last, "particles/type_shapes")))

    def _type_ids(self, group: Group) -> NDArray[np.int64]:
        labels, places = np.unique(np.broadcast_to(group.label, len(group.position)),
                                   return_inverse=True)
        names = [f"{group.name}-{label}" if label else group.name for label in labels]
        self.shapes.update(dict.fromkeys(names, group.shape))
        return np.array([list(self.shapes).index(name) for name in names], int)[places]

    def _box(self, frame: Frame) -> Floats:
        edges = self.turn @ frame.edges @ self.turn.T
        if np.any(np.triu(edges, 1)):
            raise StateError("a GSD file cannot take a shear of this direction once it has begun; "
                             "start another trajectory")
        (x, _, _), (xy, y, _), (xz, yz, z) = edges
        return np.array([x, y, z * (frame.dim == 3), xy / y, xz / z, yz / z])

    def _wrap(self, frame: Frame, position: Floats) -> tuple[Floats, Floats]:
        """Positions in the leaning box, about its middle; and their images."""
        middle = (frame.origin + np.diag(frame.edges) / 2) * (np.arange(3) < frame.dim)
        shares = (position - middle) @ np.linalg.inv(frame.edges)
        images = np.floor(shares + 0.5) * frame.periodic
        return (shares - images) @ frame.edges @ self.turn.T, images @ self.turn.T

    def _orientations(self, quaternions: Floats) -> Floats:
        if np.array_equal(self.turn, np.eye(3)) or len(quaternions) == 0:
            return quaternions
        turned = Rotation.from_matrix(self.turn) * Rotation.from_quat(np.roll(quaternions, -1, 1))
        return np.roll(turned.as_quat(), 1, axis=1)

    def _particles(self, frame: Frame) -> dict[str, Any]:
        def column(name: str, *width: int) -> Floats:
            return np.concatenate([np.empty((0, *width)), *(
                np.broadcast_to(getattr(each, name), (len(each.position), *width))
                for each in frame.groups)])

        position, image = self._wrap(frame, column("position", 3))
        ids = np.concatenate([[], *map(self._type_ids, frame.groups)])
        shapes = self.shapes or {"solvent": "{}"}
        reals = {"position": position, "velocity": column("velocity", 3) @ self.turn.T,
                 "mass": column("mass"), "diameter": column("diameter"),
                 "orientation": self._orientations(column("orientation", 4))}
        return {"N": np.array([len(ids)], np.uint32), "types": _as_rows(shapes),
                "type_shapes": _as_rows(shapes.values()), "typeid": ids.astype(np.uint32),
                "image": image.astype(np.int32),
                **{name: values.astype(np.float32) for name, values in reals.items()}}

    def _bonds(self, frame: Frame) -> dict[str, Any]:
        """A frame that lacks them would be given the first one's."""
        firsts = np.cumsum([0, *(len(each.position) for each in frame.groups)])
        pairs = np.concatenate([np.empty((0, 2)), *(np.reshape(each.bonds, (-1, 2)) + first
                                                    for each, first in zip(frame.groups, firsts))])
        self.has_bonds |= len(pairs) > 0
        return {"N": np.array([len(pairs)], np.uint32), "types": _as_rows(["bond"]),
                "typeid": np.zeros(len(pairs), np.uint32),
                "group": pairs.astype(np.uint32)} if self.has_bonds else {}

    def append(self, frame: Frame) -> None:
        chunks: dict[str, Any] = {
            "configuration/step": np.array([frame.step], np.uint64),
            "configuration/dimensions": np.array([frame.dim], np.uint8),
            "configuration/box": self._box(frame).astype(np.float32),
            **{f"particles/{name}": each for name, each in self._particles(frame).items()},
            **{f"bonds/{name}": each for name, each in self._bonds(frame).items()},
            **{f"log/{name}": np.array([each]) for name, each in frame.observables.items()}}
        if self.file.nframes == 0:
            chunks[RECORD] = _as_rows([json.dumps(self.record)])
        for name, values in chunks.items():
            if values.size:
                self.file.write_chunk(name, np.ascontiguousarray(values))
        self.file.end_frame()


def copy_frames(source: Any, count: int, target: Any) -> None:
    names = source.find_matching_chunk_names("")
    for frame in range(count):
        for name in names:
            if source.chunk_exists(frame, name):
                target.write_chunk(name, source.read_chunk(frame, name))
        target.end_frame()
