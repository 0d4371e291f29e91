/* What obstacles, bodies of sites and reactions cost, for each particle. */
#include "bench/race.h"
#include "bench/setup.h"
#include "bench/timing.h"

typedef struct contestant {
    setup solvent;
    void (*add)(struct contestant *c, int side);

    csrd_obstacle *obstacle;
    csrd_site_bodies *bodies;
} contestant;

/* Its walls swing by a tenth of the box, and come within a cell of its faces. */
static void add_channel(contestant *c, int side)
{
    csrd_channel channel = csrd_channel_defaults(CSRD_CHANNEL_WAVY);
    channel.amplitude = side / 10.0;
    channel.width = side - 2 * channel.amplitude - 2;
    check(csrd_obstacle_create_channel(c->solvent.fluid, &channel, NULL, &c->obstacle, &error));
}

/* One to each cube of 10 cells. */
static void add_rods(contestant *c, int side)
{
    const csrd_model model = csrd_model_defaults();
    const int row = side / 10, count = row * row * row;
    csrd_site_body *list = calloc((size_t)count, sizeof *list);
    for (int i = 0; list && i < count; i++) {
        const int at[3] = {i % row, i / row % row, i / row / row};
        list[i] = csrd_site_body_defaults();
        list[i].mass = 250;
        for (int axis = 0; axis < 3; axis++)
            list[i].position[axis] = 10.0 * at[axis];
    }
    csrd_sites rod;
    check(csrd_sites_rod(&model, 8, 1, &rod, &error));
    check(csrd_site_bodies_create(c->solvent.fluid, &rod, count, list, &c->bodies, &error));
    csrd_sites_free(&rod);
    free(list);
}

static double take_turn(void *self)
{
    const contestant *c = self;
    return time_steps(c->solvent.fluid, steps_for(c->solvent.side));
}

static void compete(int side)
{
    contestant all[] = {{.solvent = {.name = "the bulk"}},
                        {{.name = "a wavy channel"}, .add = add_channel},
                        {.solvent = {"a gyroid's pores", .pores = true}},
                        {{.name = "rods of sites"}, .add = add_rods},
                        {.solvent = {"two reactions", .reacts = true}}};
    enum {
        COUNT = sizeof all / sizeof *all
    };
    static entrant entrants[COUNT];
    char title[32];
    for (int k = 0; k < COUNT; k++) {
        set_up(&all[k].solvent, side);
        if (all[k].add)
            all[k].add(&all[k], side);
        entrants[k] = (entrant){all[k].solvent.name, take_turn, .self = &all[k]};
    }
    (void)snprintf(title, sizeof title, "Shapes, L = %d", side);
    race(title, entrants, COUNT, 30);
    for (contestant *c = all; c < all + COUNT; c++) {
        tear_down(&c->solvent);
        csrd_obstacle_destroy(c->obstacle);
        csrd_site_bodies_destroy(c->bodies);
    }
}

int main(void)
{
    compete(20);
    compete(64);
    return EXIT_SUCCESS;
}
