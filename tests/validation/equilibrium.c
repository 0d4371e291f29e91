/* Walls, bodies and solutes keep equilibrium at any mass, gap and time step. support/ensemble.h
 * explains the method. Every scene has all observables checked; each test prints those that it is
 * about, and asserts that it resolves them. */
#include "support/blocks.h"
#include "support/random_scene.h"

#include <stdio.h>

#define REPLICAS 64
#define OMEGA (130 * CSRD_PI / 180)
#define NARROW_GAP 0.02

static void report(const ensemble *e, observable which, double largest_error)
{
    ensemble_print(e, which);
    assert_resolved(e, which, largest_error);
}

static ensemble run_scene(const scene *s, ensemble_plan plan)
{
    const ensemble e = ensemble_run(s, plan);
    ck_assert_int_eq(ensemble_departures(&e), 0);
    return e;
}

START_TEST(random_scenes_stay_in_equilibrium)
{
    const int count = _i == CSRD_COLLISION_SRD ? 48 : 24;
    const double seconds = _i == CSRD_COLLISION_SRD ? 2 : 1;
    const ensemble pool = run_random_scenes(_i, 101 + 48 * _i, count, REPLICAS, seconds);
    print_pool(&pool, _i, count);
    assert_pool_resolved(&pool, count * seconds);
}
END_TEST

static const struct {
    const char *name;
    int dim;
    bool slip;
    double radius, mass, dt, kT;
} lone_bodies[] = {{"radius 4, as dense as the solvent", 3, false, 4, 1340, 0.1, 0},
                   {"radius 4, mass 100", 3, false, 4, 100, 0.1, 0},
                   {"radius 2, mass 1, warm", 3, false, 2, 1, 0.1, 1},
                   {"radius 2, as dense as the solvent, dt 1", 3, false, 2, 168, 1, 0},
                   {"disc of radius 4, mass 1, dt 1", 2, false, 4, 1, 1, 0},
                   {"disc of radius 4, mass 3, slip, warm", 2, true, 4, 3, 0.1, 1}};

START_TEST(a_colloid_has_the_temperature)
{
    const int side = (int)(2 * lone_bodies[_i].radius) + 1;
    const csrd_model model = scene_model(lone_bodies[_i].dim, 5, lone_bodies[_i].dt, OMEGA, 0.5);
    scene s = scene_in_box(model, side, side, side);
    s.fluid.seed = 200 + _i;
    csrd_body *body = scene_add_free_sphere(&s, lone_bodies[_i].radius, lone_bodies[_i].mass);
    body->slip = lone_bodies[_i].slip;
    body->kT = lone_bodies[_i].kT;
    printf("%s:\n", lone_bodies[_i].name);
    const ensemble e = run_scene(&s, (ensemble_plan){REPLICAS, 100, model.dt < 1 ? 4 : 1});
    report(&e, TRANSLATION_KT, 0.05);
    if (!body->slip)
        report(&e, SPIN_KT, 0.03);
}
END_TEST

/* It recoils like any free body, but does not get anywhere. */
#define TOO_HEAVY_TO_MOVE 1e10

static const struct {
    const char *name;
    int dim;
    double mass, dt, theta;
    bool has_wall;
} gaps[] = {{"a heavy sphere by a wall", 3, TOO_HEAVY_TO_MOVE, 0.5, 1, true},
            {"two heavy discs", 2, TOO_HEAVY_TO_MOVE, 1, -1, false},
            {"a light disc that slides along a wall", 2, 2, 0.5, -1, true},
            {"two light spheres that only turn", 3, 2, 0.2, 1, false}};

/* Locks keep a light body's gap as it is. */
static scene scene_with_gap(int number)
{
    const int dim = gaps[number].dim;
    const double radius = dim == 3 ? 1.2 : 1.5;
    const bool has_wall = gaps[number].has_wall, is_light = gaps[number].mass < TOO_HEAVY_TO_MOVE;
    scene s = scene_in_box(scene_model(dim, 5, gaps[number].dt, OMEGA, gaps[number].theta),
                           dim == 3 ? 3 : 4, has_wall ? 4 : 7, 3);
    s.fluid.seed = 300 + number;
    csrd_body body = sphere_at(0, radius + NARROW_GAP, 0, radius);
    body.motion = CSRD_MOTION_FREE;
    body.mass = gaps[number].mass;
    for (int axis = 0; axis < 3; axis++)
        body.lock_velocity[axis] = is_light && (axis == CSRD_Y || !has_wall);
    s.held = 0;
    scene_place(&s, body);
    body.position[CSRD_Y] = -radius;
    if (has_wall)
        scene_add_walls(&s, CSRD_Y, false, 0);
    else
        scene_place(&s, body);
    return s;
}

