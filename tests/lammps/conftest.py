"""Runs LAMMPS with the fix, which the environment names as LMP."""
import os
import subprocess
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).parents[2]


class Lammps:
    def __init__(self, folder):
        self.folder = folder

    def attempt(self, text, ranks=1):
        (self.folder / "input").write_text(text)
        command = [ROOT / "scripts/mpirun-here", str(ranks), os.environ["LMP"], "-in", "input"]
        return subprocess.run(command, cwd=self.folder, capture_output=True, text=True, check=False)

    def __call__(self, text, ranks=1):
        done = self.attempt(text, ranks)
        assert done.returncode == 0, done.stdout + done.stderr
        self.log = done.stdout
        return self

    def thermo(self, run=-1):
        """The rows that one run printed."""
        table = self.log.split("\nStep ")[1:][run].split("\nLoop time")[0]
        return np.loadtxt(table.splitlines()[1:], ndmin=2)

    def frames(self, name):
        """A sorted dump, as [frame, atom, column]."""
        frames = (self.folder / name).read_text().split("ITEM: TIMESTEP")[1:]
        return np.array([np.loadtxt(each.split("ITEM: ATOMS")[1].splitlines()[1:], ndmin=2)
                         for each in frames])


@pytest.fixture
def lammps(tmp_path):
    for each in (ROOT / "examples/lammps").iterdir():
        (tmp_path / each.name).write_bytes(each.read_bytes())
    return Lammps(tmp_path)
