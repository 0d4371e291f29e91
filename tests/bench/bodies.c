/* What suspensions cost at L = 64. Each has its own fluid, with the same number of particles. */
#include "bench/race.h"
#include "bench/setup.h"
#include "bench/timing.h"

enum {
    SIDE = 64,
    STEPS = 2
};

typedef struct contestant {
    setup solvent;
    double radius, fraction;
    csrd_motion motion;
    bool is_placed; /* by the host, in every step */
    suspension suspended;
} contestant;

static contestant contestants[] = {
    {.solvent = {.name = "the bare fluid"}},
    {{.name = "radius 4 at 10%, fixed"}, 4, 0.1, .motion = CSRD_MOTION_DRIVEN},
    {{.name = "radius 4 at 10%, free"}, 4, 0.1, .motion = CSRD_MOTION_FREE},
    {{.name = "radius 4 at 10%, placed by the host"}, 4, 0.1, CSRD_MOTION_FREE, .is_placed = true},
    {{.name = "radius 2 at 30%, free"}, 2, 0.3, .motion = CSRD_MOTION_FREE},
    {{"the same, on two threads", 4, .threads = 2}, 2, 0.3, .motion = CSRD_MOTION_FREE},
    {{"radius 4 at 10%, free, in single", 2, .precision = CSRD_PRECISION_SINGLE},
     4,
     0.1,
     .motion = CSRD_MOTION_FREE},
    {{"radius 2 at 30%, free, in single", 4, .precision = CSRD_PRECISION_SINGLE},
     2,
     0.3,
     .motion = CSRD_MOTION_FREE}};

enum {
    CONTESTANTS = sizeof contestants / sizeof *contestants
};

static void nudge(suspension *s)
{
    check(csrd_bodies_get(s->bodies, 0, s->count, s->spheres, &error));
    for (int64_t i = 0; i < s->count; i++)
        s->spheres[i].position[CSRD_X] += 1e-3;
    check(csrd_bodies_set(s->bodies, 0, s->count, s->spheres, &error));
}

static double take_turn(void *self)
{
    contestant *c = self;
    if (!c->is_placed)
        return time_steps(c->solvent.fluid, STEPS);
    const double start = seconds();
    for (int step = 0; step < STEPS; step++) {
        nudge(&c->suspended);
        check(csrd_fluid_step(c->solvent.fluid, &error));
    }
    return 1e9 * (seconds() - start) / STEPS / (double)csrd_fluid_particle_count(c->solvent.fluid);
}

int main(void)
{
    static entrant all[CONTESTANTS];
    for (int k = 0; k < CONTESTANTS; k++) {
        contestant *c = &contestants[k];
        set_up(&c->solvent, SIDE);
        if (c->fraction > 0)
            c->suspended = suspend(c->solvent.fluid, SIDE, c->radius, c->fraction, c->motion);
        all[k] = (entrant){c->solvent.name, take_turn, c, c->solvent.rival,
                           .as_speed = c->solvent.threads > 1};
    }
    race("Suspensions, L = 64", all, CONTESTANTS, 60);
    for (contestant *c = contestants; c < contestants + CONTESTANTS; c++) {
        end_suspension(&c->suspended);
        tear_down(&c->solvent);
    }
    return EXIT_SUCCESS;
}
