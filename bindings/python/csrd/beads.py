"""Beads: point solutes that the library owns and moves, such as the monomers of polymers."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._attachment import Attachment
from ._convert import Floats, frozen, made, numbers, pointer, structs, vectors
from ._library import call, ffi, progress_bar, watching
from .bodies import Column
from .driving import Shear
from .fluid import Fluid
from .interactions import Interaction, Pair
from .potentials import Potential, fill_potential

SURFACES = ("walls", "obstacles", "containers")


class Molecules:
    """The beads that bonds connect, in the order of their lowest ids. Each array is as it is now.

    A bead without bonds is a molecule of its own.
    """

    def __init__(self, beads: Beads) -> None:
        self.beads, self.fluid = beads, beads.fluid

    def __len__(self) -> int:
        return int(self.beads._get("count_molecules", "int64_t")[0])

    def __repr__(self) -> str:
        return f"<Molecules: {len(self)}>"

    def _column(self, field: str) -> NDArray[Any]:
        with self.fluid._lock:
            memory, rows = structs("csrd_molecule", len(self))
            self.beads._call("get_molecules", 0, len(rows), memory)
        return frozen(rows[field].copy())

    @property
    def sizes(self) -> NDArray[np.int64]:
        """How many beads each has."""
        return self._column("beads")

    @property
    def masses(self) -> Floats:
        """Of all their beads."""
        return self._column("mass")

    @property
    def positions(self) -> Floats:
        """The centres of mass, which are never wrapped."""
        return self._column("position")

    @property
    def velocities(self) -> Floats:
        """Of those."""
        return self._column("velocity")

    @property
    def gyration(self) -> Floats:
        """Each one's tensor, weighted by mass. Its trace is the squared radius of gyration."""
        return self._column("gyration")


