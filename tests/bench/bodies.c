/* What spheres of radius 4 at a volume fraction of 10% cost at L = 64, on one thread. Each
 * contestant has its own fluid. They take turns, and each keeps its best time. */
#include <csrd/csrd.h>

#include "base/random.h"
#include "bench/timing.h"

#include <math.h>

enum {
    SIDE = 64,
    SPHERES = 98,
    ROUNDS = 8,
    STEPS = 4
};

enum {
    BARE,
    FIXED,
    FREE,
    MOVED,
    CONTESTANTS
};

static csrd_body spheres[SPHERES];

static bool overlaps_earlier(int i)
{
    for (int j = 0; j < i; j++) {
        double squared = 0;
        for (int axis = 0; axis < 3; axis++)
            squared +=
                pow(remainder(spheres[i].position[axis] - spheres[j].position[axis], SIDE), 2);
        if (sqrt(squared) < spheres[i].radius + spheres[j].radius)
            return true;
    }
    return false;
}

static void scatter_spheres(csrd_motion motion, double density)
{
    csrd_random random = csrd_random_open(1, CSRD_RANDOM_START, 0, 0);
    for (int i = 0; i < SPHERES; i += !overlaps_earlier(i)) {
        spheres[i] = csrd_body_defaults();
        spheres[i].motion = motion;
        spheres[i].mass = density * 4 / 3 * CSRD_PI * pow(spheres[i].radius, 3);
        for (int axis = 0; axis < 3; axis++)
            spheres[i].position[axis] = SIDE * csrd_random_uniform(&random);
    }
}

static void nudge(csrd_bodies *bodies)
{
    check(csrd_bodies_get(bodies, 0, SPHERES, spheres, &error));
    for (int i = 0; i < SPHERES; i++)
        spheres[i].position[CSRD_X] += 1e-3;
    check(csrd_bodies_set(bodies, 0, SPHERES, spheres, &error));
}

int main(void)
{
    static const char *const names[] = {"no bodies", "fixed spheres", "free spheres",
                                        "free spheres that the host moves each step"};
    csrd_fluid_options options = csrd_fluid_defaults();
    options.box[0] = options.box[1] = options.box[2] = SIDE;
    options.threads = 1;
    csrd_fluid *fluids[CONTESTANTS];
    csrd_bodies *bodies[CONTESTANTS] = {0};
    double best[CONTESTANTS];
    for (int k = 0; k < CONTESTANTS; k++) {
        check(csrd_fluid_create(&options, &fluids[k], &error));
        scatter_spheres(k == FIXED ? CSRD_MOTION_DRIVEN : CSRD_MOTION_FREE, options.model.per_cell);
        if (k != BARE)
            check(csrd_bodies_create(fluids[k], SPHERES, spheres, &bodies[k], &error));
        best[k] = INFINITY;
    }
    for (int turn = 0; turn < ROUNDS * CONTESTANTS; turn++) {
        const int k = turn % CONTESTANTS;
        const double start = seconds();
        for (int step = 0; step < STEPS; step++) {
            if (k == MOVED)
                nudge(bodies[k]);
            check(csrd_fluid_step(fluids[k], &error));
        }
        best[k] = fmin(best[k], (seconds() - start) / STEPS);
    }
    for (int k = 0; k < CONTESTANTS; k++) {
        printf("L = %d, %-43s %6.1f ms a step, %.2f times the bare fluid\n", SIDE, names[k],
               1e3 * best[k], best[k] / best[BARE]);
        csrd_bodies_destroy(bodies[k]);
        csrd_fluid_destroy(fluids[k]);
    }
    return EXIT_SUCCESS;
}
