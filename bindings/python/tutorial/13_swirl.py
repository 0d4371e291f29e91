"""A sphere sinks along the odd axis. The fluid swirls one way above it, and the other way below."""
import matplotlib.pyplot as plt
import numpy as np

import csrd

model = csrd.Model().find_fluid(ratio=1.3, schmidt=16, angular_momentum=True, thermostat=True)
fluid = csrd.Fluid(model, box=16)
csrd.Thermostat(fluid)
csrd.Bodies(fluid, csrd.Body(radius=3, position=(8, 8, 8)))  # We sink with it, so the fluid rises.
csrd.Force(fluid, uniform=(0, 0, 0.007))
fluid.run(2000)
flow = csrd.Measurement(fluid, "xyz", every=4, errors=False)
fluid.run(10000)

vx, vy, _ = np.moveaxis(np.nan_to_num(flow.read().velocity.value), -1, 0)
x, y, _ = np.indices(vx.shape) - 7.5
r = np.hypot(x, y)
swirl = np.array([((x * vy - y * vx) / r)[r[..., 0] // 1 == k].mean(axis=0) for k in range(8)])
most = abs(swirl).max()  # so that white is no swirl
plt.imshow(np.vstack([swirl[::-1], swirl]).T, "RdBu", vmin=-most, vmax=most, origin="lower",
           extent=(-8, 8, -8, 8), interpolation="bicubic")
plt.gca().add_patch(plt.Circle((0, 0), 3, facecolor="0.88", edgecolor="0.15"))
plt.arrow(0, 1.5, 0, -3, width=0.12, head_width=0.7, length_includes_head=True, color="0.15")
plt.gca().set(xlabel="r, mirrored about the axis", ylabel="z")
plt.colorbar(label="velocity around the axis")
plt.savefig("swirl.png", dpi=150, bbox_inches="tight")
below, above = swirl[2:6, 3:7].mean(), swirl[2:6, 9:13].mean()
print(f"{model}\nThe fluid swirls at {below:.3f} below the sphere, and at {above:.3f} above it.")
assert below > 0.005 and above < -0.005
