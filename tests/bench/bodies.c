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
    double axial, shear_rate;
    csrd_layer layer; /* half of the solvent is then of species 1 */
    suspension suspended;
    csrd_shear *shear;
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
     .motion = CSRD_MOTION_FREE},
    {{.name = "spheroids 6 by 3 at 10%, free"}, 3, 0.1, CSRD_MOTION_FREE, .axial = 6},
    {{"the same, sheared", .rival = 8}, 3, 0.1, CSRD_MOTION_FREE, .axial = 6, .shear_rate = 0.005},
    {{"radius 4 at 10%, free, sheared", .rival = 2}, 4, 0.1, CSRD_MOTION_FREE, .shear_rate = 0.005},
    {{.name = "radius 4 at 5%, attracting one species"},
     4,
     0.05,
     CSRD_MOTION_FREE,
     .layer = {1, {0, -1}}},
    {{.name = "the same, attracting both"}, 4, 0.05, CSRD_MOTION_FREE, .layer = {1, {-1, -1}}},
    {{.name = "the same, repelling both"}, 4, 0.05, CSRD_MOTION_FREE, .layer = {1, {1, 1}}}};

enum {
    CONTESTANTS = sizeof contestants / sizeof *contestants
};

static void nudge(suspension *s)
{
    check(csrd_bodies_get(s->bodies, 0, s->count, s->list, &error));
    for (int64_t i = 0; i < s->count; i++)
        s->list[i].position[CSRD_X] += 1e-3;
    check(csrd_bodies_set(s->bodies, 0, s->count, s->list, &error));
}

static void coat(contestant *c)
{
    suspension *s = &c->suspended;
    const int64_t count = csrd_fluid_particle_count(c->solvent.fluid);
    uint8_t *species = malloc((size_t)count);
    for (int64_t id = 0; species && id < count; id++)
        species[id] = (uint8_t)(id % 2);
    check(species ? csrd_fluid_write(c->solvent.fluid, count, NULL, NULL, NULL, species, &error)
                  : CSRD_ERROR_MEMORY);
    free(species);
    for (int64_t i = 0; i < s->count; i++)
        s->list[i].layer = c->layer;
    check(csrd_bodies_set(s->bodies, 0, s->count, s->list, &error));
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

/* Spheroids of semi-axes 2 and 1 fill 10% of each box. */
static void race_numbers(void)
{
    static const int sides[] = {29, 63, 136};
    static contestant boxes[] = {
        {{.name = "291 spheroids"}}, {{.name = "2,985"}}, {{.name = "30,026"}}};
    static entrant all[3];
    for (int k = 0; k < 3; k++) {
        set_up(&boxes[k].solvent, sides[k]);
        boxes[k].suspended = suspend(boxes[k].solvent.fluid, sides[k], 1, 2, 0.1, CSRD_MOTION_FREE);
        all[k] = (entrant){boxes[k].solvent.name, take_turn, &boxes[k]};
    }
    race("A particle-step among ever more bodies", all, 3, 20);
    for (int k = 0; k < 3; k++) {
        end_suspension(&boxes[k].suspended);
        tear_down(&boxes[k].solvent);
    }
}

int main(void)
{
    static entrant all[CONTESTANTS];
    for (int k = 0; k < CONTESTANTS; k++) {
        contestant *c = &contestants[k];
        set_up(&c->solvent, SIDE);
        if (c->fraction > 0)
            c->suspended =
                suspend(c->solvent.fluid, SIDE, c->radius, c->axial, c->fraction, c->motion);
        if (c->layer.width > 0)
            coat(c);
        if (c->shear_rate > 0)
            check(csrd_shear_create(c->solvent.fluid,
                                    &(csrd_shear_options){CSRD_X, CSRD_Y, c->shear_rate}, &c->shear,
                                    &error));
        all[k] = (entrant){c->solvent.name, take_turn, c, c->solvent.rival,
                           .as_speed = c->solvent.threads > 1};
    }
    race("Suspensions, L = 64", all, CONTESTANTS, 60);
    for (contestant *c = contestants; c < contestants + CONTESTANTS; c++) {
        csrd_shear_destroy(c->shear);
        end_suspension(&c->suspended);
        tear_down(&c->solvent);
    }
    race_numbers();
    return EXIT_SUCCESS;
}
