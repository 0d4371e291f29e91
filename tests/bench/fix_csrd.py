"""The solvent's part of a LAMMPS step at 0.1 bead a cell, over a bare step of the library."""

import re
import statistics
import subprocess
import sys

ROUNDS = 7

# LAMMPS's timer for fixes has the integrator too, so a run without the solvent is taken off.
INPUT = """
region box block 0 {side} 0 {side} 0 {side}
create_box 1 box
create_atoms 1 random {beads} 1 box
mass 1 10
timestep 0.01
comm_modify cutoff 1
atom_modify sort 1000 2
fix move all nve
run {steps}
fix solvent all csrd 10
run 300
run {steps}
"""


def output_of(*command: str, text: str = "") -> str:
    return subprocess.run(command, input=text, capture_output=True, text=True, check=True).stdout


def time_fix(lammps: str, side: int, collisions: int) -> float:
    text = INPUT.format(side=side, beads=side**3 // 10, steps=10 * collisions)
    times = re.findall(r"^Modify +\| *(\S+)", output_of(lammps, "-log", "none", text=text), re.M)
    return 1e9 * (float(times[2]) - float(times[0])) / (collisions * 10 * side**3)


def time_bare(command: str, side: int, collisions: int) -> float:
    report = output_of(command, "bench", f"--box={side}", "--threads=1", f"--steps={collisions}")
    return float(re.findall(r"(\S+) ns per particle-step", report)[0])


def main(lammps: str, command: str) -> None:
    for side, collisions in (20, 1000), (64, 40):
        rounds = [(time_fix(lammps, side, collisions), time_bare(command, side, collisions))
                  for _ in range(ROUNDS)]
        low, middle, high = statistics.quantiles([fix / bare for fix, bare in rounds], n=4)
        print(f"L = {side}: {statistics.median(fix for fix, _ in rounds):.2f} ns a particle-step, "
              f"or {middle:.2f} bare steps ({low:.2f} to {high:.2f})")


if __name__ == "__main__":
    main(*sys.argv[1:])
