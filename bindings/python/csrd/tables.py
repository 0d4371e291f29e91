"""Results as tidy tables, for pandas."""

from __future__ import annotations

import dataclasses
import math
from typing import Any, Iterator, Mapping, Sequence

import numpy as np

from ._convert import AXES
from .errors import ArgumentError
from .experiments import Pipe
from .measurement import Averages, Measurement
from .model import Model, Theory
from .results import Estimate, Record

Columns = dict[str, Any]

LAST_COLUMNS = ["quantity", "component", "value", "error", "theory", "doubts"]


def _rows(found: Any, quantity: str, places: Columns, has_axes: bool) -> Columns:
    """An array's leading indices are those of the `places`, and the rest name its component."""
    estimate = found if isinstance(found, Estimate) else Estimate(np.asarray(found, float), np.nan)
    shape = np.shape(estimate.value)
    depth = max(map(np.ndim, places.values()), default=0)
    own = shape[depth:]
    are_axes = has_axes and set(own) == {3}
    components = ["".join(AXES[k] for k in index) if are_axes else ",".join(map(str, index))
                  for index in np.ndindex(own)]
    others = dataclasses.replace(estimate, too_short=False).doubts
    short = dataclasses.replace(estimate, too_short=True).doubts
    columns = {**{name: np.reshape(each, np.shape(each) + (1,) * len(own))
                  for name, each in places.items()},
               "quantity": quantity, "component": np.reshape(components, own),
               "value": estimate.value, "error": estimate.error,
               "theory": math.nan if estimate.theory is None else estimate.theory,
               "doubts": np.where(estimate.too_short, ", ".join(short), ", ".join(others))}
    return {name: np.broadcast_to(each, shape).ravel() for name, each in columns.items()}


def _places_of(record: Record) -> Columns:
    if isinstance(record, Pipe):
        return {"across": record.across, "up": record.up}
    if isinstance(record, Averages):
        return {axis: record.centre[..., k] for k, axis in enumerate(AXES)}
    return {}


def _record_rows(record: Record) -> Iterator[Columns]:
    """Flags and settings are left out, and so is what was not measured."""
    places = _places_of(record)
    model = dataclasses.asdict(record._model) if isinstance(record, Theory) else {}
    for name, each in vars(record).items():
        value = each.value if isinstance(each, Estimate) else each
        if (name in ("centre", *places) or not isinstance(value, (float, np.ndarray))
                or np.all(np.isnan(value))):
            continue
        own = places if np.ndim(value) >= max(map(np.ndim, places.values()), default=0) else {}
        yield {**model, **_rows(each, name, own, has_axes=True)}


def _label(key: Any, names: Sequence[str]) -> tuple[Columns, Sequence[str]]:
    """The key's columns, and the names that are left for the keys below it."""
    if isinstance(key, Model):
        return dataclasses.asdict(key), names
    if isinstance(key, str) and not names:
        return {"quantity": key}, names
    values = key if isinstance(key, tuple) else (key,)
    if len(values) > len(names):
        raise ArgumentError(f"the key {key!r} needs {len(values) - len(names)} more names in `by`")
    return dict(zip(names, values)), names[len(values):]


def _labelled(rows: Columns, label: Columns) -> Columns:
    for name in set(rows) & set(label):
        is_free = name == "quantity" and not any(rows[name])
        if not (is_free or np.all(rows[name] == label[name])):
            raise ArgumentError(f"the key {label[name]!r} would replace the column {name!r}; "
                                "give it another name in `by`")
    return {**rows, **{name: [each] * len(rows["value"]) for name, each in label.items()}}


def _all_rows(results: Any, names: Sequence[str]) -> Iterator[Columns]:
    if isinstance(results, Measurement):
        results = results.read()
    if isinstance(results, Record):
        yield from _record_rows(results)
    elif isinstance(results, Mapping):
        for key, each in results.items():
            label, rest = _label(key, names)
            yield from (_labelled(rows, label) for rows in _all_rows(each, rest))
    elif isinstance(results, (list, tuple)):
        yield from _all_rows(dict(enumerate(results)), names)
    elif isinstance(results, (Estimate, float, int, np.ndarray)):
        yield _rows(results, "", {}, has_axes=False)
    else:
        raise TypeError(f"{results!r} is not a result, nor a dict or a list of results")


def dataframe(results: Any, by: str | Sequence[str] = "run") -> Any:
    """A pandas DataFrame with a row for each number, with its error, its theory and any doubts.

    It takes an Estimate, a Measurement or any other result; or a sweep, as a list or a dict of
    them. Keys go into the columns that `by` names, from the outermost in. Models go into their
    fields, and the names of Estimates into `quantity`.
    """
    import pandas
    tables = [pandas.DataFrame(rows)
              for rows in _all_rows(results, [by] if isinstance(by, str) else list(by))]
    table = pandas.concat(tables or [pandas.DataFrame(columns=LAST_COLUMNS)], ignore_index=True)
    return table[[*(name for name in table if name not in LAST_COLUMNS), *LAST_COLUMNS]]
