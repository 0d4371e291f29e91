/* Each refusal names its cause, and changes nothing. */
#include "support/figure.h"
#include "support/sheared.h"
#include "support/snapshot.h"

#include "surface/surfaces.h"

static csrd_fluid *fluid;
static figure ball;

static void open_box(int64_t x, int64_t y, int64_t z)
{
    csrd_fluid_destroy(fluid);
    csrd_fluid_options options = scaled_box(x, y, z);
    options.model.per_cell = 1;
    fluid = new_fluid(options);
    ball = figure_in(fluid, round_figure(z ? 3 : 2, (double[3]){3, 3, 3}, 2));
}

static void set_up(void)
{
    open_box(16, 16, 0);
}

static void tear_down(void)
{
    csrd_fluid_destroy(fluid);
    fluid = NULL;
}

static void assert_refused_with(csrd_geometry geometry, const csrd_obstacle_options *options,
                                csrd_status status, const char *words)
{
    const saved_bytes before = snapshot_of(fluid);
    csrd_obstacle *obstacle;
    assert_fails(csrd_obstacle_create(fluid, &geometry, options, &obstacle, &test_error), status,
                 words);
    ck_assert_ptr_null(obstacle);
    assert_same_snapshots(before, snapshot_of(fluid));
}

static void assert_refused(csrd_geometry geometry, const char *words)
{
    assert_refused_with(geometry, NULL, CSRD_ERROR_ARGUMENT, words);
}

static void assert_taken(csrd_geometry geometry)
{
    csrd_obstacle_destroy(obstacle_from(fluid, geometry, NULL));
}

static double constant(void *user, const double point[3])
{
    (void)point;
    return *(const double *)user;
}

START_TEST(a_bad_geometry_is_refused)
{
    csrd_obstacle *obstacle;
    assert_fails(csrd_obstacle_create(fluid, NULL, NULL, &obstacle, &test_error),
                 CSRD_ERROR_ARGUMENT, "geometry");
    assert_refused(csrd_geometry_defaults(), "exactly one");
    assert_refused((csrd_geometry){.distance = constant, .mask = (uint8_t[1]){0}}, "exactly one");
    assert_refused((csrd_geometry){.distance = constant, .reserved = {1}}, "reserved");
    assert_refused((csrd_geometry){.table = (double[1]){0}}, "voxels[0] is 0");
    assert_refused((csrd_geometry){.distance = constant, .voxels = {0, 15}}, "voxels[1] is 15");
    assert_refused((csrd_geometry){.distance = constant, .voxels = {1025}}, "voxels[0] is 1025");
    assert_refused((csrd_geometry){.distance = constant, .user = &(double){NAN}}, "not a number");
    assert_refused((csrd_geometry){.distance = constant, .user = &(double){1}}, "no solid");
    assert_refused((csrd_geometry){.distance = constant, .user = &(double){-1}}, "no fluid");
    ball.gain = 10;
    assert_refused(figure_geometry(&ball), "slope");
    ball.gain = 0.1;
    assert_refused(figure_geometry(&ball), "slope");
    open_box(21, 21, 21);
    assert_refused((csrd_geometry){.distance = constant, .voxels = {1344, 1344, 1344}}, "2^31");
}
END_TEST

static const struct {
    csrd_obstacle_options options;
    const char *words;
} bad_options[] = {{{.kT = -1}, "kT"},
                   {{.velocity = {NAN}}, "velocity"},
                   {{.velocity = {0.1}}, "velocity crosses the surface at ("},
                   {{.fractions = {0.5}}, "fractions"},
                   {{.conversion = {.chance = 2}}, "chance"},
                   {{.reserved = {1}}, "reserved"}};

START_TEST(bad_options_are_refused)
{
    const csrd_obstacle_options *bad = &bad_options[_i].options;
    assert_refused_with(figure_geometry(&ball), bad, CSRD_ERROR_ARGUMENT, bad_options[_i].words);
    csrd_obstacle_options kept = {.slip = true, .kT = 2};
    csrd_obstacle *obstacle = obstacle_like(fluid, ball, &kept);
    assert_fails(csrd_obstacle_set_options(obstacle, bad, &test_error), CSRD_ERROR_ARGUMENT,
                 bad_options[_i].words);
    assert_ok(csrd_obstacle_get_options(obstacle, &kept, &test_error));
    ck_assert(kept.slip && kept.kT == 2);
    csrd_obstacle_destroy(obstacle);
}
END_TEST

