/* Where a flow finds a flat surface, at several slants and under every rule. */
#include "support/slip.h"
#include "support/channel.h"

#include <stdio.h>

enum {
    SRD = CSRD_COLLISION_SRD,
    ANGULAR = CSRD_COLLISION_SRD_ANGULAR,
    STRAIN = CSRD_COLLISION_SRD_STRAIN,
    ANDERSEN = CSRD_COLLISION_ANDERSEN,
    BOTH = CSRD_COLLISION_ANDERSEN_ANGULAR
};

/* Each names its normals, as in measure_slip. After a `^` the flow is not level. */
typedef struct setting {
    int dim, rule;
    double omega, theta, per_cell, dt, kT;
    const char *normals;
} setting;

static const setting fluids[] = {{3, SRD, 60, 30, 10, 0.1, 0, "001 100 100^ 110^ 101 111 "},
                                 {3, SRD, 60, 30, 5, 0.1, 0, "001 100^ 111 "},
                                 {3, SRD, 60, 0, 5, 0.1, 0, "001 101 111 "},
                                 {3, SRD, 130, 0, 10, 0.1, 0, "001 101 111 "},
                                 {3, SRD, 60, 90, 10, 0.02, 0, "001 100 100^ "},
                                 {3, SRD, 60, 30, 10, 0.1, 1, "001 111 "},
                                 {3, ANGULAR, 60, 30, 10, 0.1, 0, "001 100 100^ 101 111 "},
                                 {3, ANGULAR, 60, 30, 5, 0.1, 0, "001 111 "},
                                 {3, ANGULAR, 130, 0, 5, 0.1, 0, "001 101 111 "},
                                 {3, ANDERSEN, 0, 0, 5, 0.1, 0, "001 111 "},
                                 {3, BOTH, 0, 0, 10, 0.1, 0, "001 101 111 "},
                                 {2, SRD, 60, 30, 10, 0.1, 0, "100 110 "},
                                 {2, SRD, 130, 0, 5, 0.1, 0, "100 110 "},
                                 {2, ANGULAR, 60, 30, 10, 0.1, 0, "100 110 "},
                                 {2, BOTH, 0, 0, 5, 0.1, 0, "100 110 "}};

static const setting strained[] = {
    {3, STRAIN, 130, 120, 10, 0.03, 0, "001 100 100^ 110 101 101^ 111 "},
    {3, STRAIN, 130, 0, 10, 0.03, 0, "001 111 "},
    {3, STRAIN, 130, 60, 10, 0.1, 0, "001 100 "},
    {3, STRAIN, 130, 90, 10, 0.03, 0, "001 100 100^ "},
    {3, STRAIN, 130, 120, 20, 0.03, 0, "001 100 "},
    {3, STRAIN, 130, 120, 10, 0.1, 1, "001 100 "},
    {3, STRAIN, 60, 30, 10, 0.1, 0, "001 100 111 "},
    {2, STRAIN, 90, 120, 10, 0.03, 0, "100 110 "},
    {2, STRAIN, 90, 0, 10, 0.1, 0, "100 "}};

static void assert_no_slip(const setting *fluid, double most)
{
    csrd_model model = channel_model(fluid->dim, fluid->omega, fluid->theta);
    model.collision = fluid->rule;
    model.per_cell = fluid->per_cell;
    model.dt = fluid->dt;
    for (const char *name = fluid->normals; *name; name = strchr(name, ' ') + 1) {
        const int normal[3] = {name[0] - '0', name[1] - '0', name[2] - '0'};
        const slip_length slip = measure_slip(model, normal, name[3] != '^', fluid->kT, 1e7);
        printf(
            "%dD %s, omega %g, theta %g, %g a cell, dt %g, kT %g, normal %.4s: slip %+.4f ± %.4f, "
            "sideways %+.4f ± %.4f\n",
            model.dim, csrd_collision_name(model.collision), fluid->omega, fluid->theta,
            model.per_cell, model.dt, fluid->kT, name, slip.along.value, slip.along.error,
            slip.sideways.value, slip.sideways.error);
        (void)fflush(stdout);
        assert_agrees(slip.along, 0, most);
        assert_agrees(slip.sideways, 0, most);
    }
}

START_TEST(a_flat_surface_does_not_slip)
{
    assert_no_slip(&fluids[_i], MOST_SLIP);
}
END_TEST

/* The half-space assumes molecular chaos, which misses up to a tenth of this viscosity. */
START_TEST(nor_does_it_under_the_strain_rule)
{
    assert_no_slip(&strained[_i], 0.05);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("slip lengths", &tests);
    tcase_set_timeout(tests, 600);
    tcase_add_loop_test(tests, a_flat_surface_does_not_slip, 0, COUNT_OF(fluids));
    TCase *strain = add_case(suite, "strain");
    tcase_add_loop_test(strain, nor_does_it_under_the_strain_rule, 0, COUNT_OF(strained));
    return suite;
}
