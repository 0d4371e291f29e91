/* A force on one species, and what bodies feel of it. */
#include "fluid/density.h"
#include "support/blocks.h"
#include "support/chemistry.h"
#include "support/layers.h"
#include "support/mechanics.h"
#include "support/suspension.h"

#define WIDTH (0.9 * CELL)
#define ENERGY (-0.8 * FLUID_KT)

static const double pull[3] = {0.3, -0.2, 0};

START_TEST(only_that_species_is_accelerated)
{
    csrd_fluid_options options = scaled_box(5, 6, _i % 2 ? 4 : 0);
    options.precision = _i / 2;
    csrd_fluid *fluid = new_fluid(options);
    mix_species(fluid, 0.3);
    push_species(fluid, 1, pull);
    push_species(fluid, 200, (const double[]){5, 5, 0});
    snapshot before = take_snapshot(fluid);
    assert_ok(csrd_fluid_stream(fluid, STEP, &test_error));
    snapshot after = take_snapshot(fluid);
    double worst = 0;
    for (int64_t k = 0; k < 3 * after.count; k++)
        worst = fmax(worst, fabs(after.velocity[k / 3][k % 3] - before.velocity[k / 3][k % 3] -
                                 (after.species[k / 3] ? pull[k % 3] * STEP / MASS : 0)));
    ck_assert_double_lt(worst, _i / 2 ? 1e-5 : 1e-14);
    free_snapshot(&before);
    free_snapshot(&after);
    destroy_with_attachments(fluid);
}
END_TEST

/* By the midpoint rule: the solvent of species 1 that a body adds, over its density outside, and
 * the first moment of that. */
static double weigh_excess(const csrd_body *body, int dim, double moment[3])
{
    const int n = dim == 3 ? 80 : 800;
    const double reach = compound_reach(body) + WIDTH, step = 2 * reach / n;
    double excess = 0;
    for (int k = 0; k < n * n * (dim == 3 ? n : 1); k++) {
        const int at[3] = {k % n, k / n % n, k / n / n};
        double offset[3] = {0};
        for (int axis = 0; axis < dim; axis++)
            offset[axis] = (at[axis] + 0.3 + 0.2 * axis) * step - reach;
        const double own =
            pow(step, dim) * (compound_height(body, offset, NULL) < 0
                                  ? -1
                                  : expm1(-compound_layer_energy(body, offset, 1) / FLUID_KT));
        excess += own;
        for (int axis = 0; axis < 3; axis++)
            moment[axis] += own * offset[axis];
    }
    return excess;
}

/* It is so heavy that it hardly turns. Its ledger has all but the push. */
START_TEST(a_body_feels_the_opposite_of_the_force_on_the_solvent_that_it_adds)
{
    const int dim = 2 + _i / SOLID_SHAPES;
    csrd_fluid *fluid = new_fluid(scaled_box(SIDE, SIDE, dim == 3 ? SIDE : 0));
    const csrd_model model = fluid_model(fluid);
    mix_species(fluid, 0.3);
    csrd_body body = body_of_shape(&model, _i % SOLID_SHAPES, 1e8);
    csrd_bodies *bodies = new_bodies(fluid, 1, &body);
    const double density = (double)take_census(fluid).of[1] * model.per_cell /
                           ((double)csrd_fluid_particle_count(fluid) * pow(CELL, dim));
    coat_suspension(bodies, (csrd_layer){WIDTH, {0.4, ENERGY}}, (csrd_conversion){0});
    push_species(fluid, 1, pull);
    assert_ok(csrd_fluid_stream(fluid, STEP, &test_error));
    body = body_of(bodies, 0);
    const csrd_body_impulse had = impulse_on(bodies, 0);
    double moment[3] = {0}, torque[3], turning[3];
    const double excess = weigh_excess(&body, dim, moment);
    const double unit = -density * STEP, tolerance = 0.01 * fabs(unit * excess * pull[0]);
    cross(moment, pull, torque);
    compound_spin_momentum(&body, dim, turning);
    for (int axis = 0; axis < 3; axis++) {
        assert_near(body.mass * body.velocity[axis] - had.momentum[axis],
                    unit * excess * pull[axis], tolerance);
        assert_near(turning[axis] - had.angular_momentum[axis], unit * torque[axis],
                    tolerance * CELL / 4);
    }
    destroy_with_attachments(fluid);
}
END_TEST

