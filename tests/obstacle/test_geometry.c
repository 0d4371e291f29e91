/* The shape that the library makes of what it is given, and the solvent that it leaves. */
#include "base/random.h"
#include "support/figure.h"

enum {
    POINTS = 2000
};

static const int four[3] = {4, 4, 4};

/* No two sides are alike, so that a mix-up of axes shows. */
static csrd_fluid *new_box(int dim)
{
    return new_fluid(scaled_box(9, 8, dim == 3 ? 7 : 0));
}

static figure ball_across_faces(const csrd_fluid *fluid, int dim)
{
    return figure_in(fluid, round_figure(dim, (double[3]){0.8, 7.1, 3.3}, 2.5));
}

/* In the box, or up to two boxes away. */
static void draw_point(const figure *box, int index, double point[3])
{
    csrd_random random = csrd_random_open(1, CSRD_RANDOM_SCATTER, 0, index);
    double cells[3];
    for (int axis = 0; axis < 3; axis++)
        cells[axis] = box->sides[axis] * (5 * csrd_random_uniform(&random) - 2);
    figure_point(box, cells, point);
}

START_TEST(a_function_and_its_table_give_one_trajectory)
{
    uint64_t hashes[2];
    for (int as_table = 0; as_table < 2; as_table++) {
        csrd_fluid *fluid = new_box(_i);
        figure ball = ball_across_faces(fluid, _i);
        voxel_sample sample = sample_voxels(fluid, figure_geometry(&ball), four);
        csrd_obstacle *obstacle = obstacle_from(
            fluid, as_table ? sample_geometry(&sample, false) : figure_geometry(&ball), NULL);
        free_voxels(&sample);
        run_steps(fluid, 5);
        hashes[as_table] = fluid_hash(fluid);
        csrd_obstacle_destroy(obstacle);
        csrd_fluid_destroy(fluid);
    }
    ck_assert(hashes[0] == hashes[1]);
}
END_TEST

/* Interpolation errs by at most side²/8 times the sum of the curvatures. A mask's surface is within
 * half a voxel's diagonal of the true one. */
START_TEST(distances_near_a_ball_are_those_of_the_ball)
{
    const int dim = 2 + _i % 2;
    const bool as_mask = _i / 2;
    const double side = 0.25, reach = 0.75;
    csrd_fluid *fluid = new_box(dim);
    figure ball = ball_across_faces(fluid, dim);
    voxel_sample sample = sample_voxels(fluid, figure_geometry(&ball), four);
    csrd_obstacle *obstacle = obstacle_from(fluid, sample_geometry(&sample, as_mask), NULL);
    const double curvatures = (dim - 1) / (ball.radius - reach - side);
    for (int i = 0; i < POINTS; i++) {
        double point[3];
        draw_point(&ball, i, point);
        const double exact = figure_distance(&ball, point);
        if (fabs(exact) < reach * CELL)
            assert_near(distance_from_obstacle(obstacle, point), exact,
                        CELL * (as_mask ? sqrt(dim) * side / 2 : side * side / 8 * curvatures));
    }
    free_voxels(&sample);
    csrd_obstacle_destroy(obstacle);
    csrd_fluid_destroy(fluid);
}
END_TEST

static void centre_of_voxel(const box_shape *box, const int64_t n[3], int64_t i, double point[3])
{
    const int64_t at[3] = {i % n[0], i / n[0] % n[1], i / n[0] / n[1]};
    for (int axis = 0; axis < 3; axis++)
        point[axis] = box->low[axis] + box->side[axis] * ((double)at[axis] + 0.5) / (double)n[axis];
}

static double distance_to_other_kind(const box_shape *box, const voxel_sample *sample, int64_t i)
{
    double own[3], other[3], least = INFINITY;
    centre_of_voxel(box, sample->voxels, i, own);
    for (int64_t k = 0; k < sample->count; k++) {
        if (sample->mask[k] == sample->mask[i])
            continue;
        centre_of_voxel(box, sample->voxels, k, other);
        for (int axis = 0; axis < 3; axis++)
            other[axis] = nearest_image(box, axis, other[axis] - own[axis]);
        least = fmin(least, sqrt(dot(other, other)));
    }
    return least;
}

/* The voxels are not cubes, and one axis may be closed. */
START_TEST(a_masks_distances_are_those_of_a_search_of_all_pairs)
{
    const int dim = 2 + _i % 2;
    csrd_fluid *fluid = new_box(dim);
    csrd_wall *wall = _i / 2 ? new_wall(fluid, face_options(CSRD_Y, CSRD_LOW)) : NULL;
    figure ball = ball_across_faces(fluid, dim);
    ball.images = FIGURE_ONCE;
    voxel_sample sample = sample_voxels(fluid, figure_geometry(&ball), (int[3]){1, 2, 1});
    csrd_obstacle *obstacle = obstacle_from(fluid, sample_geometry(&sample, true), NULL);
    const box_shape box = shape_of_box(fluid);
    for (int64_t i = 0; i < sample.count; i++) {
        double point[3];
        centre_of_voxel(&box, sample.voxels, i, point);
        const double size = distance_to_other_kind(&box, &sample, i) - CELL / 4;
        assert_near(distance_from_obstacle(obstacle, point), sample.mask[i] ? -size : size, 1e-6);
    }
    free_voxels(&sample);
    csrd_obstacle_destroy(obstacle);
    csrd_wall_destroy(wall);
    csrd_fluid_destroy(fluid);
}
END_TEST

