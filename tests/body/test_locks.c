/* Bodies with some of their motions locked. */
#include "support/mechanics.h"

enum {
    ROTOR,
    SLIDER,
    CYLINDER,
    PIPE,
    SHELL,
    KINDS
};

static csrd_body held_in_place(csrd_body body)
{
    body.lock_velocity[CSRD_X] = body.lock_velocity[CSRD_Y] = true;
    body.lock_velocity[CSRD_Z] = body.shape == CSRD_SHAPE_SPHERE;
    body.lock_spin[CSRD_X] = body.lock_spin[CSRD_Y] = body.shape == CSRD_SHAPE_CYLINDER;
    return body;
}

static csrd_body body_of_kind(int kind, int dim)
{
    csrd_body body = weighing(scaled_sphere(4.2, 3.9, 4.1, kind >= PIPE ? 3.4 : 1.7), 6);
    if (kind == CYLINDER || kind == PIPE)
        body = made_pipe(body, dim);
    body.hollow = kind >= PIPE;
    body = held_in_place(body);
    if (kind == ROTOR)
        body.lock_spin[CSRD_X] = body.lock_spin[CSRD_Y] = true;
    body.lock_velocity[CSRD_X] = kind != SLIDER;
    body.lock_spin[CSRD_Z] = kind == SLIDER;
    return body;
}

static csrd_fluid *new_sparse_fluid(int dim)
{
    csrd_fluid_options options = scaled_box(SIDE, SIDE, dim == 3 ? SIDE : 0);
    options.model.per_cell = dim == 3 ? 1 : 4;
    return new_fluid(options);
}

static void assert_took(const csrd_body *body, const csrd_body_impulse *impulse, int dim)
{
    for (int axis = 0; axis < 3; axis++) {
        const bool moves = axis < dim && !body->lock_velocity[axis];
        const bool turns = (dim == 3 || axis == CSRD_Z) && !body->lock_spin[axis];
        ck_assert((body->velocity[axis] != 0) == moves && (body->spin[axis] != 0) == turns);
        assert_near(body->mass * body->velocity[axis], moves * impulse->momentum[axis], ROUNDING);
        assert_near(moment_of_inertia(body, dim) * body->spin[axis],
                    turns * impulse->angular_momentum[axis], ROUNDING);
    }
}

/* A lock at rest does no work. The second half of the cases have a warm surface. */
START_TEST(only_the_free_motions_take_impulses_and_energy_is_kept)
{
    const int dim = 2 + _i % 2;
    csrd_body start = body_of_kind(_i / 2 % KINDS, dim);
    start.kT = _i >= 2 * KINDS ? SURFACE_KT : 0;
    csrd_fluid *fluid = new_sparse_fluid(dim);
    csrd_bodies *bodies = new_bodies(fluid, 1, &start);
    const csrd_totals before = fluid_totals(fluid);
    run_steps(fluid, 15);
    const csrd_body end = body_of(bodies, 0);
    const csrd_body_impulse impulse = impulse_on(bodies, 0);
    assert_took(&end, &impulse, dim);
    for (int axis = 0; axis < dim; axis++) {
        ck_assert(!start.lock_velocity[axis] || end.position[axis] == start.position[axis]);
        assert_near(fluid_totals(fluid).momentum[axis] + impulse.momentum[axis],
                    before.momentum[axis], ROUNDING);
    }
    ck_assert((impulse.heat != 0) == (start.kT > 0));
    assert_near(totals_with_bodies(fluid, bodies).energy + impulse.heat, before.energy, ROUNDING);
    assert_solvent_clear(fluid, bodies);
    csrd_bodies_destroy(bodies);
    csrd_fluid_destroy(fluid);
}
END_TEST

START_TEST(a_body_with_every_lock_acts_as_a_driven_one)
{
    csrd_body list[2] = {weighing(scaled_sphere(4, 4, 4, 2), 1)};
    for (int axis = 0; axis < 3; axis++) {
        list[0].velocity[axis] = 0.3 - 0.25 * axis;
        list[0].spin[axis] = 0.2 * axis - 0.1;
        list[0].force[axis] = list[0].torque[axis] = 2;
        list[0].lock_velocity[axis] = list[0].lock_spin[axis] = true;
    }
    list[1] = list[0];
    list[1].motion = CSRD_MOTION_DRIVEN;
    snapshot solvent[2];
    csrd_body_impulse impulses[2];
    for (int k = 0; k < 2; k++) {
        csrd_fluid *fluid = new_sparse_fluid(_i);
        csrd_bodies *bodies = new_bodies(fluid, 1, &list[k]);
        run_steps(fluid, 4);
        solvent[k] = take_snapshot(fluid);
        list[k] = body_of(bodies, 0);
        impulses[k] = impulse_on(bodies, 0);
        csrd_bodies_destroy(bodies);
        csrd_fluid_destroy(fluid);
    }
    ck_assert_mem_eq(list[0].velocity, list[1].velocity, sizeof list->velocity);
    ck_assert_mem_eq(list[0].spin, list[1].spin, sizeof list->spin);
    assert_same_vector("the position", list[0].position, list[1].position);
    assert_same_vector("the heading", list[0].heading, list[1].heading);
    assert_same_vector("the momentum", impulses[0].momentum, impulses[1].momentum);
    assert_same_vector("the turning", impulses[0].angular_momentum, impulses[1].angular_momentum);
    for (int64_t i = 0; i < solvent[0].count; i++)
        assert_same_vector("a velocity", solvent[0].velocity[i], solvent[1].velocity[i]);
    free_snapshot(&solvent[0]);
    free_snapshot(&solvent[1]);
}
END_TEST

