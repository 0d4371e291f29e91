/* Where a flow finds a flat surface, at several slants and under every rule. */
#include "support/slip.h"
#include "support/channel.h"

#include <stdio.h>

enum {
    SRD = CSRD_COLLISION_SRD,
    ANGULAR = CSRD_COLLISION_SRD_ANGULAR,
    ANDERSEN = CSRD_COLLISION_ANDERSEN,
    BOTH = CSRD_COLLISION_ANDERSEN_ANGULAR
};

/* Each names its normals, as in measure_slip. After a `^` the flow is not level. */
static const struct {
    int dim, rule;
    double omega, theta, per_cell, dt, kT;
    const char *normals;
} fluids[] = {{3, SRD, 60, 30, 10, 0.1, 0, "001 100 100^ 110^ 101 111 "},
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

START_TEST(a_flat_surface_does_not_slip)
{
    csrd_model model = channel_model(fluids[_i].dim, fluids[_i].omega, fluids[_i].theta);
    model.collision = fluids[_i].rule;
    model.per_cell = fluids[_i].per_cell;
    model.dt = fluids[_i].dt;
    for (const char *name = fluids[_i].normals; *name; name = strchr(name, ' ') + 1) {
        const int normal[3] = {name[0] - '0', name[1] - '0', name[2] - '0'};
        const slip_length slip = measure_slip(model, normal, name[3] != '^', fluids[_i].kT, 1e7);
        printf(
            "%dD %s, omega %g, theta %g, %g a cell, dt %g, kT %g, normal %.4s: slip %+.4f ± %.4f, "
            "sideways %+.4f ± %.4f\n",
            model.dim, csrd_collision_name(model.collision), fluids[_i].omega, fluids[_i].theta,
            model.per_cell, model.dt, fluids[_i].kT, name, slip.along.value, slip.along.error,
            slip.sideways.value, slip.sideways.error);
        (void)fflush(stdout);
        assert_agrees(slip.along, 0, MOST_SLIP);
        assert_agrees(slip.sideways, 0, MOST_SLIP);
    }
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("slip lengths", &tests);
    tcase_set_timeout(tests, 600);
    tcase_add_loop_test(tests, a_flat_surface_does_not_slip, 0, COUNT_OF(fluids));
    return suite;
}
