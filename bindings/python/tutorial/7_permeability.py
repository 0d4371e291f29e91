"""The permeability of a porous sample, from a picture in which the solid is black."""
import numpy as np
from PIL import Image, ImageDraw

import csrd

# A stand-in for your own scan. The sample repeats beyond its edges.
drawing = Image.new("L", (128, 96), "white")
pen = ImageDraw.Draw(drawing)
pen.polygon([(8, 30), (22, 8), (66, 26), (58, 46)], fill="black")
pen.ellipse((76, 52, 116, 88), fill="black")
drawing.save("sample.png")

# A picture's rows run downward, and a mask is indexed [x, y] with y upward.
solid = np.asarray(Image.open("sample.png").convert("L"))[::-1].T < 128

fluid = csrd.Fluid(csrd.Model(dim=2), box=(32, 24))  # 4 pixels to a cell
csrd.Obstacle(fluid, solid)
k = csrd.permeability(fluid, tolerance=0.04)
print(f"porosity {k.porosity:.3f}; the tensor in pixels²:\n{16 * k.tensor[:2, :2]}")

# In 2D an odd viscosity changes only the pressure. So stand the picture up in the xz-plane, and
# let its grains run on along y. A force along x then drives a flow along them too.
fluid = csrd.Fluid(csrd.Model(), box=(32, 2, 24))
csrd.Obstacle(fluid, solid[:, np.newaxis, :])
k = csrd.permeability(fluid, tolerance=0.04)
print("the odd part in 3D:", 16 * k.odd[0, 1])
assert abs(k.odd.value[0, 1]) > 4 * k.odd.error[0, 1]