static double momentum_along_x(csrd_fluid *fluid, const csrd_bodies *bodies)
{
    double sum = fluid_totals(fluid).momentum[CSRD_X];
    for (int64_t k = 0; k < csrd_bodies_count(bodies); k++)
        sum += body_of(bodies, k).mass * body_of(bodies, k).velocity[CSRD_X];
    return sum;
}

/* Then the whole box feels the force that it would if the solvent filled it evenly. A slip wall
 * takes none of that. */
START_TEST(so_do_bodies_whose_layers_overlap_others_and_a_walls)
{
    const int dim = 2 + _i % 2, flights = 40;
    csrd_fluid *fluid = new_fluid(scaled_box(7, 7, dim == 3 ? 7 : 0));
    const csrd_layer layer = {WIDTH, {0, ENERGY}};
    csrd_wall_options wall = face_options(CSRD_Y, CSRD_LOW);
    wall.slip = true;
    wall.layer = layer;
    mix_species(fluid, 0.5);
    for (int side = 0; _i / 2 && side < 2; side++, wall.side = CSRD_HIGH)
        new_wall(fluid, wall);
    csrd_bodies *bodies = new_suspension(fluid, SOLID_SHAPES, 1e8);
    coat_suspension(bodies, layer, (csrd_conversion){0});
    push_species(fluid, 1, (const double[]){1e-3, 0, 0});
    const double cells =
        pow(7, dim - 1) * (7 + (_i < 2 ? 0 : 2) * WIDTH / CELL * expm1(-ENERGY / FLUID_KT));
    const double expected = 1e-3 * layer_totals(fluid).outer_densities[1] * cells * pow(CELL, dim);
    double gains[BLOCKS];
    for (int block = 0; block < BLOCKS; block++) {
        const double before = momentum_along_x(fluid, bodies);
        for (int k = 0; k < flights; k++)
            assert_ok(csrd_fluid_stream(fluid, 1e-3 * STEP, &test_error));
        gains[block] = momentum_along_x(fluid, bodies) - before;
    }
    const block_mean found = mean_of_blocks(gains, expected * flights * 1e-3 * STEP);
    assert_near(found.value, 1, 4 * found.error + 2 * CSRD_DENSITY_SLACK);
    destroy_with_attachments(fluid);
}
END_TEST

START_TEST(bad_options_are_refused)
{
    csrd_fluid *fluid = new_empty_fluid(3);
    csrd_force_options options = csrd_force_defaults();
    csrd_force *force;
    options.species = 1;
    assert_fails(csrd_force_create(fluid, &options, &force, &test_error), CSRD_ERROR_ARGUMENT,
                 "felt_by must be");
    options.felt_by = CSRD_FELT_BY_SPECIES;
    options.drag = 1;
    assert_fails(csrd_force_create(fluid, &options, &force, &test_error), CSRD_ERROR_ARGUMENT,
                 "cannot depend on velocity");
    options.drag = 0;
    options.species = CSRD_SPECIES_LIMIT;
    assert_fails(csrd_force_create(fluid, &options, &force, &test_error), CSRD_ERROR_ARGUMENT,
                 "species");
    csrd_fluid_destroy(fluid);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("forces on one species", &tests);
    tcase_add_loop_test(tests, only_that_species_is_accelerated, 0, 4);
    tcase_add_loop_test(tests, a_body_feels_the_opposite_of_the_force_on_the_solvent_that_it_adds,
                        0, 2 * SOLID_SHAPES);
    tcase_add_loop_test(tests, so_do_bodies_whose_layers_overlap_others_and_a_walls, 0, 4);
    tcase_add_test(tests, bad_options_are_refused);
    return suite;
}
