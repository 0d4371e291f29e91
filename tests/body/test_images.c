/* An image of a body that has an offset and a velocity must act as the body itself would there. */
#include "support/bodies.h"

#include "surface/surfaces.h"

static const csrd_image image = {{3, -2, 0.5}, {0.4, 0.7, -0.2}};

static csrd_projectile bounce_off(csrd_body body, csrd_approach approach, double *time)
{
    csrd_fluid *fluid = new_fluid(box_options(12, 12, 12));
    csrd_bodies *bodies = new_bodies(fluid, 1, &body);
    csrd_scene *scene = &csrd_surfaces_find(fluid)->scene;
    assert_ok(csrd_scene_set(scene, 2, 0, &test_error));
    const csrd_surface *surface = csrd_scene_surface(scene, scene->bodies.first);
    csrd_projectile point = {
        {{10, 5, 6}, {-2, 0.3, 0.1}, .time = 0.25}, .mass = 2, .yields = {1, 1, 1}};
    *time = csrd_time_to_body(surface, &fluid->lattice, &approach.image, &point, 2);
    ck_assert(*time > 0.25 && *time < 2);
    csrd_contact at;
    csrd_path_advance(&point.path, *time);
    csrd_touch(surface, &fluid->lattice, &approach, &point.path, &at);
    (void)csrd_bounce(surface, &at, &(csrd_rebound){.duration = 2}, 3, &point);
    csrd_fluid_destroy(fluid);
    csrd_bodies_destroy(bodies);
    return point;
}

START_TEST(a_moving_image_is_a_body_that_moves)
{
    csrd_body body = csrd_body_defaults();
    body.radius = 1.5;
    body.motion = CSRD_MOTION_FREE;
    body.mass = 20;
    body.spin[CSRD_Z] = 0.3;
    body.velocity[CSRD_X] = 0.1;
    body.force[CSRD_Y] = _i;
    memcpy(body.position, (const double[]){3, 6, 5}, sizeof body.position);
    double times[2];
    const csrd_projectile seen = bounce_off(body, (csrd_approach){image}, &times[0]);
    for (int axis = 0; axis < 3; axis++) {
        body.position[axis] += image.offset[axis];
        body.velocity[axis] += image.velocity[axis];
    }
    const csrd_projectile expected = bounce_off(body, (csrd_approach){0}, &times[1]);
    assert_near(times[0], times[1], 1e-12);
    for (int axis = 0; axis < 3; axis++)
        assert_near(seen.path.velocity[axis], expected.path.velocity[axis], 1e-12);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("images of bodies", &tests);
    tcase_add_loop_test(tests, a_moving_image_is_a_body_that_moves, 0, 2);
    return suite;
}
