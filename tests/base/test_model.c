#include "support/test.h"

#include <csrd/model.h>

START_TEST(every_field_refuses_nonsense_by_name)
{
    static const double nonsense[] = {NAN, INFINITY, -INFINITY, -7, 1e300};
    csrd_model model;
    const struct {
        const char *name;
        double *value;
    } fields[] = {{"omega", &model.omega}, {"theta", &model.theta}, {"per_cell", &model.per_cell},
                  {"dt", &model.dt},       {"kT", &model.kT},       {"mass", &model.mass},
                  {"cell", &model.cell}};
    for (int f = 0; f < COUNT_OF(fields); f++)
        for (int n = 0; n < COUNT_OF(nonsense); n++) {
            model = csrd_model_defaults();
            assert_ok(csrd_model_check(&model, &test_error));
            *fields[f].value = nonsense[n];
            assert_fails(csrd_model_check(&model, &test_error), CSRD_ERROR_ARGUMENT,
                         fields[f].name);
        }
}
END_TEST

START_TEST(null_and_unset_models_are_refused)
{
    assert_fails(csrd_model_check(NULL, &test_error), CSRD_ERROR_ARGUMENT, "model is NULL");
    assert_fails(csrd_model_check(&(csrd_model){0}, &test_error), CSRD_ERROR_ARGUMENT, "dim is 0");
    ck_assert_int_eq(csrd_model_check(NULL, NULL), CSRD_ERROR_ARGUMENT);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("model", &tests);
    tcase_add_test(tests, every_field_refuses_nonsense_by_name);
    tcase_add_test(tests, null_and_unset_models_are_refused);
    return suite;
}
