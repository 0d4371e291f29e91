/* Later releases can take fields from a reserve only if every host leaves it zero. */
#include "support/bodies.h"
#include "support/polymers.h"
#include "support/transport.h"

#define LAST(object) (object).reserved[COUNT_OF((object).reserved) - 1]

/* `call` refuses `object` with the last word of its reserve set. */
#define assert_guarded(object, call)                                                               \
    (LAST(object) = 1, assert_fails(call, CSRD_ERROR_ARGUMENT, "has reserved["), LAST(object) = 0)

/* `call` clears the reserve of `result`. */
#define assert_cleared(result, call)                                                               \
    do {                                                                                           \
        memset(&(result), 0xff, sizeof(result));                                                   \
        assert_ok(call);                                                                           \
        for (int word = 0; word < COUNT_OF((result).reserved); word++)                             \
            ck_assert_uint_eq((result).reserved[word], 0);                                         \
    } while (0)

static csrd_error *const e = &test_error;

START_TEST(calls_without_a_fluid_keep_reserves_zero)
{
    csrd_fluid_options fluid = box_options(2, 10, 2);
    csrd_theory_options variant = {.correlations = false};
    csrd_theory theory;
    double theta, largest;
    assert_guarded(variant, csrd_theory_predict(&fluid.model, &variant, &theory, e));
    assert_guarded(variant,
                   csrd_theory_find_theta(&fluid.model, &variant, CSRD_RATIO_KAPPA, 0, &theta, e));
    assert_guarded(variant, csrd_theory_find_largest_ratio(&fluid.model, &variant, CSRD_RATIO_KAPPA,
                                                           &largest, &theta, e));
    assert_cleared(theory, csrd_theory_predict(&fluid.model, &variant, &theory, e));

    csrd_continuum_options square = csrd_continuum_defaults();
    csrd_continuum *continuum;
    assert_guarded(square, csrd_continuum_create(&square, &continuum, e));

    csrd_experiment_options heat = experiment_options(CSRD_EXPERIMENT_HEAT, CSRD_Y, 16, 0);
    csrd_transport transport;
    assert_guarded(heat, csrd_experiment_run(&fluid, &heat, NULL, &transport, e));
    assert_cleared(transport, csrd_experiment_run(&fluid, &heat, NULL, &transport, e));

    const char *path = TEST_BUILD "/refused.csv";
    csrd_table table = {.columns = 1, .names = (const char *const[]){"x"}};
    csrd_parameter extra[] = {{.name = "speed"}, {0}};
    assert_guarded(table, csrd_output_table(&table, path, &fluid, extra, e));
    assert_guarded(fluid, csrd_output_table(&table, path, &fluid, extra, e));
    assert_guarded(fluid.model, csrd_output_table(&table, path, &fluid, extra, e));
    assert_guarded(extra[0], csrd_output_table(&table, path, &fluid, extra, e));
}
END_TEST

START_TEST(a_watch_keeps_reserves_zero)
{
    csrd_fluid *fluid = new_fluid(box_options(2, 2, 2));
    csrd_watch watch = {0};
    csrd_doubts doubts;
    assert_guarded(watch, csrd_watch_look(&watch, fluid, e));
    assert_guarded(watch, csrd_watch_get_doubts(&watch, &doubts, e));
    assert_cleared(doubts, csrd_watch_get_doubts(&watch, &doubts, e));
    csrd_fluid_destroy(fluid);
}
END_TEST

START_TEST(a_fluid_refuses_a_used_reserve)
{
    csrd_fluid *fluid = new_fluid(box_options(4, 4, 4)), *copy;
    csrd_measurement_options mean = csrd_measurement_defaults();
    csrd_measurement *measurement;
    assert_guarded(mean, csrd_measurement_create(fluid, &mean, &measurement, e));

    csrd_body ball = sphere_at(2, 2, 2, 1);
    csrd_bodies *bodies;
    assert_guarded(ball, csrd_bodies_create(fluid, 1, &ball, &bodies, e));

    double position[3] = {0}, velocity[3] = {0};
    csrd_solutes solutes = csrd_solutes_describe(1, position, velocity, 1);
    assert_guarded(solutes, csrd_fluid_step_with(fluid, &solutes, e));
    assert_guarded(solutes, csrd_fluid_bounce(fluid, &solutes, 0, e));

    static char bytes[1 << 16];
    size_t size;
    assert_ok(csrd_checkpoint_get_size(fluid, &size, e));
    assert_ok(csrd_checkpoint_save_memory(fluid, sizeof bytes, bytes, e));
    csrd_checkpoint_options loading = csrd_checkpoint_defaults();
    assert_guarded(loading, csrd_checkpoint_load_memory(size, bytes, &loading, &copy, e));
    csrd_fluid_destroy(fluid);
}
END_TEST

