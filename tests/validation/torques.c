/* Turning bodies and containers, against Stokes' equations with a symmetric stress. */
#include "base/model.h"
#include "support/channel.h"
#include "support/dish.h"
#include "support/event.h"
#include "support/rigid_sphere.h"
#include "support/shear_flow.h"
#include "support/slip.h"
#include "support/theory.h"

#include <stdio.h>

#define RADIUS 4.0

static const double at_rest[3];

static const struct turning {
    int dim, rule;
    double omega, theta;
    int axis;
} cases[] = {{3, CSRD_COLLISION_SRD, 60, 30, CSRD_Z},
             {3, CSRD_COLLISION_SRD, 60, 30, CSRD_X},
             {3, CSRD_COLLISION_SRD, 60, 0, CSRD_Y},
             {3, CSRD_COLLISION_ANDERSEN, 0, 0, CSRD_Z},
             {2, CSRD_COLLISION_SRD, 60, 30, CSRD_Z},
             {2, CSRD_COLLISION_SRD, 60, 0, CSRD_Z},
             {2, CSRD_COLLISION_SRD_ANGULAR, 130, 0, CSRD_Z},
             {2, CSRD_COLLISION_ANDERSEN_ANGULAR, 0, 0, CSRD_Z},
             {3, CSRD_COLLISION_SRD_ANGULAR, 130, 0, CSRD_Z},
             {3, CSRD_COLLISION_ANDERSEN_ANGULAR, 0, 0, CSRD_Z}};

enum {
    ODD_IN_3D = 2, /* the first of them */
    PLAIN_IN_3D = 4,
    PLAIN = 6,
    ALL_BUT_ANGULAR_IN_3D = 8
};

static csrd_model model_of_case(int number)
{
    const struct turning *c = &cases[number];
    csrd_model model = channel_model(c->dim, c->omega, c->theta);
    model.collision = c->rule;
    printf("%dD %s, theta %g, about %c: ", c->dim, csrd_collision_name(c->rule), c->theta,
           'x' + c->axis);
    return model;
}

static block_mean in_units(block_mean mean, double unit)
{
    return (block_mean){mean.value / unit, mean.error / fabs(unit)};
}

/* The share of a torque that the slip of a surface of this radius may take. */
static double of_slip(int dim, double radius)
{
    return dim * MOST_SLIP / radius;
}

START_TEST(a_free_body_turns_with_its_container)
{
    const csrd_model model = model_of_case(_i);
    const int axis = cases[_i].axis;
    const double rate = model.dim == 3 ? 0.04 : 0.03;
    double spin[3] = {0};
    spin[axis] = rate;
    dish d = open_dish(model, rotor_of(RADIUS, model.dim), 2 * RADIUS, spin);
    block_mean found[3];
    measure_spin(d.fluid, d.bodies, model.dim == 3 ? 1500 : 15000, found);
    const block_mean along = in_units(found[axis], rate),
                     aside = in_units(found[(axis + 1) % 3], rate);
    printf("a free body's spin over its container's is %.3f ± %.3f, and sideways %.3f ± %.3f\n",
           along.value, along.error, aside.value, aside.error);
    /* A plain rule drives the body by a stress that its volume cancels, so that volume matters. */
    const double allowance = csrd_is_angular(model.collision) ? 0 : of_slip(model.dim, RADIUS);
    assert_agrees(along, 1, allowance);
    assert_agrees(aside, 0, allowance);
    destroy_with_attachments(d.fluid);
}
END_TEST

/* The unit is the torque that the body would feel if the container were at rest. */
START_TEST(turning_together_they_feel_no_torque)
{
    const csrd_model model = model_of_case(_i);
    const int axis = cases[_i].axis, dim = model.dim;
    const double rate = 0.04, outer = 1.5 * RADIUS;
    csrd_body inner = sphere_at(0, 0, 0, RADIUS);
    inner.spin[axis] = rate;
    dish d = open_dish(model, inner, outer, inner.spin);
    const csrd_theory theory = predict_with(model, MOLECULAR_CHAOS);
    const double unit = 2 * dim * ball_volume(dim, RADIUS) * theory.viscosity_even * rate /
                        (1 - pow(RADIUS / outer, dim));
    block_mean torques[2][3];
    measure_torques(d.fluid, d.bodies, dim == 3 ? 1000 : 10000, torques);
    for (int body = 0; body < 2; body++) {
        const double radius = body ? outer : RADIUS;
        const double cancelled =
            csrd_is_angular(model.collision)
                ? 0
                : 2 * ball_volume(dim, radius) * theory.eta_col_even * rate / unit;
        for (int k = 0; k < dim - 1; k++) {
            const block_mean torque = in_units(torques[body][(axis + k) % 3], unit);
            printf("%s%.3f ± %.3f",
                   k      ? ", sideways "
                   : body ? "; on the container "
                          : "the torque on the body is ",
                   torque.value, torque.error);
            assert_agrees(torque, 0, cancelled * (of_slip(dim, radius) + MOST_VISCOSITY_MISS));
        }
    }
    printf("\n");
    destroy_with_attachments(d.fluid);
}
END_TEST

