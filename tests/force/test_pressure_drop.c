/* A uniform force that stands for a drop in pressure acts on moving bodies by their volume. */
#include "support/mechanics.h"
#include "support/snapshot.h"

#define PUSH 0.01
#define RADIUS 1.5

typedef enum setting {
    FREE_BOX,
    SLIP_CHANNEL,
    ACROSS_WALLS,
    IN_A_DISH,
    ACROSS_A_ROW_OF_POSTS,
    ACROSS_A_WINDING_SLAB,
    LAST_WITHOUT_A_DROP = ACROSS_A_WINDING_SLAB,
    CHANNEL,
    PAST_A_FIXED_SPHERE,
    PAST_A_ROTOR,
    ALONG_A_WINDING_SLAB,
    SETTINGS
} setting;

/* It swings further than it is thick, so no plane of voxels is all solid. */
static double winding_slab(void *axis, const double point[3])
{
    const int normal = *(const int *)axis;
    const double above = point[normal] - 2 * sin(2 * CSRD_PI * point[1 - normal] / 16);
    return fabs(remainder(above, 16)) - 1.2;
}

static void set_up_case(csrd_fluid *fluid, csrd_bodies *bodies, setting s)
{
    csrd_wall_options wall = face_options(s == ACROSS_WALLS ? CSRD_X : CSRD_Y, CSRD_LOW);
    wall.slip = s == SLIP_CHANNEL;
    if (s == SLIP_CHANNEL || s == ACROSS_WALLS || s == CHANNEL)
        (void)new_wall(fluid, wall);
    csrd_body other = s == IN_A_DISH ? sphere_at(8, 8, 8, 7) : sphere_at(2, 2, 2, 1);
    other.hollow = s == IN_A_DISH;
    if (s == PAST_A_ROTOR) {
        other = made_free(other, 3);
        other.lock_velocity[CSRD_X] = true;
    }
    if (s == IN_A_DISH || s == PAST_A_FIXED_SPHERE || s == PAST_A_ROTOR)
        assert_ok(csrd_bodies_carve(bodies, 1, &other, &test_error));
    for (int k = 0; s == ACROSS_A_ROW_OF_POSTS && k < 8; k++) {
        other = sphere_at(0, 2 * k, 0, 1.5);
        other.shape = fluid_model(fluid).dim == 3 ? CSRD_SHAPE_CYLINDER : CSRD_SHAPE_SPHERE;
        assert_ok(csrd_bodies_carve(bodies, 1, &other, &test_error));
    }
    const csrd_geometry slab = {.distance = winding_slab,
                                .user = &(int){s == ACROSS_A_WINDING_SLAB ? CSRD_X : CSRD_Y},
                                .voxels = {0, 0, 1}};
    if (s == ACROSS_A_WINDING_SLAB || s == ALONG_A_WINDING_SLAB)
        assert_ok(csrd_obstacle_create(fluid, &slab, NULL, &(csrd_obstacle *){0}, &test_error));
}

/* What its momentum gains in a few steps beyond the solvent's impulses, over the time. */
static double outside_force(csrd_fluid *fluid, csrd_bodies *bodies)
{
    const csrd_body before = body_of(bodies, 0);
    run_steps(fluid, 3);
    const csrd_body_impulse had = impulse_on(bodies, 0);
    return (before.mass * (body_of(bodies, 0).velocity[CSRD_X] - before.velocity[CSRD_X]) -
            had.momentum[CSRD_X] - had.contact_momentum[CSRD_X]) /
           (3 * fluid_model(fluid).dt);
}

/* The run is that of a checkpoint, which so must hold the option. */
START_TEST(bodies_feel_it_where_something_fixed_resists_a_flow)
{
    const setting s = _i % SETTINGS;
    const int dim = 2 + _i / SETTINGS % 2;
    csrd_fluid_options options = box_options(16, 16, dim == 3 ? 16 : 0);
    options.model.per_cell = 3;
    csrd_fluid *first = new_fluid(options);
    csrd_body colloid = made_free(sphere_at(8, 8, 8, RADIUS), dim);
    colloid.force[CSRD_X] = -2;
    csrd_bodies *bodies = new_bodies(first, 1, &colloid);
    set_up_case(first, bodies, s);
    csrd_force_options push = csrd_force_defaults();
    push.uniform[CSRD_X] = PUSH;
    push.on_bodies = _i / SETTINGS / 2;
    assert_ok(csrd_force_create(first, &push, &(csrd_force *){0}, &test_error));
    csrd_fluid *fluid = restored_copy(first, 2);
    destroy_with_attachments(first);

    assert_ok(csrd_bodies_claim(fluid, &bodies, &test_error));
    const bool is_drop = push.on_bodies == CSRD_ON_BODIES_AUTO
                             ? s > LAST_WITHOUT_A_DROP
                             : push.on_bodies == CSRD_ON_BODIES_ALWAYS;
    assert_near(outside_force(fluid, bodies), -2 + is_drop * 3 * PUSH * ball_volume(dim, RADIUS),
                1e-9);
    destroy_with_attachments(fluid);
}
END_TEST