START_TEST(shapes_and_reactions_refuse_a_used_reserve)
{
    csrd_fluid *fluid = new_fluid(box_options(8, 20, 0));
    csrd_geometry geometry = csrd_geometry_defaults();
    csrd_channel channel = csrd_channel_defaults(CSRD_CHANNEL_WAVY);
    csrd_obstacle_options surface = csrd_obstacle_defaults();
    csrd_obstacle *obstacle;
    assert_guarded(geometry, csrd_obstacle_create(fluid, &geometry, NULL, &obstacle, e));
    assert_guarded(channel, csrd_obstacle_create_channel(fluid, &channel, NULL, &obstacle, e));
    assert_guarded(surface, csrd_obstacle_create_channel(fluid, &channel, &surface, &obstacle, e));

    csrd_reaction reaction = csrd_reaction_defaults();
    csrd_reactions *reactions;
    assert_guarded(reaction, csrd_reactions_create(fluid, 1, &reaction, &reactions, e));

    const csrd_sites site = {1, (double[3]){0}};
    csrd_site_body bead = csrd_site_body_defaults();
    csrd_site_bodies *bodies;
    assert_guarded(bead, csrd_site_bodies_create(fluid, &site, 1, &bead, &bodies, e));
    csrd_fluid_destroy(fluid);
}
END_TEST

START_TEST(beads_keep_reserves_zero)
{
    csrd_fluid *fluid = new_fluid(box_options(4, 4, 4));
    csrd_bead bead = {.mass = 1};
    csrd_beads *beads;
    assert_guarded(bead, csrd_beads_create(fluid, 1, &bead, &beads, e));
    assert_ok(csrd_beads_create(fluid, 1, &bead, &beads, e));
    assert_cleared(bead, csrd_beads_get(beads, 0, 1, &bead, e));
    csrd_molecule molecule;
    assert_cleared(molecule, csrd_beads_get_molecules(beads, 0, 1, &molecule, e));

    csrd_polymer_options chain = polymers_of(fluid, CSRD_ARCHITECTURE_CHAIN, 1, 2);
    assert_guarded(chain, csrd_beads_grow(beads, &chain, NULL, e));
    assert_guarded(chain.bond, csrd_beads_grow(beads, &chain, NULL, e));
    csrd_interaction_options pair = csrd_interaction_defaults(CSRD_INTERACTION_PAIR);
    csrd_interaction *interaction;
    pair.potential = kg_pair(fluid);
    assert_guarded(pair, csrd_interaction_create(fluid, &pair, &interaction, e));
    assert_guarded(pair.potential, csrd_interaction_create(fluid, &pair, &interaction, e));
    interaction = new_interaction(fluid, pair);
    assert_cleared(pair, csrd_interaction_get_options(interaction, &pair, e));
    destroy_with_attachments(fluid);
}
END_TEST

START_TEST(a_fluids_results_have_a_zero_reserve)
{
    csrd_fluid *fluid = new_fluid(box_options(4, 4, 4));
    csrd_body ball = sphere_at(2, 2, 2, 1);
    csrd_bodies *bodies = new_bodies(fluid, 1, &ball);
    csrd_measurement *measurement;
    csrd_wall *wall;
    assert_ok(csrd_measurement_create(fluid, NULL, &measurement, e));
    assert_ok(csrd_wall_create(fluid, NULL, &wall, e));
    run_steps(fluid, 1);

    csrd_totals totals;
    csrd_bin bin;
    csrd_wall_uptake uptake;
    assert_cleared(totals, csrd_fluid_get_totals(fluid, &totals, e));
    assert_cleared(bin, csrd_measurement_read(measurement, 0, 1, &bin, e));
    assert_cleared(ball, csrd_bodies_get(bodies, 0, 1, &ball, e));
    assert_cleared(uptake, csrd_wall_get_uptake(wall, &uptake, e));
    csrd_wall_destroy(wall);
    csrd_measurement_destroy(measurement);

    csrd_permeability_options darcy = csrd_permeability_defaults();
    csrd_permeability permeability;
    darcy.most_steps = 4096;
    assert_guarded(darcy, csrd_permeability_run(fluid, &darcy, NULL, &permeability, e));
    assert_cleared(permeability, csrd_permeability_run(fluid, &darcy, NULL, &permeability, e));
    csrd_bodies_destroy(bodies);
    csrd_fluid_destroy(fluid);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("reserves", &tests);
    tcase_add_test(tests, calls_without_a_fluid_keep_reserves_zero);
    tcase_add_test(tests, a_fluid_refuses_a_used_reserve);
    tcase_add_test(tests, beads_keep_reserves_zero);
    tcase_add_test(tests, a_fluids_results_have_a_zero_reserve);
    tcase_add_test(tests, shapes_and_reactions_refuse_a_used_reserve);
    tcase_add_test(tests, a_watch_keeps_reserves_zero);
    return suite;
}
