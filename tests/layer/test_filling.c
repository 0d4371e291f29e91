/* What becomes of the solvent when layers come, change and go. */
#include "support/chemistry.h"
#include "support/layers.h"
#include "support/mechanics.h"
#include "support/snapshot.h"

#include <stdlib.h>

#define PER_CELL 400.0
#define SAMPLED 2e-3 /* the error that per_cell may have */

static const csrd_layer coat = {1.5 * CELL, {-FLUID_KT, 0.7 * FLUID_KT}};

/* A quarter of it is species 1. */
static csrd_fluid *new_mixture(int dim)
{
    csrd_fluid_options options = scaled_box(SIDE, SIDE, dim == 3 ? SIDE : 0);
    options.model.per_cell = dim == 3 ? PER_CELL / SIDE : PER_CELL;
    csrd_fluid *fluid = new_fluid(options);
    mix_species(fluid, 0.25);
    return fluid;
}

static csrd_wall_options floor_with(csrd_layer layer)
{
    csrd_wall_options options = face_options(CSRD_Y, CSRD_LOW);
    options.layer = layer;
    return options;
}

static csrd_body ball_with(csrd_layer layer)
{
    csrd_body body = scaled_sphere(4, 2.5, 4, 2);
    body.layer = layer;
    return body;
}

/* How many of the floor's layer and the ball's hold a point, or −1 if the ball does. */
static int layers_at(const box_shape *box, const double point[3])
{
    const csrd_body ball = ball_with(coat);
    const double height = clearance_from(box, &ball, point);
    return height < 0 ? -1 : (height < coat.width) + (point[CSRD_Y] - CORNER < coat.width);
}

/* In cells, by the midpoint rule. */
static void measure_regions(const box_shape *box, double volumes[3])
{
    const int dim = box->dim, n = dim == 3 ? 96 : 960;
    for (int k = 0; k < n * n * (dim == 3 ? n : 1); k++) {
        const int at[3] = {k % n, k / n % n, k / n / n};
        double point[3] = {0};
        for (int axis = 0; axis < dim; axis++)
            point[axis] = CORNER + (at[axis] + 0.5) * SIDE * CELL / n;
        const int layers = layers_at(box, point);
        if (layers >= 0)
            volumes[layers] += pow((double)SIDE / n, dim);
    }
}

/* Each species has Boltzmann's density in one layer and in two. Gives those outside. */
static void assert_boltzmann(csrd_fluid *fluid, double outside[2])
{
    double volumes[3] = {0}, counts[2][3] = {{0}};
    const box_shape box = shape_of_box(fluid);
    measure_regions(&box, volumes);
    snapshot all = take_snapshot(fluid);
    for (int64_t i = 0; i < all.count; i++) {
        const int layers = layers_at(&box, all.position[i]);
        if (layers < 0)
            ck_abort_msg("a particle is in the ball");
        counts[all.species[i]][layers]++;
    }
    free_snapshot(&all);
    for (int species = 0; species < 2; species++) {
        const double factor = exp(-coat.energies[species] / FLUID_KT), *own = counts[species];
        outside[species] =
            (own[0] + own[1] + own[2]) / (volumes[0] + factor * (volumes[1] + factor * volumes[2]));
        for (int layers = 0; layers < 3; layers++) {
            const double expected = outside[species] * pow(factor, layers) * volumes[layers];
            assert_near(own[layers], expected, 4 * sqrt(expected));
        }
    }
    assert_near(fluid_model(fluid).per_cell / (outside[0] + outside[1]), 1, 2 * SAMPLED);
}

/* The ball and the floor come with their layers in either order, or get them afterwards. */
START_TEST(new_layers_have_boltzmanns_densities_and_keep_those_outside)
{
    csrd_fluid *fluid = new_mixture(2 + _i % 2);
    const double per_cell = fluid_model(fluid).per_cell;
    const csrd_layer first = _i / 2 == 2 ? (csrd_layer){0} : coat;
    csrd_body ball = ball_with(first);
    csrd_wall *wall = _i / 2 == 0 ? new_wall(fluid, floor_with(first)) : NULL;
    if (_i / 2 == 1) /* or else the ball's layer would reach across the face, and be cut off */
        new_wall(fluid, face_options(CSRD_Y, CSRD_HIGH));
    csrd_bodies *bodies = new_bodies(fluid, 1, &ball);
    wall = wall ? wall : new_wall(fluid, floor_with(first));
    const csrd_wall_options coated = floor_with(coat);
    ball.layer = coat;
    assert_ok(csrd_wall_set_options(wall, &coated, &test_error));
    assert_ok(csrd_bodies_set(bodies, 0, 1, &ball, &test_error));
    double outside[2];
    assert_boltzmann(fluid, outside);
    ck_assert_double_eq(fluid_model(fluid).per_cell, per_cell);
    assert_near(outside[0] / per_cell, 0.75, 0.75 * 2 * SAMPLED);
    assert_near(outside[1] / per_cell, 0.25, 0.25 * 2 * SAMPLED);
    assert_near(fluid_totals(fluid).temperature, FLUID_KT, ROUNDING);
    destroy_with_attachments(fluid);
}
END_TEST

