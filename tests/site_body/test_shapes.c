/* The ready-made shapes, and the inertia that a shape gives. */
#include "support/site_bodies.h"

#include <gsl/gsl_rng.h>

/* In cells. The sites lie inside the surface that a flow finds, by less than half a cell. */
#define DEEPEST 0.5

static csrd_model model_in(int dim)
{
    return scaled_box(SIDE, SIDE, dim == 3 ? SIDE : 0).model;
}

static const double *site_of(const csrd_sites *sites, int64_t i)
{
    return &sites->position[3 * i];
}

static double distance_to(const csrd_sites *sites, const double point[3])
{
    double least = INFINITY;
    for (int64_t i = 0; i < sites->count; i++) {
        const double *site = site_of(sites, i);
        const double apart[3] = {site[0] - point[0], site[1] - point[1], site[2] - point[2]};
        least = fmin(least, dot(apart, apart));
    }
    return sqrt(least);
}

static double extent(const csrd_sites *sites, int axis)
{
    double most = 0;
    for (int64_t i = 0; i < sites->count; i++)
        most = fmax(most, fabs(site_of(sites, i)[axis]));
    return most;
}

/* The sites are on the halves of a spheroid that are `apart` from the middle, or on the tube
 * between them. They have its mirror planes, and leave no gap in it. */
static void assert_covers(const csrd_sites *sites, int dim, double axial, double equatorial,
                          double apart)
{
    for (int64_t i = 0; i < sites->count; i++) {
        const double *site = site_of(sites, i);
        const double x = fmax(0, fabs(site[0]) - apart);
        assert_near(hypot(x / axial, hypot(site[1], site[2]) / equatorial), 1, ROUNDING);
        double mirrored[3] = {site[0], site[1], site[2]};
        mirrored[i % 3] *= -1;
        assert_near(distance_to(sites, mirrored), 0, ROUNDING);
    }
    ck_assert(dim == 3 || extent(sites, CSRD_Z) == 0);
    gsl_rng *rng = gsl_rng_alloc(gsl_rng_mt19937);
    for (int probe = 0; probe < 300; probe++) {
        const double polar = probe % 2 ? CSRD_PI * gsl_rng_uniform(rng) : CSRD_PI / 2;
        const double around = 2 * CSRD_PI * (dim == 3 ? gsl_rng_uniform(rng) : (probe & 2) / 4.0);
        const double shift = probe % 2 ? copysign(1, cos(polar)) : 2 * gsl_rng_uniform(rng) - 1;
        const double ring = equatorial * sin(polar);
        const double point[3] = {axial * cos(polar) + shift * apart, ring * cos(around),
                                 ring * sin(around)};
        /* Half the diagonal of a mesh of half a cell, and a little for its curvature. */
        ck_assert_double_lt(distance_to(sites, point), 0.38 * CELL);
    }
    gsl_rng_free(rng);
}

START_TEST(a_spheroid_is_a_closed_shell_just_inside_its_surface)
{
    static const double sizes[4][2] = {{3, 3}, {6, 1.5}, {0.8, 4}, {0.5, 0.5}};
    const int dim = _i & 4 ? 2 : 3;
    const double axial = sizes[_i & 3][0] * CELL, equatorial = sizes[_i & 3][1] * CELL;
    const csrd_model model = model_in(dim);
    csrd_sites sites;
    assert_ok(csrd_sites_spheroid(&model, axial, equatorial, &sites, &test_error));
    const double inset = axial - extent(&sites, CSRD_X);
    ck_assert(inset > 0 && inset < DEEPEST * CELL);
    assert_covers(&sites, dim, axial - inset, equatorial - inset, 0);
    csrd_sites_free(&sites);
    ck_assert(sites.count == 0 && !sites.position);
    csrd_sites_free(NULL);
}
END_TEST

START_TEST(a_rod_is_a_tube_with_round_ends)
{
    const int dim = _i & 2 ? 2 : 3;
    const double radius = 1.4 * CELL, length = _i & 1 ? 2 * radius : 9.3 * CELL;
    const csrd_model model = model_in(dim);
    csrd_sites sites;
    assert_ok(csrd_sites_rod(&model, length, radius, &sites, &test_error));
    const double inset = length / 2 - extent(&sites, CSRD_X);
    ck_assert(inset > 0 && inset < DEEPEST * CELL);
    assert_covers(&sites, dim, radius - inset, radius - inset, length / 2 - radius);
    csrd_sites_free(&sites);
}
END_TEST

