"""Print the Fortran module's interface to C, or a program that prints the structs' layouts.

    generate.py interface | layout.c | layout.f90
"""

import re
import sys
import textwrap
from pathlib import Path
from typing import Iterator, NamedTuple

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))

import headers  # noqa: E402

NAMES = headers.in_order("csrd")
SOURCE = "".join(headers.declarations(name) for name in NAMES)
ENUMS = dict((name, body) for body, name in re.findall(r"enum \w+ \{(.*?)\} (\w+);", SOURCE, re.S))
STRUCTS = dict((name, body)
               for body, name in re.findall(r"struct \w+ \{(.*?)\} (\w+);", SOURCE, re.S))
FUNCTIONS = re.findall(r"^(\w[\w ]* \*?)(csrd_\w+)\((.*?)\);", SOURCE, re.S | re.M)

# Fortran has no unsigned integers, so these keep their bits and may read as negative.
PLAIN = {"double": "real(c_double)", "bool": "logical(c_bool)", "int": "integer(c_int)",
         "int32_t": "integer(c_int32_t)", "int64_t": "integer(c_int64_t)",
         "uint64_t": "integer(c_int64_t)", "uint8_t": "integer(c_int8_t)",
         "size_t": "integer(c_size_t)", "char": "character(kind=c_char)", "void": "type(*)"}
ZEROS = {"real": "0", "integer": "0", "logical": ".false.", "character": "c_null_char",
         "type(c_ptr)": "c_null_ptr", "type(c_funptr)": "c_null_funptr"}

# C does not say which pointers are to arrays. These are, and so is any that follows a count.
ARRAYS = {"path", "parameters", "values", "double sites"}
COUNTS = {"count", "capacity", "size"}
SINGLE = {"error", "mean", "result", "size", "options", "count"}


class Entity(NamedTuple):
    """A field or an argument."""

    base: str
    name: str
    pointers: int = 0
    extents: tuple[str, ...] = ()  # in Fortran's order
    is_const: bool = False


def entities(declaration: str) -> Iterator[Entity]:
    """Those of one declaration, such as `const double *a, b[3]`."""
    function = re.search(r"\(\*(\w+)\)", declaration)
    if function:
        yield Entity("function", function[1], 1)
        return
    base, rest = re.sub(r"\bconst\b", "", declaration).split(None, 1)
    for each in rest.split(","):
        name, *extents = re.findall(r"\w+", each)
        yield Entity(base, name, each.count("*"), tuple(extents[::-1]), "const" in declaration)


def fields(struct: str) -> list[Entity]:
    """In their order."""
    return [entity for line in STRUCTS[struct].split(";")[:-1] for entity in entities(line)]


def type_of(base: str) -> str:
    """Of a value."""
    return PLAIN.get(base) or ("integer(c_int)" if base in ENUMS else f"type({base})")


def statement(text: str, depth: int) -> str:
    """With continuation lines."""
    indent = "    " * depth
    return " &\n".join(textwrap.wrap(text, 98, initial_indent=indent,
                                     subsequent_indent=indent + "        "))


def derived_type(struct: str) -> Iterator[str]:
    """Every component starts as zero, so that a reserve is never left undefined."""
    yield f"    type, bind(c) :: {struct}"
    for field in fields(struct):
        kind = type_of(field.base)
        if field.pointers:
            kind = "type(c_funptr)" if field.base == "function" else "type(c_ptr)"
        zero = ZEROS.get(kind) or ZEROS.get(kind.partition("(")[0])
        shape = f"({', '.join(field.extents)})" * bool(field.extents)
        yield f"        {kind} :: {field.name}{shape}" + (f" = {zero}" if zero else "")
    yield "    end type\n"


def holds_pointers(base: str) -> bool:
    """Whether C can reach the host's other memory through a value of this type."""
    return base in STRUCTS and any(field.pointers or holds_pointers(field.base)
                                   for field in fields(base))


def intent_of(argument: Entity) -> str:
    """gfortran takes intent(in) to cover all that a struct points to, and keeps stale copies."""
    if not argument.is_const:
        return "intent(inout), "
    return "" if holds_pointers(argument.base) else "intent(in), "


