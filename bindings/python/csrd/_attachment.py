"""What everything that is attached to a fluid has in common."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, Generic, Mapping, Sequence, TypeVar

from ._convert import fill, made, unpack
from ._library import call, ffi, function, lib
from .errors import StateError

if TYPE_CHECKING:
    from .fluid import Fluid

T = TypeVar("T")
A = TypeVar("A", bound="Attachment")

# The classes that a checkpoint can hold.
STORED_KINDS: list[type[Attachment]] = []


@dataclass(eq=False)
class Handle:
    """The fluid owns these, and they do not refer back, so dropping the last reference frees it."""

    kind: type[Attachment]
    pointer: Any
    found: Any = None  # a probe's view of its own array
    start: Any = None  # where the bodies were when a measurement began
    callback: Any = None  # what C calls, kept alive
    resets: int = 0  # how often its sums have been set to zero
    removals: int = 0  # how often its members have been renumbered

    def destroy(self) -> None:
        pointer, self.pointer = self.pointer, None
        if pointer is not None:
            function(self.kind._prefix + "_destroy")(pointer)


def _find(fluid: Fluid, kind: type[A], index: int, traits: Sequence[str] = ()) -> A:
    """The `traits` are those of all of its kind when it was pickled. Later ones may have come."""
    found = fluid.attachments(kind)
    if [each._trait() for each in found[:len(traits)]] != list(traits):
        raise StateError(f"a {kind.__name__} has been removed since this was packed; pack last, "
                         "just before you save")
    return found[index]


class Attachment:
    """It stays at work, whether you keep it or not, until `remove` or the end of a `with`."""

    _prefix: ClassVar[str]
    _handle: Handle
    fluid: Fluid

    def __init_subclass__(cls, prefix: str = "") -> None:
        super().__init_subclass__()
        if prefix:
            cls._prefix = prefix
        if prefix and hasattr(lib, f"csrd_{prefix}_claim"):
            STORED_KINDS.append(cls)

    @classmethod
    def _wrap(cls: type[A], fluid: Fluid, handle: Handle) -> A:
        attachment = cls.__new__(cls)
        attachment.fluid, attachment._handle = fluid, handle
        return attachment

    def _create(self, fluid: Fluid, *arguments: Any, verb: str = "create") -> None:
        made_here = ffi.new(f"csrd_{self._prefix} **")
        with fluid._lock:
            fluid._call(f"{self._prefix}_{verb}", *arguments, made_here)
            self.fluid, self._handle = fluid, Handle(type(self), made_here[0])
            fluid._handles.append(self._handle)

    def _pointer(self) -> Any:
        """Hold the fluid's lock while it is in use."""
        self.fluid._alive()
        if self._handle.pointer is None:
            raise StateError(f"the {type(self).__name__} has been removed")
        return self._handle.pointer

    def _call(self, verb: str, *arguments: Any) -> None:
        with self.fluid._lock:
            call(f"{self._prefix}_{verb}", self._pointer(), *arguments)

    def _ask(self, verb: str) -> int:
        with self.fluid._lock:
            return int(function(f"{self._prefix}_{verb}")(self._pointer()))

    def _get(self, verb: str, cname: str) -> Any:
        result = ffi.new(cname + " *")
        self._call(verb, result)
        return result

    def remove(self) -> None:
        """Take it off the fluid. Doing so again does nothing."""
        with self.fluid._lock:
            if self._handle.pointer is not None:
                self.fluid._alive()
                self.fluid._handles.remove(self._handle)
                self._handle.destroy()

    def __enter__(self: A) -> A:
        return self

    def __exit__(self, *exception: object) -> None:
        self.remove()

    def __setattr__(self, name: str, value: Any) -> None:
        """A misspelt option would otherwise do nothing."""
        if not (name.startswith("_") or name == "fluid" or hasattr(type(self), name)):
            raise AttributeError(f"a {type(self).__name__} has no {name!r}")
        super().__setattr__(name, value)

    def __reduce__(self) -> tuple[Any, ...]:
        self._pointer()
        kind = next((each for each in STORED_KINDS if isinstance(self, each)), None)
        if kind is None:
            raise TypeError(f"a checkpoint does not hold a {type(self).__name__}")
        others = self.fluid.attachments(kind)
        index = [each._handle for each in others].index(self._handle)
        return _find, (self.fluid, kind, index, [each._trait() for each in others])

    def _trait(self) -> str:
        """What tells it from others of its kind, and cannot change."""
        return ""

    def _summary(self) -> str:
        return "attached"

    def __repr__(self) -> str:
        summary = "removed" if self._handle.pointer is None else self._summary()
        return f"<{type(self).__name__}: {summary}>"


class WithOptions(Attachment):
    """Its options are attributes, which most kinds let you set."""

    def _create_with(self, fluid: Fluid, values: Mapping[str, Any]) -> None:
        self._create(fluid, made(self._prefix, values, dim=fluid._dim))

    def _options(self) -> Any:
        return self._get("get_options", f"csrd_{self._prefix}_options")

    def set(self, **changes: Any) -> None:
        """Change several options at once."""
        with self.fluid._lock:
            self._call("set_options", fill(self._options(), changes, self.fluid._dim))

    def _summary(self) -> str:
        usual = unpack(made(self._prefix, {})[0])
        return ", ".join(f"{name}={' '.join(str(value).split()):.60}"
                         for name, value in unpack(self._options()[0]).items()
                         if str(value) != str(usual[name])) or "the defaults"


class Option(Generic[T]):
    """One field of an attachment's options."""

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, attachment: WithOptions, owner: type | None = None) -> T:
        value: T = self if attachment is None else unpack(attachment._options()[0])[self.name]
        return value

    def __set__(self, attachment: WithOptions, value: Any) -> None:
        attachment.set(**{self.name: value})
