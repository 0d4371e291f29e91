/* Forces that depend on velocity. */
#include "support/blocks.h"
#include "support/site_bodies.h"
#include "support/suspension.h"

#include <stdio.h>

static void add_force(csrd_fluid *fluid, csrd_force_options options)
{
    csrd_force *force;
    assert_ok(csrd_force_create(fluid, &options, &force, &test_error));
}

/* The velocity turns at the rate 2Ω + qB/m, clockwise about the field. */
static void follow_helix(const double axis[3], double rate, double time, double x[3], double v[3])
{
    const double along = dot(v, axis), angle = rate * time;
    double side[3];
    cross(v, axis, side);
    for (int k = 0; k < 3; k++) {
        const double across = v[k] - along * axis[k];
        x[k] += along * axis[k] * time + (across * sin(angle) + side[k] * (1 - cos(angle))) / rate;
        v[k] = along * axis[k] + across * cos(angle) + side[k] * sin(angle);
    }
}

static csrd_force_options gyration(const double axis[3], double rotation, double magnetic)
{
    csrd_force_options options = csrd_force_defaults();
    for (int k = 0; k < 3; k++) {
        options.rotation[k] = rotation * axis[k];
        options.magnetic[k] = magnetic * axis[k];
    }
    return options;
}

static const double axes[2][3] = {{0, 0, 1}, {2.0 / 7, -3.0 / 7, 6.0 / 7}};

START_TEST(a_particle_follows_its_helix)
{
    csrd_fluid *fluid = new_empty_fluid(2 + _i);
    add_force(fluid, gyration(axes[_i], 0.9 / STEP, 0.7 * MASS / STEP));
    double x[3] = {1, 0.5, _i}, v[3] = {1.3, -0.4, 0.8 * _i};
    snapshot after = stream_copies(fluid, 1, x, v);
    follow_helix(axes[_i], 2.5 / STEP, STEP, x, v);
    for (int axis = 0; axis < 2 + _i; axis++) {
        assert_near(after.position[0][axis], x[axis], rounding(1e-12, 1e-6));
        assert_near(after.velocity[0][axis], v[axis], rounding(1e-12, 1e-6));
    }
    free_snapshot(&after);
    destroy_with_attachments(fluid);
}
END_TEST

/* Each has its own mass, and the bead of the other type feels no field. */
START_TEST(beads_and_bodies_turn_by_their_own_angles)
{
    csrd_fluid *fluid = new_empty_fluid(2 + _i);
    const double field = 0.5 * MASS / STEP, start[3] = {0.3, -0.4, 0.2 * _i};
    csrd_force_options charge = gyration(axes[_i], 0, field);
    charge.felt_by = CSRD_FELT_BY_BODIES;
    add_force(fluid, charge);
    charge.felt_by = CSRD_FELT_BY_BEADS;
    charge.bead_type = 1;
    add_force(fluid, charge);
    add_force(fluid, gyration(axes[_i], 0.1 / STEP, 0));
    csrd_body body = weighing(scaled_sphere(6, 6, 6, 1), 4);
    csrd_bead list[2] = {{.mass = 2 * MASS}, {.position = {-1}, .mass = 2 * MASS, .type = 1}};
    double *velocities[3] = {list[0].velocity, list[1].velocity, body.velocity};
    for (int k = 0; k < 3; k++)
        memcpy(velocities[k], start, sizeof start);
    csrd_bodies *bodies = new_bodies(fluid, 1, &body);
    csrd_beads *beads;
    assert_ok(csrd_beads_create(fluid, 2, list, &beads, &test_error));
    assert_ok(csrd_fluid_stream(fluid, STEP, &test_error));
    assert_ok(csrd_beads_get(beads, 0, 2, list, &test_error));
    body = body_of(bodies, 0);
    for (int k = 0; k < 3; k++) {
        double v[3] = {start[0], start[1], start[2]};
        follow_helix(axes[_i], (0.2 + (k ? 0.25 / k : 0)) / STEP, STEP, (double[3]){0}, v);
        assert_same_vector("velocity", velocities[k], v);
    }
    destroy_with_attachments(fluid);
}
END_TEST

