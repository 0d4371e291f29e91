"""Make each listed mistake in a copy of the tree, and check that its suites fail."""

import argparse
import os
import re
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

LIST = Path("tests/mutation/mutants.txt")
ENTRY = re.compile(r"(\S+) +(\S+) +(\S.*)\n- (.+)\n\+ (.+)")
COPIED = ["COPYING", "Makefile", "make", "scripts", "include", "lib", "src", "tests"]
# How Check reports a failed assertion, with the test's name. A crash has E for F.
FAILURE = re.compile(r"^\S+:\d+:F:[^:]*:(\w+):", re.MULTILINE)


class Broken(Exception):
    """Something went wrong that says nothing about what the tests can catch."""


@dataclass
class Mutant:
    name: str
    file: Path
    suites: list[str]
    right: str
    wrong: str


def read_mutants() -> list[Mutant]:
    text = re.sub(r"^#.*\n", "", LIST.read_text(), flags=re.MULTILINE)
    mutants = []
    for entry in re.split(r"\n\n+", text.strip()):
        match = ENTRY.fullmatch(entry)
        if not match:
            raise Broken(f"{LIST} has a malformed entry:\n{entry}")
        name, file, suites, right, wrong = match.groups()
        mutants.append(Mutant(name, Path(file), suites.split(), right, wrong))
    return mutants


def pick(mutants: list[Mutant], words: list[str]) -> list[Mutant]:
    for word in words:
        if not any(word in mutant.name for mutant in mutants):
            raise Broken(f"no mutant has '{word}' in its name")
    return [mutant for mutant in mutants if not words or any(w in mutant.name for w in words)]


def programs_of(suite: str) -> list[str]:
    path = Path("tests", suite)
    sources = sorted(path.glob("test_*.c")) if path.is_dir() else [path.with_suffix(".c")]
    return [f"build/{source.with_suffix('')}" for source in sources if source.is_file()]


def check_entries(mutants: list[Mutant]) -> None:
    faults = []
    for mutant in mutants:
        count = mutant.file.read_text().count(mutant.right) if mutant.file.is_file() else 0
        if count != 1:
            faults.append(f"{mutant.name}: '{mutant.right}' stands {count} times in {mutant.file}")
        faults += [f"{mutant.name}: there is no suite {suite}"
                   for suite in mutant.suites if not programs_of(suite)]
    if faults:
        raise Broken("\n".join([f"{LIST} is out of date:", *faults]))


def files_under(root: Path) -> set[Path]:
    paths = [path for name in COPIED for path in [root / name, *(root / name).rglob("*")]]
    return {path.relative_to(root) for path in paths if path.is_file()}


def refresh(copy: Path) -> None:
    """Write only the files that differ, so that make rebuilds no more than it must."""
    originals = files_under(Path())
    for path in files_under(copy) - originals:
        (copy / path).unlink()
    for path in originals:
        twin = copy / path
        if not twin.is_file() or twin.read_bytes() != path.read_bytes():
            twin.parent.mkdir(parents=True, exist_ok=True)
            twin.write_bytes(path.read_bytes())
            twin.chmod(path.stat().st_mode)


def run(command: list[str], copy: Path) -> subprocess.CompletedProcess[str]:
    # The caller's make options and choice of tests must not reach the copy.
    kept = {name: value for name, value in os.environ.items()
            if not name.startswith(("MAKE", "CK_"))}
    return subprocess.run(command, cwd=copy, env=kept, stdout=subprocess.PIPE,
                          stderr=subprocess.STDOUT, text=True, errors="replace", check=False)


def first_failure(suite: str, copy: Path) -> str | None:
    """Name a test of the suite that fails an assertion, if there is one."""
    jobs = os.environ.get("JOBS", os.cpu_count() or 1)
    for program in programs_of(suite):
        made = run(["make", f"-j{jobs}", "BUILD=build", "CFLAGS=-O1", "MPI=no", "build/csrd",
                    program], copy)
        if made.returncode != 0:
            raise Broken(f"{program} does not build:\n{made.stdout}")
        result = run([program], copy)
        if failure := FAILURE.search(result.stdout):
            return failure[1]
        if result.returncode != 0:
            raise Broken(f"{program} crashed or hung:\n{result.stdout}")
    return None


def is_killed(mutant: Mutant, copy: Path) -> bool:
    source = mutant.file.read_text()
    (copy / mutant.file).write_text(source.replace(mutant.right, mutant.wrong))
    try:
        failures = {suite: first_failure(suite, copy) for suite in mutant.suites}
    except Broken as fault:
        raise Broken(f"{mutant.name}: {fault}") from None
    finally:
        (copy / mutant.file).write_text(source)
    for suite, test in failures.items():
        verdict = f"killed by {test}" if test else f"SURVIVED {suite}"
        print(f"{mutant.name:42} {verdict}", flush=True)
    return all(failures.values())


def count_survivors(mutants: list[Mutant], copy: Path) -> int:
    refresh(copy)
    for suite in sorted({suite for mutant in mutants for suite in mutant.suites}):
        if test := first_failure(suite, copy):
            raise Broken(f"{suite} fails without any mutant, in {test}")
    survivors = sum(not is_killed(mutant, copy) for mutant in mutants)
    print(f"{len(mutants) - survivors} killed, {survivors} survived")
    return survivors


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*", help="take the mutants with one of these in the name")
    parser.add_argument("--build", type=Path, default=Path("build"), help="where the copy goes")
    parser.add_argument("--check", action="store_true", help="only check that the entries apply")
    arguments = parser.parse_args()
    try:
        mutants = pick(read_mutants(), arguments.words)
        check_entries(mutants)
        if not arguments.check and count_survivors(mutants, arguments.build / "mutate") > 0:
            sys.exit(1)
    except Broken as fault:
        sys.exit(str(fault))


if __name__ == "__main__":
    main()
