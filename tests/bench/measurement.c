/* What measuring costs, on one thread. The contestants take turns on one fluid, and each keeps its
 * best time. */
#include "bench/timing.h"

#include <csrd/csrd.h>

#include <math.h>

static const struct contestant {
    const char *name;
    bool heat_flux, stress;
    int species, every;
} contestants[] = {{"flow", false, false, CSRD_NO_SPECIES, 1},
                   {"with species", false, false, 0, 1},
                   {"with heat flux", true, false, CSRD_NO_SPECIES, 1},
                   {"with both", true, false, 0, 1},
                   {"and the stress", true, true, 0, 1},
                   {"the same, every 2", true, true, 0, 2}};

enum {
    CONTESTANTS = sizeof contestants / sizeof *contestants
};

/* The first step has no collision pending, and touches the bins for the first time. */
static double time_step(csrd_fluid *fluid, int steps)
{
    check(csrd_fluid_run(fluid, 2, NULL, &error));
    const double start = seconds();
    check(csrd_fluid_run(fluid, steps, NULL, &error));
    return (seconds() - start) / steps / (double)csrd_fluid_particle_count(fluid);
}

static double time_measured(csrd_fluid *fluid, int steps, const struct contestant *who, bool field)
{
    csrd_measurement_options options = csrd_measurement_defaults();
    options.resolve[CSRD_X] = options.resolve[CSRD_Z] = field;
    options.resolve[CSRD_Y] = true;
    options.heat_flux = who->heat_flux;
    options.stress = who->stress;
    options.species = who->species;
    options.every = who->every;
    csrd_measurement *measurement;
    check(csrd_measurement_create(fluid, &options, &measurement, &error));
    const double time = time_step(fluid, steps);
    csrd_measurement_destroy(measurement);
    return time;
}

static void compare(int side, int steps, int rounds)
{
    csrd_fluid_options options = csrd_fluid_defaults();
    options.box[0] = options.box[1] = options.box[2] = side;
    options.threads = 1;
    csrd_fluid *fluid;
    check(csrd_fluid_create(&options, &fluid, &error));
    double plain = NAN, best[CONTESTANTS][2];
    for (int round = 0; round < rounds; round++) {
        plain = fmin(plain, time_step(fluid, steps));
        for (int k = 0; k < CONTESTANTS; k++)
            for (int field = 0; field < 2; field++)
                best[k][field] = fmin(round ? best[k][field] : INFINITY,
                                      time_measured(fluid, steps, &contestants[k], field));
    }
    printf("L = %d: %.1f ns a particle-step without a measurement\n", side, 1e9 * plain);
    for (int k = 0; k < CONTESTANTS; k++)
        printf("  %-17s %.2f times that as a profile, %.2f as a 3D field\n", contestants[k].name,
               best[k][0] / plain, best[k][1] / plain);
    csrd_fluid_destroy(fluid);
}

int main(void)
{
    compare(20, 4, 20);
    compare(64, 2, 3);
    return EXIT_SUCCESS;
}
