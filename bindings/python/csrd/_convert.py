"""Between Python's values and C's structs, by the layouts that the compiler gave."""

from __future__ import annotations

import dataclasses
import functools
import operator
import os
from typing import Any, Literal, Mapping, Sequence, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._library import ffi, function
from .errors import ArgumentError

Floats = NDArray[np.float64]
Vector = Union[Sequence[float], Floats]
Axis = Literal["x", "y", "z"]
Path = Union[str, "os.PathLike[str]"]
Fractions = Union[Mapping[int, float], Vector]

AXES = "xyz"
_NUMPY_TYPES = {"double": "f8", "_Bool": "?", "int": "i4", "int32_t": "i4", "int64_t": "i8",
                "uint64_t": "u8", "uint8_t": "u1"}

# The vectors that move things, and so cannot point out of a 2D fluid's plane.
_IN_PLANE = {"uniform", "amplitude", "waves", "field", "velocity", "force"}

LARGEST_EXACT_INTEGER = 2**53  # of those that a double holds

# The Python classes of structs that occur inside others, by their C names.
CLASSES: dict[str, type] = {}


def _class_of(ctype: Any) -> type:
    return CLASSES[ctype.cname.split()[-1]]


@functools.lru_cache(maxsize=None)
def fields(ctype: Any) -> dict[str, Any]:
    """A struct's fields by name, without its reserve."""
    return {name: field for name, field in ctype.fields if name != "reserved"}


@functools.lru_cache(maxsize=None)
def words(ctype: Any) -> dict[str, int]:
    """An enumeration by words: CSRD_COLLISION_SRD_ANGULAR is "srd-angular"."""
    shared = os.path.commonprefix(list(ctype.relements)).rindex("_") + 1
    return {name[shared:].lower().replace("_", "-"): value
            for name, value in ctype.relements.items()}


def choice(enumeration: Any, word: object, name: str) -> int:
    """The value of a word in an enumeration, or in the one of that C name."""
    known = words(ffi.typeof(enumeration) if isinstance(enumeration, str) else enumeration)
    if not isinstance(word, str) or word not in known:
        raise ArgumentError(f"{name} is {word!r}, but must be one of {', '.join(known)}")
    return known[word]


@functools.lru_cache(maxsize=None)
def dtype_of(ctype: Any) -> np.dtype[Any]:
    """NumPy's view of a C type. A pointer shows as its address."""
    if ctype.kind == "pointer":
        return np.dtype(np.uintp)
    if ctype.kind == "array":
        item = dtype_of(ctype.item)
        return np.dtype((item.base, (ctype.length, *item.shape)))
    if ctype.kind != "struct":
        return np.dtype("i4" if ctype.kind == "enum" else _NUMPY_TYPES[ctype.cname])
    own = fields(ctype)
    return np.dtype({"names": list(own), "formats": [dtype_of(f.type) for f in own.values()],
                     "offsets": [f.offset for f in own.values()], "itemsize": ffi.sizeof(ctype)})


def structs(cname: str, count: int) -> tuple[Any, NDArray[Any]]:
    """New C structs, and NumPy's view of them."""
    memory = ffi.new(f"{cname}[]", count)
    return memory, np.frombuffer(ffi.buffer(memory), dtype_of(ffi.typeof(cname)))


def numbers(value: ArrayLike, name: str, dtype: Any = np.float64) -> NDArray[Any]:
    """A contiguous array. It refuses text, complex numbers, and reals where integers belong."""
    if isinstance(value, np.ma.MaskedArray) and np.any(value.mask):
        value = np.where(value.mask, np.nan, value.data)  # what a mask hides is not a number
    array = np.asarray(value)
    is_real = np.dtype(dtype).kind == "f"
    if array.size and array.dtype.kind not in ("biuf" if is_real else "biu"):
        raise TypeError(f"{name} has the type {array.dtype}, but must hold "
                        f"{'real numbers' if is_real else 'integers'}")
    converted = np.require(array.astype(dtype, copy=False), requirements=["C", "A"])
    if not is_real and not np.array_equal(converted, array):
        raise ArgumentError(f"{name} has a value that does not fit {np.dtype(dtype)}")
    return converted