/* So a half-space is a slab, unless a wall closes the axis. */
START_TEST(a_periodic_face_that_cuts_off_a_solid_is_its_surface)
{
    const int dim = 2 + _i % 2;
    const bool is_closed = _i / 2;
    csrd_fluid *fluid = new_box(dim);
    csrd_wall *wall = is_closed ? new_wall(fluid, face_options(CSRD_X, CSRD_LOW)) : NULL;
    figure floor = slab_figure((double[3]){1, 0, 0}, (double[3]){-10}, 26);
    floor.images = FIGURE_ONCE;
    csrd_obstacle *obstacle = obstacle_like(fluid, floor, NULL);
    for (int k = 1; k < 18; k++) {
        const double x = k / 2.0, point[3] = {CORNER + CELL * x, 0.3, 0.4};
        const double expected = is_closed ? x - 3 : x < 3 ? fmax(x - 3, -x) : fmin(x - 3, 9 - x);
        if (x != 1.5 && x != 6) /* the ridges, which interpolation rounds */
            assert_near(distance_from_obstacle(obstacle, point), CELL * expected, 1e-6);
    }
    csrd_obstacle_destroy(obstacle);
    csrd_wall_destroy(wall);
    csrd_fluid_destroy(fluid);
}
END_TEST

/* Carving ------------------------------------------------------------------------------------- */

/* A thousandth of the box covers the volume's sampling and the voxels' rounding. */
static void assert_fills(const csrd_fluid *fluid, double cells)
{
    csrd_fluid_options options;
    assert_ok(csrd_fluid_get_options(fluid, &options, &test_error));
    assert_near((double)csrd_fluid_particle_count(fluid) / options.model.per_cell, cells,
                1e-3 * (double)(options.box[0] * options.box[1] * options.box[2]));
}

START_TEST(carving_keeps_the_density_and_the_temperature)
{
    csrd_fluid_options options = scaled_box(_i == 3 ? 9 : 40, 8, _i == 3 ? 7 : 0);
    csrd_fluid *fluid = new_fluid(options);
    const double section = (double)(options.box[0] * options.box[2]), across[3] = {0, 1, 0};
    const figure ball = ball_across_faces(fluid, _i);
    const double hole = ball_volume(_i, ball.radius);
    csrd_obstacle *first = obstacle_like(fluid, ball, NULL);
    assert_fills(fluid, 8 * section - hole);
    /* It covers half of the ball. */
    csrd_obstacle *second = obstacle_like(fluid, slab_figure(across, (double[3]){0, 5.6}, 3), NULL);
    assert_fills(fluid, 5 * section - hole / 2);
    const csrd_totals totals = fluid_totals(fluid);
    assert_near(totals.temperature, FLUID_KT, ROUNDING);
    assert_same_vector("the momentum", totals.momentum, (double[3]){0});
    assert_outside_obstacle(fluid, first);
    assert_outside_obstacle(fluid, second);
    csrd_obstacle_destroy(first);
    first = obstacle_like(fluid, slab_figure(across, (double[3]){0, 2}, 2), NULL);
    assert_fills(fluid, 3 * section);
    csrd_obstacle_destroy(first);
    csrd_obstacle_destroy(second);
    first = obstacle_like(fluid, ball, NULL);
    assert_fills(fluid, 8 * section - hole);
    csrd_obstacle_destroy(first);
    csrd_fluid_destroy(fluid);
}
END_TEST

START_TEST(a_body_carves_only_what_an_obstacle_has_left_and_the_reverse)
{
    csrd_fluid *fluid = new_box(3);
    const figure slab = slab_figure((double[3]){0, 1, 0}, (double[3]){0, 1.5}, 3);
    const csrd_body half_sunk = scaled_sphere(4, 3, 3, 2);
    csrd_bodies *bodies = new_bodies(fluid, 0, NULL);
    csrd_obstacle *obstacle = _i ? obstacle_like(fluid, slab, NULL) : NULL;
    assert_ok(csrd_bodies_carve(bodies, 1, &half_sunk, &test_error));
    obstacle = _i ? obstacle : obstacle_like(fluid, slab, NULL);
    assert_fills(fluid, 9 * 5 * 7 - ball_volume(3, 2) / 2);
    assert_outside_obstacle(fluid, obstacle);
    assert_solvent_clear(fluid, bodies);
    csrd_obstacle_destroy(obstacle);
    csrd_bodies_destroy(bodies);
    csrd_fluid_destroy(fluid);
}
END_TEST

