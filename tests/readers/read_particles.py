"""Opens trajectories of colloids and of shear with gsd and MDAnalysis. It needs the package."""
import itertools
import subprocess
import tempfile
import unittest
import warnings
from pathlib import Path

import gsd.hoomd
import h5py
import MDAnalysis
import numpy as np
from MDAnalysis.lib.distances import self_distance_array
from MDAnalysis.topology.MinimalParser import MinimalParser
from numpy.testing import assert_allclose

import csrd
from csrd._gsd import MODES


def true_distances(points, edges):
    shifts = np.array(list(itertools.product(range(-2, 3), repeat=3))) @ edges
    return [np.linalg.norm(a - b + shifts, axis=1).min()
            for a, b in itertools.combinations(points, 2)]


class Trajectories(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory(prefix="it's \"é\" `x` ")
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)
        warnings.filterwarnings("ignore", module="MDAnalysis")

    def record(self, fluid, name, solutes=None, **options):
        path = str(self.folder / name)
        with csrd.Trajectory(fluid, path, 5, solutes=solutes, **options) as trajectory:
            for _ in range(15):
                fluid.stream(fluid.model.dt, solutes)
                fluid.collide(solutes)
                trajectory.write()
        return path

    def open(self, *arguments, **options):
        universe = MDAnalysis.Universe(*arguments, **options)
        self.addCleanup(universe.trajectory.close)
        universe.trajectory[-1]
        return universe

    def test_gsd_and_mdanalysis_read_a_suspension(self):
        for name in "direct.gsd", "converted.h5md":
            fluid = csrd.Fluid(box=8)
            spheres = [csrd.Body(radius, motion="free") for radius in (1, 1.5)]
            bodies = csrd.Bodies(fluid, *spheres, scatter=True)
            path = self.record(fluid, name, ids=[3])
            if name.endswith("h5md"):
                path = subprocess.check_output(["csrd-to-gsd", path], text=True).strip()
            expected = np.vstack([fluid.positions[3], bodies.positions % 8]) - 4
            with gsd.hoomd.open(path, MODES["r"]) as file:
                self.assertEqual([frame.configuration.step for frame in file], [5, 10, 15])
                file[-1].validate()
                assert_allclose(file[-1].particles.position, expected, atol=1e-5)
            universe = self.open(path)
            self.assertEqual(list(universe.atoms.types), ["solvent", "body", "body"])
            assert_allclose(universe.select_atoms("type body").radii, [1, 1.5])
            assert_allclose(universe.atoms.positions, expected, atol=1e-5)
            assert_allclose(universe.dimensions, [8, 8, 8, 90, 90, 90])

    def test_mdanalysis_shows_what_a_file_without_solvent_holds(self):
        for has_beads in False, True:
            fluid = csrd.Fluid(box=6)
            bodies = csrd.Bodies(fluid, csrd.Body(1, (3, 3, 3), "free"))
            beads = csrd.Solutes(np.eye(3), np.zeros((3, 3)), 10.0) if has_beads else None
            path = self.record(fluid, f"{has_beads}.h5md", beads, ids=[], units=("A", "ps"))
            assert_allclose(self.open(path).atoms.positions, (beads or bodies).positions, atol=1e-5)

    def test_mdanalysis_has_the_distances_of_every_shear(self):
        for (flow, gradient), ids in itertools.product(itertools.permutations("xyz", 2),
                                                       (range(30), [])):
            fluid = csrd.Fluid(box=(6, 7, 8))
            csrd.Shear(fluid, 0.2, flow=flow, gradient=gradient)
            beads = csrd.Solutes(fluid.positions[:20].copy(), np.zeros((20, 3)), 10.0)
            path = self.record(fluid, f"{flow}{gradient}{len(ids)}.h5md", beads, ids=ids,
                               units=("A", "ps"))
            universe = self.open(path)
            assert_allclose(self_distance_array(universe.atoms.positions, universe.dimensions),
                            true_distances(fluid.positions[:30] if ids else beads.positions,
                                           fluid.edges), atol=1e-4)
            with h5py.File(path) as file:
                assert_allclose(file["particles/solutes/position/value"][-1], beads.positions)

    def test_any_units_leave_a_file_readable(self):
        for units in ("um", "s"), ("nm", "fs"), ("sigma", "tau"):
            fluid = csrd.Fluid(box=2)
            path = self.record(fluid, f"{units[0]}.h5md", units=units)
            universe = self.open(MinimalParser(path).parse(), path, convert_units=False)
            assert_allclose(universe.atoms.positions, fluid.positions, atol=1e-6)
            with h5py.File(path) as file:
                module = file["h5md/modules/units"].attrs
                self.assertEqual([module[key].decode() for key in ("system", "length", "time")],
                                 ["SI", *units])


if __name__ == "__main__":
    unittest.main()
