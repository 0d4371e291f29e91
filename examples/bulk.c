/* The shortest host: runs a periodic odd fluid, whose collisions keep its momentum and energy. */
#include <csrd/csrd.h>

#include <stdio.h>

int main(void)
{
    csrd_fluid_options options = csrd_fluid_defaults();
    options.model.theta = CSRD_PI / 4;

    csrd_fluid *fluid;
    csrd_totals before, after;
    csrd_error error;
    if (csrd_fluid_create(&options, &fluid, &error) ||
        csrd_fluid_get_totals(fluid, &before, &error) || csrd_fluid_run(fluid, 500, NULL, &error) ||
        csrd_fluid_get_totals(fluid, &after, &error)) {
        (void)fprintf(stderr, "%s\n", error.message);
        csrd_fluid_destroy(fluid);
        return 1;
    }

    printf("%lld particles at kT = %.6f\n", (long long)after.particles, after.temperature);
    printf("in 500 steps the energy changed by %.1e, and the momentum along x by %.1e\n",
           after.energy - before.energy, after.momentum[CSRD_X] - before.momentum[CSRD_X]);
    csrd_fluid_destroy(fluid);
    return 0;
}
