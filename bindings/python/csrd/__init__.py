"""An odd-fluid solvent, by chiral stochastic rotation dynamics.

    import csrd
    model = csrd.Model(theta=0.7)
    model.theory().diffusion_odd
    fluid = csrd.Fluid(model, box=16, seed=3)
    fluid.run(100)

Pictures are in `csrd.plot`, and ranks in `csrd.mpi`.
"""

import importlib
from typing import TYPE_CHECKING, Any

from . import _library
from .beads import Beads, Molecules
from .bodies import Bodies, Body, Impulses, SiteBodies, SiteBody, Sphere, helix, rod, spheroid
from .convert import to_gsd
from .driving import Chirality, Force, Region, Reservoir, Shear, Thermostat
from .errors import (ArgumentError, CancelledError, CommunicationError, DoubtfulResult, Error,
                     FileError, FormatError, OutOfMemoryError, RangeError, StateError,
                     TooFewSamples)
from .experiments import Continuum, Pipe, Transport, measure, pipe
from .files import HAS_H5MD, Trajectory, write_table
from .fluid import Fluid, Observer, Totals, available_kernels
from .interactions import Bending, Bonds, Callback, Interaction, Pair, Propulsion, Pull, Trap
from .layers import Layer, LayerTotals, PhoreticTensors
from .measurement import Averages, Grid, Measurement, Rheology
from .model import Model, Theory
from .observables import Diffusion, Gyration, Load, Mobility, PairCorrelation, Series
from .phoresis import Phoresis
from .porous import Permeability, permeability
from .potentials import FENE, WCA, Harmonic, LennardJones, Potential, ScreenedCoulomb, Table
from .probe import Probe
from .reactions import Conversion, Reaction, Reactions
from .results import DiffusionTensor, Estimate, diffusion_tensor, mean
from .solutes import Solutes
from .surfaces import Obstacle, Uptake, Wall
from .tables import dataframe

__all__ = [
    "ArgumentError", "Averages", "Beads", "Bending", "Bodies", "Body", "Bonds", "Callback",
    "CancelledError", "Chirality", "CommunicationError", "Continuum", "Conversion", "Diffusion",
    "DiffusionTensor", "DoubtfulResult", "Error", "Estimate", "FENE", "FileError", "Fluid",
    "Force", "FormatError", "Grid", "Gyration", "HAS_H5MD", "Harmonic", "Impulses", "Interaction",
    "Layer", "LayerTotals", "LennardJones", "Load", "Measurement", "Mobility", "Model",
    "Molecules", "Observer", "Obstacle", "OutOfMemoryError", "Pair", "PairCorrelation",
    "Permeability", "Phoresis", "PhoreticTensors", "Pipe", "Potential", "Probe", "Propulsion",
    "Pull", "RangeError", "Reaction", "Reactions", "Region", "Reservoir", "Rheology",
    "ScreenedCoulomb", "Series", "Shear", "SiteBodies", "SiteBody", "Solutes", "Sphere",
    "StateError", "Table", "Theory", "Thermostat", "TooFewSamples", "Totals", "Trajectory",
    "Transport", "Trap", "Uptake", "WCA", "Wall", "available_kernels", "dataframe",
    "diffusion_tensor", "helix", "mean", "measure", "permeability", "pipe", "rod", "spheroid",
    "to_gsd", "version", "write_table"]


def version() -> str:
    """That of the C library inside."""
    return _library.text(_library.function("version")())


__version__ = version()

if TYPE_CHECKING:
    from . import mpi as mpi, plot as plot  # noqa: F401


def __getattr__(name: str) -> Any:
    """Matplotlib and MPI load only when they are used."""
    if name in ("plot", "mpi"):
        return importlib.import_module("." + name, __name__)
    raise AttributeError(f"module 'csrd' has no attribute {name!r}")
