/* A cap is where the body's heading points at the moment of each hit. */
#include "support/bodies.h"
#include "support/chemistry.h"

enum {
    SHOTS = 1000
};

static const double radius = 2, cap = 0.9;

static csrd_body capped_sphere(void)
{
    csrd_body body = sphere_at(0, 0, 0, radius);
    body.conversion = (csrd_conversion){1, A, B};
    body.cap = cap;
    return body;
}

static double angle_of_shot(int i)
{
    return 2.399963 * i; /* the golden angle */
}

static double time_of_shot(int i)
{
    return 2.0 * (i + 0.5) / SHOTS;
}

/* Each shot flies at the centre of a sphere that drifts from zero along x. */
static void aim_shots(csrd_fluid *fluid, double drift)
{
    double position[SHOTS][3] = {{0}}, velocity[SHOTS][3] = {{0}};
    for (int i = 0; i < SHOTS; i++) {
        const double outward[2] = {cos(angle_of_shot(i)), sin(angle_of_shot(i))};
        for (int axis = 0; axis < 2; axis++) {
            position[i][axis] = (radius + time_of_shot(i)) * outward[axis];
            velocity[i][axis] = (axis == CSRD_X) * drift - outward[axis];
        }
    }
    assert_ok(csrd_fluid_replace(fluid, SHOTS, *position, *velocity, NULL, &test_error));
}

START_TEST(a_cap_turns_during_a_flight)
{
    csrd_fluid_options box = box_options(12, 12, _i % 2 ? 12 : 0);
    box.model.dt = 1;
    csrd_body body = capped_sphere();
    const double start = 0.5, spin = 1.1, spin_acceleration = _i / 2 ? 0.4 : 0;
    body.heading[CSRD_X] = cos(start);
    body.heading[CSRD_Y] = sin(start);
    body.velocity[CSRD_X] = -0.7;
    body.spin[CSRD_Z] = spin;
    body.slip = true;
    if (_i / 2) {
        body.motion = CSRD_MOTION_FREE;
        body.mass = body.inertia = 1e12;
        body.torque[CSRD_Z] = spin_acceleration * body.inertia;
    }
    csrd_fluid *fluid = new_fluid(box);
    aim_shots(fluid, body.velocity[CSRD_X]);
    csrd_bodies *bodies = new_bodies_keeping_solvent(fluid, 1, &body);
    for (int stream = 0; stream < 2; stream++)
        assert_ok(csrd_fluid_stream(fluid, 1, &test_error));
    snapshot after = take_snapshot(fluid);
    for (int i = 0; i < SHOTS; i++) {
        const double time = time_of_shot(i);
        const double heading = start + (spin + spin_acceleration * time / 2) * time;
        assert_near(after.species[i], cos(angle_of_shot(i) - heading) > cos(cap) ? B : A, 0);
    }
    free_snapshot(&after);
    csrd_bodies_destroy(bodies);
    csrd_fluid_destroy(fluid);
}
END_TEST

/* Of the particles that are B, the least cosine of the angle from the heading. */
static double least_cosine(csrd_fluid *fluid, const csrd_body *body, double side)
{
    snapshot particles = take_snapshot(fluid);
    double least = 1;
    for (int64_t i = 0; i < particles.count; i++) {
        double along = 0, squared = 0;
        for (int axis = 0; axis < 3; axis++) {
            const double apart =
                remainder(particles.position[i][axis] - body->position[axis], side);
            along += apart * body->heading[axis];
            squared += apart * apart;
        }
        if (particles.species[i] == B)
            least = fmin(least, along / sqrt(squared));
    }
    free_snapshot(&particles);
    return least;
}

/* In the short stream after each run, a particle goes less than 6 thermal flights past its hit. */
START_TEST(a_cap_follows_a_body_that_the_solvent_turns)
{
    const double brief = 0.04, margin = 6 * brief / radius;
    csrd_fluid *fluid = new_fluid(box_options(6, 6, _i == 3 ? 6 : 0));
    csrd_body body = made_free(capped_sphere(), _i);
    body.torque[CSRD_Z] = 0.1 * body.mass;
    csrd_bodies *bodies = new_bodies(fluid, 1, &body);
    csrd_reservoir *reservoir = keep_labels_at(fluid, (double[SPECIES]){1});
    double widest = 0, least_along_x = 1;
    for (int sample = 0; sample < 150; sample++) {
        run_steps(fluid, 6);
        assert_ok(csrd_fluid_stream(fluid, brief, &test_error));
        body = body_of(bodies, 0);
        widest = fmax(widest, acos(least_cosine(fluid, &body, 6)));
        least_along_x = fmin(least_along_x, body.heading[CSRD_X]);
    }
    ck_assert_double_lt(least_along_x, 0.5);
    assert_near(widest, cap, margin);
    csrd_reservoir_destroy(reservoir);
    csrd_bodies_destroy(bodies);
    csrd_fluid_destroy(fluid);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("caps", &tests);
    tcase_add_loop_test(tests, a_cap_turns_during_a_flight, 0, 4);
    tcase_add_loop_test(tests, a_cap_follows_a_body_that_the_solvent_turns, 2, 4);
    return suite;
}
