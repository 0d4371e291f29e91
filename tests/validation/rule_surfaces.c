/* Walls and spinning bodies under the other collision rules, against Stokes flow. */
#include "base/model.h"
#include "support/bodies.h"
#include "support/channel.h"
#include "support/shear_flow.h"
#include "support/theory.h"

#include <gsl/gsl_linalg.h>
#include <stdio.h>

/* In cells: what the walls below may slip by. A curved surface is allowed its effect. */
#define SLIP 0.1

static csrd_model model_for(int dim, int rule, double omega, double theta)
{
    csrd_model model = channel_model(dim, omega, theta);
    model.collision = rule;
    return model;
}

static const struct {
    int dim, rule;
    double omega, theta, per_cell;
} channels[] = {
    {3, CSRD_COLLISION_SRD_ANGULAR, 60, 30, 10},   {3, CSRD_COLLISION_SRD_ANGULAR, 130, 0, 10},
    {3, CSRD_COLLISION_SRD_ANGULAR, 130, 0, 4},    {2, CSRD_COLLISION_SRD_ANGULAR, 130, 0, 10},
    {3, CSRD_COLLISION_ANDERSEN, 0, 0, 10},        {3, CSRD_COLLISION_ANDERSEN_ANGULAR, 0, 0, 10},
    {2, CSRD_COLLISION_ANDERSEN_ANGULAR, 0, 0, 10}};

START_TEST(walls_hardly_slip)
{
    const double speed = 1.2, half = CHANNEL_GAP / 2.0;
    csrd_model model =
        model_for(channels[_i].dim, channels[_i].rule, channels[_i].omega, channels[_i].theta);
    model.per_cell = channels[_i].per_cell;
    channel c = open_channel(model, false, 0);
    csrd_thermostat *thermostat;
    assert_ok(csrd_thermostat_create(c.fluid, NULL, &thermostat, &test_error));
    for (int side = 0; side < 2; side++) {
        csrd_wall_options options = face_options(c.normal, side);
        options.velocity[CSRD_X] = side ? speed : -speed;
        assert_ok(csrd_wall_set_options(c.walls[side], &options, &test_error));
    }
    run_steps(c.fluid, 800);
    double slips[BLOCKS];
    for (int block = 0; block < BLOCKS; block++) {
        csrd_bin layers[CHANNEL_GAP];
        double moment = 0, norm = 0;
        run_channel(&c, 400, layers);
        for (int layer = 1; layer < CHANNEL_GAP - 1; layer++) {
            moment += (layer + 0.5 - half) * layers[layer].velocity[CSRD_X];
            norm += pow(layer + 0.5 - half, 2);
        }
        slips[block] = speed * norm / moment - half;
    }
    const block_mean slip = mean_of_blocks(slips, 1);
    printf("%dD %s, omega %g, theta %g, %g a cell: slip length %.3f ± %.3f\n", model.dim,
           csrd_collision_name(model.collision), channels[_i].omega, channels[_i].theta,
           model.per_cell, slip.value, slip.error);
    assert_near(slip.value, 0, SLIP);
    csrd_thermostat_destroy(thermostat);
    close_channel(&c);
}
END_TEST

/* A body in the middle of a shell or a dish, with a thermostat. */
typedef struct dish {
    csrd_model model;
    csrd_fluid *fluid;
    csrd_bodies *bodies;
    csrd_thermostat *thermostat;
    double middle;
} dish;

static dish dish_of(int dim, int number, csrd_body inner, double radius, double spin)
{
    const int rule = number ? CSRD_COLLISION_ANDERSEN_ANGULAR : CSRD_COLLISION_SRD_ANGULAR;
    const int64_t side = 2 * (int64_t)radius + 2;
    csrd_fluid_options options = box_options(side, side, dim == 3 ? side : 0);
    options.model = model_for(dim, rule, 130, 0);
    dish d = {options.model, new_fluid(options), .middle = side / 2.0};
    csrd_body list[] = {inner, sphere_at(0, 0, 0, radius)};
    list[1].hollow = true;
    list[1].spin[CSRD_Z] = spin;
    for (int axis = 0; axis < dim; axis++)
        list[0].position[axis] = list[1].position[axis] = d.middle;
    d.bodies = new_bodies(d.fluid, 0, NULL);
    assert_ok(csrd_bodies_carve(d.bodies, 2, list, &test_error));
    assert_ok(csrd_thermostat_create(d.fluid, NULL, &d.thermostat, &test_error));
    return d;
}

