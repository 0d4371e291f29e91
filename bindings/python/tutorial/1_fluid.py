"""Pick a fluid whose odd diffusivity is half its even one, and check it by simulation."""
import csrd

model = csrd.Model(omega=1.6)
model = model.replace(theta=model.find_theta("diffusion", -0.5, box=10))
theory = model.theory(box=10)
print(model)
print(f"odd over even: {theory.diffusion_odd / theory.diffusion_even:.3f}")

measured = csrd.measure("displacement", model, box=10, steps=20000)
print(measured)
csrd.plot.coefficients(model, box=10, measured={model.theta: measured}, path="fluid.png")
assert abs(measured.diffusion_odd.value / theory.diffusion_odd - 1) < 0.03
