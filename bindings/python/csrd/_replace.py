"""Files that are replaced whole or not at all, as C's are."""

from __future__ import annotations

import itertools
import os
import shutil
from contextlib import contextmanager, suppress
from typing import Iterator

from ._convert import Path


@contextmanager
def replacing(path: Path) -> Iterator[str]:
    """Gives the name of a draft, which takes the path's place unless an exception comes.

    The draft keeps the suffix, by which writers choose their format.
    """
    target = os.path.realpath(path)
    stem, suffix = os.path.splitext(target)
    draft = f"{stem}.partial-{os.getpid()}{suffix}"
    try:
        yield draft
        with open(draft, "rb") as file:
            os.fsync(file.fileno())
        with suppress(FileNotFoundError):
            shutil.copymode(target, draft)
        os.replace(draft, target)
    finally:
        with suppress(FileNotFoundError):
            os.remove(draft)


def free_old_name(path: Path) -> str:
    """NAME.old-1.gsd for NAME.gsd, say, or the first such name that is free."""
    stem, suffix = os.path.splitext(os.path.realpath(path))
    names = (f"{stem}.old-{number}{suffix}" for number in itertools.count(1))
    return next(name for name in names if not os.path.lexists(name))
