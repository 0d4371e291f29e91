"""Pull a sphere along x. An odd fluid pushes it sideways too, as the theory predicts."""
import csrd

model, box = csrd.Model(), (26, 16, 16)
fluid = csrd.Fluid(model, box)
csrd.Thermostat(fluid)
sphere = csrd.Bodies(fluid, csrd.Body(radius=3, motion="free"))
pull = csrd.Mobility(sphere, force=(36, 0, 0))
fluid.run(500)

measured = fluid.run_until(lambda: pull.mobility()[:2], pull, error=6e-5, least=4000)
predicted = fluid.theory().mobility(3, box)[:2, 0]
print("mobility along and across the force:", measured, "\npredicted:", predicted)
assert measured.value[1] > 4 * measured.error[1]

# Now hold it still, and drive the fluid past it.
sphere[0] = csrd.Body(radius=3, position=(13, 8, 8))
pull.counterforce.uniform = (90 / fluid.particle_count, 0, 0)
fluid.run(1500)
flow = csrd.Measurement(fluid, "xyz", errors=False)
fluid.run(5000)
csrd.plot.field(flow, path="lift.png")
