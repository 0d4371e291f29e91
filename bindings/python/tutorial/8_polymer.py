"""The odd diffusion of polymers: a current of chains runs sideways to their gradient."""
import csrd

fluid = csrd.Fluid(csrd.Model(theta=1), box=10)
csrd.Thermostat(fluid)
beads = csrd.Beads.chains(fluid, 20, 10, bond=csrd.FENE(30, 1.5), pair=csrd.WCA(1))
fluid.run(5000)

size = csrd.Gyration(beads)
diffusion = csrd.Diffusion(beads.molecules, memory=4)  # flows die out sooner in this box
fluid.run(100_000, size, diffusion)
found = diffusion.tensor()
print(f"Rg² = {size.radius_squared()}; D = {found.even[0, 0]}, and its odd part {found.odd[0, 1]}")
csrd.plot.beads(beads, path="polymer.png")
assert found.odd.value[0, 1] < -4 * found.odd.error[0, 1]