START_TEST(a_torque_turns_a_rotor_about_its_axle_alone)
{
    csrd_body rotor = body_of_kind(ROTOR, 3);
    for (int axis = 0; axis < 3; axis++)
        rotor.force[axis] = rotor.torque[axis] = 1.5;
    csrd_fluid *fluid = new_empty_fluid(3);
    csrd_bodies *bodies = new_bodies(fluid, 1, &rotor);
    run_steps(fluid, 10);
    const csrd_body end = body_of(bodies, 0);
    const double time = 10 * STEP, spin = 1.5 / moment_of_inertia(&rotor, 3) * time;
    assert_same_vector("the position", end.position, rotor.position);
    assert_same_vector("the spin", end.spin, (double[3]){0, 0, spin});
    assert_same_vector("the heading", end.heading,
                       (double[3]){cos(spin * time / 2), sin(spin * time / 2), 0});
    csrd_bodies_destroy(bodies);
    csrd_fluid_destroy(fluid);
}
END_TEST

/* The drum's wall is smooth to a body, so only the axle takes the bounce. */
START_TEST(a_free_body_bounces_inside_a_free_drum)
{
    csrd_body list[] = {body_of_kind(PIPE, _i), weighing(scaled_sphere(4.2, 3.9, 4, 1), 3)};
    list[1].velocity[CSRD_X] = 2.4 * CELL / (2.5 * STEP);
    csrd_fluid *fluid = new_empty_fluid(_i);
    csrd_bodies *bodies = new_bodies(fluid, 2, list);
    run_steps(fluid, 5);
    const double speed = list[1].velocity[CSRD_X];
    assert_near(body_of(bodies, 1).position[CSRD_X], list[1].position[CSRD_X], ROUNDING);
    assert_same_vector("the velocity", body_of(bodies, 1).velocity, (double[3]){-speed});
    assert_same_vector("the drum's velocity", body_of(bodies, 0).velocity, (double[3]){0});
    assert_same_vector("what the drum took", impulse_on(bodies, 0).contact_momentum,
                       (double[3]){2 * list[1].mass * speed});
    csrd_bodies_destroy(bodies);
    csrd_fluid_destroy(fluid);
}
END_TEST

static void assert_refused(csrd_bodies *bodies, csrd_body body, const char *words)
{
    assert_fails(csrd_bodies_add(bodies, 1, &body, &test_error), CSRD_ERROR_ARGUMENT, words);
    ck_assert_int_eq(csrd_bodies_count(bodies), 0);
}

START_TEST(what_must_stay_in_place_needs_each_of_its_locks)
{
    csrd_fluid *fluid = new_sparse_fluid(3);
    csrd_bodies *bodies = new_bodies(fluid, 0, NULL);
    const uint64_t before = fluid_hash(fluid);
    const csrd_body good = body_of_kind(_i, 3);
    for (int axis = 0; axis < (_i == SHELL ? 3 : 2); axis++) {
        csrd_body loose = good, tumbling = good, travelling = good, turning = good;
        loose.lock_velocity[axis] = tumbling.lock_spin[axis] = false;
        travelling.velocity[axis] = turning.spin[axis] = 0.1;
        assert_refused(bodies, loose, "lock_velocity");
        assert_refused(bodies, travelling, "stays in place");
        if (_i == SHELL)
            continue;
        assert_refused(bodies, tumbling, "lock_spin");
        assert_refused(bodies, turning, "only about its axis");
    }
    ck_assert_uint_eq(fluid_hash(fluid), before);
    csrd_bodies_destroy(bodies);
    csrd_fluid_destroy(fluid);
}
END_TEST

/* The lighter it is, the more the equations for its recoil need their rows exchanged. */
START_TEST(a_light_cylinder_never_spins_across_its_axis)
{
    const csrd_body start = weighing(body_of_kind(CYLINDER, 3), 1);
    csrd_fluid *fluid = new_sparse_fluid(3);
    csrd_bodies *bodies = new_bodies(fluid, 1, &start);
    run_steps(fluid, 300);
    const csrd_body end = body_of(bodies, 0);
    ck_assert(end.spin[CSRD_X] == 0 && end.spin[CSRD_Y] == 0 && end.spin[CSRD_Z] != 0);
    csrd_bodies_destroy(bodies);
    csrd_fluid_destroy(fluid);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("locks", &tests);
    tcase_add_loop_test(tests, only_the_free_motions_take_impulses_and_energy_is_kept, 0,
                        4 * KINDS);
    tcase_add_loop_test(tests, a_body_with_every_lock_acts_as_a_driven_one, 2, 4);
    tcase_add_test(tests, a_torque_turns_a_rotor_about_its_axle_alone);
    tcase_add_loop_test(tests, a_free_body_bounces_inside_a_free_drum, 2, 4);
    tcase_add_loop_test(tests, what_must_stay_in_place_needs_each_of_its_locks, CYLINDER, KINDS);
    tcase_add_test(tests, a_light_cylinder_never_spins_across_its_axis);
    return suite;
}
