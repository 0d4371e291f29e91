"""Swimming rods in a plane: their mean speed in a crowd, and a picture of their headings."""
import numpy as np

import csrd

fluid = csrd.Fluid(csrd.Model(dim=2, omega=2.3, theta=0, dt=0.05), box=80)
csrd.Thermostat(fluid)
csrd.Force(fluid, drag=0.01)  # a substrate, which screens the longest flows
rod = csrd.Body(radius=1.5, shape="capsule", axial=4.5, motion="free", squirm=(0.15, 0))
rods = csrd.Bodies(fluid, *[rod] * 60, scatter=True)
fluid.run(2000)

speed = csrd.Series(fluid, lambda: np.mean(np.sum(rods.velocities * rods.headings, axis=1)), 10)
fluid.run(8000, speed)
print(f"They swim at {speed.mean()} on average")
csrd.plot.bodies(rods, path="rods.png")
assert speed.mean().value > 10 * speed.mean().error