START_TEST(a_body_that_keeps_the_solvent_moves_it_into_its_layer)
{
    csrd_fluid *fluid = new_mixture(_i);
    new_wall(fluid, floor_with(coat));
    const int64_t count = csrd_fluid_particle_count(fluid);
    const int64_t renumberings = csrd_fluid_renumberings(fluid);
    const csrd_body ball = ball_with(coat);
    new_bodies_keeping_solvent(fluid, 1, &ball);
    assert_boltzmann(fluid, (double[2]){0});
    ck_assert_int_eq(csrd_fluid_particle_count(fluid), count);
    ck_assert_int_eq(csrd_fluid_renumberings(fluid), renumberings);
    destroy_with_attachments(fluid);
}
END_TEST

static void assert_per_cell(csrd_fluid *fluid, const csrd_layer *layer)
{
    const census now = take_census(fluid);
    double per_cell = 0;
    for (int species = 0; species < 2; species++)
        per_cell +=
            (double)now.of[species] /
            (SIDE * (SIDE + layer->width / CELL * expm1(-layer->energies[species] / FLUID_KT)));
    assert_near(fluid_model(fluid).per_cell / per_cell, 1, 2 * SAMPLED);
}

START_TEST(per_cell_follows_species_changes_and_removal)
{
    csrd_fluid *fluid = new_mixture(2);
    csrd_wall_options options = floor_with(coat);
    csrd_wall *wall = new_wall(fluid, options);
    mix_species(fluid, 0.9);
    assert_per_cell(fluid, &coat);
    const uint64_t hash = fluid_hash(fluid);
    options.layer.energies[1] = -2;
    assert_ok(csrd_wall_set_options(wall, &options, &test_error));
    ck_assert_uint_eq(fluid_hash(fluid), hash);
    assert_per_cell(fluid, &options.layer);
    csrd_wall_destroy(wall);
    assert_per_cell(fluid, &(csrd_layer){0});
    destroy_with_attachments(fluid);
}
END_TEST

START_TEST(per_cell_follows_reactions_and_a_later_temperature)
{
    csrd_fluid *fluid = new_mixture(2);
    csrd_wall_options options = floor_with(coat);
    csrd_wall *wall = new_wall(fluid, options);
    const csrd_reaction reaction = first_order(0, 1, 1 / STEP);
    new_reactions(fluid, 1, &reaction);
    assert_ok(csrd_fluid_set_step_number(fluid, 236, &test_error));
    run_steps(fluid, 20);
    assert_per_cell(fluid, &coat);
    options.kT = 2 * FLUID_KT;
    assert_ok(csrd_wall_set_options(wall, &options, &test_error));
    const double outer = layer_totals(fluid).outer_densities[1] * CELL * CELL;
    run_steps(fluid, 1);
    assert_per_cell(fluid, &(csrd_layer){coat.width, {0, coat.energies[1] / 2}});
    assert_near(outer / fluid_model(fluid).per_cell, 1, SAMPLED);
    destroy_with_attachments(fluid);
}
END_TEST

START_TEST(a_layer_that_is_switched_off_and_on_adds_no_more_solvent)
{
    csrd_fluid *fluid = new_mixture(2);
    csrd_wall *wall = new_wall(fluid, floor_with(coat));
    csrd_body ball = ball_with(coat);
    csrd_bodies *bodies = new_bodies(fluid, 1, &ball);
    const double per_cell = fluid_model(fluid).per_cell;
    for (int k = 0; k < 4; k++) {
        const csrd_wall_options options = floor_with(k % 2 ? coat : (csrd_layer){0});
        ball.layer = options.layer;
        assert_ok(_i ? csrd_bodies_set(bodies, 0, 1, &ball, &test_error)
                     : csrd_wall_set_options(wall, &options, &test_error));
        ck_assert((fluid_model(fluid).per_cell == per_cell) == k % 2);
    }
    destroy_with_attachments(fluid);
}
END_TEST

