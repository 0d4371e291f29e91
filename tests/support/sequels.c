#include "support/sequels.h"

#include "support/bodies.h"

/* The bodies must be driven and at rest for this. */
static void bounce_a_solute(csrd_fluid *fluid, double duration)
{
    double position[3] = {1.54, 3, 1}, velocity[3] = {0.1 / duration, 0.3, 0};
    csrd_solutes solute = csrd_solutes_describe(!csrd_fluid_rank(fluid), position, velocity, 3);
    assert_ok(csrd_fluid_bounce(fluid, &solute, duration, &test_error));
}

static void set_motion(csrd_bodies *bodies, csrd_motion motion)
{
    for (int k = 1; k < csrd_bodies_count(bodies); k++) {
        csrd_body body = body_of(bodies, k);
        body.motion = motion;
        memset(body.velocity, 0, sizeof body.velocity);
        assert_ok(csrd_bodies_set(bodies, k, 1, &body, &test_error));
    }
}

/* The last is so heavy that its bounce goes into the coarse sums of the wall's ledger. */
static csrd_bodies *add_bodies(csrd_fluid *fluid, int dim)
{
    csrd_body list[] = {sphere_at(2.5, 3, 1, 1), made_free(sphere_at(6, 4, 1, 1), dim),
                        made_free(sphere_at(1, 0.6, 1, 0.6), dim),
                        made_free(sphere_at(5, 0.8, 1, 0.75), dim)};
    list[1].shape = dim == 3 ? CSRD_SHAPE_CYLINDER : CSRD_SHAPE_SPHERE;
    for (int axis = 0; axis < 2; axis++)
        list[1].lock_velocity[axis] = list[1].lock_spin[axis] = true;
    list[2].lock_velocity[CSRD_Y] = true;
    list[2].velocity[CSRD_Y] = list[3].velocity[CSRD_Y] = -1;
    list[3].mass = 1e25;
    return new_bodies(fluid, COUNT_OF(list), list);
}

sequels sequels_in(csrd_fluid_options options)
{
    const double part = 0.75 * options.model.dt;
    sequels all = {.fluid = new_fluid(options)};
    all.wall = new_wall(all.fluid, face_options(CSRD_Y, CSRD_LOW));
    all.bodies = add_bodies(all.fluid, options.model.dim);
    csrd_measurement_options wanted = csrd_measurement_defaults();
    wanted.stress = true;
    assert_ok(csrd_measurement_create(all.fluid, &wanted, &all.measurement, &test_error));
    assert_ok(csrd_fluid_stream(all.fluid, part, &test_error));
    assert_ok(csrd_fluid_collide(all.fluid, &test_error));
    assert_ok(csrd_fluid_stream(all.fluid, part, &test_error));
    set_motion(all.bodies, CSRD_MOTION_DRIVEN);
    bounce_a_solute(all.fluid, part);
    set_motion(all.bodies, CSRD_MOTION_FREE);
    return all;
}

sequels sequels_of(csrd_fluid *fluid)
{
    sequels all = {.fluid = fluid};
    assert_ok(csrd_wall_claim(fluid, &all.wall, &test_error));
    assert_ok(csrd_bodies_claim(fluid, &all.bodies, &test_error));
    assert_ok(csrd_measurement_claim(fluid, &all.measurement, &test_error));
    return all;
}

void sequels_destroy(sequels *all)
{
    csrd_fluid_destroy(all->fluid);
    csrd_wall_destroy(all->wall);
    csrd_bodies_destroy(all->bodies);
    csrd_measurement_destroy(all->measurement);
}