/* Whatever the bodies do, in the steady state the walls bear the drop over the whole volume. */
START_TEST(the_walls_bear_the_whole_drop)
{
    csrd_fluid *fluid = new_fluid(box_options(12, 8, 0));
    csrd_wall *walls[] = {new_wall(fluid, face_options(CSRD_Y, CSRD_LOW)),
                          new_wall(fluid, face_options(CSRD_Y, CSRD_HIGH))};
    const csrd_body discs[] = {made_free(sphere_at(3, 3, 0, 2), 2),
                               made_free(sphere_at(9, 5, 0, 2), 2)};
    csrd_bodies *bodies = new_bodies(fluid, 2, discs);
    const csrd_force_options push = {.uniform = {PUSH}, .field_size = {1, 1, 1}};
    assert_ok(csrd_force_create(fluid, &push, &(csrd_force *){0}, &test_error));
    run_steps(fluid, 100);
    const double given = totals_with_bodies(fluid, bodies).momentum[CSRD_X] +
                         wall_uptake(walls[0]).momentum[CSRD_X] +
                         wall_uptake(walls[1]).momentum[CSRD_X];
    assert_near(given / (100 * 0.1 * PUSH), 10 * 12 * 8, 1); /* the solvent is whole particles */
    destroy_with_attachments(fluid);
}
END_TEST

START_TEST(a_drop_too_steep_for_a_light_body_is_refused)
{
    csrd_fluid *fluid = new_fluid(box_options(12, 12, 0));
    csrd_body bubble = made_free(sphere_at(6, 6, 0, 4), 2);
    bubble.mass = 1;
    (void)new_bodies(fluid, 1, &bubble);
    csrd_force_options push = {.uniform = {1}, .field_size = {1, 1, 1}, .on_bodies = 3};
    csrd_force *force;
    assert_fails(csrd_force_create(fluid, &push, &force, &test_error), CSRD_ERROR_ARGUMENT,
                 "on_bodies");
    push.on_bodies = CSRD_ON_BODIES_ALWAYS;
    assert_ok(csrd_force_create(fluid, &push, &force, &test_error));
    const saved_bytes before = snapshot_of(fluid);
    assert_fails(csrd_fluid_step(fluid, &test_error), CSRD_ERROR_RANGE, "gives body 0");
    assert_same_snapshots(before, snapshot_of(fluid));
    destroy_with_attachments(fluid);
}
END_TEST

START_TEST(it_stops_when_a_plug_closes_the_channel)
{
    csrd_fluid *fluid = new_fluid(box_options(24, 6, 0));
    (void)new_wall(fluid, face_options(CSRD_Y, CSRD_LOW));
    csrd_body list[] = {made_free(sphere_at(15, 3, 0, RADIUS), 2), sphere_at(4, 0, 0, 4)};
    csrd_bodies *bodies = new_bodies(fluid, 2, list);
    const csrd_force_options push = {.uniform = {PUSH}};
    assert_ok(csrd_force_create(fluid, &push, &(csrd_force *){0}, &test_error));
    assert_near(outside_force(fluid, bodies), 10 * PUSH * ball_volume(2, RADIUS), 1e-9);
    list[1].position[CSRD_Y] = 3;
    assert_ok(csrd_bodies_set(bodies, 1, 1, &list[1], &test_error));
    assert_ok(csrd_bodies_reset_impulses(bodies, 0, 2, &test_error));
    assert_near(outside_force(fluid, bodies), 0, 1e-9);
    destroy_with_attachments(fluid);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("a pressure drop", &tests);
    tcase_add_loop_test(tests, bodies_feel_it_where_something_fixed_resists_a_flow, 0,
                        6 * SETTINGS);
    tcase_add_test(tests, the_walls_bear_the_whole_drop);
    tcase_add_test(tests, a_drop_too_steep_for_a_light_body_is_refused);
    tcase_add_test(tests, it_stops_when_a_plug_closes_the_channel);
    return suite;
}
