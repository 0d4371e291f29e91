/* The speed of a plain step, against LAMMPS and against itself under other conditions.
 *
 * The contestants of a table take turns, and each keeps its best time, so that a busy spell on the
 * machine does not fall on one alone. */
#include "bench/floor.h"
#include "bench/timing.h"
#include "experiment/pipe_walls.h"

#include <csrd/csrd.h>

#include <math.h>
#include <string.h>

#define LAMMPS_INPUT "tests/bench/lammps-srd.in"

typedef struct contestant {
    const char *name;
    int64_t box[3]; /* zeros, here and below, take the table's or the default */
    double per_cell, dt;
    int threads, age;
    csrd_kernel kernel;
    csrd_collision collision;
    bool thermostat, pipe, shear, theta_map;

    csrd_fluid *fluid;
    csrd_thermostat *held;
    csrd_shear *sheared;
    csrd_chirality *map;
    csrd_wall *walls[CSRD_PIPE_FACES];
    double best;
} contestant;

static void enter(contestant *c, int side)
{
    csrd_fluid_options options = csrd_fluid_defaults();
    for (int axis = 0; axis < 3; axis++)
        options.box[axis] = c->box[axis] ? c->box[axis] : side;
    options.model.per_cell = c->per_cell > 0 ? c->per_cell : options.model.per_cell;
    options.model.dt = c->dt > 0 ? c->dt : options.model.dt;
    options.threads = c->threads ? c->threads : 1;
    options.kernel = c->kernel;
    options.model.collision = c->collision;
    options.model.theta *= c->collision < CSRD_COLLISION_ANDERSEN;
    check(csrd_fluid_create(&options, &c->fluid, &error));
    const csrd_thermostat_options everywhere = csrd_thermostat_defaults();
    if (c->thermostat)
        check(csrd_thermostat_create(c->fluid, &everywhere, &c->held, &error));
    const csrd_shear_options slow = {CSRD_X, CSRD_Y, .rate = 0.2 / side};
    if (c->shear)
        check(csrd_shear_create(c->fluid, &slow, &c->sheared, &error));
    csrd_chirality_options half = csrd_chirality_defaults();
    half.region.high[CSRD_X] = side / 2.0;
    if (c->theta_map)
        check(csrd_chirality_create(c->fluid, &half, &c->map, &error));
    const csrd_pipe_walls pipe =
        csrd_pipe_walls_for(CSRD_EXPERIMENT_HEAT, CSRD_Y, options.model.kT, 0.2);
    for (int face = 0; c->pipe && face < CSRD_PIPE_FACES; face++)
        check(csrd_wall_create(c->fluid, &pipe.at[face], &c->walls[face], &error));
    check(csrd_fluid_run(c->fluid, c->age, NULL, &error));
    c->best = INFINITY;
}

static void leave(contestant *c)
{
    csrd_fluid_destroy(c->fluid);
    csrd_thermostat_destroy(c->held);
    csrd_shear_destroy(c->sheared);
    csrd_chirality_destroy(c->map);
    for (int face = 0; face < CSRD_PIPE_FACES; face++)
        csrd_wall_destroy(c->walls[face]);
}

static void time_steps(contestant *c, int steps)
{
    const double particles = (double)csrd_fluid_particle_count(c->fluid);
    if (particles < 1e6) /* it fits in a cache, which the others have emptied */
        check(csrd_fluid_run(c->fluid, 2, NULL, &error));
    const double start = seconds();
    check(csrd_fluid_run(c->fluid, steps, NULL, &error));
    c->best = fmin(c->best, 1e9 * (seconds() - start) / steps / particles);
}

static double time_lammps(int side, int steps)
{
    char line[256];
    (void)snprintf(line, sizeof line,
                   "OMP_NUM_THREADS=1 lmp -in " LAMMPS_INPUT " -log none -var L %d -var steps %d",
                   side, steps);
    FILE *output = popen(line, "r");
    const char *const label = "Loop time of ";
    double time = NAN;
    while (output && fgets(line, sizeof line, output))
        if (strncmp(line, label, strlen(label)) == 0)
            time = strtod(line + strlen(label), NULL);
    if (!output || pclose(output) != 0 || isnan(time)) {
        (void)fprintf(stderr, "LAMMPS did not run: try 'make deps bench'.\n");
        exit(EXIT_FAILURE);
    }
    return 1e9 * time / steps / (10 * pow(side, 3));
}

