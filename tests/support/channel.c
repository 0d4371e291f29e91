#include "support/channel.h"

csrd_model channel_model(int dim, double omega, double theta)
{
    csrd_model model = csrd_model_defaults();
    model.dim = dim;
    model.omega = omega * CSRD_PI / 180;
    model.theta = theta * CSRD_PI / 180;
    return model;
}

channel open_channel(csrd_model model, bool slip, double kT)
{
    csrd_fluid_options options = model.dim == 2 ? box_options(CHANNEL_LENGTH, CHANNEL_GAP, 0)
                                                : box_options(8, 8, CHANNEL_GAP);
    options.model = model;
    channel c = {.model = model, .normal = model.dim - 1, .fluid = new_fluid(options)};
    for (int side = 0; side < 2; side++) {
        csrd_wall_options wall = face_options(c.normal, side);
        wall.slip = slip;
        wall.kT = kT;
        c.walls[side] = new_wall(c.fluid, wall);
    }
    csrd_measurement_options profile = csrd_measurement_defaults();
    profile.resolve[c.normal] = true;
    assert_ok(csrd_measurement_create(c.fluid, &profile, &c.profile, &test_error));
    return c;
}

void close_channel(channel *c)
{
    csrd_measurement_destroy(c->profile);
    for (int side = 0; side < 2; side++)
        csrd_wall_destroy(c->walls[side]);
    csrd_fluid_destroy(c->fluid);
}

void run_channel(channel *c, int64_t steps, csrd_bin layers[CHANNEL_GAP])
{
    assert_ok(csrd_measurement_reset(c->profile, &test_error));
    for (int side = 0; side < 2; side++)
        assert_ok(csrd_wall_reset(c->walls[side], &test_error));
    run_steps(c->fluid, steps);
    assert_ok(csrd_measurement_read(c->profile, 0, CHANNEL_GAP, layers, &test_error));
}
