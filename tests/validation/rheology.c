/* Sheared suspensions, against Einstein and Batchelor, and against the same between walls. */
#include "support/sheared.h"
#include "support/suspension.h"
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
    (void)new_thermostat(fluid);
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
#define SAMPLES 30

/* Means over the middle half of the box. */
typedef struct middle {
    double viscosity, density, bodies;
} middle;

static double shear_stress(const csrd_bin *bin)
{
    return bin->stress_kinetic[CSRD_X][CSRD_Y] + bin->stress_collisional[CSRD_X][CSRD_Y];
}

/* This frees the fluid. */
static middle measure_middle(csrd_fluid *fluid, const csrd_bodies *bodies)
{
    middle found = {0};
    csrd_bin bins[LAYERS];
    run_steps(fluid, 2000);
    csrd_measurement *measurement = new_stress_measurement(fluid, true);
    for (int sample = 0; sample < SAMPLES; sample++) {
        run_steps(fluid, 200);
        for (int k = 0; k < csrd_bodies_count(bodies); k++)
            found.bodies +=
                (fabs(body_of(bodies, k).position[CSRD_Y] / LAYERS - 0.5) < 0.25) / (double)SAMPLES;
    }
    assert_ok(csrd_measurement_read(measurement, 0, LAYERS, bins, &test_error));
    double sliding = 0;
    for (int k = LAYERS / 4 - 1; k <= LAYERS / 4; k++)
        sliding += (bins[LAYERS / 2 + k].velocity[CSRD_X] - bins[k].velocity[CSRD_X]) / 2;
    for (int k = LAYERS / 4; k < 3 * LAYERS / 4; k++) {
        found.viscosity += shear_stress(&bins[k]) / sliding;
        found.density += bins[k].density * 2 / LAYERS;
    }
    destroy_with_attachments(fluid);
    return found;
}

static middle measure_between_walls(csrd_fluid_options options, csrd_body body, int count)
{
    csrd_fluid *fluid = new_fluid(options);
    for (int side = 0; side < 2; side++) {
        csrd_wall_options wall = face_options(CSRD_Y, side);
        wall.velocity[CSRD_X] = (side - 0.5) * RATE * LAYERS;
        new_wall(fluid, wall);
    }
    return measure_middle(fluid, suspend(fluid, body, count, options.seed));
}

/* Walls drive the bodies towards the middle, and those press the solvent out. So the other run
 * takes the numbers of both that are found there. A packing lasts long, so each block has its own.
 */
START_TEST(a_suspension_has_the_viscosity_that_walls_find)
{
    const csrd_body ellipse = free_body(CSRD_SHAPE_SPHEROID, 1.7, 2.8);
    double ratios[BLOCKS];
    for (int block = 0; block < BLOCKS; block++) {
        csrd_fluid_options options = thick_liquid(WIDTH, LAYERS, 0);
        options.seed += block;
        const middle walled = measure_between_walls(options, ellipse, 27);
        const double phi = 2 * walled.bodies * compound_volume(&ellipse, 2) / (WIDTH * LAYERS);
        options.model.per_cell = walled.density / (1 - phi);
        csrd_fluid *fluid = new_fluid(options);
        suspend(fluid, ellipse, (int)lround(2 * walled.bodies), options.seed);
        new_shear(fluid, shear_across(0, RATE));
        csrd_rheology found;
        run_steps(fluid, 2000);
        csrd_measurement *whole = new_stress_measurement(fluid, false);
        run_steps(fluid, 200 * SAMPLES);
        assert_ok(csrd_measurement_get_rheology(whole, &found, &test_error));
        ratios[block] = found.viscosity_even.value / walled.viscosity;
        destroy_with_attachments(fluid);
    }
    const block_mean ratio = mean_of_blocks(ratios, 1);
    printf("the viscosity under sliding faces over that between walls: %.3f ± %.3f\n", ratio.value,
           ratio.error);
    assert_agrees(ratio, 1, 0);
}
END_TEST

/* The bodies are small, so that they diffuse across the box within a block. */
START_TEST(a_suspension_has_no_kink_at_the_sliding_faces)
{
    enum {
        HEIGHT = 8
    };
    const double rate = 0.08;
    csrd_fluid_options options = box_options(10, HEIGHT, 0);
    options.model.per_cell = 5;
    csrd_fluid *fluid = new_fluid(options);
    new_suspension(fluid, SOLID_SHAPES, 15);
    (void)new_thermostat(fluid);
    new_shear(fluid, shear_across(0, rate));
    csrd_measurement *measurement = new_stress_measurement(fluid, true);
    double across[3][BLOCKS];
    for (int block = 0; block < BLOCKS; block++) {
        csrd_bin bins[HEIGHT];
        assert_ok(csrd_measurement_reset(measurement, &test_error));
        run_steps(fluid, 12000);
        assert_ok(csrd_measurement_read(measurement, 0, HEIGHT, bins, &test_error));
        const csrd_bin *below = &bins[HEIGHT - 1], *centre = &bins[HEIGHT / 2 - 1];
        across[0][block] = HEIGHT + (bins->velocity[CSRD_X] - below->velocity[CSRD_X]) / rate;
        across[1][block] = (bins->density + below->density) / (centre->density + centre[1].density);
        across[2][block] = (shear_stress(bins) + shear_stress(below)) /
                           (shear_stress(centre) + shear_stress(centre + 1));
    }
    for (int k = 0; k < 3; k++) {
        const block_mean ratio = mean_of_blocks(across[k], 1);
        printf("%s across the sliding faces, over that elsewhere: %.3f ± %.3f\n",
               (const char *[]){"slope", "density", "stress"}[k], ratio.value, ratio.error);
        assert_agrees(ratio, 1, 0);
    }
    destroy_with_attachments(fluid);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("rheology", &tests);
    tcase_set_timeout(tests, 900);
    tcase_add_test(tests, a_suspension_has_no_kink_at_the_sliding_faces);
    tcase_add_test(tests, a_suspension_has_the_viscosity_that_walls_find);
    TCase *spheres = tcase_create("spheres");
    tcase_set_timeout(spheres, 900);
    suite_add_tcase(suite, spheres);
    tcase_add_test(spheres, dilute_spheres_have_einsteins_coefficient);
    tcase_add_test(spheres, denser_ones_have_batchelors);
    return suite;
}