START_TEST(a_thermostat_sets_boltzmanns_factors)
{
    csrd_fluid *fluid = new_mixture(2);
    csrd_thermostat_options hot = csrd_thermostat_defaults();
    hot.kT = 2 * FLUID_KT;
    csrd_thermostat *thermostat;
    assert_ok(csrd_thermostat_create(fluid, &hot, &thermostat, &test_error));
    new_wall(fluid,
             floor_with((csrd_layer){coat.width, {2 * coat.energies[0], 2 * coat.energies[1]}}));
    assert_per_cell(fluid, &coat);
    destroy_with_attachments(fluid);
}
END_TEST

START_TEST(bad_layers_are_refused_and_change_nothing)
{
    static const struct {
        csrd_layer layer;
        csrd_status status;
        const char *words;
    } faults[] = {{{-1}, CSRD_ERROR_ARGUMENT, "layer.width"},
                  {{NAN}, CSRD_ERROR_ARGUMENT, "layer.width"},
                  {{0, {1}}, CSRD_ERROR_ARGUMENT, "width is 0"},
                  {{1, {0, NAN}}, CSRD_ERROR_ARGUMENT, "layer.energies[1]"},
                  {{1, {-21 * FLUID_KT}}, CSRD_ERROR_ARGUMENT, "layer.energies[0]"},
                  {{1, {0, -7 * FLUID_KT}}, CSRD_ERROR_RANGE, "species 1"}};
    csrd_fluid *fluid = new_mixture(2);
    csrd_body ball = ball_with((csrd_layer){0});
    csrd_bodies *bodies = new_bodies(fluid, 1, &ball);
    csrd_wall *roof = new_wall(fluid, face_options(CSRD_Y, CSRD_HIGH)), *wall;
    saved_bytes before = snapshot_of(fluid);
    csrd_wall_options options = floor_with(faults[_i].layer);
    ball.layer = faults[_i].layer;
    assert_fails(csrd_wall_create(fluid, &options, &wall, &test_error), faults[_i].status,
                 faults[_i].words);
    options.side = CSRD_HIGH;
    assert_fails(csrd_wall_set_options(roof, &options, &test_error), faults[_i].status,
                 faults[_i].words);
    assert_fails(csrd_bodies_set(bodies, 0, 1, &ball, &test_error), faults[_i].status,
                 faults[_i].words);
    assert_fails(csrd_bodies_add(bodies, 1, &ball, &test_error), faults[_i].status,
                 faults[_i].words);
    saved_bytes after = snapshot_of(fluid);
    ck_assert_uint_eq(after.size, before.size);
    ck_assert_mem_eq(after.bytes, before.bytes, before.size);
    free(before.bytes);
    free(after.bytes);
    destroy_with_attachments(fluid);
}
END_TEST

START_TEST(a_layer_must_fit_its_body_and_the_box)
{
    csrd_fluid *fluid = new_empty_fluid(3);
    csrd_bodies *bodies = new_bodies(fluid, 0, NULL);
    csrd_body body = ball_with((csrd_layer){2.1 * CELL});
    assert_fails(csrd_bodies_add(bodies, 1, &body, &test_error), CSRD_ERROR_ARGUMENT,
                 "half of the periodic side");
    body.hollow = true;
    assert_fails(csrd_bodies_add(bodies, 1, &body, &test_error), CSRD_ERROR_ARGUMENT,
                 "less than the radius");
    body = ball_with(coat);
    body.shape = CSRD_SHAPE_CLUSTER;
    body.spheres = &(csrd_sphere){.radius = 1};
    body.sphere_count = 1;
    assert_fails(csrd_bodies_add(bodies, 1, &body, &test_error), CSRD_ERROR_ARGUMENT,
                 "each sphere has its own");
    destroy_with_attachments(fluid);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("filling layers", &tests);
    tcase_add_loop_test(tests, new_layers_have_boltzmanns_densities_and_keep_those_outside, 0, 6);
    tcase_add_loop_test(tests, a_body_that_keeps_the_solvent_moves_it_into_its_layer, 2, 4);
    tcase_add_test(tests, per_cell_follows_species_changes_and_removal);
    tcase_add_test(tests, per_cell_follows_reactions_and_a_later_temperature);
    tcase_add_loop_test(tests, a_layer_that_is_switched_off_and_on_adds_no_more_solvent, 0, 2);
    tcase_add_test(tests, a_thermostat_sets_boltzmanns_factors);
    tcase_add_loop_test(tests, bad_layers_are_refused_and_change_nothing, 0, 6);
    tcase_add_test(tests, a_layer_must_fit_its_body_and_the_box);
    return suite;
}
