"""LAMMPS with the solvent, against conservation laws, equilibrium and the library's own beads."""
import json
import math
import re

import numpy as np
import pytest
from scenes import CHAINS, EXAMPLE, THERMO, gas

import csrd

# Boltzmann's constant and a unit of energy in mass × speed², each from the SI.
MOLAR_GAS = 8.314462618
PHYSICAL = {"real": dict(cell=12.5, mass=500, energy=4184 / 1e7, boltzmann=MOLAR_GAS / 4184),
            "si": dict(cell=2e-8, mass=3e-24, energy=1, boltzmann=1.380649e-23)}


def assert_agree(first, second):
    difference = first - second
    assert abs(difference.value) <= 4 * difference.error, f"{first} is not {second}"


@pytest.mark.parametrize("dim, keywords", [
    (3, ""), (2, "thermostat yes"), (3, "collision andersen-angular precision single"),
    (2, "collision srd-angular")])
def test_atoms_at_rest_reach_the_solvents_temperature(lammps, dim, keywords):
    rows = lammps(gas("kT 1.7 " + keywords, dim) + "thermo 20\nrun 30000").thermo()
    assert rows[0, 1] == 0 and rows[0, 6] == pytest.approx(1.7, rel=1e-6)
    count = 120 + 10 * 48 * (6 if dim == 3 else 1)
    is_held = "yes" in keywords or "andersen" in keywords
    kT = 1.7 * (1 if is_held else (count - 121) / (count - 1))
    # LAMMPS takes the atoms' momentum for fixed, but they share it with the solvent.
    atoms = csrd.mean(rows[100:, 1]) * 119 / (120 - 780 / (count + 660))
    assert atoms.error < 0.01 * kT
    assert_agree(atoms, kT)


def test_momentum_and_energy_are_kept_as_well_as_without_the_solvent(lammps):
    warm = CHAINS + "fix s all csrd 10\n" + THERMO + "run 4000\nthermo 20\nrun 4000\n"
    rows = lammps(warm + "thermo_style custom step etotal\nthermo_modify norm no\nunfix s\n"
                  "run 4000").thermo(1)
    assert np.abs(rows[:, 3:6] + rows[:, 7:10]).max() < 1e-8 * np.abs(rows[:, 3:6]).max()
    assert np.ptp(rows[:, 2] + rows[:, 10]) < 0.05 * np.ptp(rows[:, 2])
    # Verlet's error in the energy is made anew at each collision, and so takes a random walk.
    steps, alone = np.diff(rows[:, 2] + rows[:, 10]), np.diff(lammps.thermo(2)[:, 1])
    assert np.std(steps) < 2 * np.std(alone)


@pytest.mark.parametrize("units", PHYSICAL)
def test_physical_units_are_the_reduced_ones_rescaled(lammps, units):
    cell, mass, energy, boltzmann = PHYSICAL[units].values()
    kT = 300 * boltzmann
    time = cell * math.sqrt(mass / (kT * energy))
    run = "thermo 10\nrun 100\n"
    plain = lammps(gas("force 0.05 0 0 profile y 100 lj*.csv", boundary="p f p") + run).thermo()
    viscosity = float(re.search(r"viscosity.*even (\S+),", lammps.log)[1])
    keywords = (f"cell {cell} mass {mass} temp 300 force {0.05 * kT / cell} 0 0 "
                "profile y 100 own*.csv")
    scaled = lammps(gas(keywords, 3, "p f p", units, cell, mass, 0.01 * time) + run).thermo()
    momentum = mass * cell / time
    assert scaled / [1, 300, kT, *[momentum] * 3, 300, *[momentum] * 3, kT] == pytest.approx(
        plain, rel=1e-4, abs=1e-2)
    pressure = kT / cell**3 * (4184 / 6.02214076e23 / 1e-30 / 101325 if units == "real" else 1)
    assert float(re.search(r"viscosity.*even (\S+),", lammps.log)[1]) == pytest.approx(
        viscosity * pressure * time, rel=1e-3)
    tables = [np.genfromtxt(lammps.folder / name, delimiter=",", names=True)
              for name in ("lj100.csv", "own100.csv")]
    assert tables[1]["temperature"] == pytest.approx(300 * tables[0]["temperature"], rel=1e-3)
    assert json.loads((lammps.folder / "own100.json").read_text())["lammps_units"] == units