static void clear_dish(dish *d)
{
    csrd_thermostat_destroy(d->thermostat);
    csrd_bodies_destroy(d->bodies);
    csrd_fluid_destroy(d->fluid);
}

static void measure_torques(dish *d, int warm_up, int block_steps, double unit,
                            block_mean torques[2])
{
    double blocks[2][BLOCKS];
    for (int block = -1; block < BLOCKS; block++) {
        run_steps(d->fluid, block < 0 ? warm_up : block_steps);
        for (int body = 0; body < 2; body++)
            blocks[body][block < 0 ? 0 : block] =
                impulse_on(d->bodies, body).angular_momentum[CSRD_Z] / (block_steps * d->model.dt);
    }
    for (int body = 0; body < 2; body++)
        torques[body] = mean_of_blocks(blocks[body], unit);
}

START_TEST(a_free_disc_turns_with_its_dish)
{
    const double spin = 0.06;
    csrd_body disc = made_free(sphere_at(0, 0, 0, 4), 2);
    disc.lock_velocity[CSRD_X] = disc.lock_velocity[CSRD_Y] = true;
    dish d = dish_of(2, _i, disc, 8, spin);
    double spins[BLOCKS] = {0};
    run_steps(d.fluid, 1500);
    for (int k = 0; k < BLOCKS * 300; k++) {
        run_steps(d.fluid, 10);
        spins[k / 300] += body_of(d.bodies, 0).spin[CSRD_Z] / 300;
    }
    const block_mean ratio = mean_of_blocks(spins, spin);
    printf("%s: a free disc's spin over its dish's is %.3f ± %.3f\n",
           csrd_collision_name(d.model.collision), ratio.value, ratio.error);
    assert_agrees(ratio, 1, 0);
    clear_dish(&d);
}
END_TEST

START_TEST(a_disc_that_turns_with_its_dish_feels_no_torque)
{
    const double spin = 0.06;
    csrd_body disc = sphere_at(0, 0, 0, 4);
    disc.spin[CSRD_Z] = spin;
    dish d = dish_of(2, _i, disc, 8, spin);
    block_mean torques[2];
    measure_torques(&d, 1500, 1500, 1, torques);
    printf("%s: the torque in rigid rotation is %.2f ± %.2f\n",
           csrd_collision_name(d.model.collision), torques[0].value, torques[0].error);
    assert_agrees(torques[0], 0, 0);
    clear_dish(&d);
}
END_TEST

/* A cell is a cube, so strain along its axes meets a little less viscosity than shear along them.
 * That is half of the strain around a disc, and two fifths of it around a sphere. */
static double mean_over_directions(const csrd_model *model)
{
    csrd_theory t;
    assert_ok(csrd_theory_predict(model, &MOLECULAR_CHAOS, &t, &test_error));
    const double stretch = (t.viscosity_tensor[0][0][0][0] - t.viscosity_tensor[0][0][1][1]) / 2;
    return 1 + (model->dim == 2 ? 0.5 : 0.4) * (stretch / t.viscosity_tensor[0][1][0][1] - 1);
}

/* The viscosity is that of the same fluid, with its thermostat, in uniform shear. A faster rotor
 * would thin the fluid around it. */
START_TEST(couette_torques_are_stokes)
{
    const int dim = 2 + _i / 2;
    const double inner = dim == 2 ? 8 : 4, outer = 2 * inner, spin = (dim == 2 ? 0.2 : 0.3) / inner;
    csrd_body rotor = sphere_at(0, 0, 0, inner);
    rotor.spin[CSRD_Z] = spin;
    dish d = dish_of(dim, _i % 2, rotor, outer, 0);
    const block_mean viscosity = measure_shear_flow(d.model, 0.15, true, 400).even;
    const double stokes = 4 * CSRD_PI * (dim - 1) * viscosity.value *
                          mean_over_directions(&d.model) * pow(inner, dim) * spin /
                          (1 - pow(inner / outer, dim));
    block_mean torques[2];
    measure_torques(&d, dim == 2 ? 1500 : 400, dim == 2 ? 3000 : 300, stokes, torques);
    printf("%dD %s: torques over Stokes' are %.3f ± %.3f and %.3f ± %.3f, with a viscosity of %.2f "
           "± %.2f\n",
           dim, csrd_collision_name(d.model.collision), torques[0].value, torques[0].error,
           torques[1].value, torques[1].error, viscosity.value, viscosity.error);
    assert_near(torques[0].value, -torques[1].value, 4 * hypot(torques[0].error, torques[1].error));
    torques[0].error = hypot(torques[0].error, viscosity.error / viscosity.value);
    assert_agrees(torques[0], -1, dim * SLIP / inner);
    clear_dish(&d);
}
END_TEST