START_TEST(the_thinnest_rod_is_a_row)
{
    const csrd_model model = model_in(_i);
    csrd_sites sites;
    assert_ok(csrd_sites_rod(&model, 7.3 * CELL, CELL / 2, &sites, &test_error));
    assert_near(extent(&sites, CSRD_X), 6.3 * CELL / 2, ROUNDING);
    assert_near(extent(&sites, CSRD_Y) + extent(&sites, CSRD_Z), 0, ROUNDING);
    for (int probe = -63; probe <= 63; probe++)
        ck_assert_double_le(distance_to(&sites, (const double[]){probe * CELL / 20, 0, 0}),
                            CELL / 4);
    csrd_sites_free(&sites);
}
END_TEST

/* A curve's torsion is positive if it is right-handed, however it is placed. */
START_TEST(a_helix_has_its_curvature_torsion_and_length)
{
    const double radius = 2 * CELL, pitch = (_i ? -5 : 5) * CELL, turns = 2.3;
    const double rise = pitch / (2 * CSRD_PI), squared = radius * radius + rise * rise;
    const csrd_model model = model_in(3);
    csrd_sites sites;
    assert_ok(csrd_sites_helix(&model, radius, pitch, turns, &sites, &test_error));
    double sum[3] = {0};
    for (int64_t k = 0; k < 3 * sites.count; k++)
        sum[k % 3] += sites.position[k];
    assert_same_vector("centre", sum, (const double[3]){0});
    assert_near(2 * extent(&sites, CSRD_X), turns * fabs(pitch), ROUNDING);
    for (int64_t i = 0; i + 3 < sites.count; i++) {
        double chord[3][3], normal[3];
        for (int k = 0; k < 9; k++)
            chord[k / 3][k % 3] = site_of(&sites, i + 1)[k] - site_of(&sites, i)[k];
        cross(chord[0], chord[1], normal);
        const double step = sqrt(dot(chord[0], chord[0])), chords_err_by = step * step / squared;
        ck_assert_double_le(step, CELL / 2);
        assert_near(sqrt(dot(normal, normal)) / pow(step, 3) / (radius / squared), 1,
                    chords_err_by);
        assert_near(dot(normal, chord[2]) / dot(normal, normal) / (rise / squared), 1,
                    chords_err_by);
    }
    csrd_sites_free(&sites);
}
END_TEST

/* The energy of turning is that of balls a cell wide on the sites, which are where the orientation
 * puts them. */
START_TEST(the_default_inertia_is_that_of_balls_on_the_sites)
{
    double room[IRREGULAR_SITES][3], places[IRREGULAR_SITES][3], expected = 0;
    csrd_fluid *fluid = new_empty_fluid(_i);
    csrd_site_body list[2] = {csrd_site_body_defaults()};
    list[0].mass = 1e3;
    list[1] = (csrd_site_body){.motion = CSRD_MOTION_FREE,
                               .position = {40, -3, 2},
                               .orientation = {2, 4, 5, 6},
                               .spin = {0.3, -0.8, 0.5},
                               .mass = 21};
    csrd_site_bodies *site_bodies = new_site_bodies(fluid, irregular_sites(CELL, room), 2, list);
    ck_assert(csrd_site_bodies_count(site_bodies) == 2 &&
              csrd_site_bodies_site_count(site_bodies) == IRREGULAR_SITES);
    const csrd_site_body top = site_body_of(site_bodies, 1);
    assert_ok(csrd_site_bodies_get_sites(site_bodies, 1, 1, *places, &test_error));
    for (int i = 0; i < IRREGULAR_SITES; i++) {
        double lever[3], velocity[3];
        room[i][2] *= _i == 3;
        turn_vector(top.orientation, 1, room[i], lever);
        for (int axis = 0; axis < 3; axis++)
            assert_near(places[i][axis], top.position[axis] + lever[axis], ROUNDING);
        cross(top.spin, lever, velocity);
        expected += top.mass / IRREGULAR_SITES / 2 *
                    (dot(velocity, velocity) + 0.4 * pow(CELL / 2, 2) * dot(top.spin, top.spin));
    }
    assert_near(site_body_energy(&top), expected, ROUNDING);
    csrd_site_bodies_destroy(site_bodies);
    csrd_fluid_destroy(fluid);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("shapes of sites", &tests);
    tcase_add_loop_test(tests, a_spheroid_is_a_closed_shell_just_inside_its_surface, 0, 8);
    tcase_add_loop_test(tests, a_rod_is_a_tube_with_round_ends, 0, 4);
    tcase_add_loop_test(tests, the_thinnest_rod_is_a_row, 2, 4);
    tcase_add_loop_test(tests, a_helix_has_its_curvature_torsion_and_length, 0, 2);
    tcase_add_loop_test(tests, the_default_inertia_is_that_of_balls_on_the_sites, 2, 4);
    return suite;
}