def dummy(argument: Entity, follows_count: bool, keeps_pointers: bool) -> str:
    """A pointer is an optional argument, since leaving that out passes NULL."""
    is_handle = argument.base not in {**PLAIN, **ENUMS, **STRUCTS}
    if argument.pointers == 2:
        return f"type(c_ptr), intent(out) :: {argument.name}"
    if is_handle or (argument.pointers and keeps_pointers):
        return f"type(c_ptr), value :: {argument.name}"
    if not argument.pointers and not argument.extents:
        return f"{type_of(argument.base)}, value :: {argument.name}"
    is_array = (ARRAYS & {argument.name, f"{argument.base} {argument.name}"}
                or (follows_count and argument.name not in SINGLE))
    extents = argument.extents or ("*",) * bool(is_array)
    return (f"{type_of(argument.base)}, {intent_of(argument)}optional :: {argument.name}"
            + f"({', '.join(extents)})" * bool(extents))


def arguments_in(listed: str) -> list[Entity]:
    """Those between a function's brackets."""
    return [next(entities(each)) for each in listed.split(",") if each != "void"]


def interface(result: str, name: str, listed: str, binding: str = "c") -> Iterator[str]:
    """Of one function."""
    arguments = arguments_in(listed)
    kind = "subroutine" if result == "void " else "function"
    names = ", ".join(each.name for each in arguments)
    yield statement(f"{kind} {name}({names}) bind({binding})", 2)
    yield "            import"
    follows_count = False
    for each in arguments:
        yield "            " + dummy(each, follows_count, name == "csrd_solutes_describe")
        follows_count |= each.name in COUNTS and not each.pointers
    if kind == "function":
        yield f"            {'type(c_ptr)' if '*' in result else type_of(result.strip())} :: {name}"
    yield f"        end {kind}\n"


def wrapper(name: str, listed: str) -> Iterator[str]:
    """Of a function that takes a path, which C needs with a zero at its end."""
    arguments = arguments_in(listed)
    names = [each.name for each in arguments]
    yield statement(f"integer(c_int) function {name}({', '.join(names)})", 1)
    for each in arguments:
        is_path = each.name == "path"
        yield "        " + ("character(*), intent(in) :: path" if is_path
                            else dummy(each, follows_count=False, keeps_pointers=False))
    passed = ", ".join("trim(path) // c_null_char" if each == "path" else each for each in names)
    yield statement(f"{name} = c_{name}({passed})", 2)
    yield "    end function\n"


def module() -> Iterator[str]:
    """All that the headers declare."""
    yield "! Made from the headers by generate.py. docs/api.md says what each call does.\n"
    pi = re.findall(r"#define CSRD_PI (\S+)", headers.source("base"))[0]
    yield f"    real(c_double), parameter :: CSRD_PI = {pi}_c_double"
    constants = [pair for name in NAMES for pair in headers.integers(name)]
    constants += [pair for body in ENUMS.values() for pair in re.findall(r"(\w+) = (\d+)", body)]
    yield from (f"    integer(c_int), parameter :: {name} = {value}" for name, value in constants)
    yield ""
    for struct in STRUCTS:
        yield from derived_type(struct)
    yield "    interface"
    wrapped = {name: listed for _, name, listed in FUNCTIONS if "char *path" in listed}
    for result, name, listed in FUNCTIONS:
        if name in wrapped:
            yield from interface(result, "c_" + name, listed, f'c, name="{name}"')
        else:
            yield from interface(result, name, listed)
    yield "    end interface"
    yield "\ncontains\n"
    for name, listed in wrapped.items():
        yield from wrapper(name, listed)


def layout_in_c() -> Iterator[str]:
    """The size of each struct, and the offset and size of each field."""
    yield "#include <csrd/csrd.h>\n#include <stdio.h>\nint main(void)\n{"
    for struct in STRUCTS:
        yield f'    printf("{struct} %zu\\n", sizeof({struct}));'
        for field in fields(struct):
            yield (f'    printf("{field.name} %zu %zu\\n", offsetof({struct}, {field.name}), '
                   f"sizeof((({struct} *)0)->{field.name}));")
    yield "}"


def layout_in_fortran() -> Iterator[str]:
    """The same, by the module."""
    yield "program layout\n    use csrd\n    implicit none"
    for struct in STRUCTS:
        yield f"    block\n        type({struct}), target :: s"
        yield f"        print '(a, 1x, i0)', '{struct}', c_sizeof(s)"
        for name in (field.name for field in fields(struct)):
            yield statement(f"print '(a,2(1x,i0))', '{name}', transfer(c_loc(s%{name}), "
                            "0_c_intptr_t) - transfer(c_loc(s), 0_c_intptr_t), "
                            f"sizeof(s%{name})", 2)
        yield "    end block"
    yield "end program"


if __name__ == "__main__":
    outputs = {"interface": module, "layout.c": layout_in_c, "layout.f90": layout_in_fortran}
    print("\n".join(outputs[sys.argv[1]]()))