class Beads(Attachment, prefix="beads"):
    """All the beads of a fluid, with ids from 0. `Fluid.run` moves them, and they join collisions.

    Start with `chains`, `rings` or `stars`, or give `positions` as for `add`. Make the solids
    first. The arrays are read-only copies with a row for each bead: assign to one to change it.
    Positions are never wrapped. `substeps` sets the fluid's.
    """

    positions = Column("position")
    velocities = Column("velocity")
    masses = Column("mass")
    types = Column("type")

    def __init__(self, fluid: Fluid, positions: ArrayLike | None = None, *,
                 velocities: ArrayLike | None = None, mass: ArrayLike | None = None,
                 types: ArrayLike = 0, substeps: int | None = None) -> None:
        self._create(fluid, 0, ffi.NULL)
        try:
            if positions is not None:
                self.add(positions, velocities=velocities, mass=mass, types=types)
            if substeps is not None:
                fluid.substeps = substeps
        except BaseException:
            super().remove()
            raise

    @classmethod
    def _of(cls, fluid: Fluid, verb: str, *sizes: int, pair: Potential | None = None,
            surface: Potential | None = None, substeps: int | None = None, **options: Any) -> Beads:
        beads = cls(fluid)
        try:
            if pair is not None:
                Pair(beads, beads, pair)
            if surface is not None:
                for things in SURFACES:
                    Pair(beads, things, surface)
            getattr(beads, verb)(*sizes, **options)
            if substeps is not None:
                fluid.substeps = substeps
        except BaseException:
            beads.remove()
            raise
        return beads

    @classmethod
    def chains(cls, fluid: Fluid, count: int, length: int, **options: Any) -> Beads:
        """A fluid's first beads, as `count` chains. It takes the options of `add_chains`, and more.

        `pair` acts between all beads, bonded ones too. `surface` acts between the beads and every
        wall, obstacle and container. `substeps` sets the fluid's.
        """
        return cls._of(fluid, "add_chains", count, length, **options)

    @classmethod
    def rings(cls, fluid: Fluid, count: int, length: int, **options: Any) -> Beads:
        """The same for rings, with no knots and no links."""
        return cls._of(fluid, "add_rings", count, length, **options)

    @classmethod
    def stars(cls, fluid: Fluid, count: int, arms: int, length: int, **options: Any) -> Beads:
        """The same for stars."""
        return cls._of(fluid, "add_stars", count, arms, length, **options)

    def _grow(self, bond: Potential | None = None, starts: ArrayLike | None = None,
              **values: Any) -> range:
        fluid, first = self.fluid, len(self)
        options = made("polymer", values)
        kT = fluid.model.kT
        kept = [None if bond is None else fill_potential(options.bond, bond, kT, "bond"),
                pointer("double", None if starts is None else
                        vectors(starts, "starts", fluid._dim, options.count))]
        options.starts = kept[1]
        with fluid._lock, progress_bar("growing", None if fluid.rank == 0 else False) as show:
            beads = self._pointer()
            with fluid._running(), watching(show) as watch:
                call("beads_grow", beads, options, watch)
            fluid._claim(Interaction)
        return range(first, len(self))

    def add_chains(self, count: int, length: int, *, bond: Potential | None = None,
                   mass: float | None = None, type: int = 0, bending: float = 0,
                   starts: ArrayLike | None = None) -> range:
        """Append chains at random places, by the fluid's seed, and return their beads' ids.

        They start clear of the solids and of each other, as the pairs so far ask, and at the
        model's kT. Their large shapes still need a warm-up. `mass` is a bead's, by default the
        solvent's in a cell. `bending` is the strength of `Bending`. `starts` has a place for the
        first bead of each, as for grafting.
        """
        return self._grow(bond, starts, architecture="chain", count=count, length=length,
                          mass=mass, type=type, bending=bending)

    def add_rings(self, count: int, length: int, **options: Any) -> range:
        """The same for rings, which take no `starts`."""
        return self._grow(architecture="ring", count=count, length=length, **options)

    def add_stars(self, count: int, arms: int, length: int, **options: Any) -> range:
        """The same for stars. Each has a core, and then its `arms` of this `length` in turn."""
        return self._grow(architecture="star", count=count, arms=arms, length=length, **options)

    def _flow_at(self, positions: Floats) -> Floats:
        fluid, totals = self.fluid, self.fluid.totals
        flow = np.tile(totals.momentum / (max(totals.particles, 1) * fluid.model.mass),
                       (len(positions), 1))
        for shear in fluid.attachments(Shear):
            along, across = "xyz".index(shear.flow), "xyz".index(shear.gradient)
            middle = fluid.origin[across] + fluid.edges[across, across] / 2
            flow[:, along] += shear.rate * (positions[:, across] - middle)
        return flow

    def _draw_velocities(self, masses: Floats) -> Floats:
        fluid = self.fluid
        random = np.random.default_rng([fluid.seed, fluid.step_number, len(self)])
        with np.errstate(all="ignore"):  # C refuses such masses by name
            drawn = random.normal(size=(len(masses), 3)) * np.sqrt(fluid.model.kT / masses)[:, None]
            return np.asarray(np.nan_to_num(drawn - masses @ drawn / masses.sum()))

    def add(self, positions: ArrayLike, *, velocities: ArrayLike | None = None,
            mass: ArrayLike | None = None, types: ArrayLike = 0) -> range:
        """Append beads, and return their ids. `mass` and `types` are one for all, or one for each.

        By default each has the solvent's mass in a cell. Together they move with its mean flow,
        and about that at its kT.
        """
        model, first = self.fluid.model, len(self)
        places = vectors(positions, "positions", model.dim)
        memory, rows = structs("csrd_bead", len(places))
        rows["position"], rows["type"] = places, numbers(types, "types", np.int32)
        rows["mass"] = model.mass * model.per_cell if mass is None else numbers(mass, "mass")
        rows["velocity"] = (vectors(velocities, "velocities", model.dim, len(places))
                            if velocities is not None else
                            self._flow_at(places) + self._draw_velocities(rows["mass"]))
        self._call("add", len(rows), memory)
        return range(first, len(self))

    def _all(self) -> tuple[Any, NDArray[Any]]:
        memory, rows = structs("csrd_bead", len(self))
        self._call("get", 0, len(rows), memory)
        return memory, rows

    def __len__(self) -> int:
        return self._ask("count")

    @property
    def molecules(self) -> Molecules:
        """Their centres, velocities and shapes."""
        return Molecules(self)

    @property
    def molecule_ids(self) -> NDArray[np.int64]:
        """The molecule of each bead."""
        return frozen(self._all()[1]["molecule"].copy())

    @property
    def bonds(self) -> NDArray[np.int64]:
        """The two ids of each bond between beads. `Bonds` makes more."""
        count = ffi.new("int64_t *")
        with self.fluid._lock:
            self._call("get_bonds", 0, ffi.NULL, count)
            pairs = np.empty((count[0], 2), np.int64)
            self._call("get_bonds", len(pairs), pointer("int64_t", pairs), count)
        return frozen(pairs)

    @property
    def interactions(self) -> list[Interaction]:
        """Those of the fluid that act on beads."""
        return [each for each in self.fluid.attachments(Interaction) if each._is_on_beads]

    @property
    def potential_energy(self) -> float:
        """Of all those."""
        return sum(each.energy for each in self.interactions)

    @property
    def kinetic_energy(self) -> float:
        """In the frame of the box."""
        return float(self.masses @ np.sum(self.velocities**2, axis=1) / 2)

    @property
    def momentum(self) -> Floats:
        """Of them all."""
        return np.asarray(self.masses @ self.velocities)

    @property
    def temperature(self) -> float:
        """Of their motion about the centre of mass of beads and solvent, and a `Shear`'s flow."""
        masses, own = self.masses, self.velocities - self._flow_at(self.positions)
        total = masses.sum() + self.fluid.particle_count * self.fluid.model.mass
        squares = np.sum((own - masses @ own / total)**2, axis=1)
        return float(np.mean(masses * squares / (1 - masses / total)) / self.fluid._dim)

    def remove(self) -> None:
        """Take them off the fluid, with their interactions. Doing so again does nothing."""
        with self.fluid._lock:
            for each in self.interactions if self._handle.pointer is not None else ():
                each.remove()
            super().remove()

    def _summary(self) -> str:
        return str(len(self))
