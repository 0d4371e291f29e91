"""A torque turns a rotor in a dish. The collision keeps angular momentum, so the dish gets it."""
import math

import csrd

model = csrd.Model(dim=2, omega=math.pi / 2, collision="srd-angular")
fluid = csrd.Fluid(model, box=26, origin=(-13, -13))
csrd.Thermostat(fluid)
rotor = csrd.Body(radius=5, motion="free", lock_velocity=(True, True), torque=(0, 0, 50))
bodies = csrd.Bodies(fluid, rotor, csrd.Body(radius=12, hollow=True))
fluid.run(1000)

load, flow = csrd.Load(bodies), csrd.Measurement(fluid, "xy")
spin = csrd.Series(fluid, lambda: bodies.spins[0, 2])
fluid.run(60000, load, spin)
stokes = 50 / (4 * math.pi * fluid.theory().viscosity_even) * (5**-2 - 12**-2)
print(f"torque on the dish: {load.torque()[1, 2]}\nspin: {spin.mean()}; Stokes': {stokes:.4f}")
csrd.plot.field(flow, path="rotor.png")
assert abs(load.torque().value[1, 2] - 50) < 4 * load.torque().error[1, 2]
