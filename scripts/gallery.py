"""Remake the README's gallery in docs/figures. It needs the csrd package.

Each picture is the last one of a tutorial, cut down to a square of its plot without the axes.
"""
import io
import os
import runpy
import tempfile
from pathlib import Path
from typing import Any

from matplotlib import pyplot
from PIL import Image

ROOT = Path(__file__).resolve().parent.parent
TUTORIALS = ("3_lift", "4_suspension", "8_polymer", "10_rods", "11_janus", "13_swirl")
PIXELS = 400
COLOURS = 256


def thumbnail(figure: Any) -> Any:
    axes = figure.axes[0]
    axes.set_axis_off()
    figure.canvas.draw()
    axes.set_position(axes.get_position())  # or saving would lay it out anew
    plot = axes.get_window_extent().transformed(figure.dpi_scale_trans.inverted())
    side = min(plot.size)
    drawn = io.BytesIO()
    figure.savefig(drawn, format="png", dpi=3 * PIXELS / side,
                   bbox_inches=plot.expanded(side / plot.width, side / plot.height))
    small = Image.open(drawn).convert("RGB").resize((PIXELS, PIXELS), Image.LANCZOS)
    return small.quantize(COLOURS, Image.MAXCOVERAGE, kmeans=4)


def main() -> None:
    pyplot.switch_backend("agg")
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for name in TUTORIALS:
            runpy.run_path(str(ROOT / "bindings/python/tutorial" / f"{name}.py"))
            path = ROOT / "docs/figures" / f"{name.partition('_')[2]}.png"
            thumbnail(pyplot.gcf()).save(path, optimize=True)
            pyplot.close("all")


if __name__ == "__main__":
    main()
