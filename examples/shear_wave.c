/* A shear wave along z. Even viscosity damps it, and odd viscosity turns it as it decays. */
#include <csrd/csrd.h>

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#define LAYERS 20 /* the default box, in cells of side 1 */
#define WAVE_NUMBER (2 * CSRD_PI / LAYERS)
#define SPEED 0.4
#define STEPS 50 /* between lines of output */

static csrd_status add_wave(csrd_fluid *fluid, csrd_error *error)
{
    const int64_t count = csrd_fluid_particle_count(fluid);
    double *position = calloc(6 * (size_t)count, sizeof *position);
    if (!position) {
        *error = (csrd_error){CSRD_ERROR_MEMORY, "out of memory for the particles"};
        return error->status;
    }
    double *velocity = position + 3 * count;
    csrd_status status = csrd_fluid_read(fluid, count, NULL, position, velocity, NULL, error);
    for (int64_t i = 0; i < count; i++)
        velocity[3 * i + CSRD_X] += SPEED * sin(WAVE_NUMBER * position[3 * i + CSRD_Z]);
    if (status == CSRD_OK)
        status = csrd_fluid_write(fluid, count, NULL, NULL, velocity, NULL, error);
    free(position);
    return status;
}

static double amplitude(const csrd_bin bins[LAYERS], csrd_axis axis)
{
    double sum = 0;
    for (int i = 0; i < LAYERS; i++)
        sum += bins[i].velocity[axis] * sin(WAVE_NUMBER * bins[i].centre[CSRD_Z]);
    return 2 * sum / LAYERS;
}

static csrd_status follow_wave(csrd_fluid *fluid, csrd_measurement *measurement,
                               const csrd_model *model, csrd_error *error)
{
    csrd_theory theory;
    if (csrd_fluid_get_theory(fluid, &theory, error))
        return error->status;
    const double per_viscosity = WAVE_NUMBER * WAVE_NUMBER / (model->per_cell * model->mass);
    printf(" time    speed   theory    angle   theory\n");
    for (int line = 0; line < 8; line++) {
        csrd_bin bins[LAYERS];
        if (csrd_fluid_run(fluid, STEPS, NULL, error) ||
            csrd_measurement_read(measurement, 0, LAYERS, bins, error) ||
            csrd_measurement_reset(measurement, error))
            return error->status;
        const double x = amplitude(bins, CSRD_X), y = amplitude(bins, CSRD_Y);
        const double time = (line + 0.5) * STEPS * model->dt;
        printf("%5.1f %8.3f %8.3f %8.3f %8.3f\n", time, hypot(x, y),
               SPEED * exp(-theory.viscosity_even * per_viscosity * time), atan2(y, x),
               theory.viscosity_odd * per_viscosity * time);
    }
    return CSRD_OK;
}

int main(void)
{
    const csrd_fluid_options options = csrd_fluid_defaults();
    csrd_measurement_options profile = csrd_measurement_defaults();
    profile.resolve[CSRD_Z] = true;

    csrd_fluid *fluid;
    csrd_measurement *measurement = NULL;
    csrd_error error;
    const bool failed = csrd_fluid_create(&options, &fluid, &error) || add_wave(fluid, &error) ||
                        csrd_measurement_create(fluid, &profile, &measurement, &error) ||
                        follow_wave(fluid, measurement, &options.model, &error);
    if (failed)
        (void)fprintf(stderr, "%s\n", error.message);
    csrd_measurement_destroy(measurement);
    csrd_fluid_destroy(fluid);
    return failed;
}
