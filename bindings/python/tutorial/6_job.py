"""A batch job that may be killed at any time. Run it again, and it goes on with its averages."""
import os

import csrd

if os.path.exists("job.csrd"):
    fluid = csrd.Fluid.load("job.csrd")
    diffusion = fluid.unpack(fluid.note)
else:
    fluid = csrd.Fluid(csrd.Model(theta=0.7), box=10)
    spheres = csrd.Bodies(fluid, *[csrd.Body(radius=1, motion="free")] * 20, scatter=True)
    fluid.run(500)
    diffusion = csrd.Diffusion(spheres, memory=5)

with csrd.Trajectory(fluid, "job.gsd", every=100, ids=[],  # for OVITO
                     mode="recover" if os.path.exists("job.gsd") else "new") as frames:
    while fluid.step_number < 10_500:
        fluid.run(1000, diffusion, frames)
        fluid.note = fluid.pack(diffusion)
        fluid.save("job.csrd")

found = diffusion.tensor()
along_x, odd = found.even[0, 0], found.odd[1, 0]
print(f"D is {along_x:.4f} along x, and its odd part is {odd / along_x:.2f} of that")
print(csrd.dataframe(found).query("component == 'yx'"))
