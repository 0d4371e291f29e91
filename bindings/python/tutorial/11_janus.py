"""A Janus swimmer and the field of its product. It is held, so the solvent streams past it."""
import math

import csrd

fluid = csrd.Fluid(csrd.Model(dim=2, omega=math.pi / 2, theta=0, dt=0.2), box=30, origin=(-15, -15))
csrd.Thermostat(fluid)
csrd.Reactions(fluid, csrd.Reaction([1], [0], rate=0.01))  # the product turns back into fuel
janus = csrd.Body(4, conversion=csrd.Conversion(0, 1), cap=math.pi / 2,  # the half that faces +x
                  layer=csrd.Layer(width=1.5, energies=[0, -1]))
csrd.Bodies(fluid, janus)
fluid.run(4000)

field = csrd.Measurement(fluid, "xy", species=1, every=2)
speed = csrd.Series(fluid, lambda: -fluid.totals.momentum[0] / fluid.particle_count, every=20)
fluid.run(50000, speed)
print(f"It swims toward its product at {speed.mean()}")
csrd.plot.field(field, "species_density", path="janus.png")
assert speed.mean().value > 5 * speed.mean().error