def vectors(value: ArrayLike, name: str, dim: int, count: int | None = None) -> Floats:
    """An array of the shape (count, 3). In 2D the third column may be left out."""
    array = numbers(value, name)
    if array.ndim != 2 or array.shape[1] not in (dim, 3) or count not in (None, len(array)):
        raise ArgumentError(f"{name} has the shape {array.shape}, but must have "
                            f"({'N' if count is None else count}, 3)")
    return array if array.shape[1] == 3 else np.column_stack([array, np.zeros(len(array))])


def vector(value: Vector, name: str, dim: int) -> Floats:
    """The same for one."""
    return np.asarray(vectors(np.asarray(value)[np.newaxis], name, dim)[0])


def check_in_plane(array: NDArray[Any], name: str, dim: int) -> None:
    """For vectors along the last axis. In 2D, C ignores what would act out of the plane."""
    if dim == 2 and name in _IN_PLANE and np.any(array[..., 2]):
        raise ArgumentError(f"{name} has a part along z, but the fluid is 2D")
    if dim == 2 and name in ("rotation", "magnetic") and np.any(array[..., :2]):
        raise ArgumentError(f"in 2D {name} is along z, as in (0, 0, 1)")


def pointer(cname: str, array: NDArray[Any] | None) -> Any:
    """C's view of a contiguous array, which it keeps alive."""
    return ffi.NULL if array is None else ffi.from_buffer(f"{cname}[]", array)


def frozen(array: NDArray[Any]) -> NDArray[Any]:
    """For copies that look like views, so that a write raises and is not silently lost."""
    array.flags.writeable = False
    return array


def grid_of(value: ArrayLike, name: str, dim: int, dtype: Any = np.float64,
            trailing: int = 0) -> tuple[NDArray[Any], list[int]]:
    """An array indexed [x, y, z, ...] in C's order, with x fastest, and its three sizes."""
    array = numbers(value, name, dtype)
    if array.ndim != dim + trailing:
        raise ArgumentError(f"{name} has {array.ndim} axes, but must have {dim + trailing}")
    order = [*range(dim - 1, -1, -1), *range(dim, array.ndim)]
    return np.ascontiguousarray(array.transpose(order)), [*array.shape[:dim], 1][:3]


def by_axes(array: NDArray[Any], sizes: Sequence[int]) -> NDArray[Any]:
    """The reverse, for an array whose first index runs over C's order."""
    count = len(sizes)
    shaped = array.reshape(*sizes[::-1], *array.shape[1:])
    return shaped.transpose([*range(count - 1, -1, -1), *range(count, shaped.ndim)])


def string(value: Any, name: str) -> Any:
    """A C string, from text or a path."""
    encoded = os.fsencode(value)
    if b"\0" in encoded:
        raise ArgumentError(f"{name} holds a zero byte")
    return ffi.new("char[]", encoded)


def sides(box: int | Sequence[int], dim: int) -> list[int]:
    """Three sides, from one for all or one for each."""
    given = numbers(box, "box", np.int64)
    if given.shape not in ((), (dim,), (3,)):
        raise ArgumentError(f"box is {box!r}, but must be one side or {dim}")
    return [*(np.repeat(given, dim) if given.ndim == 0 else given).tolist(), 1][:3]


def by_species(value: Fractions, name: str) -> Floats:
    """An array from species 0 on. A mapping gives 0 to those that it leaves out."""
    if not isinstance(value, Mapping):
        return numbers(value, name)
    return np.bincount(numbers(list(value), name, np.uint8), numbers(list(value.values()), name),
                       minlength=1).astype(float)


def _array_for(ctype: Any, value: Any, name: str, dim: int) -> Any:
    dtype = dtype_of(ctype)
    array = numbers(by_species(value, name) if isinstance(value, Mapping) else value, name,
                    dtype.base)
    # Vectors in 2D, and the fractions of the first few species, are filled up with zeros.
    may_be_short = array.ndim == 1 and (len(array) == dim or ctype.length > 4)
    if array.shape != dtype.shape and not (may_be_short and len(dtype.shape) == 1
                                           and len(array) < ctype.length != 4):
        raise ArgumentError(f"{name} has the shape {array.shape}, but must have {dtype.shape}")
    padded = np.zeros(dtype.shape, dtype.base)
    padded[:len(array)] = array
    check_in_plane(padded, name, dim)
    return padded.tolist()