START_TEST(a_narrow_gap_has_the_density_and_gives_no_force)
{
    const scene s = scene_with_gap(_i);
    printf("%s, %g cell apart:\n", gaps[_i].name, NARROW_GAP);
    const ensemble e = run_scene(&s, (ensemble_plan){REPLICAS, gaps[_i].dim == 3 ? 1000 : 2500, 1});
    report(&e, GAP_DENSITY, 0.02);
    report(&e, NARROW_GAP_DENSITY, 0.08);
    report(&e, NORMAL_FORCE, 0.3);
    report(&e, SIDEWAYS_FORCE, 0.1);
    report(&e, TORQUE, 0.12);
}
END_TEST

/* Over a floor the gap is exponential, with the mean kT / weight: a check of the Monte Carlo run
 * too. */
START_TEST(a_settled_body_follows_the_barometric_law)
{
    const double weight = 5, radius = 1;
    scene s = scene_in_box(scene_model(_i, 4, 0.5, OMEGA, _i == 3 ? -1 : 1), 3, 5, 3);
    s.fluid.seed = 400 + _i;
    scene_add_walls(&s, CSRD_Y, false, 0);
    scene_add_free_sphere(&s, radius, 4 * ball_volume(_i, radius))->force[CSRD_Y] = -weight;
    s.walls[CSRD_HIGH].kT = 1;
    printf("%dD, settled on a floor:\n", _i);
    const ensemble e = run_scene(&s, (ensemble_plan){REPLICAS, _i == 3 ? 500 : 1500, 3});
    const ensemble_mean *height = &e.means[HEIGHT];
    printf("    mean gap × weight / kT: %.3f, and by Monte Carlo %.3f ± %.3f\n", height->measured,
           height->reference, sqrt(height->reference_variance));
    assert_near(height->reference, 1, ensemble_limit(&e) * sqrt(height->reference_variance));
    report(&e, HEIGHT, 0.04);
    for (int bin = 0; bin < GAP_BINS - 1; bin++)
        report(&e, NEAR_WALLS + bin, 0.05);
    report(&e, BODY_DRIFT, 0.002);
    ck_assert_double_gt(e.travel, 10 / weight); /* it had time to forget its start */
}
END_TEST

static double ideal_pairs(const scene *s, int bin)
{
    const int dim = s->fluid.model.dim;
    const double diameter = 2 * s->bodies[0].radius;
    const double shell = ball_volume(dim, diameter + gap_edges[bin + 1]) -
                         ball_volume(dim, diameter + gap_edges[bin]);
    return s->body_count * (s->body_count - 1) / 2.0 * shell / pow(scene_side(s, CSRD_X), dim);
}

/* Spheres at 31% by volume, and discs at 42%. */
START_TEST(pairs_are_those_of_hard_spheres)
{
    const int side = _i == 3 ? 6 : 11;
    scene s = scene_in_box(scene_model(_i, 3, 0.5, OMEGA, _i == 3 ? 1 : -1), side, side, side);
    s.fluid.seed = 500 + _i;
    for (int k = 0; k < 16; k++)
        scene_add_free_sphere(&s, 1, 3 * ball_volume(_i, 1));
    printf("%dD suspension:\n", _i);
    const ensemble e = run_scene(&s, (ensemble_plan){REPLICAS, _i == 3 ? 80 : 200, 2});
    printf("    g(r) within 0.05 diameter of contact: %.3f, and by Monte Carlo %.3f\n",
           e.means[PAIRS].measured / ideal_pairs(&s, 0),
           e.means[PAIRS].reference / ideal_pairs(&s, 0));
    for (int bin = 0; bin < GAP_BINS; bin++)
        report(&e, PAIRS + bin, 0.025);
    ck_assert_double_gt(e.travel, 2); /* a diameter, so that they forgot their start */
}
END_TEST