typedef struct table {
    int side, steps;
    int turns, lammps_steps; /* our turns for each of LAMMPS's */
    contestant *contestants; /* up to one without a name */
} table;

static void compete(const table *t)
{
    contestant *first = t->contestants, *end = first;
    for (; end->name && csrd_kernel_is_available(end->kernel); end++)
        enter(end, t->side);
    double lammps = INFINITY;
    for (int round = 0; round < 3; round++) {
        if (t->lammps_steps)
            lammps = fmin(lammps, time_lammps(t->side, t->lammps_steps));
        for (int turn = 0; turn < t->turns; turn++)
            for (contestant *c = first; c < end; c++)
                time_steps(c, t->steps);
    }
    printf("\nL = %-22d %8s %8s %10s %10s\n", t->side, "ns", "floor", "/ first",
           t->lammps_steps ? "LAMMPS /" : "");
    for (contestant *c = first; c < end; c++) {
        const double least = memory_floor(csrd_fluid_particle_count(c->fluid), 0);
        printf("%-26s %8.2f %8.2f %10.2f", c->name, c->best, least, c->best / first->best);
        printf(t->lammps_steps ? " %10.1f\n" : "\n", lammps / c->best);
        leave(c);
    }
    if (t->lammps_steps)
        printf("%-26s %8.2f\n", "LAMMPS fix srd", lammps);
    (void)fflush(stdout);
}

static void compare_rules(int side, int steps)
{
    const int age = 30;
    compete(&(table){
        side, steps, 4, 0,
        (contestant[]){
            {.name = "srd", .age = age},
            {.name = "srd-angular", .collision = CSRD_COLLISION_SRD_ANGULAR, .age = age},
            {.name = "andersen", .collision = CSRD_COLLISION_ANDERSEN, .age = age},
            {.name = "andersen-angular", .collision = CSRD_COLLISION_ANDERSEN_ANGULAR, .age = age},
            {.name = "srd, sheared", .shear = true, .age = age},
            {.name = "srd, with a map of theta", .theta_map = true, .age = age},
            {0}}});
}

/* With any argument, it compares only the rules. */
int main(int count, char **arguments)
{
    (void)arguments;
    printf("Nanoseconds per particle-step. The floor is a bare read and write of the particles.\n");
    compare_rules(20, 15);
    compare_rules(64, 1);
    if (count > 1)
        return EXIT_SUCCESS;
    /* AVX2 comes last, because a table ends at a path that cannot run. */
    compete(&(table){20, 25, 8, 200,
                     (contestant[]){{.name = "one thread, from step 100", .age = 100},
                                    {.name = "from step 10,000", .age = 10000},
                                    {.name = "two threads", .threads = 2},
                                    {.name = "thermostat", .thermostat = true},
                                    {.name = "the pipe's walls", .pipe = true},
                                    {.name = "dt = 1", .dt = 1},
                                    {.name = "baseline path", .kernel = CSRD_KERNEL_BASELINE},
                                    {.name = "AVX2 path", .kernel = CSRD_KERNEL_AVX2},
                                    {0}}});
    /* Particles start sorted by cell, which flatters the first steps, so these are aged too. */
    compete(&(table){64, 2, 4, 20,
                     (contestant[]){{.name = "one thread", .age = 60},
                                    {.name = "two threads", .threads = 2, .age = 60},
                                    {.name = "thermostat", .thermostat = true, .age = 60},
                                    {.name = "AVX2 path", .kernel = CSRD_KERNEL_AVX2, .age = 60},
                                    {0}}});
    compete(&(table){64, 1, 3, 0,
                     (contestant[]){{.name = "one thread", .age = 10},
                                    {.name = "L = 63", .box = {63, 63, 63}, .age = 10},
                                    {.name = "L = 140", .box = {140, 140, 140}, .age = 10},
                                    {.name = "8 x 8 x 4096", .box = {8, 8, 4096}, .age = 10},
                                    {.name = "4096 x 8 x 8", .box = {4096, 8, 8}, .age = 10},
                                    {.name = "3 per cell", .per_cell = 3, .age = 10},
                                    {.name = "50 per cell", .per_cell = 50, .age = 10},
                                    {.name = "dt = 1", .dt = 1, .age = 10},
                                    {0}}});
    return EXIT_SUCCESS;
}
