"""Each observable's scatter over seeds, divided by the error that it reports. It should be near 1.

Run it with the names of some cases, or none for all. It takes ten minutes of processor time.
"""
import multiprocessing
import sys
import warnings

import numpy as np

import csrd

SEEDS = range(1, 41)
LEAST, MOST = 0.7, 1.3


def flat(seed, box):
    return csrd.Fluid(csrd.Model(dim=2), box, seed=seed, threads=1)


def channel(seed):
    fluid = flat(seed, (12, 10))
    walls = csrd.Wall.pair(fluid, "y")
    csrd.Thermostat(fluid)
    csrd.Force(fluid, (0.005, 0))
    fluid.run(2000)
    return fluid, walls[0]


def held_disc(seed):
    fluid = flat(seed, 12)
    disc = csrd.Bodies(fluid, csrd.Body(2, (6, 6)))
    csrd.Thermostat(fluid)
    csrd.Force(fluid, (0.005, 0))
    fluid.run(1000)
    return csrd.Load(disc)


def free_discs(seed):
    fluid = flat(seed, 16)
    discs = csrd.Bodies(fluid, *[csrd.Body(1.5, motion="free")] * 10, scatter=True)
    fluid.run(10000)
    return discs


def series(seed):
    fluid, _ = channel(seed)
    flow = csrd.Series(fluid, lambda: fluid.totals.momentum[0])
    return flow, flow.mean


def profile(seed):
    layers = csrd.Measurement(channel(seed)[0], "y")
    return layers, lambda: layers.read().velocity[5, 0]


def wall_force(seed):
    load = csrd.Load(channel(seed)[1])
    return load, lambda: load.force()[0]


def drag(seed):
    load = held_disc(seed)
    return load, lambda: load.force()[0, 0]


def torque(seed):
    load = held_disc(seed)
    return load, lambda: load.torque()[0, 2]


def mobility(seed):
    fluid = flat(seed, 14)
    pull = csrd.Mobility(csrd.Bodies(fluid, csrd.Body(2, motion="free")), (5, 0))
    csrd.Thermostat(fluid)
    fluid.run(1000)
    return pull, lambda: pull.mobility()[0]


def solvent_diffusion(seed):
    paths = csrd.Diffusion(flat(seed, 8), memory=6)
    return paths, lambda: paths.tensor().even[0, 0]


def body_diffusion(seed):
    paths = csrd.Diffusion(free_discs(seed), memory=10)
    return paths, lambda: paths.tensor().even[0, 0]


def pair_correlation(seed):
    pairs = csrd.PairCorrelation(free_discs(seed), [3, 3.5])
    return pairs, lambda: pairs.g()[0]


# The steps of a fixed run, and an error for run_until that about so many would reach.
CASES = {series: (10000, 4), profile: (10000, 0.005), wall_force: (10000, 0.2), drag: (10000, 0.05),
         torque: (10000, 0.5), mobility: (10000, 0.001), solvent_diffusion: (10000, 0.003),
         body_diffusion: (30000, 0.001), pair_correlation: (60000, 0.15)}


def measure(case, seed, until):
    observer, estimate = case(seed)
    steps, error = CASES[case]
    start = observer.fluid.step_number
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", csrd.DoubtfulResult)
        if until:
            observer.fluid.run_until(estimate, observer, error=error)
        else:
            observer.fluid.run(steps, observer)
    found = estimate()
    return found.value, found.error, observer.fluid.step_number - start, found.is_doubtful


def main(names):
    misses = 0
    with multiprocessing.Pool() as pool:
        for case in (each for each in CASES if not names or each.__name__ in names):
            for until in False, True:
                rows = pool.starmap(measure, [(case, seed, until) for seed in SEEDS])
                values, errors, steps, flags = np.transpose(rows)
                error = np.sqrt(np.mean(errors**2))
                ratio = values.std(ddof=1) / error
                misses += not LEAST <= ratio <= MOST
                print(f"{case.__name__:18} {'run_until' if until else 'run':9} {ratio:.2f}  (error "
                      f"{error:.2g}, {steps.mean():.0f} steps, {flags.sum():.0f} flagged)")
    return misses


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]) > 0)
