"""Ranks, restarts, changes between runs, and what the fix refuses."""
import json

import numpy as np
import pytest
from scenes import CHAINS, STATE, THERMO, gas

BUSY = "force 0.03 0 0.01 theta 50deg profile z 200 flow*.csv"


def outcome(lammps, text, ranks=1):
    lammps(text + STATE.format("state"), ranks)
    atoms = lammps.frames("state")[0, :, 1:]  # their ids depend on the ranks
    return [*atoms[np.argsort(atoms[:, 0])].ravel(), *lammps.thermo()[-1, 6:]]


@pytest.mark.parametrize("scene", [gas(BUSY, boundary="p p f"),
                                   gas("collision andersen precision single", 2)], ids=["3D", "2D"])
def test_ranks_give_the_same_bits_where_lammps_does(lammps, scene):
    alone = outcome(lammps, scene + "run 400\n")
    for ranks in 2, 4:
        assert outcome(lammps, scene + "run 400\n", ranks) == alone


@pytest.mark.parametrize("division", ["balance 0 x 0.3 y 0.8", "comm_style tiled\nbalance 0 rcb"])
def test_so_does_a_new_division_between_runs(lammps, division):
    assert (outcome(lammps, "processors 2 2 1\n" + gas() + f"run 200\n{division}\nrun 200\n", 4)
            == outcome(lammps, gas() + "run 200\nrun 200\n"))


@pytest.mark.parametrize("order", ["xyz", "zyx"])
def test_the_solvent_is_divided_as_the_atoms_are(lammps, order):
    lammps(f"processors 2 1 2 map {order}\n" + gas() + "balance 0 x 0.3\nrun 0", 4)
    assert "within 0.2 cells of LAMMPS's" in lammps.log


def test_ranks_agree_on_chains_to_the_rounding_of_their_forces(lammps):
    scene = CHAINS + "fix s all csrd 10\n" + THERMO + "run 200\n"
    alone = outcome(lammps, scene)
    for ranks in 2, 4:
        assert outcome(lammps, scene, ranks) == pytest.approx(alone, abs=1e-7)


@pytest.mark.parametrize("ranks", [1, 4])
def test_a_restart_goes_on_with_the_same_bits(lammps, ranks):
    whole = outcome(lammps, gas(BUSY, boundary="p p f") + "run 133\nwrite_restart r\nrun 267\n", 2)
    profile = (lammps.folder / "flow200.csv").read_text()
    (lammps.folder / "flow200.csv").unlink()
    again = f"""clear
read_restart r
atom_modify sort 7 1
comm_modify cutoff 1
neigh_modify delay 0
fix move all nve
fix s all csrd 10 {BUSY}
{THERMO}
run 267
"""
    assert outcome(lammps, again, ranks) == whole
    assert (lammps.folder / "flow200.csv").read_text() == profile


def test_so_do_chains(lammps):
    fix = "fix s all csrd 10 thermostat yes\n" + THERMO
    whole = outcome(lammps, CHAINS + fix + "run 500\nwrite_restart r\nrun 500\n")
    settings = CHAINS[CHAINS.index("neighbor"):]
    assert outcome(lammps, f"read_restart r\n{settings}{fix}run 500\n") == whole


def test_atoms_may_come_and_go_and_the_time_step_may_change(lammps):
    lammps(gas() + """run 500
create_atoms 1 random 40 5 box
group gone id 1:30
delete_atoms group gone
timestep 0.004
thermo 100
run 500""", 2)
    before, after = lammps.thermo(0), lammps.thermo(1)
    assert after[0, 6:] == pytest.approx(before[-1, 6:], rel=1e-12)
    assert np.ptp(after[:, 2] + after[:, 10]) < 1e-9 * after[0, 10]
    assert "intervals of 0.04" in lammps.log


def test_a_restart_takes_the_new_commands_temperature_and_keeps_the_flow(lammps):
    before = lammps(gas("force 0.1 0 0") + "run 500\nwrite_restart r").thermo()[-1]
    after = lammps("read_restart r\nfix s all csrd 5 kT 4 collision andersen\n" + THERMO
                   + "run 0").thermo()[0]
    assert after[6:10] == pytest.approx([4 * before[6], *before[7:10]], rel=1e-9)


