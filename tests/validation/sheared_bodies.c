/* Free bodies in shear: a disc between walls that slide, and a sphere at the node of a wave. */
#include "support/channel.h"
#include "support/dish.h"
#include "support/rigid_sphere.h"
#include "support/slip.h"
#include "support/theory.h"

#include <complex.h>
#include <gsl/gsl_blas.h>
#include <gsl/gsl_linalg.h>
#include <gsl/gsl_sf_bessel.h>
#include <stdio.h>

#define RADIUS 4.0
#define SIDE 16 /* of the slit */

typedef struct slit {
    csrd_fluid *fluid;
    csrd_wall *walls[2];
    csrd_bodies *bodies;
} slit;

/* The flow is along x, in a square. */
static slit open_slit(csrd_model model, double rate, bool has_body)
{
    csrd_fluid_options options = box_options(SIDE, SIDE, 0);
    options.model = model;
    options.seed += has_body;
    slit s = {.fluid = new_fluid(options)};
    const double half = SIDE / 2.0;
    for (int side = 0; side < 2; side++) {
        csrd_wall_options wall = face_options(CSRD_Y, side);
        wall.velocity[CSRD_X] = (side ? half : -half) * rate;
        s.walls[side] = new_wall(s.fluid, wall);
    }
    csrd_body rotor = rotor_of(RADIUS, model.dim);
    rotor.position[CSRD_Y] = half;
    s.bodies = new_bodies(s.fluid, has_body, &rotor);
    (void)new_thermostat(s.fluid);
    return s;
}

/* A disc, exactly --------------------------------------------------------------------------------
 */

enum {
    SOURCES = 32, /* in the disc, and behind each wall */
    SPIN = 2 * 3 * SOURCES,
    TORQUE = 2 * SPIN /* the last equation */
};

/* Point number `k` of `count` on each of the disc and the two walls, moved into the solid by
 * `depth`. */
static void place(int k, int count, double depth, double point[2])
{
    const double turns = (k + 0.5) / count;
    point[0] = k < count ? (RADIUS - depth) * cos(2 * CSRD_PI * turns) : SIDE * turns;
    point[1] = k < count ? (RADIUS - depth) * sin(2 * CSRD_PI * turns)
                         : (k < 2 * count ? 1 : -1) * (SIDE / 2.0 + depth);
}

/* The flow of a row of point forces, one to a period. */
static void stokeslets(double x, double y, double flow[2][2])
{
    const double k = 2 * CSRD_PI / SIDE, below = cosh(k * y) - cos(k * x), a = log(2 * below) / 2;
    flow[0][0] = 1 - a - y * k * sinh(k * y) / (2 * below);
    flow[1][1] = -a + y * k * sinh(k * y) / (2 * below);
    flow[0][1] = flow[1][0] = y * k * sin(k * x) / (2 * below);
}

/* By the method of fundamental solutions, at a unit rate: the disc's spin, and the walls' stress
 * over that without the disc. */
static void solve_disc(double *spin, double *stress)
{
    static double rows[TORQUE + 1][SPIN + 1];
    double given[TORQUE + 1] = {0}, found[SPIN + 1], scratch[SPIN + 1], residual[TORQUE + 1];
    double point[2], source[2], flow[2][2];
    for (int i = 0; i < 3 * 2 * SOURCES; i++) {
        const bool on_disc = i < 2 * SOURCES;
        place(i, 2 * SOURCES, 0, point);
        given[2 * i] = on_disc ? 0 : point[1];
        rows[2 * i][SPIN] = on_disc * point[1];
        rows[2 * i + 1][SPIN] = on_disc * -point[0];
        for (int j = 0; j < 3 * SOURCES; j++) {
            place(j, SOURCES, 2, source);
            stokeslets(point[0] - source[0], point[1] - source[1], flow);
            for (int k = 0; k < 4; k++)
                rows[2 * i + k / 2][2 * j + k % 2] = flow[k / 2][k % 2];
            rows[TORQUE][2 * j] = (j < SOURCES) * -source[1];
            rows[TORQUE][2 * j + 1] = (j < SOURCES) * source[0];
        }
    }
    gsl_matrix_view matrix = gsl_matrix_view_array(*rows, TORQUE + 1, SPIN + 1);
    gsl_vector_view tau = gsl_vector_view_array(scratch, SPIN + 1),
                    x = gsl_vector_view_array(found, SPIN + 1),
                    b = gsl_vector_view_array(given, TORQUE + 1),
                    r = gsl_vector_view_array(residual, TORQUE + 1);
    gsl_linalg_QR_decomp(&matrix.matrix, &tau.vector);
    gsl_linalg_QR_lssolve(&matrix.matrix, &tau.vector, &b.vector, &x.vector, &r.vector);
    ck_assert_double_lt(gsl_blas_dnrm2(&r.vector), 1e-3);
    *spin = found[SPIN];
    *stress = 0;
    for (int j = 0; j < 3 * SOURCES; j++) /* the mean of each row's slope at the upper wall */
        *stress += (j / SOURCES == 1 ? 1 : -1) * 2 * CSRD_PI / SIDE * found[2 * j];
}

