/* What solutes and probes cost, on one thread. The contestants take turns on one fluid, and each
 * keeps its best time. */
#include <csrd/csrd.h>

#include "base/random.h"
#include "bench/timing.h"

#include <math.h>

enum {
    MOST_SOLUTES = 10000,
    ROUNDS = 25,
    SEARCHES = 50
};

static double position[MOST_SOLUTES][3], velocity[MOST_SOLUTES][3];

/* Spread evenly, or as one random walk with bonds of about a cell. */
static void place_solutes(int count, int side, bool as_chain)
{
    csrd_random random = csrd_random_open(1, CSRD_RANDOM_SOLUTE, 0, 0);
    for (int i = 0; i < count; i++)
        for (int axis = 0; axis < 3; axis++) {
            position[i][axis] = as_chain && i > 0
                                    ? position[i - 1][axis] + csrd_random_normal(&random) / sqrt(3)
                                    : side * csrd_random_uniform(&random);
            velocity[i][axis] = csrd_random_normal(&random);
        }
}

static void time_steps(csrd_fluid *fluid, int side, int count, int steps, bool as_chain)
{
    place_solutes(count, side, as_chain);
    const csrd_solutes solutes = csrd_solutes_describe(count, *position, *velocity, 1);
    double alone = INFINITY, with = INFINITY;
    for (int round = 0; round < ROUNDS; round++) {
        const double start = seconds();
        check(csrd_fluid_run(fluid, steps, NULL, &error));
        const double middle = seconds();
        for (int step = 0; step < steps; step++)
            check(csrd_fluid_step_with(fluid, &solutes, &error));
        with = fmin(with, (seconds() - middle) / steps);
        alone = fmin(alone, (middle - start) / steps);
    }
    printf(
        "L = %d, %5d solutes %-10s %7.3f ms a step, against %7.3f in one call without: %+.1f%%\n",
        side, count, as_chain ? "in a chain" : "at random", 1e3 * with, 1e3 * alone,
        100 * (with / alone - 1));
}

static void time_searches(csrd_fluid *fluid, int side)
{
    const double radius = 3;
    place_solutes(SEARCHES, side, false);
    csrd_probe *probe;
    check(csrd_probe_create(fluid, &probe, &error));
    double best = INFINITY;
    for (int round = 0; round < ROUNDS; round++) {
        const double start = seconds();
        for (int i = 0; i < SEARCHES; i++) {
            csrd_neighbour *near;
            int64_t count;
            check(csrd_probe_find(probe, position[i], radius, &near, &count, &error));
            check(csrd_probe_apply(probe, &error));
        }
        best = fmin(best, (seconds() - start) / SEARCHES);
    }
    printf("L = %d, a probe of radius %g finds and applies in %.3f ms\n", side, radius, 1e3 * best);
    csrd_probe_destroy(probe);
}

int main(void)
{
    const struct {
        int side, solutes, steps;
    } cases[] = {{20, 300, 20}, {64, MOST_SOLUTES, 2}};
    for (size_t k = 0; k < sizeof cases / sizeof *cases; k++) {
        csrd_fluid_options options = csrd_fluid_defaults();
        options.box[0] = options.box[1] = options.box[2] = cases[k].side;
        options.threads = 1;
        csrd_fluid *fluid;
        check(csrd_fluid_create(&options, &fluid, &error));
        time_steps(fluid, cases[k].side, cases[k].solutes, cases[k].steps, false);
        time_steps(fluid, cases[k].side, cases[k].solutes, cases[k].steps, true);
        time_searches(fluid, cases[k].side);
        csrd_fluid_destroy(fluid);
    }
    return EXIT_SUCCESS;
}
