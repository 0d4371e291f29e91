#include "support/dish.h"

#define SAMPLE_EVERY 5

dish open_dish(csrd_model model, csrd_body inner, double radius, const double spin[3])
{
    const int64_t side = 2 * (int64_t)radius + 2;
    csrd_fluid_options options = box_options(side, side, model.dim == 3 ? side : 0);
    options.model = model;
    dish d = {model, new_fluid(options), .middle = (double)side / 2};
    csrd_body list[] = {inner, sphere_at(0, 0, 0, radius)};
    list[1].hollow = true;
    memcpy(list[1].spin, spin, sizeof list[1].spin);
    for (int axis = 0; axis < model.dim; axis++)
        list[0].position[axis] = list[1].position[axis] = d.middle;
    d.bodies = new_bodies(d.fluid, 2, list);
    (void)new_thermostat(d.fluid);
    return d;
}

csrd_body rotor_of(double radius, int dim)
{
    csrd_body rotor = made_free(sphere_at(0, 0, 0, radius), dim);
    for (int axis = 0; axis < 3; axis++)
        rotor.lock_velocity[axis] = true;
    return rotor;
}

void measure_spin(csrd_fluid *fluid, csrd_bodies *bodies, int block_steps, block_mean spin[3])
{
    const int samples = block_steps / SAMPLE_EVERY;
    double blocks[3][BLOCKS] = {{0}};
    run_steps(fluid, block_steps);
    for (int k = 0; k < BLOCKS * samples; k++) {
        run_steps(fluid, SAMPLE_EVERY);
        const csrd_body body = body_of(bodies, 0);
        for (int axis = 0; axis < 3; axis++)
            blocks[axis][k / samples] += body.spin[axis];
    }
    for (int axis = 0; axis < 3; axis++)
        spin[axis] = mean_of_blocks(blocks[axis], samples);
}

void measure_torques(csrd_fluid *fluid, csrd_bodies *bodies, int block_steps,
                     block_mean torques[2][3])
{
    const int count = (int)csrd_bodies_count(bodies);
    double blocks[2][3][BLOCKS];
    for (int block = -1; block < BLOCKS; block++) {
        run_steps(fluid, block_steps);
        for (int body = 0; body < count; body++) {
            const csrd_body_impulse impulse = impulse_on(bodies, body);
            for (int axis = 0; block >= 0 && axis < 3; axis++)
                blocks[body][axis][block] = impulse.angular_momentum[axis];
        }
    }
    for (int k = 0; k < 3 * count; k++)
        torques[k / 3][k % 3] =
            mean_of_blocks(blocks[k / 3][k % 3], block_steps * fluid_model(fluid).dt);
}
