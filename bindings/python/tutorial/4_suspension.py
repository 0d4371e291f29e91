"""The structure of a suspension at 30% by volume is that of hard spheres, odd fluid or not."""
import numpy as np

import csrd

fluid = csrd.Fluid(csrd.Model(per_cell=2, dt=0.5), box=12)
spheres = csrd.Bodies(fluid, *[csrd.Body(radius=1, motion="free")] * 124, scatter=True)
fluid.run(100)

pairs = csrd.PairCorrelation(spheres, np.linspace(2, 6, 81), every=4)
fluid.run(2000, pairs)
filled = len(spheres) * spheres[0].volume(fluid) / 12**3
contact = (1 - filled / 2) / (1 - filled)**3  # Carnahan and Starling's
print(f"g(r) next to contact: {pairs.g()[0]}; at contact, by theory: {contact:.2f}")
csrd.plot.pair_correlation(pairs, path="pairs.png")
csrd.plot.bodies(spheres, path="suspension.png")
assert pairs.g().value.argmax() == 0
