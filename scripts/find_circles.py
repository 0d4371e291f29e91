"""Fails if files of lib/ depend on each other in a circle, or if its folders do.

A file is a source with the header of its name. It depends on what it includes, and on what defines
the symbols that its object uses. Usage: find_circles.py OBJECT...
"""

import re
import subprocess
import sys
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

LIBRARY = Path(__file__).resolve().parent.parent / "lib"

Graph = dict[str, set[str]]


def unit_of(path: str) -> str:
    """Such as fluid/depart, for its header, its source or any of its objects."""
    return path.rpartition("lib/")[2].partition(".")[0]


def includes() -> Graph:
    graph: Graph = {}
    for file in LIBRARY.rglob("*.[ch]"):
        included = re.findall(r'^#include "(.*)"', file.read_text(), re.MULTILINE)
        graph.setdefault(unit_of(str(file)), set()).update(map(unit_of, included))
    return graph


def add_symbols(graph: Graph, objects: list[str]) -> None:
    table = subprocess.run(["nm", "-APg", *objects], check=True, capture_output=True, text=True)
    rows = [line.split()[:3] for line in table.stdout.splitlines()]
    homes = {name: unit_of(file) for file, name, kind in rows if kind != "U"}
    for file, name, kind in rows:
        if kind == "U" and name in homes:
            graph[unit_of(file)].add(homes[name])


def by_folder(graph: Graph) -> Graph:
    folders: Graph = {}
    for unit, needs in graph.items():
        folders.setdefault(str(Path(unit).parent), set()).update(str(Path(n).parent) for n in needs)
    return folders


def main() -> None:
    graph = includes()
    add_symbols(graph, sys.argv[1:])
    for each in graph, by_folder(graph):
        try:
            TopologicalSorter({node: needs - {node} for node, needs in each.items()}).prepare()
        except CycleError as circle:
            sys.exit("A circle in lib/: " + " needs ".join(reversed(circle.args[1])))


if __name__ == "__main__":
    main()
