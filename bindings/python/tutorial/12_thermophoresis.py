"""In an odd fluid, a colloid that attracts the solvent drifts toward the cold, and to one side."""
import csrd

colloid, sideways = csrd.Body(radius=4, layer=csrd.Layer(width=1.5, energies=[-1])), {}
for theta in (0.5, -0.5):
    fluid = csrd.Fluid(csrd.Model(dim=2, omega=0.5, theta=theta), box=(36, 16))
    drift = csrd.Phoresis(csrd.Bodies(fluid, colloid), gradient=(0.025, 0), of="kT", every=20)
    fluid.run(4000)
    fluid.run(80000, drift)
    print(f"θ = {theta:+}: its mobility is {drift.along()} along the gradient, "
          f"and {drift.sideways()} across it")
    sideways[theta] = drift.sideways()

odd = (sideways[0.5] - sideways[-0.5]) / 2
print(f"The part that turns with θ is {odd}")
assert odd.value < -3 * odd.error