def test_chains_have_the_size_and_the_odd_diffusion_of_the_librarys_own(lammps):
    steps = 40000
    lammps(CHAINS + f"""
fix s all csrd 10 theta 1 thermostat yes
run 10000
dump paths all custom 400 paths id xu yu zu vx vy vz
dump_modify paths sort id
run {10 * steps}""")
    beads = lammps.frames("paths")[:, :, 1:].reshape(-1, 16, 10, 6)
    centres = beads.mean(axis=2)
    found = csrd.diffusion_tensor(centres[..., :3], centres[..., 3:], 4, 1)

    fluid = csrd.Fluid(csrd.Model(theta=1), 12, seed=2, threads=1)
    csrd.Thermostat(fluid)
    own = csrd.Beads.chains(fluid, 16, 10, mass=10, bond=csrd.FENE(30, 1.5), pair=csrd.WCA(1))
    fluid.run(1000)
    size, diffusion = csrd.Gyration(own, 40), csrd.Diffusion(own.molecules, memory=4)
    fluid.run(steps, size, diffusion)
    assert_agree(csrd.mean(beads[..., :3].var(axis=2).sum(axis=2).mean(axis=1)),
                 size.radius_squared())
    assert found.odd.value[0, 1] < -8 * found.odd.error[0, 1]
    assert_agree(found.odd[0, 1], diffusion.tensor().odd[0, 1])
    assert_agree(found.even[0, 0], diffusion.tensor().even[0, 0])


def test_a_force_drives_the_predicted_flow_between_walls(lammps):
    lammps(gas("force 0.02 0 0 profile z 2000 flow*.csv", boundary="p p f")
           + "group few id 1:3\ngroup rest subtract all few\ndelete_atoms group rest\n"
           "run 100000")
    tables = np.array([np.genfromtxt(lammps.folder / f"flow{step}.csv", delimiter=",", names=True)
                       for step in range(6000, 100001, 2000)])
    theory = csrd.Model().theory(thermostat=True, box=6)
    height = tables["z"][0] + 1
    viscosity = theory.viscosity_even - 1j * theory.viscosity_odd
    flow = 0.1 * (height * (6 - height) - 1 / 12) / viscosity
    for name, expected in ("velocity_x", flow.real), ("velocity_y", flow.imag):
        found = csrd.mean(tables[name])
        assert np.all(found.error < 0.03 * np.abs(flow).max())
        # The theory is good to 2%, and the walls slip by a hundredth of a cell.
        assert np.all(abs(found.value - expected) < 3 * found.error + 0.03 * np.abs(flow).max())


@pytest.mark.parametrize("dim, walls", [(3, "noslip"), (2, "slip")])
def test_walls_keep_the_atoms_in_and_the_energy(lammps, dim, walls):
    rows = lammps(gas(f"walls {walls}", dim, "f f p") + "thermo 1000\nrun 20000", 2).thermo()
    assert np.ptp(rows[:, 2] + rows[:, 10]) < 1e-9 * rows[0, 10]


def test_the_examples_run(lammps):
    lammps(EXAMPLE.replace("index 20000", "index 6000"))
    assert lammps.thermo()[-1, 1] == pytest.approx(1, abs=4 * math.sqrt(2 / 480))
    lammps("variable steps index 8000\ninclude polyelectrolyte.in", 2)
    along, sideways = lammps.thermo()[-1, 3:]
    assert along < 0 and sideways < 0.3 * along
