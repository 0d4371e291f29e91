"""In an odd fluid, a colloid that repels the solvent drifts toward the heat, and to one side."""
import csrd

layer, sideways = csrd.Layer(width=1.5, energies=[1]), {}
for theta in (1, -1):
    model = csrd.Model(dim=2, omega=0.6, theta=theta, per_cell=15)
    fluid = csrd.Fluid(model, box=(36, 16))
    colloid = csrd.Bodies(fluid, csrd.Body(radius=4, layer=layer))
    drift = csrd.Phoresis(colloid, (0.03, 0), of="kT", every=20)
    fluid.run(4000)
    fluid.run(60000, drift)
    theory = model.phoresis(layer, radius=4, box=(18, 16)).by_kT[:, 0]
    print(f"θ = {theta:+}: along {drift.along()}, sideways {drift.sideways()}; "
          f"by theory {theory[0]:.2f}, {theory[1]:.2f}")
    sideways[theta] = drift.sideways()
odd = (sideways[1] - sideways[-1]) / 2
assert odd.value > 3 * odd.error