/* A squirmer's B2 in a shell has the stream function f(r)·sin²a·cos a, where f is a sum of these
 * powers. The constant is the stresslet's. */
static const double powers[4] = {5, 3, 0, -2};

static void solve_squirmer(double inner, double outer, double b2, double amplitudes[4])
{
    double rows[4][4], sides[4] = {0, -b2 * inner, 0, 0};
    for (int k = 0; k < 16; k++) {
        const double r = k < 8 ? inner : outer, n = powers[k % 4];
        rows[k / 4][k % 4] = k / 4 % 2 ? n * pow(r, n - 1) : pow(r, n);
    }
    gsl_matrix_view matrix = gsl_matrix_view_array(rows[0], 4, 4);
    gsl_vector_view b = gsl_vector_view_array(sides, 4), x = gsl_vector_view_array(amplitudes, 4);
    gsl_linalg_HH_solve(&matrix.matrix, &b.vector, &x.vector);
}

/* Its heading is z. */
static void squirmer_flow(const double amplitudes[4], const double x[3], double u[3])
{
    const double r = sqrt(x[0] * x[0] + x[1] * x[1] + x[2] * x[2]), cosine = x[2] / r;
    double f = 0, slope = 0;
    for (int k = 0; k < 4; k++) {
        const double term = amplitudes[k] * pow(r, powers[k]);
        f += term;
        slope += powers[k] * term / r;
    }
    for (int axis = 0; axis < 3; axis++)
        u[axis] = f / (r * r) * (3 * cosine * cosine - 1) * x[axis] / r -
                  slope / r * cosine * (cosine * x[axis] / r - (axis == CSRD_Z));
}

static double share_of_flow(const dish *d, const double amplitudes[4])
{
    snapshot all = take_snapshot(d->fluid);
    double product = 0, norm = 0;
    for (int64_t i = 0; i < all.count; i++) {
        const double *at = all.position[i],
                     x[3] = {at[0] - d->middle, at[1] - d->middle, at[2] - d->middle};
        double u[3];
        squirmer_flow(amplitudes, x, u);
        for (int axis = 0; axis < 3; axis++) {
            product += u[axis] * all.velocity[i][axis];
            norm += u[axis] * u[axis];
        }
    }
    free_snapshot(&all);
    return product / norm;
}

START_TEST(a_squirmer_has_the_stresslet_of_its_b2)
{
    csrd_body swimmer = made_free(sphere_at(0, 0, 0, 4), 3);
    for (int axis = 0; axis < 3; axis++)
        swimmer.lock_velocity[axis] = swimmer.lock_spin[axis] = true;
    memcpy(swimmer.heading, (double[3]){0, 0, 1}, sizeof swimmer.heading);
    swimmer.squirm[1] = _i ? -0.6 : 0.6;
    dish d = dish_of(3, _i, swimmer, 8, 0);
    double amplitudes[4], shares[BLOCKS] = {0};
    solve_squirmer(4, 8, swimmer.squirm[1], amplitudes);
    run_steps(d.fluid, 200);
    for (int k = 0; k < BLOCKS * 30; k++) {
        run_steps(d.fluid, 8);
        shares[k / 30] += share_of_flow(&d, amplitudes) / 30;
    }
    const block_mean share = mean_of_blocks(shares, 1);
    printf("%s: the flow of B2 over Stokes' is %.3f ± %.3f\n",
           csrd_collision_name(d.model.collision), share.value, share.error);
    assert_agrees(share, 1, 5 * SLIP / 4); /* this mode shears its surface at 5/radius or more */
    clear_dish(&d);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("surfaces under other rules", &tests);
    tcase_add_loop_test(tests, walls_hardly_slip, 0, COUNT_OF(channels));
    tcase_add_loop_test(tests, a_free_disc_turns_with_its_dish, 0, 2);
    tcase_add_loop_test(tests, a_disc_that_turns_with_its_dish_feels_no_torque, 0, 2);
    tcase_add_loop_test(tests, a_squirmer_has_the_stresslet_of_its_b2, 0, 2);
    TCase *torques = tcase_create("torques");
    tcase_set_timeout(torques, 600);
    tcase_add_loop_test(torques, couette_torques_are_stokes, 0, 4);
    suite_add_tcase(suite, torques);
    return suite;
}