/* A light disc that slides by a wall, and a crowd that settles on one. */
START_TEST(gaps_floors_and_pairs_are_alike_in_every_variant)
{
    scene gap = scene_with_gap(2), crowd = scene_in_box(scene_model(2, 3, 0.5, OMEGA, 1), 7, 9, 0);
    scene_add_walls(&crowd, CSRD_Y, false, 0);
    for (int k = 0; k < 6; k++)
        scene_add_free_sphere(&crowd, 1, 3 * ball_volume(2, 1))->force[CSRD_Y] = -1;
    gap.fluid.seed = crowd.fluid.seed = 600 + _i;
    scene_vary(&gap, _i);
    scene_vary(&crowd, _i);
    printf("%s:\n", scene_variant_name(_i));
    ensemble e = run_scene(&gap, (ensemble_plan){REPLICAS, 1500, 1});
    report(&e, NARROW_GAP_DENSITY, 0.1);
    report(&e, NORMAL_FORCE, 0.4);
    report(&e, BODY_DRIFT, 0.01);
    e = run_scene(&crowd, (ensemble_plan){REPLICAS, 300, 2});
    report(&e, HEIGHT, 0.03);
    report(&e, PAIRS, 0.05);
    ck_assert_double_gt(e.travel, 2);
}
END_TEST

/* The scenes' mean flow would not show opposite currents along the two interfaces of a box. */
START_TEST(no_current_runs_along_an_interface)
{
    enum {
        LAYERS = 6
    };
    const int rule = _i < 2 ? CSRD_COLLISION_SRD : angular_srd(_i / 4);
    csrd_fluid_options options =
        with_rule(box_options(LAYERS, _i % 2 ? 6 : 36, _i % 2 ? 6 : 0), rule);
    options.model.theta = rule == CSRD_COLLISION_SRD_STRAIN ? 2.1 : 1.2;
    csrd_fluid *fluid = new_fluid(options);
    csrd_chirality_options half = csrd_chirality_defaults();
    half.theta = -options.model.theta;
    half.region.high[CSRD_X] = LAYERS / 2.0;
    const csrd_measurement_options across = {
        .resolve[CSRD_X] = true, .species = CSRD_NO_SPECIES, .every = 1};
    csrd_chirality *mirrored;
    csrd_measurement *profile;
    assert_ok(csrd_chirality_create(fluid, &half, &mirrored, &test_error));
    assert_ok(csrd_measurement_create(fluid, &across, &profile, &test_error));
    double flow[LAYERS][BLOCKS], density[LAYERS][BLOCKS], fastest = 0;
    for (int block = 0; block < BLOCKS; block++) {
        csrd_bin layers[LAYERS];
        assert_ok(csrd_measurement_reset(profile, &test_error));
        run_steps(fluid, 1500);
        assert_ok(csrd_measurement_read(profile, 0, LAYERS, layers, &test_error));
        for (int k = 0; k < LAYERS; k++) {
            flow[k][block] = layers[k].velocity[CSRD_Y];
            density[k][block] = layers[k].density;
        }
    }
    for (int k = 0; k < LAYERS; k++) {
        assert_agrees(mean_of_blocks(flow[k], 1), 0, 0);
        assert_agrees(mean_of_blocks(density[k], options.model.per_cell), 1, 0);
        fastest = fmax(fastest, fabs(mean_of_blocks(flow[k], 1).value));
    }
    printf("%dD %s: no layer flows along an interface faster than %.4f\n", options.model.dim,
           csrd_collision_name(rule), fastest);
    ck_assert_double_lt(fastest, 0.01);
    csrd_measurement_destroy(profile);
    csrd_chirality_destroy(mirrored);
    csrd_fluid_destroy(fluid);
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("equilibrium");
    tcase_add_loop_test(add_case(suite, "random"), random_scenes_stay_in_equilibrium, 0, VARIANTS);
    tcase_add_loop_test(add_case(suite, "variants"),
                        gaps_floors_and_pairs_are_alike_in_every_variant, 1, VARIANTS);
    tcase_add_loop_test(add_case(suite, "interface"), no_current_runs_along_an_interface, 0, 6);
    tcase_add_loop_test(add_case(suite, "temperature"), a_colloid_has_the_temperature, 0,
                        COUNT_OF(lone_bodies));
    tcase_add_loop_test(add_case(suite, "gaps"), a_narrow_gap_has_the_density_and_gives_no_force, 0,
                        COUNT_OF(gaps));
    tcase_add_loop_test(add_case(suite, "settling"), a_settled_body_follows_the_barometric_law, 2,
                        4);
    tcase_add_loop_test(add_case(suite, "pairs"), pairs_are_those_of_hard_spheres, 2, 4);
    return suite;
}
