/* What solutes and probes cost, on one thread. */
#include <csrd/csrd.h>

#include "base/random.h"
#include "bench/race.h"
#include "bench/timing.h"

#include <math.h>

enum {
    MOST_SOLUTES = 10000,
    SEARCHES = 50
};

typedef struct contestant {
    csrd_fluid *fluid;
    int side, count;
    csrd_probe *probe;
    double position[MOST_SOLUTES][3], velocity[MOST_SOLUTES][3];
} contestant;

/* Spread evenly, or as one random walk with bonds of about a cell. */
static void place_solutes(contestant *c, bool as_chain)
{
    csrd_random random = csrd_random_open(1, CSRD_RANDOM_SOLUTE, 0, 0);
    for (int i = 0; i < c->count; i++)
        for (int axis = 0; axis < 3; axis++) {
            c->position[i][axis] =
                as_chain && i > 0 ? c->position[i - 1][axis] + csrd_random_normal(&random) / sqrt(3)
                                  : c->side * csrd_random_uniform(&random);
            c->velocity[i][axis] = csrd_random_normal(&random);
        }
}

static void search(contestant *c)
{
    for (int i = 0; i < SEARCHES; i++) {
        csrd_neighbour *near;
        int64_t count;
        check(csrd_probe_find(c->probe, c->position[i], 3, &near, &count, &error));
        check(csrd_probe_apply(c->probe, &error));
    }
}

static double take_turn(void *self)
{
    contestant *c = self;
    const int steps = steps_for(c->side);
    const csrd_solutes solutes = csrd_solutes_describe(c->count, *c->position, *c->velocity, 1);
    if (c->count == 0)
        return time_steps(c->fluid, steps);
    const double start = seconds();
    for (int step = 0; step < steps; step++) {
        if (c->probe)
            search(c);
        c->position[0][CSRD_X] += 1e-6; /* or the step takes them for frozen */
        check(c->probe ? csrd_fluid_step(c->fluid, &error)
                       : csrd_fluid_step_with(c->fluid, &solutes, &error));
    }
    return 1e9 * (seconds() - start) / steps / (double)csrd_fluid_particle_count(c->fluid);
}

/* They all take their turns on one fluid. */
static void compare(const char *title, int side, int count)
{
    static const char *const names[] = {"the bare fluid", "solutes at random", "solutes in a chain",
                                        "50 probes of radius 3"};
    static contestant all[4];
    static entrant entrants[4];
    const csrd_fluid_options options = cube_options(side);
    csrd_fluid *fluid;
    check(csrd_fluid_create(&options, &fluid, &error));
    for (int k = 0; k < 4; k++) {
        all[k].fluid = fluid;
        all[k].side = side;
        all[k].count = k > 0 ? count : 0;
        place_solutes(&all[k], k == 2);
        entrants[k] = (entrant){names[k], take_turn, .self = &all[k]};
    }
    check(csrd_probe_create(fluid, &all[3].probe, &error));
    race(title, entrants, 4, 20);
    csrd_probe_destroy(all[3].probe);
    csrd_fluid_destroy(fluid);
}

int main(void)
{
    compare("300 solutes, L = 20", 20, 300);
    compare("10,000 solutes, L = 64", 64, MOST_SOLUTES);
    return EXIT_SUCCESS;
}