START_TEST(a_slab_cannot_slide_through_the_step_that_a_periodic_face_makes)
{
    figure ramp = figure_in(fluid, slab_figure((double[3]){1, -4, 0}, (double[3]){8, 8}, 3));
    ramp.images = FIGURE_ONCE;
    assert_refused_with(figure_geometry(&ramp), &(csrd_obstacle_options){.velocity = {0.4, 0.1}},
                        CSRD_ERROR_ARGUMENT, "velocity crosses");
}
END_TEST

/* Thin features -------------------------------------------------------------------------------- */

enum {
    PLACES = 4 /* within a voxel; each is tried along the voxels and at 45 degrees */
};

/* A feature beside the ball, so that the geometry has both solid and fluid. */
static double with_ball(void *user, const double point[3])
{
    const figure *feature = user;
    const double own = figure_distance(feature, point), other = figure_distance(&ball, point);
    return (feature->gain != 0 ? feature->gain : 1) *
           (feature->hollow ? fmax(own, -other) : fmin(own, other));
}

static csrd_geometry plate(int index, double thickness, bool hollow, int to_a_cell, double gain)
{
    static figure feature;
    const double normal[3] = {1, index >= PLACES},
                 centre[3] = {10 + (double)index / (PLACES * to_a_cell), 2};
    feature = figure_in(fluid, slab_figure(normal, centre, thickness));
    feature.hollow = hollow;
    feature.gain = gain;
    const int64_t voxels = 16 * (int64_t)to_a_cell;
    return (csrd_geometry){.distance = with_ball, .user = &feature, .voxels = {voxels, voxels}};
}

START_TEST(a_thin_plate_is_refused_wherever_it_lies)
{
    assert_refused(plate(_i, 0.7, false, 4, 1), "the solid at (");
    assert_refused(plate(_i, 0.01, false, 4, 1), "too thin");
    assert_refused(plate(_i, 0.5, false, 4, 2.5), "too thin");
    assert_refused(plate(_i, 0.9, false, 1, 1), "too thin");
    assert_taken(plate(_i, 1.01, false, 4, 1));
    assert_taken(plate(_i, 1.1, false, 4, 0.4));
    assert_taken(plate(_i, 2.01, false, 1, 1));
    csrd_geometry meant = plate(_i, 0.5, false, 4, 1);
    meant.allow_thin = true;
    assert_taken(meant);
}
END_TEST

START_TEST(a_gap_that_the_voxels_would_close_is_refused)
{
    assert_refused(plate(_i, 0.2, true, 4, 1), "the gap at (");
    assert_refused(plate(_i, 0.02, true, 4, 1), "too thin");
    assert_taken(plate(_i, 0.51, true, 4, 1));
    assert_taken(plate(_i, 0.2, true, 12, 1));
}
END_TEST

/* Each is as far from the voxels' centres as it can be. */
START_TEST(a_wire_or_a_grain_between_the_voxels_is_refused)
{
    open_box(10, 6, 6);
    figure speck = figure_in(fluid, round_figure(_i, (double[3]){8, 0, 0}, 0.02));
    ball.radius = 1.5;
    assert_refused((csrd_geometry){.distance = with_ball, .user = &speck}, "too thin");
}
END_TEST

START_TEST(a_thin_mask_is_refused_with_its_place)
{
    uint8_t mask[64] = {[40] = 1, [41] = 1};
    const csrd_geometry geometry = {.mask = mask, .voxels = {1, 64}};
    assert_refused(geometry, "the solid at (3.3, 4.");
    mask[42] = mask[43] = 1;
    assert_taken(geometry);
}
END_TEST

static double two_blocks(void *user, const double point[3])
{
    const figure *blocks = user;
    return fmin(figure_distance(&blocks[0], point), figure_distance(&blocks[1], point));
}