/* It also gives the disc's spin, if there is one. */
static block_mean measure_stress(csrd_model model, double rate, block_mean *spin)
{
    const int samples = 5000, every = 10;
    slit s = open_slit(model, rate, spin);
    double stresses[BLOCKS] = {0}, spins[BLOCKS] = {0};
    run_steps(s.fluid, 3000);
    for (int block = 0; block < BLOCKS; block++) {
        for (int side = 0; side < 2; side++)
            assert_ok(csrd_wall_reset(s.walls[side], &test_error));
        for (int sample = 0; sample < samples; sample++) {
            run_steps(s.fluid, every);
            spins[block] += spin ? body_of(s.bodies, 0).spin[CSRD_Z] : 0;
        }
        stresses[block] =
            wall_uptake(s.walls[0]).momentum[CSRD_X] - wall_uptake(s.walls[1]).momentum[CSRD_X];
    }
    destroy_with_attachments(s.fluid);
    if (spin)
        *spin = mean_of_blocks(spins, samples * rate);
    return mean_of_blocks(stresses, 1);
}

START_TEST(a_disc_turns_and_thickens_the_fluid_as_stokes_equations_say)
{
    const double rate = 0.03, phi = ball_volume(2, RADIUS) / (SIDE * SIDE);
    const csrd_model model = channel_model(2, 60, _i ? 0 : 30);
    double exact_spin, exact_stress;
    solve_disc(&exact_spin, &exact_stress);
    block_mean spin;
    const block_mean with = measure_stress(model, rate, &spin),
                     without = measure_stress(model, rate, NULL);
    const double ratio = with.value / without.value, exact = (exact_stress - 1) / phi;
    const block_mean intrinsic = {
        (ratio - 1) / phi / exact,
        ratio * hypot(with.error / with.value, without.error / without.value) / phi / exact};
    spin = (block_mean){spin.value / exact_spin, spin.error / -exact_spin};
    printf("theta %d: a disc's spin over the exact %.3f is %.3f ± %.3f, and its intrinsic "
           "viscosity over the "
           "exact %.3f is %.3f ± %.3f\n",
           _i ? 0 : 30, exact_spin, spin.value, spin.error, exact, intrinsic.value,
           intrinsic.error);
    assert_agrees(spin, 1, 2 * MOST_SLIP / RADIUS);
    /* It goes as the disc's area, times the square of the stress that the disc meets. */
    assert_agrees(intrinsic, 1, 2 * MOST_SLIP / RADIUS * exact_stress * exact_stress);
}
END_TEST

/* A sphere ---------------------------------------------------------------------------------------
 */

/* The spin at which it feels no torque. In an odd fluid, strain turns it too. */
static void find_free_spin(const csrd_theory *theory, const double gradient[3][3], double spin[3])
{
    double friction[3][3], torque[3];
    for (int axis = 0; axis < 3; axis++) {
        sphere_torque(theory, (const double[3][3]){{0}},
                      (const double[3]){axis == 0, axis == 1, axis == 2}, torque);
        for (int k = 0; k < 3; k++)
            friction[k][axis] = -torque[k];
    }
    sphere_torque(theory, gradient, (const double[3]){0}, spin);
    gsl_matrix_view matrix = gsl_matrix_view_array(*friction, 3, 3);
    gsl_vector_view x = gsl_vector_view_array(spin, 3);
    gsl_linalg_HH_svx(&matrix.matrix, &x.vector);
}

