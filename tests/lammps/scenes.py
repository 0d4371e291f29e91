"""Pieces of LAMMPS's input."""
from conftest import ROOT

# The columns are the step, the atoms' temperature, energy and momentum, and the fix's vector.
THERMO = """
variable px equal mass(all)*vcm(all,x)
variable py equal mass(all)*vcm(all,y)
variable pz equal mass(all)*vcm(all,z)
thermo_style custom step temp etotal v_px v_py v_pz f_s[1] f_s[2] f_s[3] f_s[4] f_s[5]
thermo_modify norm no format float %.17g
"""
STATE = 'write_dump all custom {} id x y z vx vy vz modify sort id format float %.17g\n'

EXAMPLE = (ROOT / "examples/lammps/polymer.in").read_text()
CHAINS = EXAMPLE[:EXAMPLE.index("fix solvent")]


def gas(keywords="", dim=3, boundary="p p p", units="lj", cell=1, mass=1, dt=0.01):
    """Atoms at rest of two masses, with no forces, in a box that is not at the origin."""
    depth = "-0.5 0.5" if dim == 2 else f"{-cell} {5 * cell}"
    return f"""
units {units}
dimension {dim}
boundary {boundary}
region box block {-3 * cell} {3 * cell} {0.25 * cell} {8.25 * cell} {depth} units box
create_box 2 box
create_atoms 1 random 60 1 box
create_atoms 2 random 60 2 box
mass 1 {3 * mass}
mass 2 {10 * mass}
comm_modify cutoff {cell}
atom_modify sort 7 {cell}
neigh_modify delay 0
timestep {dt}
fix move all nve
fix s all csrd 10 {keywords}
""" + THERMO
