/* Under the plain rules, bodies have the traction of a symmetric stress. */
#include "support/dish.h"
#include "support/slip.h"
#include "support/theory.h"

#define RADIUS 2.5
#define OUTER 4.0

/* Their own stress would put a torque of 1 in these units on each, with an odd part of 0.4 in 3D.
 */
START_TEST(a_body_and_a_container_that_turn_together_feel_no_torque)
{
    csrd_fluid_options options = with_rule(box_options(1, 1, _i == 2 ? 0 : 1),
                                           _i == 1 ? CSRD_COLLISION_ANDERSEN : CSRD_COLLISION_SRD);
    const int dim = options.model.dim, axis = dim == 3 ? CSRD_X : CSRD_Z;
    csrd_body inner = sphere_at(0, 0, 0, RADIUS);
    inner.spin[axis] = 0.12;
    dish d = open_dish(options.model, inner, OUTER, inner.spin);
    const csrd_theory theory = predict_with(options.model, MOLECULAR_CHAOS);
    const double friction =
        theory.eta_col_even + (dim == 3 ? theory.eta_col_parallel : theory.eta_col_even);
    block_mean torques[2][3];
    measure_torques(d.fluid, d.bodies, dim == 3 ? 600 : 2000, torques);
    for (int k = 0; k < 6; k++) {
        const double radius = k < 3 ? RADIUS : OUTER;
        const double unit = ball_volume(dim, radius) * friction * inner.spin[axis];
        ck_assert_double_lt(4 * torques[k / 3][k % 3].error, 0.4 * unit); /* so that would show */
        assert_agrees(torques[k / 3][k % 3], 0,
                      unit * (dim * MOST_SLIP / radius + MOST_VISCOSITY_MISS));
    }
    destroy_with_attachments(d.fluid);
}
END_TEST

/* It is halved by walls with slip, or has another θ than the model's, or solutes that double its
 * mass. The unit is the torque that the whole of it would have had without those, and each changes
 * that by over 0.4. */
START_TEST(a_containers_torque_follows_what_is_in_it)
{
    enum {
        SOLUTES = 450,
        STEPS = 600
    };
    const int dim = _i == 0 ? 3 : 2;
    csrd_fluid *fluid = new_fluid(box_options(10, 10, dim == 3 ? 3 : 0));
    const csrd_theory theory = predict_with(fluid_model(fluid), MOLECULAR_CHAOS);
    for (int side = 0; dim == 3 && side < 2; side++) {
        csrd_wall_options wall = face_options(CSRD_Z, side);
        wall.slip = true;
        (void)new_wall(fluid, wall);
    }
    csrd_body drum = sphere_at(5, 5, 0, OUTER);
    drum.hollow = true;
    drum.spin[CSRD_Z] = 0.06;
    csrd_bodies *bodies = new_bodies(fluid, 1, &drum);
    (void)new_thermostat(fluid);
    csrd_chirality *map;
    csrd_chirality_options other = csrd_chirality_defaults();
    other.table = (const double[]){1.5};
    if (_i == 1)
        assert_ok(csrd_chirality_create(fluid, &other, &map, &test_error));
    snapshot copies = take_snapshot(fluid);
    const csrd_solutes solutes =
        csrd_solutes_describe(_i == 2 ? SOLUTES : 0, *copies.position, *copies.velocity, 1);
    ck_assert_int_ge(copies.count, solutes.count);
    double blocks[BLOCKS];
    for (int block = -1; block < BLOCKS; block++) {
        for (int step = 0; step < STEPS; step++) {
            assert_ok(csrd_fluid_stream_with(fluid, &solutes, 0.1, &test_error));
            assert_ok(csrd_fluid_collide_with(fluid, &solutes, &test_error));
        }
        blocks[block < 0 ? 0 : block] =
            impulse_on(bodies, 0).angular_momentum[CSRD_Z] / (0.1 * STEPS);
    }
    const block_mean torque = mean_of_blocks(blocks, 2 * ball_volume(dim, OUTER) *
                                                         theory.eta_col_even * drum.spin[CSRD_Z]);
    /* The cells are pinned for the solvent alone, and twice the particles share 1/2λ more of their
     * motion. */
    assert_agrees(torque, 0,
                  2 * (dim * MOST_SLIP / OUTER + MOST_VISCOSITY_MISS +
                       (_i == 2) / (2.0 * fluid_model(fluid).per_cell)));
    free_snapshot(&copies);
    destroy_with_attachments(fluid);
}
END_TEST

/* A fluid that turns rigidly has no symmetric stress, so a slip body leaves it as it is. Without
 * the friction, it would spin a third faster at the body. */