/* A cell is a cube, so under an angular rule strain along its axes meets a little less viscosity
 * than shear along them. That is half of the strain around a disc, and two fifths of it around a
 * sphere. */
static double mean_over_directions(const csrd_model *model)
{
    if (!csrd_is_angular(model->collision))
        return 1;
    const csrd_theory t = predict_with(*model, MOLECULAR_CHAOS);
    const double stretch = (t.viscosity_tensor[0][0][0][0] - t.viscosity_tensor[0][0][1][1]) / 2;
    return 1 + (model->dim == 2 ? 0.5 : 0.4) * (stretch / t.viscosity_tensor[0][1][0][1] - 1);
}

/* For a body in a container. The viscosity is that of the same fluid, with its
 * thermostat, in uniform shear. */
static block_mean couette_friction(csrd_model model, double inner, double outer)
{
    const block_mean viscosity =
        measure_shear_flow(model, 0.15, true, model.dim == 3 ? 1500 : 15000).even;
    return in_units(viscosity, (1 - pow(inner / outer, model.dim)) /
                                   (2 * model.dim * ball_volume(model.dim, inner) *
                                    mean_over_directions(&model)));
}

/* A faster rotor would thin the fluid around it. */
START_TEST(couette_torques_are_stokes)
{
    const csrd_model model = model_of_case(_i);
    const int axis = cases[_i].axis, dim = model.dim;
    csrd_body rotor = sphere_at(0, 0, 0, RADIUS);
    rotor.spin[axis] = 0.2 / RADIUS;
    dish d = open_dish(model, rotor, 2 * RADIUS, at_rest);
    const block_mean friction = couette_friction(model, RADIUS, 2 * RADIUS);
    block_mean torques[2][3];
    measure_torques(d.fluid, d.bodies, dim == 2 ? 15000 : 1200, torques);
    for (int body = 0; body < 2; body++) {
        block_mean torque =
            in_units(torques[body][axis], (body ? 1 : -1) * friction.value * rotor.spin[axis]);
        torque.error = hypot(torque.error, friction.error / friction.value);
        printf("%s %.3f ± %.3f%s", body ? " and" : "the torques over Stokes' are", torque.value,
               torque.error, body ? "\n" : "");
        assert_agrees(torque, 1,
                      of_slip(dim, RADIUS) * (1 + pow(0.5, dim + 1)) / (1 - pow(0.5, dim)));
    }
    destroy_with_attachments(d.fluid);
}
END_TEST

/* The angle through which a body's heading has gone in so many steps, as a vector. */
static void watch_heading(const dish *d, int steps, double angle[3])
{
    memset(angle, 0, 3 * sizeof *angle);
    for (int step = 0; step < steps; step += 10) {
        const csrd_body before = body_of(d->bodies, 0);
        double turned[3];
        run_steps(d->fluid, 10);
        cross(before.heading, body_of(d->bodies, 0).heading, turned);
        for (int axis = 0; axis < 3; axis++)
            angle[axis] += turned[axis];
    }
}

/* The square of one window's angle, plus twice its product with the next one's, grows as 2Dt about
 * each axis that the heading shows. The gap is narrow, so a window is four times
 * the longest memory. */