/* The index's bits choose 3D, and walls with bodies. */
START_TEST(the_coriolis_force_does_no_work)
{
    csrd_fluid *fluid = new_fluid(scaled_box(7, 8, _i & 1 ? 6 : 0));
    if (_i & 2)
        new_wall(fluid, face_options(CSRD_Y, CSRD_LOW));
    csrd_bodies *bodies = _i & 2 ? new_suspension(fluid, SOLID_SHAPES, 3) : NULL;
    add_force(fluid, gyration(axes[_i & 1], 0.3 / STEP, 0.2 * MASS / STEP));
    const double energy = suspension_energy(fluid, bodies);
    run_steps(fluid, 100);
    assert_near(suspension_energy(fluid, bodies) / energy, 1, rounding(1e-12, 1e-4));
    destroy_with_attachments(fluid);
}
END_TEST

/* Seen from a frame that turns, a ball's spin keeps its direction among the stars. */
START_TEST(the_coriolis_torque_turns_a_spin_back)
{
    csrd_fluid *fluid = new_empty_fluid(3);
    add_force(fluid, gyration(axes[1], 0.3 / STEP, 0));
    csrd_body ball = weighing(scaled_sphere(4, 4, 4, 1), 4);
    ball.spin[CSRD_X] = 2;
    csrd_bodies *bodies = new_bodies(fluid, 1, &ball);
    run_steps(fluid, 3);
    follow_helix(axes[1], 0.3 / STEP, 3 * STEP, (double[3]){0}, ball.spin);
    const csrd_body end = body_of(bodies, 0);
    assert_same_vector("spin", end.spin, ball.spin);
    destroy_with_attachments(fluid);
}
END_TEST

static double flow_in_wave(csrd_fluid *fluid, double k)
{
    snapshot all = take_snapshot(fluid);
    double sum = 0;
    for (int64_t i = 0; i < all.count; i++)
        sum += all.velocity[i][CSRD_X] * cos(k * all.position[i][CSRD_X]);
    free_snapshot(&all);
    return sum;
}

static double half_period_of_wave(double rotation, int waves, int seed)
{
    csrd_fluid_options options = box_options(128, 6, 0);
    options.model.theta = 0;
    options.seed += seed;
    csrd_fluid *fluid = new_fluid(options);
    add_force(fluid, gyration(axes[0], rotation, 0));
    const double k = 2 * CSRD_PI * waves / 128;
    snapshot all = take_snapshot(fluid);
    for (int64_t i = 0; i < all.count; i++)
        all.velocity[i][CSRD_X] += 0.2 * cos(k * all.position[i][CSRD_X]);
    write_snapshot(fluid, &all);
    free_snapshot(&all);
    double last = 1, zeros[2];
    for (int step = 1, found = 0; found < 2; step++) {
        run_steps(fluid, 1);
        const double now = flow_in_wave(fluid, k);
        if (now * last < 0 && (found == 0 || step > 2 * zeros[0]))
            zeros[found++] = step - now / (now - last);
        last = now;
    }
    destroy_with_attachments(fluid);
    return (zeros[1] - zeros[0]) * options.model.dt;
}

/* ω² = c²k² + (2Ω)², where c² = 2kT/m in 2D. The index is the number of waves in the box. */
START_TEST(rotation_opens_a_gap_in_the_spectrum_of_sound)
{
    const double rotation = 0.1, k = 2 * CSRD_PI * _i / 128;
    double times[BLOCKS];
    for (int run = 0; run < BLOCKS; run++)
        times[run] = half_period_of_wave(rotation, _i, run);
    const block_mean ratio =
        mean_of_blocks(times, CSRD_PI / sqrt(2 * k * k + 4 * rotation * rotation));
    printf("%d waves: the period over the expected one is %.3f ± %.3f\n", _i, ratio.value,
           ratio.error);
    ck_assert_double_lt(ratio.error, 0.01);
    assert_agrees(ratio, 1, 0);
}
END_TEST

