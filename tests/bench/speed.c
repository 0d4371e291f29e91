/* A step under other conditions, against the plain one. An argument picks the races whose titles
 * hold it. */
#include "bench/race.h"
#include "bench/setup.h"
#include "bench/timing.h"

#include <math.h>
#include <string.h>

#define MOST_ENTRANTS 16

static const char *picked = "";

static double take_turn(void *self)
{
    const setup *s = self;
    const int steps = steps_for(s->side);
    if (!s->is_apart)
        return time_steps(s->fluid, steps);
    take_step(s);
    const double start = seconds();
    for (int step = 0; step < steps; step++)
        take_step(s);
    return 1e9 * (seconds() - start) / steps / (double)csrd_fluid_particle_count(s->fluid);
}

/* Two fluids at once, a thread each. It shows what the machine's two cores can give. */
static double take_turns_at_once(void *self)
{
    setup *pair = self;
    double times[2];
#pragma omp parallel for num_threads(2)
    for (int k = 0; k < 2; k++)
        times[k] = take_turn(&pair[k]);
    return fmax(times[0], times[1]) / 2;
}

static void compare_threads(const char *subject, int side, csrd_precision precision)
{
    static entrant all[4];
    setup list[] = {
        {.precision = precision}, {.precision = precision}, {.precision = precision, .threads = 2}};
    char title[64];
    (void)snprintf(title, sizeof title, "%s, L = %d", subject, side);
    if (!strstr(title, picked))
        return;
    for (int k = 0; k < 3; k++)
        set_up(&list[k], side);
    all[0] = (entrant){"one thread", take_turn, .self = &list[0]};
    all[1] = (entrant){"two threads", take_turn, &list[2], .as_speed = true};
    all[2] = (entrant){"two fluids at once", take_turns_at_once, list, .as_speed = true};
    all[3] = (entrant){"two threads", take_turn, &list[2], .rival = 2, .as_speed = true};
    race(title, all, 4, 20);
    for (int k = 0; k < 3; k++)
        tear_down(&list[k]);
}

/* The list ends with one that has no name, or at a vector path that cannot run. */
static void compare(const char *subject, int side, setup *list)
{
    static entrant all[MOST_ENTRANTS];
    char title[64];
    (void)snprintf(title, sizeof title, "%s, L = %d", subject, side);
    if (!strstr(title, picked))
        return;
    int count = 0;
    for (setup *s = list; s->name && csrd_kernel_is_available(s->kernel); s++) {
        set_up(s, side);
        all[count++] = (entrant){s->name, take_turn, s, .rival = s->rival};
    }
    race(title, all, count, 30);
    for (int k = 0; k < count; k++)
        tear_down(&list[k]);
}

static void compare_at(int side)
{
    for (int k = 0; k < 2; k++) {
        const csrd_precision p = (csrd_precision)k;
        compare_threads(k ? "Threads in single" : "Threads in double", side, p);
        compare(k ? "Attachments in single" : "Attachments in double", side,
                (setup[]){{"the bare fluid", .precision = p},
                          {"stream and collide apart", .precision = p, .is_apart = true},
                          {"dt = 1", .precision = p, .dt = 1},
                          {"a thermostat", .precision = p, .thermostat = true},
                          {"the heat pipe's walls", .precision = p, .pipe = true},
                          {"a uniform force", .precision = p, .force = true},
                          {"shear", .precision = p, .shear = true},
                          {"a map of theta", .precision = p, .theta_map = true},
                          {"a profile", .precision = p, .measures = FLOW},
                          {"a profile with heat flux", .precision = p, .measures = HEAT_FLUX},
                          {"a profile with the stress too", .precision = p, .measures = STRESS},
                          {"the same, and a species", .precision = p, .measures = STRESS,
                           .with_species = true},
                          {"a 3D field", .precision = p, .measures = FLOW, .as_field = true},
                          {"a 3D field with the stress", .precision = p, .measures = STRESS,
                           .as_field = true},
                          {0}});
        compare(k ? "Rules in single" : "Rules in double", side,
                (setup[]){{"srd", .precision = p},
                          {"srd-angular", .precision = p, .collision = CSRD_COLLISION_SRD_ANGULAR},
                          {"srd-strain", .precision = p, .collision = CSRD_COLLISION_SRD_STRAIN},
                          {"andersen", .precision = p, .collision = CSRD_COLLISION_ANDERSEN},
                          {"andersen-angular", .precision = p,
                           .collision = CSRD_COLLISION_ANDERSEN_ANGULAR},
                          {0}});
    }
}

int main(int count, char **arguments)
{
    picked = count > 1 ? arguments[1] : picked;
    compare_at(20);
    compare_at(64);
    compare("Vector paths", 20,
            (setup[]){{.name = "the best"},
                      {"baseline", .kernel = CSRD_KERNEL_BASELINE},
                      {"baseline, in single", .kernel = CSRD_KERNEL_BASELINE,
                       .precision = CSRD_PRECISION_SINGLE},
                      {"AVX2", .kernel = CSRD_KERNEL_AVX2},
                      {0}});
    compare("Boxes", 64,
            (setup[]){{.name = "the cube"},
                      {"L = 140", .box = {140, 140, 140}},
                      {"8 x 8 x 4096", .box = {8, 8, 4096}},
                      {"4096 x 8 x 8", .box = {4096, 8, 8}},
                      {"3 per cell", .per_cell = 3},
                      {"50 per cell", .per_cell = 50},
                      {0}});
    return EXIT_SUCCESS;
}