START_TEST(a_rotor_diffuses_as_stokes_and_einstein_say)
{
    const csrd_model model = model_of_case(_i);
    const int dim = model.dim, window = 100, windows = dim == 3 ? 300 : 1500;
    const double outer = 1.5 * RADIUS;
    csrd_body rotor = rotor_of(RADIUS, dim);
    dish d = open_dish(model, rotor, outer, at_rest);
    const block_mean friction = couette_friction(model, RADIUS, outer);
    double blocks[BLOCKS] = {0}, angles[2][3];
    watch_heading(&d, window, angles[1]);
    for (int k = 0; k < BLOCKS * windows; k++) {
        watch_heading(&d, window, angles[k % 2]);
        blocks[k / windows] += dot(angles[k % 2], angles[k % 2]) + 2 * dot(angles[0], angles[1]);
    }
    const block_mean ratio =
        mean_of_blocks(blocks, 2 * (dim - 1) * windows * window * model.dt / friction.value);
    printf("rotational diffusion over Stokes and Einstein's is %.3f ± %.3f\n", ratio.value,
           ratio.error);
    const double share = pow(RADIUS / outer, dim);
    assert_agrees(ratio, 1,
                  of_slip(dim, RADIUS) * (1 + share * RADIUS / outer) / (1 - share) +
                      4 * friction.error / friction.value);
    destroy_with_attachments(d.fluid);
}
END_TEST

/* In a periodic cube the mean vorticity is zero, which adds the share φ to the spin. */
static void assert_eshelbys_torque(csrd_model model, int axis, double allowance)
{
    const int next = (axis + 1) % 3, side = 18;
    csrd_fluid_options options = box_options(side, side, side);
    options.model = model;
    csrd_fluid *fluid = new_fluid(options);
    csrd_body rotor = sphere_at(0, 0, 0, RADIUS);
    rotor.spin[axis] = 0.2 / RADIUS;
    csrd_bodies *bodies = new_bodies(fluid, 1, &rotor);
    csrd_theory theory;
    (void)new_thermostat(fluid);
    assert_ok(csrd_fluid_get_theory(fluid, &theory, &test_error));
    const double volume = ball_volume(3, RADIUS), scale = volume / (1 - volume / pow(side, 3));
    double exact[3];
    sphere_torque(&theory, (const double[3][3]){{0}}, rotor.spin, exact);
    block_mean torques[2][3];
    measure_torques(fluid, bodies, 1200, torques);
    const block_mean along = in_units(torques[0][axis], scale * exact[axis]);
    const block_mean aside = in_units(torques[0][next], scale * exact[axis]);
    printf("the torque over the exact one is %.3f ± %.3f, and sideways %.3f ± %.3f against %.3f\n",
           along.value, along.error, aside.value, aside.error, exact[next] / exact[axis]);
    assert_agrees(along, 1, allowance);
    assert_agrees(aside, exact[next] / exact[axis], allowance);
    destroy_with_attachments(fluid);
}

START_TEST(a_spinning_sphere_has_eshelbys_torque)
{
    assert_eshelbys_torque(model_of_case(_i), cases[_i].axis,
                           of_slip(3, RADIUS) + MOST_VISCOSITY_MISS);
}
END_TEST

START_TEST(so_it_has_in_a_strongly_odd_fluid)
{
    printf("srd-strain, about %c: ", "zx"[_i]);
    assert_eshelbys_torque(strongly_odd(3), _i ? CSRD_X : CSRD_Z, 0.05);
}
END_TEST

START_TEST(eshelbys_torque_is_stokes_in_a_plain_fluid)
{
    const csrd_theory theory = predict_with(channel_model(3, 60, 0), MOLECULAR_CHAOS);
    double torque[3];
    sphere_torque(&theory, (const double[3][3]){{0, 0, 2}}, (const double[3]){1, 0, 0}, torque);
    assert_near(torque[0] / theory.viscosity_even, -6, 1e-3);
    assert_near(torque[1] / theory.viscosity_even, 6, 1e-3);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("torques", &tests);
    tcase_set_timeout(tests, 600);
    tcase_add_test(tests, eshelbys_torque_is_stokes_in_a_plain_fluid);
    tcase_add_loop_test(tests, a_spinning_sphere_has_eshelbys_torque, 0, PLAIN_IN_3D);
    tcase_add_loop_test(tests, a_free_body_turns_with_its_container, 0, ALL_BUT_ANGULAR_IN_3D);
    tcase_add_loop_test(tests, turning_together_they_feel_no_torque, 0, ALL_BUT_ANGULAR_IN_3D);
    tcase_add_loop_test(tests, couette_torques_are_stokes, ODD_IN_3D, COUNT_OF(cases));
    tcase_add_loop_test(tests, a_rotor_diffuses_as_stokes_and_einstein_say, ODD_IN_3D, PLAIN);
    tcase_add_loop_test(add_case(suite, "strain"), so_it_has_in_a_strongly_odd_fluid, 0, 2);
    return suite;
}
