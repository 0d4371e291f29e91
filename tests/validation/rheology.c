/* Sheared suspensions, against Einstein and Batchelor, and against the same between walls. */
#include "support/compounds.h"
#include "support/sheared.h"
#include "support/towing.h"

#include <stdio.h>

#define MOST_BODIES 64

static csrd_fluid_options thick_liquid(int64_t x, int64_t y, int64_t z)
{
    csrd_fluid_options options = box_options(x, y, z);
    options.model.omega = liquid(1).model.omega;
    options.model.theta = 0;
    options.model.dt = 0.025;
    return options;
}

static csrd_bodies *suspend(csrd_fluid *fluid, csrd_body body, int count, uint64_t seed)
{
    csrd_body list[MOST_BODIES];
    body.mass = fluid_model(fluid).per_cell * compound_volume(&body, fluid_model(fluid).dim);
    for (int k = 0; k < count; k++)
        list[k] = body;
    csrd_bodies *bodies = new_bodies(fluid, 0, NULL);
    assert_ok(csrd_bodies_scatter(bodies, seed, count, list, &test_error));
    assert_ok(csrd_bodies_carve(bodies, count, list, &test_error));
    csrd_thermostat *thermostat;
    assert_ok(csrd_thermostat_create(fluid, NULL, &thermostat, &test_error));
    return bodies;
}

/* Spheres -------------------------------------------------------------------------------------- */

#define RADIUS 3.0
#define BOX 30

typedef struct protocol {
    int count, packings; /* of spheres, and in a block */
    double rate;
    int warm_up, steps;
} protocol;

static double viscosity_of_spheres(protocol p, int side, uint64_t seed)
{
    csrd_fluid_options options = thick_liquid(side, side, side);
    options.seed = seed;
    csrd_fluid *fluid = new_fluid(options);
    suspend(fluid, free_body(CSRD_SHAPE_SPHERE, RADIUS, 0), p.count, seed);
    new_shear(fluid, shear_across(0, p.rate));
    run_steps(fluid, p.warm_up);
    csrd_measurement *measurement = new_stress_measurement(fluid, false);
    run_steps(fluid, p.steps);
    csrd_rheology found;
    assert_ok(csrd_measurement_get_rheology(measurement, &found, &test_error));
    destroy_with_attachments(fluid);
    return found.viscosity_even.value;
}

/* Most of the noise comes from the grid shifts, which the solvent alone shares if it has the same
 * seed. */
static block_mean relative_viscosity(protocol p)
{
    const protocol bare = {0, 0, 0.3, p.warm_up, p.steps};
    double blocks[BLOCKS] = {0};
    for (int run = 0; run < BLOCKS * p.packings; run++) {
        const uint64_t seed = 1000 * p.count + run;
        blocks[run / p.packings] +=
            viscosity_of_spheres(p, BOX, seed) / viscosity_of_spheres(bare, BOX / 2, seed);
    }
    return mean_of_blocks(blocks, p.packings);
}

/* The terms past the second of Ladd's fit for hard spheres at high frequency (1990). */
static double higher_terms(double phi)
{
    const double crowded = phi * (1 + phi + phi * phi - 2.3 * pow(phi, 3));
    return (1 + 1.5 * crowded) / (1 - crowded) - 1 - 2.5 * phi - 5 * phi * phi;
}

/* The coefficient of φ, or with an `order` of 2 that of its square, given the other terms. The
 * pressure takes some hundred steps to build up, so each protocol waits for that. */
static block_mean coefficient(protocol p, int order)
{
    const block_mean ratio = relative_viscosity(p);
    const double phi = p.count * ball_volume(3, RADIUS) / pow(BOX, 3);
    const double others = 1 + (order == 1 ? 5 * phi * phi : 2.5 * phi) + higher_terms(phi);
    const block_mean found = {(ratio.value - others) / pow(phi, order),
                              ratio.error / pow(phi, order)};
    printf("at φ = %.3f the relative viscosity is %.4f ± %.4f, and the coefficient of order %d is "
           "%.3f ± %.3f\n",
           phi, ratio.value, ratio.error, order, found.value, found.error);
    return found;
}

/* A shear this long raises the pairs' term somewhat, which can only overstate the coefficient. */
START_TEST(dilute_spheres_have_einsteins_coefficient)
{
    assert_near(coefficient((protocol){12, 2, 0.04, 400, 1000}, 1).value / 2.5, 1, 0.05);
}
END_TEST

/* They are sheared by under a half, so that they keep the structure of equilibrium. For that,
 * Batchelor and Green's 5.2 is 5.0 with exact two-body functions. */
START_TEST(denser_ones_have_batchelors)
{
    const block_mean second = coefficient((protocol){40, 1, 0.01, 600, 1200}, 2);
    assert_agrees(second, 5, 0);
}
END_TEST

/* Ellipses ------------------------------------------------------------------------------------- */

#define WIDTH 32
#define LAYERS 64
#define RATE 0.02

