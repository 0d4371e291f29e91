/* What obstacles, bodies of sites and reactions cost, for each particle. */
#include <csrd/csrd.h>

#include "bench/race.h"
#include "bench/timing.h"

#include <math.h>

typedef struct contestant {
    const char *name;
    void (*add)(struct contestant *c, int side);

    csrd_fluid *fluid;
    csrd_obstacle *obstacle;
    csrd_site_bodies *bodies;
    csrd_reactions *reactions;
    int side;
} contestant;

/* Its walls swing by a tenth of the box, and come within a cell of its faces. */
static void add_channel(contestant *c, int side)
{
    csrd_channel channel = csrd_channel_defaults(CSRD_CHANNEL_WAVY);
    channel.amplitude = side / 10.0;
    channel.width = side - 2 * channel.amplitude - 2;
    check(csrd_obstacle_create_channel(c->fluid, &channel, NULL, &c->obstacle, &error));
}

/* A gyroid, with a period of about 20 cells, whose solid takes a third of the box. */
static double distance_to_gyroid(void *side, const double point[3])
{
    const double length = *(int *)side, k = 2 * CSRD_PI * round(length / 20) / length;
    double sum = 0.5;
    for (int axis = 0; axis < 3; axis++)
        sum += sin(k * point[axis]) * cos(k * point[(axis + 1) % 3]);
    return sum / (1.5 * k);
}

static void add_pores(contestant *c, int side)
{
    const csrd_geometry gyroid = {.distance = distance_to_gyroid, .user = &side};
    check(csrd_obstacle_create(c->fluid, &gyroid, NULL, &c->obstacle, &error));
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
    check(csrd_site_bodies_create(c->fluid, &rod, count, list, &c->bodies, &error));
    csrd_sites_free(&rod);
    free(list);
}

static void add_reactions(contestant *c, int side)
{
    (void)side;
    const csrd_reaction list[] = {{{0, 0}, {0, 1}, .rate = 0.01},
                                  {{1, CSRD_NO_SPECIES}, {0, CSRD_NO_SPECIES}, .rate = 0.1}};
    check(csrd_reactions_create(c->fluid, 2, list, &c->reactions, &error));
}

static void enter(contestant *c, int side)
{
    const csrd_fluid_options options = cube_options(side);
    check(csrd_fluid_create(&options, &c->fluid, &error));
    if (c->add)
        c->add(c, side);
    check(csrd_fluid_run(c->fluid, AGE, NULL, &error));
    c->side = side;
}

static double take_turn(void *self)
{
    const contestant *c = self;
    return time_steps(c->fluid, steps_for(c->side));
}

static void compete(int side)
{
    contestant all[] = {{.name = "the bulk"},
                        {"a wavy channel", .add = add_channel},
                        {"a gyroid's pores", .add = add_pores},
                        {"rods of sites", .add = add_rods},
                        {"two reactions", .add = add_reactions}};
    enum {
        COUNT = sizeof all / sizeof *all
    };
    static entrant entrants[COUNT];
    char title[32];
    for (int k = 0; k < COUNT; k++) {
        enter(&all[k], side);
        entrants[k] = (entrant){all[k].name, take_turn, .self = &all[k]};
    }
    (void)snprintf(title, sizeof title, "Shapes, L = %d", side);
    race(title, entrants, COUNT, 30);
    for (contestant *c = all; c < all + COUNT; c++) {
        csrd_fluid_destroy(c->fluid);
        csrd_obstacle_destroy(c->obstacle);
        csrd_site_bodies_destroy(c->bodies);
        csrd_reactions_destroy(c->reactions);
    }
}

int main(void)
{
    compete(20);
    compete(64);
    return EXIT_SUCCESS;
}
