#include "support/bodies.h"

csrd_body sphere_at(double x, double y, double z, double radius)
{
    csrd_body body = csrd_body_defaults();
    body.position[CSRD_X] = x;
    body.position[CSRD_Y] = y;
    body.position[CSRD_Z] = z;
    body.radius = radius;
    return body;
}

double ball_volume(int dim, double radius)
{
    return CSRD_PI * radius * radius * (dim == 3 ? 4 * radius / 3 : 1);
}

csrd_body made_free(csrd_body body, int dim)
{
    body.motion = CSRD_MOTION_FREE;
    body.mass = csrd_model_defaults().per_cell * ball_volume(dim, body.radius);
    return body;
}

csrd_bodies *new_bodies(csrd_fluid *fluid, int64_t count, const csrd_body *list)
{
    csrd_bodies *bodies;
    assert_ok(csrd_bodies_create(fluid, count, list, &bodies, &test_error));
    return bodies;
}

csrd_bodies *new_bodies_keeping_solvent(csrd_fluid *fluid, int64_t count, const csrd_body *list)
{
    csrd_bodies *bodies = new_bodies(fluid, 0, NULL);
    assert_ok(csrd_bodies_add(bodies, count, list, &test_error));
    return bodies;
}

csrd_body body_of(const csrd_bodies *bodies, int64_t number)
{
    csrd_body body;
    assert_ok(csrd_bodies_get(bodies, number, 1, &body, &test_error));
    return body;
}

csrd_body_impulse impulse_on(csrd_bodies *bodies, int64_t number)
{
    csrd_body_impulse impulse;
    assert_ok(csrd_bodies_get_impulses(bodies, number, 1, &impulse, &test_error));
    assert_ok(csrd_bodies_reset_impulses(bodies, number, 1, &test_error));
    return impulse;
}

csrd_bodies *new_mixed_bodies(csrd_fluid *fluid)
{
    csrd_fluid_options options;
    assert_ok(csrd_fluid_get_options(fluid, &options, &test_error));
    const int dim = options.model.dim;
    csrd_body list[] = {
        made_free(sphere_at(0.2, 2, 4, 2), dim), made_free(sphere_at(3.7, 2, 4, 1.5), dim),
        made_free(sphere_at(6, 6, 7, 1.2), dim), sphere_at(8, 4, 1, 1.5), sphere_at(9, 6.5, 0, 1)};
    list[0].squirm[0] = 0.3;
    list[0].squirm[1] = -0.2;
    list[1].kT = 1.4;
    list[1].force[CSRD_X] = -40;
    list[1].torque[CSRD_Z] = 10;
    list[2].motion = CSRD_MOTION_HOSTED;
    list[2].slip = true;
    list[2].kT = 0.8;
    list[3].velocity[CSRD_X] = 2;
    list[3].spin[CSRD_Z] = 0.4;
    list[4].shape = dim == 3 ? CSRD_SHAPE_CYLINDER : CSRD_SHAPE_SPHERE;
    return new_bodies(fluid, COUNT_OF(list), list);
}

void assert_same_bodies(csrd_bodies *first, csrd_bodies *second)
{
    ck_assert_int_eq(csrd_bodies_count(first), csrd_bodies_count(second));
    for (int64_t i = 0; i < csrd_bodies_count(first); i++) {
        const csrd_body a = body_of(first, i), b = body_of(second, i);
        const csrd_body_impulse on_a = impulse_on(first, i), on_b = impulse_on(second, i);
        ck_assert_mem_eq(&a.radius, &b.radius, sizeof a - offsetof(csrd_body, radius));
        ck_assert_mem_eq(&on_a, &on_b, sizeof on_a);
    }
}
