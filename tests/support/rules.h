/* The table of viscosities under the collision rules, tests/data/collisions.csv. */
#ifndef TESTS_SUPPORT_RULES_H
#define TESTS_SUPPORT_RULES_H

#include "support/csv.h"
#include "support/test.h"

#include "base/model.h"

#define COLLISIONS_TABLE TEST_DATA "/collisions.csv"
#define COLLISIONS_ROWS 10
#define SRD_ANGULAR_ROWS 6 /* the first */

/* The default fluid under another rule. */
static inline csrd_model model_under(csrd_collision collision, int dim)
{
    csrd_model model = csrd_model_defaults();
    model.collision = collision;
    model.dim = dim;
    if (csrd_is_andersen(collision))
        model.theta = 0;
    return model;
}

static inline csrd_model model_in_row(const test_csv *table, int row)
{
    csrd_model model = csrd_model_defaults();
    while (strcmp(csrd_collision_name(model.collision), csv_text(table, row, "collision")) != 0)
        ck_assert_int_le(++model.collision, CSRD_LAST_COLLISION);
    model.omega = csv_number(table, row, "omega");
    model.theta = csv_number(table, row, "theta");
    model.per_cell = csv_number(table, row, "per_cell");
    model.dt = csv_number(table, row, "dt");
    return model;
}

#endif