@pytest.mark.parametrize("between, samples", [
    ("", 20), ("reset_timestep 100", 10),
    ("write_restart r\nclear\nread_restart r\nfix move all nve\n"
     "fix s all csrd 10 theta 1 profile z 200 flow*.csv", 7)], ids=["run", "reset", "restart"])
def test_a_profile_goes_on_only_while_nothing_changes(lammps, between, samples):
    lammps(gas("profile z 200 flow*.csv") + f"run 133\n{between}\nrun 100 every 30 NULL")
    assert json.loads((lammps.folder / "flow200.json").read_text())["averaged_steps"] == samples


def test_an_atom_that_lands_right_on_an_upper_wall_is_kept(lammps):
    lammps(gas(boundary="p p f", dt=0.125) + """create_atoms 1 single 0 1 4.5 units box
group last id 121
velocity last set 0 0 1 units box
neigh_modify check no
thermo 1
run 8
""" + STATE.format("state"))
    assert lammps.frames("state")[0, -1, [3, 6]] == pytest.approx([4.5, -1])


def test_atoms_outside_the_group_feel_nothing(lammps):
    scene = gas().replace("fix s all", "group light type 1\nfix s light")
    lammps(scene + "run 50\n" + STATE.format("state"))
    speeds = np.linalg.norm(lammps.frames("state")[0, :, 4:], axis=1)
    assert speeds[:60].all() and not speeds[60:].any()


@pytest.mark.parametrize("text, words", [
    (gas("colour red"), "no keyword colour"),
    (gas("omega 60"), "60deg"),
    (gas("kT"), "missing after kT"),
    (gas("kT 0"), "above 0"),
    (gas("per_cell 1O"), "needs a number"),
    (gas("collision andersen theta 1"), "theta"),
    (gas("cell 0.7"), "no whole number of cells"),
    (gas("profile z 15 p*.csv"), "multiple of N"),
    (gas("profile z 1000 p.csv"), "needs a *"),
    (gas("profile z 1000 nowhere/p*.csv"), "cannot write nowhere"),
    (gas("collision andersen thermostat no"), "cannot keep energy"),
    (gas("per_cell 0.001"), "without solvent"),
    (gas() + "fix still all setforce 0 0 0", "fix setforce"),
    (gas() + "write_dump all atom frame\nrerun frame dump x y z", "rerun"),
    (gas().replace("move all", "move first").replace("fix move", "group first type 1 2\nfix move")
     + "region in block -1 1 2 4 0 2\nfix more all deposit 1 1 25 1 region in",
     "no fix integrates"),
    (gas("force 0 0 1", 2), "2D"),
    (gas("temp 300", units="real"), "needs cell, mass"),
    (gas(boundary="p s p"), "shrink-wrapped"),
    (gas() + "change_box all triclinic", "triclinic"),
    (gas() + "fix d all deform 1 x scale 1.1", "fix deform"),
    (gas() + "run 10\nchange_box all x scale 2", "have changed"),
    (gas() + "unfix move\nfix r all rigid single", "fix rigid"),
    (gas() + "unfix move", "no fix integrates"),
    (gas() + "fix other all csrd 5", "only one solvent"),
    (gas() + "fix t all dt/reset 10 NULL 0.1 0.001 units box", "time step"),
    (gas(boundary="f p p") + "run_style respa 2 2", "run_style verlet"),
    (gas() + "run 10\nwrite_restart r\nclear\nread_restart r\nfix move all nve\n"
     "fix s all csrd 10 per_cell 5", "per_cell")],
    ids=lambda value: value if len(value) < 30 else "")
def test_it_refuses_by_name(lammps, text, words):
    done = lammps.attempt(text + "\nrun 100", 2)
    errors = [line for line in done.stdout.splitlines() if line.startswith("ERROR: Fix csrd")]
    assert done.returncode != 0 and len(errors) == 1 and words in errors[0], done.stdout