/* Channels ------------------------------------------------------------------------------------- */

enum {
    LONG = 24, /* cells */
    WIDE = 14,
    OUTLINE = 2000 /* points */
};

/* In cells, from the box's middle. `side` is ±1. */
static double wall_height(const csrd_channel *c, double x, int side)
{
    const double wave = cos(2 * CSRD_PI * (double)c->waves * x / LONG);
    if (c->kind == CSRD_CHANNEL_WAVY)
        return (side * c->width / 2 + c->amplitude * wave) / CELL;
    return side * (c->throat + (c->width - c->throat) * (1 + wave) / 2) / (2 * CELL);
}

static double distance_in_channel(const csrd_channel *c, double x, double y)
{
    if (c->kind == CSRD_CHANNEL_SLIT_PORE) {
        const double out = fabs(x - LONG / 2.0) - c->length / CELL / 2;
        const double below = c->width / CELL / 2 - fabs(y);
        return out > 0 && below > 0 ? hypot(out, below) : fmax(out, below);
    }
    double least = INFINITY;
    for (int k = 0; k < 2 * OUTLINE; k++) {
        const double aside = 3.0 * (k % OUTLINE) / OUTLINE - 1.5;
        least = fmin(least, hypot(aside, wall_height(c, x + aside, k < OUTLINE ? 1 : -1) - y));
    }
    return y < wall_height(c, x, 1) && y > wall_height(c, x, -1) ? least : -least;
}

/* Voxels of an eighth of a cell round a slit's corner by up to a quarter of their diagonal. On the
 * cosines, whose radii of curvature near these points are over 0.5, they err by side²/(8 · 0.5). */
static void assert_channel_distances(const csrd_obstacle *obstacle, const csrd_channel *c)
{
    const double tolerance = c->kind == CSRD_CHANNEL_SLIT_PORE ? M_SQRT2 / 32 : 1.0 / 256;
    for (int k = 0; k < 60; k++) {
        const double x = LONG * (k + 0.3) / 60, off = 0.6 * sin(k);
        const double y = (c->kind == CSRD_CHANNEL_SLIT_PORE ? (k % 2 - 0.5) * c->width / CELL
                                                            : wall_height(c, x, k % 2 ? 1 : -1)) +
                         off;
        double point[3] = {0.2, 0.2, 0.2};
        point[c->along] = CORNER + CELL * x;
        point[c->across] = CORNER + CELL * (y + WIDE / 2.0);
        assert_near(distance_from_obstacle(obstacle, point) / CELL, distance_in_channel(c, x, y),
                    tolerance);
    }
}

START_TEST(a_channel_has_its_outline_and_its_volume)
{
    const int dim = 2 + _i / 3;
    csrd_channel c = {.kind = (csrd_channel_kind)(_i % 3),
                      .along = (csrd_axis)(dim - 1),
                      .across = CSRD_X,
                      .width = 7 * CELL,
                      .amplitude = 1.5 * CELL,
                      .throat = 2.4 * CELL,
                      .length = 9.3 * CELL,
                      .waves = 2};
    csrd_fluid *fluid = new_fluid(dim == 2 ? scaled_box(WIDE, LONG, 0) : scaled_box(WIDE, 2, LONG));
    csrd_obstacle *obstacle;
    assert_ok(csrd_obstacle_create_channel(fluid, &c, NULL, &obstacle, &test_error));
    assert_channel_distances(obstacle, &c);
    const double areas[] = {LONG * 7, LONG * (7 + 2.4) / 2, LONG * WIDE - 9.3 * (WIDE - 7)};
    assert_fills(fluid, areas[c.kind] * (dim - 1));
    run_steps(fluid, 5);
    assert_outside_obstacle(fluid, obstacle);
    csrd_obstacle_destroy(obstacle);
    csrd_fluid_destroy(fluid);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("an obstacle's geometry", &tests);
    tcase_add_loop_test(tests, a_function_and_its_table_give_one_trajectory, 2, 4);
    tcase_add_loop_test(tests, distances_near_a_ball_are_those_of_the_ball, 0, 4);
    tcase_add_loop_test(tests, a_masks_distances_are_those_of_a_search_of_all_pairs, 0, 4);
    tcase_add_loop_test(tests, a_periodic_face_that_cuts_off_a_solid_is_its_surface, 0, 4);
    tcase_add_loop_test(tests, carving_keeps_the_density_and_the_temperature, 2, 4);
    tcase_add_loop_test(tests, a_body_carves_only_what_an_obstacle_has_left_and_the_reverse, 0, 2);
    tcase_add_loop_test(tests, a_channel_has_its_outline_and_its_volume, 0, 6);
    return suite;
}
