/* Energy among layers, with all that changes species. */
#include "support/chemistry.h"
#include "support/layers.h"
#include "support/mechanics.h"
#include "support/sheared.h"
#include "support/suspension.h"

static const csrd_layer coat = {0.7 * CELL, {-0.8 * FLUID_KT, 1.1 * FLUID_KT, -0.3 * FLUID_KT}};

static csrd_fluid *new_mixture(int dim, double dt)
{
    csrd_fluid_options options = scaled_box(7, 8, dim == 3 ? 7 : 0);
    options.model.per_cell = 3;
    options.model.dt = dt;
    csrd_fluid *fluid = new_fluid(options);
    mix_species(fluid, 0.5);
    return fluid;
}

static double energy_less_work(csrd_fluid *fluid, const csrd_bodies *bodies)
{
    const csrd_layer_totals layers = layer_totals(fluid);
    return suspension_energy(fluid, bodies) + layers.energy - layers.chemical_work;
}

static void assert_books_close(csrd_fluid *fluid, const csrd_bodies *bodies, int steps)
{
    const double before = energy_less_work(fluid, bodies);
    run_steps(fluid, steps);
    const double tolerance = 1e-9 * fluid_totals(fluid).energy;
    ck_assert_double_gt(fabs(layer_totals(fluid).chemical_work), 1e6 * tolerance);
    assert_near(energy_less_work(fluid, bodies), before, tolerance);
}

static double distance_to_ridge(void *user, const double point[3])
{
    (void)user;
    return hypot(point[CSRD_X] - CORNER - 3 * CELL, point[CSRD_Y] - CORNER) - 1.5 * CELL;
}

static void add_fixed_catalysts(csrd_fluid *fluid)
{
    csrd_wall_options wall = face_options(CSRD_Y, CSRD_LOW);
    wall.layer = coat;
    wall.conversion = (csrd_conversion){0.5, 1, 2};
    new_wall(fluid, wall);
    wall.side = CSRD_HIGH;
    wall.fractions[0] = wall.fractions[1] = 0.5;
    new_wall(fluid, wall);
    const csrd_geometry ridge = {.distance = distance_to_ridge, .voxels = {0, 0, 1}};
    const csrd_obstacle_options options = {.conversion = {0.5, 2, 0}, .layer = coat};
    csrd_obstacle *obstacle;
    assert_ok(csrd_obstacle_create(fluid, &ridge, &options, &obstacle, &test_error));
}

/* Light bodies of every shape move through each other's layers and those of fixed solids. The bits
 * of the index are the dimension, a long step, and sub-steps. */
START_TEST(conversions_do_chemical_work_in_all_the_layers_that_hold_them)
{
    csrd_fluid *fluid = new_mixture(2 + _i % 2, _i & 2 ? 0.7 : STEP);
    add_fixed_catalysts(fluid);
    csrd_bodies *bodies = new_suspension(fluid, _i % 2 ? 10 : 5, 2);
    coat_suspension(bodies, coat, (csrd_conversion){0.7, 0, 1});
    csrd_interaction_options pair = csrd_interaction_defaults(CSRD_INTERACTION_PAIR);
    pair.first.things = pair.second.things = CSRD_THINGS_BODIES;
    pair.potential = (csrd_potential){CSRD_POTENTIAL_WCA, .strength = 1e-11, .length = CELL};
    csrd_interaction *unfelt;
    if (_i & 4) {
        assert_ok(csrd_interaction_create(fluid, &pair, &unfelt, &test_error));
        assert_ok(csrd_fluid_set_substeps(fluid, 3, &test_error));
    }
    assert_books_close(fluid, bodies, 12);
    destroy_with_attachments(fluid);
}
END_TEST

START_TEST(so_do_reactions_and_reservoirs)
{
    csrd_fluid *fluid = new_mixture(2 + _i % 2, STEP);
    csrd_bodies *bodies = new_suspension(fluid, SOLID_SHAPES, 2);
    coat_suspension(bodies, coat, (csrd_conversion){0});
    const csrd_reaction list[] = {first_order(0, 1, 0.5), second_order(1, 1, 2, 9, 0.1)};
    if (_i / 2 != 1)
        new_reactions(fluid, 2, list);
    if (_i / 2 != 0)
        keep_labels_at(fluid, (const double[SPECIES]){0.2, 0.3, 0.1, 0.4});
    assert_books_close(fluid, bodies, 12);
    destroy_with_attachments(fluid);
}
END_TEST

