/* A plain step against the last release's, and against LAMMPS's and HOOMD-blue's. The argument is
 * that release's shared library; without one it is left out. */
#include "bench/floor.h"
#include "bench/race.h"
#include "bench/setup.h"
#include "bench/timing.h"

#include <dlfcn.h>
#include <math.h>
#include <string.h>

#define LAMMPS_INPUT "tests/bench/lammps-srd.in"

/* A library, of today or of the last release, and a fluid of its. */
typedef struct runner {
    csrd_status (*create)(const csrd_fluid_options *, csrd_fluid **, csrd_error *);
    csrd_status (*run)(csrd_fluid *, int64_t, const csrd_progress *, csrd_error *);
    void (*destroy)(csrd_fluid *);
    csrd_fluid *fluid;
    int side;
} runner;

static void find(void *library, const char *name, void *function)
{
    const void *address = library ? dlsym(library, name) : NULL;
    if (!address) {
        (void)fprintf(stderr, "%s\n", dlerror());
        exit(EXIT_FAILURE);
    }
    memcpy(function, &address, sizeof address);
}

static runner released(const char *path)
{
    runner made = {0};
    void *library = dlopen(path, RTLD_NOW | RTLD_LOCAL);
    find(library, "csrd_fluid_create", &made.create);
    find(library, "csrd_fluid_run", &made.run);
    find(library, "csrd_fluid_destroy", &made.destroy);
    return made;
}

static runner started(runner library, int side, csrd_precision precision)
{
    csrd_fluid_options options = cube_options(side);
    options.precision = precision;
    library.side = side;
    check(library.create(&options, &library.fluid, &error));
    check(library.run(library.fluid, AGE, NULL, &error));
    return library;
}

static double run_fluid(void *self)
{
    const runner *r = self;
    const int steps = steps_for(r->side);
    check(r->run(r->fluid, (steps + 9) / 10, NULL, &error));
    const double start = seconds();
    check(r->run(r->fluid, steps, NULL, &error));
    return 1e9 * (seconds() - start) / steps / (10 * pow(r->side, 3));
}

static double run_lammps(void *self)
{
    const int side = *(const int *)self, steps = 5 * steps_for(side);
    char line[256];
    (void)snprintf(line, sizeof line,
                   "OMP_NUM_THREADS=1 lmp -in " LAMMPS_INPUT " -log none -var L %d -var steps %d",
                   side, 2 * steps);
    return 1e9 * number_printed(line, "Loop time of ") / (2 * steps) / (10 * pow(side, 3));
}

static void race_against(int side, entrant *rival, runner today[2])
{
    static entrant all[3];
    char title[32];
    all[0] = *rival;
    all[1] = (entrant){"double", run_fluid, &today[0], .as_speed = true};
    all[2] = (entrant){"single", run_fluid, &today[1], .as_speed = true};
    (void)snprintf(title, sizeof title, "L = %d", side);
    race(title, all, 3, 30);
}

/* Poiseuille flow with a thermostat. */
static void race_in_channel(int side)
{
    setup channels[2];
    runner today[2];
    for (int k = 0; k < 2; k++) {
        channels[k] = (setup){
            .precision = (csrd_precision)k, .thermostat = true, .force = true, .plates = true};
        set_up(&channels[k], side);
        today[k] = (runner){.run = csrd_fluid_run, .fluid = channels[k].fluid, .side = side};
    }
    race_against(
        side,
        &(entrant){.name = "HOOMD-blue in a channel", run_hoomd, &(hoomd_scene){side, "--channel"}},
        today);
    tear_down(&channels[0]);
    tear_down(&channels[1]);
}

int main(int count, char **arguments)
{
    const runner ours = {csrd_fluid_create, csrd_fluid_run, csrd_fluid_destroy, NULL, 0};
    const bool races_hoomd = has_hoomd();
    for (int side = 20; side <= 64; side += 44) {
        runner today[2] = {started(ours, side, CSRD_PRECISION_DOUBLE),
                           started(ours, side, CSRD_PRECISION_SINGLE)};
        if (count > 1) {
            runner last = started(released(arguments[1]), side, CSRD_PRECISION_DOUBLE);
            race_against(side, &(entrant){.name = "the last release", run_fluid, &last}, today);
            last.destroy(last.fluid);
        }
        race_against(side, &(entrant){.name = "LAMMPS fix srd", run_lammps, &side}, today);
        if (races_hoomd) {
            race_against(
                side, &(entrant){.name = "HOOMD-blue", run_hoomd, &(hoomd_scene){side, ""}}, today);
            race_in_channel(side);
        }
        printf("  %-40s %7.2f ns\n", "a bare read and write, in double",
               memory_floor(csrd_fluid_particle_count(today[0].fluid), CSRD_PRECISION_DOUBLE));
        csrd_fluid_destroy(today[0].fluid);
        csrd_fluid_destroy(today[1].fluid);
    }
    return EXIT_SUCCESS;
}