def _scalar_for(ctype: Any, value: Any, name: str) -> Any:
    try:
        if ctype.cname == "double":
            return float(ffi.new("double[]", [value])[0])
        number = int(value) if isinstance(value, np.bool_) else operator.index(value)
        return ffi.new(f"{ctype.cname} *", number)[0]
    except TypeError:
        kind = {"double": "a number", "_Bool": "True or False"}.get(ctype.cname, "an integer")
        raise TypeError(f"{name} is {value!r}, but must be {kind}") from None
    except OverflowError:
        raise ArgumentError(f"{name} is {value}, which does not fit {ctype.cname}") from None


def fill(struct: Any, values: Mapping[str, Any], dim: int = 3) -> Any:
    """Set fields of a struct, or of the one pointed to, and return it. None leaves one alone."""
    ctype = ffi.typeof(struct)
    known = fields(ctype.item if ctype.kind == "pointer" else ctype)
    for name, value in values.items():
        if name not in known:
            raise TypeError(f"there is no option {name!r}; there are {', '.join(known)}")
        kind = known[name].type
        if value is None:
            continue
        if kind.kind == "struct":
            if not isinstance(value, _class_of(kind)):
                raise TypeError(f"{name} must be a csrd.{_class_of(kind).__name__}")
            fill(getattr(struct, name), values_of(value), dim)
        elif kind.kind in ("pointer", "function"):
            if not isinstance(value, ffi.CData):
                raise TypeError(f"{name} cannot be set in this way")
            setattr(struct, name, value)
        elif kind.kind == "array":
            setattr(struct, name, _array_for(kind, value, name, dim))
        else:
            convert = choice if kind.kind == "enum" else _scalar_for
            setattr(struct, name, convert(kind, value, name))
    return struct


def values_of(instance: Any) -> dict[str, Any]:
    """A dataclass's fields, not copied."""
    return {field.name: getattr(instance, field.name) for field in dataclasses.fields(instance)}


def made(defaults: str, values: Mapping[str, Any], *arguments: Any, dim: int = 3) -> Any:
    """A pointer to the result of csrd_`defaults`_defaults, with these values set."""
    struct = function(defaults + "_defaults")(*arguments)
    return fill(ffi.new(f"{ffi.typeof(struct).cname} *", struct), values, dim)


def read(ctype: Any, value: Any) -> Any:
    """A field's value in Python."""
    if ctype.kind == "enum":
        return next(word for word, number in words(ctype).items() if number == value)
    if ctype.kind == "array":
        dtype = dtype_of(ctype)
        return frozen(np.frombuffer(ffi.buffer(value), dtype.base).reshape(dtype.shape).copy())
    return _class_of(ctype)(**unpack(value)) if ctype.kind == "struct" else value


def unpack(struct: Any) -> dict[str, Any]:
    """All the fields of a struct, but for pointers."""
    return {name: read(field.type, getattr(struct, name))
            for name, field in fields(ffi.typeof(struct)).items() if field.type.kind != "pointer"}


def recordable(value: Any, name: str) -> Any:
    """A number or text. An integer that a double would round, such as a seed, becomes text."""
    if isinstance(value, (int, np.integer)) and abs(int(value)) > LARGEST_EXACT_INTEGER:
        return str(value)
    if isinstance(value, str):
        return value
    return _scalar_for(ffi.typeof("double"), value, f"the parameter {name}")


def parameter_list(parameters: Mapping[str, float | str] | None) -> tuple[Any, list[Any]]:
    """A list of csrd_parameter, and the strings that must live as long."""
    entries = ffi.new("csrd_parameter[]", len(parameters or ()) + 1)
    kept: list[Any] = []
    for entry, (name, given) in zip(entries, (parameters or {}).items()):
        value = recordable(given, name)
        texts = {"name": name, "text": value} if isinstance(value, str) else {"name": name}
        strings = {field: string(each, name) for field, each in texts.items()}
        fill(entry, strings if isinstance(value, str) else {**strings, "value": value})
        kept.append(strings)
    return entries, kept