/* Its work is its velocity times the impulse on it. */
START_TEST(a_driven_body_and_a_container_keep_the_books)
{
    const int dim = 2 + _i % 2;
    csrd_fluid *fluid = new_mixture(dim, STEP);
    csrd_body list[2] = {scaled_sphere(3.5, 4, 3.5, 3.4), scaled_sphere(2.8, 4, 3.5, 0.7)};
    list[0].hollow = true;
    list[0].shape = dim == 3 && _i / 2 ? CSRD_SHAPE_CYLINDER : CSRD_SHAPE_SPHERE;
    list[0].conversion = (csrd_conversion){0.3, 1, 0};
    list[1].shape = _i / 2 ? CSRD_SHAPE_CAPSULE : CSRD_SHAPE_SPHERE;
    list[1].axial = _i / 2 ? 1.4 * CELL : 0;
    list[1].velocity[CSRD_X] = 0.4;
    list[1].spin[CSRD_Z] = 1;
    list[1].conversion = (csrd_conversion){1, 0, 1};
    list[0].layer = list[1].layer = coat;
    csrd_bodies *bodies = new_bodies(fluid, 2, list);
    const double before = energy_less_work(fluid, NULL);
    run_steps(fluid, 12);
    const csrd_body_impulse had = impulse_on(bodies, 1);
    assert_near(energy_less_work(fluid, NULL) + 0.4 * had.momentum[CSRD_X] +
                    had.angular_momentum[CSRD_Z],
                before, 1e-9 * fluid_totals(fluid).energy);
    destroy_with_attachments(fluid);
}
END_TEST

/* A flight across a periodic face finds the same cylinder on both sides. */
START_TEST(a_cylinders_edge_is_crossed_once)
{
    csrd_fluid *fluid = new_mixture(3, 0.7);
    csrd_body rod = scaled_sphere(3.5, 4, 3.5, 1.5);
    rod.shape = CSRD_SHAPE_CYLINDER;
    rod.axis = _i % 3;
    rod.motion = _i / 3 ? CSRD_MOTION_FREE : CSRD_MOTION_DRIVEN;
    rod.mass = 30 * MASS;
    rod.inertia = 0.4 * rod.mass * rod.radius * rod.radius; /* as the books take it */
    for (int axis = 0; axis < 3; axis++)
        rod.lock_velocity[axis] = rod.lock_spin[axis] = axis != _i % 3;
    rod.conversion = (csrd_conversion){0.5, 0, 1};
    rod.layer = coat;
    assert_books_close(fluid, new_bodies(fluid, 1, &rod), 12);
    destroy_with_attachments(fluid);
}
END_TEST

/* Were a particle to miss an edge of an image, it would be found in the layer. */
START_TEST(a_high_layer_stays_empty_across_sliding_faces)
{
    csrd_fluid *fluid = new_mixture(_i < 6 ? 3 : 2, STEP);
    csrd_bodies *bodies = new_suspension(fluid, SOLID_SHAPES, 10);
    coat_suspension(bodies, (csrd_layer){0.4 * CELL, {1e5, 1e5}}, (csrd_conversion){0});
    new_thermostat(fluid);
    new_shear(fluid, shear_across(_i % 6, 0.1 / STEP));
    for (int k = 0; k < 10; k++) {
        ck_assert_double_eq(layer_totals(fluid).energy, 0);
        run_steps(fluid, 4);
    }
    destroy_with_attachments(fluid);
}
END_TEST

/* Gravity does work by the height of the solvent, and presses it on the edges. */
START_TEST(so_do_particles_on_parabolas)
{
    const double weight = 0.8;
    csrd_fluid *fluid = new_mixture(2 + _i, STEP);
    add_fixed_catalysts(fluid);
    csrd_bodies *bodies = new_suspension(fluid, SOLID_SHAPES, 2);
    coat_suspension(bodies, coat, (csrd_conversion){0});
    csrd_force *force;
    assert_ok(csrd_force_create(fluid, &(csrd_force_options){.uniform = {0, -weight}}, &force,
                                &test_error));
    double energies[2];
    for (int k = 0; k < 2; k++) {
        run_steps(fluid, 10 * k);
        snapshot all = take_snapshot(fluid);
        energies[k] = energy_less_work(fluid, bodies);
        for (int64_t i = 0; i < all.count; i++)
            energies[k] += weight * all.position[i][CSRD_Y];
        free_snapshot(&all);
    }
    assert_near(energies[1], energies[0], 1e-9 * fluid_totals(fluid).energy);
    destroy_with_attachments(fluid);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("books of layers", &tests);
    tcase_add_loop_test(tests, conversions_do_chemical_work_in_all_the_layers_that_hold_them, 0, 8);
    tcase_add_loop_test(tests, so_do_reactions_and_reservoirs, 0, 6);
    tcase_add_loop_test(tests, so_do_particles_on_parabolas, 0, 2);
    tcase_add_loop_test(tests, a_driven_body_and_a_container_keep_the_books, 0, 4);
    tcase_add_loop_test(tests, a_cylinders_edge_is_crossed_once, 0, 6);
    tcase_add_loop_test(tests, a_high_layer_stays_empty_across_sliding_faces, 0, 8);
    return suite;
}