START_TEST(what_only_seems_thin_is_taken)
{
    figure blocks[2];
    for (int k = 0; k < 2; k++) { /* they abut, and end on the box's faces */
        blocks[k] = figure_in(fluid, round_figure(2, (double[3]){4 + 8 * k, 8}, 0));
        blocks[k].half[0] = 4;
        blocks[k].half[1] = 5;
    }
    assert_taken((csrd_geometry){.distance = two_blocks, .user = blocks});
    blocks[0] = blocks[1] = ball; /* they touch, with a cusp of fluid on each side */
    blocks[1].centre[0] += 2 * ball.radius;
    assert_taken((csrd_geometry){.distance = two_blocks, .user = blocks});
    csrd_wall *wall = new_wall(fluid, face_options(CSRD_Y, CSRD_LOW));
    figure coat = figure_in(fluid, slab_figure((double[3]){0, 1, 0}, (double[3]){0}, 0.6));
    assert_taken(figure_geometry(&coat));
    csrd_wall_destroy(wall);
}
END_TEST

/* The rest ------------------------------------------------------------------------------------- */

static const struct {
    csrd_channel channel;
    const char *words;
} bad_channels[] = {
    {{.kind = (csrd_channel_kind)3, .across = CSRD_Y}, "kind"},
    {{.along = CSRD_Z}, "along"},
    {{.across = CSRD_Z}, "across"},
    {{.along = CSRD_Y, .across = CSRD_Y}, "must differ"},
    {{.across = CSRD_Y, .width = 0.4 * CELL, .waves = 1}, "width"},
    {{.across = CSRD_Y, .width = 15.1 * CELL, .waves = 1}, "width"},
    {{.across = CSRD_Y, .width = CELL, .waves = 5}, "waves"},
    {{.across = CSRD_Y, .width = 9 * CELL, .amplitude = 3.1 * CELL, .waves = 1}, "amplitude"},
    {{.across = CSRD_Y, .width = CELL / 2, .amplitude = 4 * CELL, .waves = 4}, "too thin"},
    {{CSRD_CHANNEL_CONSTRICTION, .across = CSRD_Y, .width = 3, .throat = 4, .waves = 1}, "throat"},
    {{CSRD_CHANNEL_SLIT_PORE, .across = CSRD_Y, .width = 3, .length = CELL / 2}, "length"},
    {{.reserved = {1}}, "reserved"}};

START_TEST(a_bad_channel_is_refused)
{
    const saved_bytes before = snapshot_of(fluid);
    csrd_obstacle *obstacle;
    assert_fails(csrd_obstacle_create_channel(fluid, &bad_channels[_i].channel, NULL, &obstacle,
                                              &test_error),
                 CSRD_ERROR_ARGUMENT, bad_channels[_i].words);
    assert_same_snapshots(before, snapshot_of(fluid));
}
END_TEST

START_TEST(obstacles_must_leave_room_and_be_few)
{
    enum {
        MADE = 12
    };
    csrd_obstacle *obstacles[MADE] = {obstacle_like(fluid, ball, NULL)};
    figure rest = ball;
    rest.hollow = true;
    rest.radius = 1.5;
    assert_refused_with(figure_geometry(&rest), NULL, CSRD_ERROR_RANGE, "no room");
    for (int k = 1; k < MADE; k++)
        obstacles[k] = obstacle_like(fluid, ball, NULL);
    assert_ok(csrd_fluid_run(fluid, 2, NULL, &test_error));
    /* Making the most would take too long. */
    csrd_span *made = &csrd_surfaces_find(fluid)->solids.obstacles;
    made->first -= CSRD_MOST_OBSTACLES - MADE;
    assert_refused_with(figure_geometry(&ball), NULL, CSRD_ERROR_STATE, "the most");
    for (int k = 0; k < MADE; k++)
        csrd_obstacle_destroy(obstacles[k]);
}
END_TEST

START_TEST(an_obstacle_and_a_shear_exclude_each_other)
{
    const csrd_shear_options flow = shear_across(0, 0.1);
    csrd_shear *shear = new_shear(fluid, flow);
    assert_refused_with(figure_geometry(&ball), NULL, CSRD_ERROR_STATE, "obstacles");
    csrd_shear_destroy(shear);
    csrd_obstacle *obstacle = obstacle_like(fluid, ball, NULL);
    assert_fails(csrd_shear_create(fluid, &flow, &shear, &test_error), CSRD_ERROR_STATE,
                 "obstacle");
    csrd_obstacle_destroy(obstacle);
}
END_TEST