/* The index's bits choose 3D and single precision. */
START_TEST(a_substrate_stops_a_flow_and_sets_every_temperature)
{
    const double drag = 0.2 / STEP, speed = 3;
    const int dim = 2 + _i % 2;
    csrd_fluid_options options = scaled_box(dim == 3 ? 7 : 16, 8, dim == 3 ? 6 : 0);
    options.precision = _i / 2;
    options.model.per_cell = 3;
    csrd_fluid *fluid = new_fluid(options);
    snapshot all = take_snapshot(fluid);
    for (int64_t i = 0; i < all.count; i++)
        all.velocity[i][CSRD_X] += speed;
    write_snapshot(fluid, &all);
    csrd_force_options substrate = csrd_force_defaults();
    substrate.drag = drag;
    substrate.drag_kT = SURFACE_KT;
    add_force(fluid, substrate);
    run_steps(fluid, 5);
    assert_near(fluid_totals(fluid).momentum[CSRD_X] / (MASS * all.count), speed * exp(-1),
                4 * sqrt(SURFACE_KT / (MASS * all.count)));
    free_snapshot(&all);
    csrd_bodies *bodies = new_suspension(fluid, 2 * SOLID_SHAPES, 200);
    double solvent[BLOCKS] = {0}, suspended[BLOCKS] = {0};
    run_steps(fluid, 40);
    for (int step = 0; step < 30 * BLOCKS; step++) {
        run_steps(fluid, 1);
        solvent[step / 30] += fluid_totals(fluid).energy;
        suspended[step / 30] += suspension_energy(fluid, bodies) - fluid_totals(fluid).energy;
    }
    const double each = 30 * SURFACE_KT / 2;
    assert_agrees(mean_of_blocks(solvent, each * dim * csrd_fluid_particle_count(fluid)), 1, 0);
    assert_agrees(mean_of_blocks(suspended, each * (3 * dim - 3) * 2 * SOLID_SHAPES), 1, 0);
    destroy_with_attachments(fluid);
}
END_TEST

START_TEST(too_much_is_refused_by_name)
{
    csrd_fluid *fluid = new_empty_fluid(3);
    csrd_force *force;
    csrd_force_options options = csrd_force_defaults();
    options.drag = -1;
    assert_fails(csrd_force_create(fluid, &options, &force, &test_error), CSRD_ERROR_ARGUMENT,
                 "drag");
    options = gyration(axes[0], 1.6 / STEP, 0);
    assert_fails(csrd_force_create(fluid, &options, &force, &test_error), CSRD_ERROR_ARGUMENT,
                 "rotation");
    add_force(fluid, gyration(axes[0], 0.6 / STEP, 0));
    run_steps(fluid, 1);
    new_wall(fluid, face_options(CSRD_Y, CSRD_LOW));
    assert_fails(csrd_fluid_step(fluid, &test_error), CSRD_ERROR_RANGE, "the limit here is 1");
    destroy_with_attachments(fluid);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("forces that depend on velocity", &tests);
    tcase_add_loop_test(tests, a_particle_follows_its_helix, 0, 2);
    tcase_add_loop_test(tests, beads_and_bodies_turn_by_their_own_angles, 0, 2);
    tcase_add_loop_test(tests, the_coriolis_force_does_no_work, 0, 4);
    tcase_add_test(tests, the_coriolis_torque_turns_a_spin_back);
    tcase_add_loop_test(add_long_case(suite), rotation_opens_a_gap_in_the_spectrum_of_sound, 1, 4);
    tcase_add_loop_test(tests, a_substrate_stops_a_flow_and_sets_every_temperature, 0, 4);
    tcase_add_test(tests, too_much_is_refused_by_name);
    return suite;
}
