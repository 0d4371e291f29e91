/* What beads cost. The chains are Kremer and Grest's, of 40 beads. */
#include "bench/race.h"
#include "bench/setup.h"
#include "bench/timing.h"

typedef struct scene {
    const char *name;
    int rival;
    double beads_a_cell;
    int substeps, threads, side;
    double bending, spheres; /* the second is their share of the volume, at a radius of 3 */
    bool has_wall, spheres_repel;

    csrd_fluid *fluid;
    csrd_wall *wall;
    suspension suspended;
    solution chains;
    csrd_interaction *repulsion;
} scene;

static void build(scene *s, int side)
{
    s->side = s->side ? s->side : side;
    csrd_fluid_options options = cube_options(s->side);
    options.threads = s->threads ? s->threads : 1;
    check(csrd_fluid_create(&options, &s->fluid, &error));
    const csrd_wall_options floor = csrd_wall_defaults();
    if (s->has_wall)
        check(csrd_wall_create(s->fluid, &floor, &s->wall, &error));
    if (s->spheres > 0)
        s->suspended = suspend(s->fluid, s->side, 3, 0, s->spheres, CSRD_MOTION_FREE);
    if (s->beads_a_cell > 0) {
        s->chains = dissolve(s->fluid, s->side, s->beads_a_cell, s->bending);
        check(csrd_fluid_set_substeps(s->fluid, s->substeps, &error));
    }
    if (s->spheres_repel)
        s->repulsion = add_repulsion(s->fluid, CSRD_THINGS_BODIES, 5.05);
    check(csrd_fluid_run(s->fluid, AGE, NULL, &error));
}

static void take_down(scene *s)
{
    csrd_fluid_destroy(s->fluid);
    csrd_wall_destroy(s->wall);
    end_suspension(&s->suspended);
    end_solution(&s->chains);
    csrd_interaction_destroy(s->repulsion);
}

static double take_turn(void *self)
{
    const scene *s = self;
    return time_steps(s->fluid, steps_for(s->side) + 3); /* neighbours are listed every few steps */
}

static void compare(const char *title, int side, scene *scenes)
{
    static entrant entrants[16];
    int count = 0;
    for (scene *s = scenes; s->name; s++) {
        build(s, side);
        entrants[count++] = (entrant){s->name, take_turn, s, s->rival, .as_speed = s->threads > 1};
    }
    race(title, entrants, count, 15);
    for (scene *s = scenes; s->name; s++)
        take_down(s);
}

static void compare_chains(const char *title, int side)
{
    compare(title, side,
            (scene[]){{.name = "the bare fluid"},
                      {"0.1 bead a cell", .beads_a_cell = 0.1},
                      {"  with 20 sub-steps", 0, 0.1, .substeps = 20},
                      {"  and two threads", 2, 0.1, 20, .threads = 2},
                      {"0.4 bead a cell", .beads_a_cell = 0.4},
                      {"  with 20 sub-steps", 0, 0.4, .substeps = 20},
                      {"  and two threads", 5, 0.4, 20, .threads = 2},
                      {0}});
}

static void race_hoomd(double beads_a_cell)
{
    static entrant both[2];
    char options[32];
    scene ours = {.beads_a_cell = beads_a_cell, .substeps = 20};
    build(&ours, 20);
    (void)snprintf(options, sizeof options, "--beads %g", beads_a_cell);
    both[0] = (entrant){.name = "HOOMD-blue", run_hoomd, &(hoomd_scene){20, options}};
    both[1] = (entrant){"with 20 sub-steps", take_turn, &ours, .as_speed = true};
    race(options, both, 2, 30);
    take_down(&ours);
}

int main(void)
{
    if (has_hoomd()) {
        race_hoomd(0.1);
        race_hoomd(0.4);
    }
    compare_chains("chains, L = 20", 20);
    compare_chains("chains, L = 40", 40);
    compare("chains at 0.1 bead a cell among other things, L = 30", 30,
            (scene[]){{"chains alone", .beads_a_cell = 0.1},
                      {"that bend", 0, 0.1, .bending = 5},
                      {"between walls", 0, 0.1, .has_wall = true},
                      {"with one free sphere", 0, 0.1, .spheres = 0.005},
                      {"spheres alone, at 10% by volume", .spheres = 0.1},
                      {"  that repel", 4, .spheres = 0.1, .spheres_repel = true},
                      {"  with chains", 4, 0.1, .spheres = 0.1},
                      {0}});
    compare("0.4 bead a cell in boxes of several sizes", 0,
            (scene[]){{"10,800 beads", 0, 0.4, .side = 30},
                      {"105,000 beads", 0, 0.4, .side = 64},
                      {"1,006,000 beads", 0, 0.4, .side = 136},
                      {0}});
    return EXIT_SUCCESS;
}