START_TEST(no_slip_needs_the_grid_shift)
{
    csrd_fluid_options options = scaled_box(16, 16, 0);
    options.grid_shift = false;
    csrd_fluid_destroy(fluid);
    fluid = new_fluid(options);
    assert_refused(figure_geometry(&ball), "grid shift");
}
END_TEST

START_TEST(bad_points_are_refused)
{
    csrd_obstacle *obstacle = obstacle_like(fluid, ball, NULL);
    double position[3], velocity[3] = {0}, distance;
    assert_fails(
        csrd_obstacle_get_distances(obstacle, 1, (double[3]){0, NAN}, &distance, &test_error),
        CSRD_ERROR_ARGUMENT, "point 0 has y");
    figure_point(&ball, ball.centre, position);
    const csrd_solutes inside = csrd_solutes_describe(1, position, velocity, MASS);
    const uint64_t before = fluid_hash(fluid);
    assert_fails(csrd_fluid_stream_with(fluid, &inside, STEP, &test_error), CSRD_ERROR_ARGUMENT,
                 "inside an obstacle");
    assert_fails(csrd_fluid_bounce(fluid, &inside, STEP, &test_error), CSRD_ERROR_ARGUMENT,
                 "inside an obstacle");
    ck_assert(fluid_hash(fluid) == before);
    csrd_obstacle_destroy(obstacle);
}
END_TEST

/* The sanitizer build finds leaks. */
START_TEST(running_out_of_memory_changes_nothing)
{
    for (long successes = 0;; successes++) {
        open_box(6, 6, 0);
        ball.centre[0] = 0;
        ball.images = FIGURE_ONCE;
        voxel_sample sample = sample_voxels(fluid, figure_geometry(&ball), (int[3]){2, 2, 2});
        const csrd_geometry geometry = sample_geometry(&sample, _i);
        const uint64_t before = fluid_hash(fluid);
        csrd_obstacle *obstacle;
        fail_allocation_after(successes);
        const csrd_status status =
            csrd_obstacle_create(fluid, &geometry, NULL, &obstacle, &test_error);
        const bool failed = stop_failing_allocations();
        free_voxels(&sample);
        csrd_obstacle_destroy(obstacle);
        ck_assert_int_eq(status, failed ? CSRD_ERROR_MEMORY : CSRD_OK);
        if (!failed)
            break;
        ck_assert(fluid_hash(fluid) == before);
    }
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("an obstacle's refusals", &tests);
    tcase_add_checked_fixture(tests, set_up, tear_down);
    tcase_add_test(tests, a_bad_geometry_is_refused);
    tcase_add_loop_test(tests, bad_options_are_refused, 0, COUNT_OF(bad_options));
    tcase_add_test(tests, a_slab_cannot_slide_through_the_step_that_a_periodic_face_makes);
    tcase_add_loop_test(tests, a_thin_plate_is_refused_wherever_it_lies, 0, 2 * PLACES);
    tcase_add_loop_test(tests, a_gap_that_the_voxels_would_close_is_refused, 0, 2 * PLACES);
    tcase_add_loop_test(tests, a_wire_or_a_grain_between_the_voxels_is_refused, 2, 4);
    tcase_add_test(tests, a_thin_mask_is_refused_with_its_place);
    tcase_add_test(tests, what_only_seems_thin_is_taken);
    tcase_add_loop_test(tests, a_bad_channel_is_refused, 0, COUNT_OF(bad_channels));
    tcase_add_test(tests, obstacles_must_leave_room_and_be_few);
    tcase_add_test(tests, an_obstacle_and_a_shear_exclude_each_other);
    tcase_add_test(tests, no_slip_needs_the_grid_shift);
    tcase_add_test(tests, bad_points_are_refused);
    tcase_add_loop_test(tests, running_out_of_memory_changes_nothing, 0, 2);
    return suite;
}