typedef struct profile {
    double flow[LAYERS][BLOCKS], free_share[LAYERS][BLOCKS], stress[LAYERS][BLOCKS];
} profile;

static void measure_profile(csrd_fluid *fluid, profile *found)
{
    csrd_measurement *measurement = new_stress_measurement(fluid, true);
    for (int block = -1; block < BLOCKS; block++) {
        csrd_bin bins[LAYERS];
        assert_ok(csrd_measurement_reset(measurement, &test_error));
        run_steps(fluid, 8000);
        assert_ok(csrd_measurement_read(measurement, 0, LAYERS, bins, &test_error));
        for (int k = 0; k < LAYERS && block >= 0; k++) {
            found->flow[k][block] = bins[k].velocity[CSRD_X];
            found->free_share[k][block] = bins[k].density / fluid_model(fluid).per_cell;
            found->stress[k][block] =
                bins[k].stress_kinetic[CSRD_X][CSRD_Y] + bins[k].stress_collisional[CSRD_X][CSRD_Y];
        }
    }
    destroy_with_attachments(fluid);
}

/* The mean of `count` layers from `first` on, round the box, in each block. */
static void average(double layers[LAYERS][BLOCKS], int first, int count, double means[BLOCKS])
{
    for (int block = 0; block < BLOCKS; block++) {
        means[block] = 0;
        for (int k = first; k < first + count; k++)
            means[block] += layers[(k + LAYERS) % LAYERS][block] / count;
    }
}

static block_mean viscosity_in_the_middle(profile *p)
{
    double low[BLOCKS], high[BLOCKS], ratios[BLOCKS];
    average(p->flow, 12, 8, low);
    average(p->flow, LAYERS - 20, 8, high);
    average(p->stress, 16, LAYERS - 32, ratios);
    for (int block = 0; block < BLOCKS; block++)
        ratios[block] *= (LAYERS - 32) / (high[block] - low[block]);
    return mean_of_blocks(ratios, 1);
}

static void assert_seamless(profile *p)
{
    double below[BLOCKS], above[BLOCKS], share[BLOCKS], whole[BLOCKS];
    average(p->flow, -4, 4, below);
    average(p->flow, 0, 4, above);
    average(p->free_share, -4, 8, share);
    average(p->free_share, 0, LAYERS, whole);
    for (int block = 0; block < BLOCKS; block++)
        above[block] += RATE * LAYERS - below[block];
    const block_mean slope = mean_of_blocks(above, 4 * RATE);
    const block_mean density = mean_of_blocks(share, whole[0]);
    printf("across the sliding faces, over their means: slope %.3f ± %.3f, solvent %.3f ± %.3f\n",
           slope.value, slope.error, density.value, density.error);
    assert_agrees(slope, 1, 0);
    assert_agrees(density, 1, 0);
}

/* Walls drive the bodies towards the middle, so the other run takes the φ that is found there. */
START_TEST(a_suspension_has_no_kink_and_the_viscosity_that_walls_find)
{
    static profile walled, sliding;
    const csrd_body ellipse = free_body(CSRD_SHAPE_SPHEROID, 1.7, 2.8);
    csrd_fluid *fluid = new_fluid(thick_liquid(WIDTH, LAYERS, 0));
    for (int side = 0; side < 2; side++) {
        csrd_wall_options wall = face_options(CSRD_Y, side);
        wall.velocity[CSRD_X] = (side - 0.5) * RATE * LAYERS;
        new_wall(fluid, wall);
    }
    suspend(fluid, ellipse, 27, 1);
    measure_profile(fluid, &walled);
    double share[BLOCKS];
    average(walled.free_share, 16, LAYERS - 32, share);
    const double phi = 1 - mean_of_blocks(share, 1).value;
    const double count = phi * WIDTH * LAYERS / compound_volume(&ellipse, 2);
    fluid = new_fluid(thick_liquid(WIDTH, LAYERS, 0));
    suspend(fluid, ellipse, (int)lround(count), 2);
    new_shear(fluid, shear_across(0, RATE));
    measure_profile(fluid, &sliding);
    assert_seamless(&sliding);
    const block_mean with = viscosity_in_the_middle(&walled),
                     without = viscosity_in_the_middle(&sliding);
    printf("at φ = %.3f the viscosity is %.2f ± %.2f between walls, and %.2f ± %.2f without\n", phi,
           with.value, with.error, without.value, without.error);
    assert_near(with.value, without.value, 4 * hypot(with.error, without.error));
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("rheology", &tests);
    tcase_set_timeout(tests, 900);
    tcase_add_test(tests, a_suspension_has_no_kink_and_the_viscosity_that_walls_find);
    TCase *spheres = tcase_create("spheres");
    tcase_set_timeout(spheres, 900);
    suite_add_tcase(suite, spheres);
    tcase_add_test(spheres, dilute_spheres_have_einsteins_coefficient);
    tcase_add_test(spheres, denser_ones_have_batchelors);
    return suite;
}
