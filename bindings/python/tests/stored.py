"""`python stored.py FILE` pickles one of each thing, for every later release to open."""

import pickle
import sys

import numpy as np

import csrd

OBSERVERS = ("load", "diffusion", "pairs", "series", "mobility")


def fluid_with_everything():
    fluid = csrd.Fluid(csrd.Model(dim=2, per_cell=3, theta=0.5), box=(12, 8), seed=3)
    discs = [csrd.Body(1, (x, 4, 0), motion="free") for x in (2, 8)]
    things = {"fluid": fluid, "bodies": csrd.Bodies(fluid, *discs),
              "force": csrd.Force(fluid, (0.01, 0, 0)), "thermostat": csrd.Thermostat(fluid),
              "profile": csrd.Measurement(fluid, "y")}
    if hasattr(csrd, "Beads"):
        things["beads"] = csrd.Beads.chains(fluid, 1, 3, mass=3, bond=csrd.FENE(30, 1.5))
    other = csrd.Fluid(fluid.model, box=8)
    things["mobility"] = csrd.Mobility(csrd.Bodies(other, discs[0]), (0.1, 0, 0))
    other.run(400, things["mobility"])
    things |= {"load": csrd.Load(things["bodies"]),
               "diffusion": csrd.Diffusion(things["bodies"], 1),
               "pairs": csrd.PairCorrelation(things["bodies"], np.linspace(2, 4, 3)),
               "series": csrd.Series(fluid, float)}
    fluid.run(400, *(things[name] for name in OBSERVERS[:-1]))
    return things


def results(things):
    model = things["fluid"].model
    wall = csrd.Wall(csrd.Fluid(model, box=4), "y", "low", velocity=(0.1, 0, 0))
    wall.fluid.run(3)
    return {"model": model, "theory": model.theory(), "totals": things["fluid"].totals,
            "body": things["bodies"][0], "averages": things["profile"].read(),
            "estimate": things["load"].force(), "impulses": things["bodies"].impulses,
            "wall": wall, "uptake": wall.uptake, "region": csrd.Region((1, 0, 0), (2, 8, 1)),
            "reaction": csrd.Reaction(0, 1, 0.5), "conversion": csrd.Conversion(0, 1),
            "site_body": csrd.SiteBody(3, (1, 2, 0)),
            "transport": csrd.measure("diffusion", model, box=16, steps=200),
            "pipe": csrd.pipe("heat", model, box=10, steps=200)}


def readings(things):
    """What a user would take from them, as lists of plain numbers."""
    taken = [things["fluid"].positions, things["bodies"].positions, things["force"].uniform,
             things["profile"].read().density, things["averages"].velocity,
             things["load"].force().value, things["pairs"].g().value,
             things["mobility"].mobility().value, things["estimate"].error,
             things["theory"].viscosity_odd, things["totals"].momentum, things["body"].position,
             things["impulses"].momentum, things["wall"].uptake.momentum,
             things["uptake"].momentum, things["site_body"].mass, things["reaction"].rate]
    return [np.ravel(getattr(each, "value", each)).tolist() for each in taken]


if __name__ == "__main__":
    made = fluid_with_everything()
    made |= results(made)
    with open(sys.argv[1], "wb") as file:
        pickle.dump((made, readings(made)), file)
