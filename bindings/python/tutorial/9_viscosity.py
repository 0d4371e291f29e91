"""A suspension's viscosity against its volume fraction, beside Einstein's and Batchelor's law."""
import csrd

model = csrd.Model(omega=2.3, theta=0.3, dt=0.02)  # so viscous that a fast shear has no inertia
sphere, found = csrd.Body(radius=2, motion="free"), {}
for count in (0, 6, 12, 18):
    fluid = csrd.Fluid(model, box=16)
    csrd.Thermostat(fluid)
    csrd.Bodies(fluid, *[sphere] * count, scatter=True)
    csrd.Shear(fluid, rate=0.06, gradient="z")
    fluid.run(200)
    stress = csrd.Measurement(fluid, stress=True)
    fluid.run(5000)
    phi, found[count] = count * sphere.volume(fluid) / 16**3, stress.rheology()
    thickening = found[count].viscosity_even / found[0].viscosity_even
    print(f"φ = {phi:.3f}: η/η₀ = {thickening:.3f}, by theory {1 + 2.5 * phi + 5 * phi**2:.3f}; "
          f"odd viscosity {found[count].viscosity_odd:.1f}")
    assert abs(thickening.value - 1 - 2.5 * phi - 5 * phi**2) <= 4 * thickening.error + 2 * phi**2
