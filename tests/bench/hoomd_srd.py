"""Times HOOMD-blue's MPCD on one core, in the scenes that the benchmarks race it in."""

from __future__ import annotations

import argparse
import math
import time

import hoomd
import numpy as np

PER_CELL, DT, SUBSTEPS, LENGTH = 10, 0.1, 20, 40
SORT_EVERY = 20  # collisions
SPACING = 0.97  # of neighbours in a chain


def add_solvent(snapshot: hoomd.Snapshot, side: int, random: np.random.Generator) -> None:
    solvent = snapshot.mpcd
    solvent.types, solvent.N = ["solvent"], PER_CELL * side**3
    solvent.position[:] = side * (random.random((solvent.N, 3)) - 0.5)
    solvent.velocity[:] = random.standard_normal((solvent.N, 3))
    solvent.velocity[:] -= np.mean(solvent.velocity, axis=0)


def add_chains(snapshot: hoomd.Snapshot, side: int, count: int,
               random: np.random.Generator) -> None:
    """Each is folded once, and lies along x in a row of its own."""
    rows = math.ceil(math.sqrt(count))
    chain, bead = np.divmod(np.arange(count * LENGTH), LENGTH)
    back = bead // (LENGTH // 2)
    beads = snapshot.particles
    beads.N = chain.size
    beads.position[:] = np.column_stack([SPACING * np.where(back, LENGTH - 1 - bead, bead),
                                         side / rows * (chain // rows) + SPACING * back,
                                         side / rows * (chain % rows)]) + 0.1 - side / 2
    beads.mass[:] = PER_CELL
    beads.velocity[:] = random.normal(scale=PER_CELL**-0.5, size=(beads.N, 3))
    later = np.flatnonzero(bead)
    snapshot.bonds.types, snapshot.bonds.N = ["backbone"], later.size
    snapshot.bonds.group[:] = np.column_stack([later - 1, later])


def make_channel(integrator: hoomd.mpcd.Integrator, side: int) -> None:
    walls = hoomd.mpcd.geometry.ParallelPlates(side, no_slip=True)
    push = hoomd.mpcd.force.ConstantForce((1e-3, 0, 0))
    integrator.streaming_method = hoomd.mpcd.stream.BounceBack(1, walls, push)
    integrator.virtual_particle_fillers.append(
        hoomd.mpcd.fill.GeometryFiller("solvent", PER_CELL, 1.0, walls))
    integrator.collision_method.kT = 1.0


def make_kremer_grest(integrator: hoomd.mpcd.Integrator) -> None:
    springs = hoomd.md.bond.FENEWCA()
    springs.params["backbone"] = {"k": 30, "r0": 1.5, "epsilon": 1, "sigma": 1, "delta": 0}
    cores = hoomd.md.pair.LJ(hoomd.md.nlist.Cell(0.4), default_r_cut=2**(1 / 6), mode="shift")
    cores.params["bead", "bead"] = {"epsilon": 1, "sigma": 1}
    integrator.forces = [springs, cores]
    integrator.methods.append(hoomd.md.methods.ConstantVolume(hoomd.filter.All()))
    integrator.collision_method.embedded_particles = hoomd.filter.All()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("side", type=int, help="of the cube; chains need 20")
    parser.add_argument("steps", type=int, help="collisions to time")
    parser.add_argument("--channel", action="store_true", help="walls, a force and a thermostat")
    parser.add_argument("--beads", type=float, default=0, help="in a cell")
    given = parser.parse_args()
    side, chains = given.side, round(given.beads * given.side**3 / LENGTH)
    period = SUBSTEPS if chains else 1

    snapshot, random = hoomd.Snapshot(), np.random.default_rng(1)
    snapshot.configuration.box = [side, side + 4 * given.channel, side, 0, 0, 0]
    snapshot.particles.types = ["bead"]
    add_solvent(snapshot, side, random)
    integrator = hoomd.mpcd.Integrator(
        DT / period, streaming_method=hoomd.mpcd.stream.Bulk(period),
        collision_method=hoomd.mpcd.collide.StochasticRotationDynamics(period, angle=130),
        mpcd_particle_sorter=hoomd.mpcd.tune.ParticleSorter(SORT_EVERY * period))
    if given.channel:
        make_channel(integrator, side)
    if chains:
        add_chains(snapshot, side, chains, random)
        make_kremer_grest(integrator)

    simulation = hoomd.Simulation(hoomd.device.CPU(), seed=1)
    simulation.create_state_from_snapshot(snapshot)
    simulation.operations.integrator = integrator
    simulation.run((SORT_EVERY + 1) * period)
    start = time.perf_counter()
    simulation.run(given.steps * period)
    print(f"Seconds: {time.perf_counter() - start}")


if __name__ == "__main__":
    main()
