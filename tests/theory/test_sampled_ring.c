/* The thermostat and the ring correction of the sampled rules. */
#include "support/fluid.h"
#include "support/rules.h"
#include "support/theory.h"

#include "kinetic/pairs.h"
#include "kinetic/ring.h"
#include "theory/parts.h"
#include "theory/sample.h"
#include "theory/sampled.h"
#include "theory/sampled_sources.h"

#include <gsl/gsl_statistics_double.h>

enum {
    REPLICAS = 6,
    FIELDS = 12
};

static void list_fields(const csrd_theory *t, double fields[FIELDS])
{
    const double all[FIELDS] = {t->diffusion_even,
                                t->diffusion_odd,
                                t->diffusion_parallel,
                                t->kappa_kinetic_even,
                                t->kappa_odd,
                                t->kappa_collisional,
                                t->eta0,
                                t->eta2_even,
                                t->eta2_odd,
                                t->eta_col_even,
                                t->eta_col_odd,
                                t->eta_bulk};
    memcpy(fields, all, sizeof all);
}

/* Student's t for 6 replicas passes 11 with a chance of 1e-4. */
static void assert_replicas_give(double found[REPLICAS][FIELDS], const csrd_theory *exact)
{
    double expected[FIELDS];
    list_fields(exact, expected);
    for (int k = 0; k < FIELDS; k++) {
        const double mean = gsl_stats_mean(&found[0][k], FIELDS, REPLICAS);
        const double error = gsl_stats_sd(&found[0][k], FIELDS, REPLICAS) / sqrt(REPLICAS);
        ck_assert_msg(fabs(mean - expected[k]) <= 11 * error, "field %d is %.6g ± %.2g, not %.6g",
                      k, mean, error, expected[k]);
    }
}

static csrd_theory correction_from(const csrd_model *model, csrd_sources *sources)
{
    const csrd_ring_task task = {sources, model->per_cell, {3, 3, 3}, model->dt, 2, CSRD_RING_ALL};
    csrd_transport_parts parts;
    csrd_theory correction = {0};
    ck_assert(csrd_ring_correct(&task, &parts));
    csrd_theory_add_parts(model, &parts, &correction);
    csrd_sources_free(sources);
    return correction;
}

/* Both the pairs' parts count at this time step, and so do their signs against each other. */
START_TEST(sampling_a_plain_rule_gives_its_ring_correction)
{
    const csrd_model model = model_of(2 + _i, 1.3, 0.6, 3, 0.1);
    csrd_sources sources;
    double found[REPLICAS][FIELDS];
    for (int r = 0; r < REPLICAS; r++) {
        const csrd_sampling sampling = {model, .replica = r};
        csrd_effect effect;
        csrd_sample_effect(&sampling, &effect);
        ck_assert(csrd_sources_sample(&sampling, &effect, model.dt, &sources));
        const csrd_theory correction = correction_from(&model, &sources);
        list_fields(&correction, found[r]);
    }
    ck_assert(csrd_sources_find(&model, false, model.dt, &sources));
    const csrd_theory exact = correction_from(&model, &sources);
    assert_replicas_give(found, &exact);
}
END_TEST

/* On polynomials of degree 1 and 2, where the sample takes the thermostat exactly. The tolerance is
 * the documented error of the sample. */
START_TEST(sampling_a_plain_rule_gives_its_thermostat)
{
    const csrd_model model = model_of(2 + _i, 1.9, 0.4, 2, 0.3);
    const csrd_sampling sampling = {model, .thermostat = true};
    csrd_effect effect;
    csrd_sources sampled;
    csrd_sample_effect(&sampling, &effect);
    ck_assert(csrd_sources_sample(&sampling, &effect, model.dt, &sampled));
    csrd_operator *exact = csrd_operator_create(&model, true, CSRD_PAIR_DEGREE);
    const csrd_operator *found = sampled.collision;
    const int n = exact->basis.count;
    for (int i = 1; i < exact->basis.first[3]; i++)
        for (int k = i * n + 1; k < i * n + exact->basis.first[3]; k++) {
            const double is_shared = i > model.dim;
            assert_near(found->own[k] + is_shared * found->shared[k],
                        exact->own[k] + is_shared * exact->shared[k], 1e-3);
        }
    free(exact);
    csrd_sources_free(&sampled);
}
END_TEST

/* Within 3% of the viscosity's size, and three of the simulation's errors. */
static void assert_viscosity(const csrd_theory *t, const test_csv *table, int row)
{
    const double even = csv_number(table, row, "even"), odd = csv_number(table, row, "odd");
    assert_near(hypot(t->viscosity_even - even, t->viscosity_odd - odd), 0,
                0.03 * hypot(even, odd) + 3 * csv_number(table, row, "error"));
}

START_TEST(srd_angular_has_the_viscosity_of_an_independent_simulation)
{
    test_csv table = csv_read(COLLISIONS_TABLE);
    const csrd_theory t = predict_with(model_in_row(&table, _i), ring_in(6, 6, 24));
    assert_viscosity(&t, &table, _i);
    csv_free(&table);
}
END_TEST

START_TEST(so_has_srd_strain)
{
    test_csv table = csv_read(TEST_DATA "/strain.csv");
    csrd_model model = strongly_odd(3);
    model.theta = csv_number(&table, _i, "theta") * CSRD_PI / 180;
    model.per_cell = csv_number(&table, _i, "per_cell");
    model.dt = csv_number(&table, _i, "dt");
    const csrd_theory t = predict_with(model, ring_in(8, 8, 16));
    assert_viscosity(&t, &table, _i);
    csv_free(&table);
}
END_TEST

/* A sample that had a handedness of its own would leave an odd part as theta goes to 0. */
START_TEST(odd_parts_vanish_smoothly)
{
    csrd_model model = model_under(angular_srd(_i), 3 - _i);
    model.theta = 1e-7;
    const csrd_theory t = predict_with(model, ring_in(4, 4, 4));
    ck_assert(t.correlations && t.viscosity_odd != 0);
    assert_near(t.viscosity_odd, 0, 1e-5 * t.viscosity_even);
    assert_near(t.diffusion_odd, 0, 1e-5 * t.diffusion_even);
}
END_TEST

START_TEST(a_weak_rotation_is_flagged)
{
    csrd_model model = model_under(angular_srd(_i), 2);
    ck_assert(!predict_with(model, ring_in(4, 4, 0)).long_lived_velocity);
    model.omega = _i ? 0.5 : 0.1;
    ck_assert(predict_with(model, ring_in(4, 4, 0)).long_lived_velocity);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("correlations of the sampled rules", &tests);
    tcase_add_loop_test(tests, odd_parts_vanish_smoothly, 0, 2);
    tcase_add_loop_test(tests, a_weak_rotation_is_flagged, 0, 2);
    TCase *long_tests = add_long_case(suite);
    tcase_add_loop_test(long_tests, sampling_a_plain_rule_gives_its_ring_correction, 0, 2);
    tcase_add_loop_test(long_tests, sampling_a_plain_rule_gives_its_thermostat, 0, 2);
    tcase_add_loop_test(long_tests, srd_angular_has_the_viscosity_of_an_independent_simulation, 0,
                        SRD_ANGULAR_ROWS);
    tcase_add_loop_test(long_tests, so_has_srd_strain, 0, 6);
    return suite;
}