START_TEST(a_slip_body_leaves_a_rigid_rotation_alone)
{
    const int dim = _i, samples = dim == 3 ? 60 : 300;
    const double spin[3] = {0, 0, 0.1};
    csrd_body inner = sphere_at(0, 0, 0, RADIUS);
    inner.slip = true;
    dish d = open_dish(box_options(1, 1, dim == 3).model, inner, 2 * RADIUS, spin);
    double blocks[BLOCKS];
    run_steps(d.fluid, 500);
    for (int block = 0; block < BLOCKS; block++) {
        double turning = 0, inertia = 0;
        for (int sample = 0; sample < samples; sample++) {
            run_steps(d.fluid, 4);
            snapshot all = take_snapshot(d.fluid);
            for (int64_t i = 0; i < all.count; i++) {
                const double x = all.position[i][0] - d.middle, y = all.position[i][1] - d.middle;
                const double z = dim == 3 ? all.position[i][2] - d.middle : 0;
                const bool is_near = x * x + y * y + z * z < (RADIUS + 1) * (RADIUS + 1);
                turning += is_near * (x * all.velocity[i][1] - y * all.velocity[i][0]);
                inertia += is_near * (x * x + y * y);
            }
            free_snapshot(&all);
        }
        blocks[block] = turning / inertia;
    }
    assert_agrees(mean_of_blocks(blocks, spin[2]), 1, sagitta(RADIUS) / RADIUS);
    destroy_with_attachments(d.fluid);
}
END_TEST

/* The index gives its axis, and then whether it is warm and the rule is Andersen's. */
START_TEST(a_slip_cylinder_takes_no_torque_and_nothing_along_its_axis)
{
    csrd_fluid *fluid = new_fluid(
        with_rule(box_options(6, 6, 6), _i == 4 ? CSRD_COLLISION_ANDERSEN : CSRD_COLLISION_SRD));
    csrd_body post = sphere_at(3, 3, 3, 1.5);
    post.shape = CSRD_SHAPE_CYLINDER;
    post.axis = _i % 3;
    post.slip = true;
    post.kT = _i == 3;
    csrd_bodies *bodies = new_bodies(fluid, 1, &post);
    const csrd_totals before = fluid_totals(fluid);
    for (int step = 0; step < 50; step++)
        assert_ok(csrd_fluid_collide(fluid, &test_error));
    const csrd_totals after = fluid_totals(fluid);
    const csrd_body_impulse impulse = impulse_on(bodies, 0);
    for (int axis = 0; axis < 3; axis++) {
        assert_near(after.momentum[axis] + impulse.momentum[axis], before.momentum[axis],
                    rounding(1e-9, 1e-3));
        ck_assert((impulse.momentum[axis] == 0) == (axis == _i % 3));
        ck_assert_double_eq(impulse.angular_momentum[axis], 0);
    }
    if (_i != 4)
        assert_near(after.energy + impulse.heat, before.energy, rounding(1e-9, 1e-2));
    destroy_with_attachments(fluid);
}
END_TEST

START_TEST(a_container_that_is_free_to_turn_books_what_turns_it)
{
    csrd_fluid *fluid = new_fluid(box_options(10, 10, 0));
    csrd_body drum = rotor_of(OUTER, 2);
    drum.hollow = true;
    drum.inertia = 500;
    drum.spin[CSRD_Z] = 0.1;
    csrd_bodies *bodies = new_bodies(fluid, 1, &drum);
    run_steps(fluid, 20);
    const csrd_body_impulse impulse = impulse_on(bodies, 0);
    assert_near(drum.inertia * (body_of(bodies, 0).spin[CSRD_Z] - 0.1),
                impulse.angular_momentum[CSRD_Z], 1e-9);
    ck_assert_double_eq(impulse.heat, 0);
    destroy_with_attachments(fluid);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("the traction on bodies", &tests);
    tcase_add_loop_test(tests, a_slip_cylinder_takes_no_torque_and_nothing_along_its_axis, 0, 5);
    tcase_add_test(tests, a_container_that_is_free_to_turn_books_what_turns_it);
    TCase *long_tests = add_long_case(suite);
    tcase_add_loop_test(long_tests, a_body_and_a_container_that_turn_together_feel_no_torque, 0, 3);
    tcase_add_loop_test(long_tests, a_containers_torque_follows_what_is_in_it, 0, 3);
    tcase_add_loop_test(long_tests, a_slip_body_leaves_a_rigid_rotation_alone, 2, 4);
    return suite;
}
