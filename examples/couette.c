/* Shears the fluid between two plates that slide along x, and reads the viscosity from the force on
 * one of them. The flow is a straight line, but odd viscosity pulls the plates sideways too. */
#include <csrd/csrd.h>

#include <stdio.h>
#include <stdlib.h>

#define SIDE 10
#define SPEED 0.5
#define STEPS 4000

static void check(csrd_status status, const csrd_error *error)
{
    if (status != CSRD_OK) {
        (void)fprintf(stderr, "%s\n", error->message);
        exit(EXIT_FAILURE);
    }
}

static csrd_wall *add_plate(csrd_fluid *fluid, csrd_side side, double speed)
{
    csrd_wall_options options = csrd_wall_defaults();
    options.side = side;
    options.velocity[CSRD_X] = speed;
    csrd_wall *plate;
    csrd_error error;
    check(csrd_wall_create(fluid, &options, &plate, &error), &error);
    return plate;
}

static void print_viscosity(const csrd_model *model, const csrd_wall *lower)
{
    csrd_wall_uptake uptake;
    csrd_theory_options as_run = csrd_theory_defaults();
    as_run.thermostat = true;
    csrd_theory theory;
    csrd_error error;
    check(csrd_wall_get_uptake(lower, &uptake, &error), &error);
    check(csrd_theory_predict(model, &as_run, &theory, &error), &error);
    const double shear_rate = 2 * SPEED / SIDE, area = SIDE * SIDE, time = STEPS * model->dt;
    const double scale = 1 / (shear_rate * area * time);
    printf("viscosity: even %.2f (theory %.2f), odd %.2f (theory %.2f)\n",
           scale * uptake.momentum[CSRD_X], theory.viscosity_even, -scale * uptake.momentum[CSRD_Y],
           theory.viscosity_odd);
}

int main(void)
{
    csrd_fluid_options box = csrd_fluid_defaults();
    box.box[CSRD_X] = box.box[CSRD_Y] = box.box[CSRD_Z] = SIDE;
    const csrd_thermostat_options everywhere = csrd_thermostat_defaults();
    csrd_fluid *fluid;
    csrd_thermostat *thermostat;
    csrd_error error;
    check(csrd_fluid_create(&box, &fluid, &error), &error);
    check(csrd_thermostat_create(fluid, &everywhere, &thermostat, &error), &error);
    csrd_wall *lower = add_plate(fluid, CSRD_LOW, -SPEED),
              *upper = add_plate(fluid, CSRD_HIGH, SPEED);
    check(csrd_fluid_run(fluid, 500, NULL, &error), &error);

    csrd_measurement_options along_z = csrd_measurement_defaults();
    along_z.resolve[CSRD_Z] = true;
    csrd_measurement *measurement;
    csrd_bin bins[SIDE];
    check(csrd_measurement_create(fluid, &along_z, &measurement, &error), &error);
    check(csrd_wall_reset(lower, &error), &error);
    check(csrd_fluid_run(fluid, STEPS, NULL, &error), &error);
    check(csrd_measurement_read(measurement, 0, SIDE, bins, &error), &error);

    printf("    z      u_x     line\n");
    for (int i = 0; i < SIDE; i++)
        printf("%5.1f %8.3f %8.3f\n", bins[i].centre[CSRD_Z], bins[i].velocity[CSRD_X],
               SPEED * (2 * bins[i].centre[CSRD_Z] / SIDE - 1));
    print_viscosity(&box.model, lower);

    csrd_measurement_destroy(measurement);
    csrd_wall_destroy(upper);
    csrd_wall_destroy(lower);
    csrd_thermostat_destroy(thermostat);
    csrd_fluid_destroy(fluid);
    return 0;
}