/* A wave of force along x has a node at the sphere, which feels the mean of the gradient over its
 * volume. It also gets the torque that the force would put on solvent in its place. A short step
 * keeps the Reynolds number at 0.3. */
START_TEST(a_sphere_turns_at_half_of_the_rate)
{
    const int gradient = _i >= 2 ? CSRD_Y : CSRD_Z, axis = 3 - gradient, side = 18;
    const int theta = _i == 3 ? -30 : _i ? 30 : 0;
    const double rate = 0.035, k = 2 * CSRD_PI / side, x = k * RADIUS,
                 volume = ball_volume(3, RADIUS);
    csrd_fluid_options options = box_options(side, side, side);
    options.model = channel_model(3, 60, theta);
    options.seed += _i == 3;
    options.model.dt = 0.02;
    csrd_fluid *fluid = new_fluid(options);
    csrd_theory theory;
    (void)new_thermostat(fluid);
    assert_ok(csrd_fluid_get_theory(fluid, &theory, &test_error));
    const double complex viscosity = gradient == CSRD_Y
                                         ? theory.viscosity_plane_even
                                         : theory.viscosity_even - I * theory.viscosity_odd;
    const double push = rate * k * cabs(viscosity),
                 spread = 1 - k * k / 30; /* a cell's width thins a wave's stress */
    csrd_force_options wave = csrd_force_defaults();
    wave.amplitude[CSRD_X] = push / options.model.per_cell;
    wave.waves[gradient] = 1;
    csrd_force *force;
    assert_ok(csrd_force_create(fluid, &wave, &force, &test_error));
    csrd_body rotor = rotor_of(RADIUS, 3);
    rotor.torque[axis] =
        (gradient == CSRD_Z ? 1 : -1) * push * volume * RADIUS * 3 * gsl_sf_bessel_j2(x) / x;
    csrd_bodies *bodies = new_bodies(fluid, 1, &rotor);

    const double complex slope = push / (k * viscosity * spread) * 3 * gsl_sf_bessel_j1(x) / x;
    double flow[3][3] = {{0}}, exact[3];
    flow[CSRD_X][gradient] = creal(slope);
    flow[CSRD_Y][gradient] += cimag(slope);
    find_free_spin(&theory, (const double(*)[3])flow, exact);
    block_mean found[3];
    measure_spin(fluid, bodies, 6000, found);
    /* Shear in the plane makes an odd pressure, which changes the density at the node. */
    const double compressed =
        gradient == CSRD_Y ? fabs(theory.viscosity_plane_odd) * rate / options.model.per_cell : 0;
    const double size = hypot(exact[axis], exact[CSRD_X]);
    printf(
        "theta %d, about %c: a sphere's exact spin is %.3f of half the rate, and it misses that by",
        theta, 'x' + axis, size * 2 / cabs(slope));
    for (int part = 0; part < 2; part++) {
        const int along = part ? CSRD_X : axis;
        const block_mean miss = {(found[along].value - exact[along]) / copysign(size, exact[axis]),
                                 found[along].error / size};
        printf(" %+.3f ± %.3f about %c%s", miss.value, miss.error, 'x' + along,
               part ? "\n" : " and");
        /* In an odd fluid the images, whose share is φ, change the part of the spin that strain
         * gives. */
        assert_agrees(miss, 0,
                      3 * MOST_SLIP / RADIUS + MOST_VISCOSITY_MISS + compressed +
                          volume / pow(side, 3) * fabs(size * 2 / cabs(slope) - 1));
    }
    destroy_with_attachments(fluid);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("bodies in shear", &tests);
    tcase_set_timeout(tests, 600);
    tcase_add_loop_test(tests, a_disc_turns_and_thickens_the_fluid_as_stokes_equations_say, 0, 2);
    tcase_add_loop_test(tests, a_sphere_turns_at_half_of_the_rate, 0, 4);
    return suite;
}
