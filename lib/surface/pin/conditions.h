/* What each surface asks of its cut cells in one collision, so that it meets the boundary condition
 * of Stokes' equations. */
#ifndef CSRD_LIB_CONDITIONS_H
#define CSRD_LIB_CONDITIONS_H

#include "fluid/plan.h"
#include "surface/scene/scene.h"
#include "surface/shape/survey.h"

typedef struct csrd_solved_choice {
    csrd_bulk bulk;
    csrd_surface_type type;
    csrd_pin_choice choice;
} csrd_solved_choice;

/* All zeros is empty. */
typedef struct csrd_conditions {
    CSRD_LIST(csrd_condition) of_parts; /* solid by solid */
    CSRD_LIST(int64_t) first;           /* where each one's begin */
    uint64_t key;                       /* of the cells' random choices */
    double hand;                        /* the sign of sin θ */
    double bulk_loss[2]; /* a cell of the bulk loses the first, plus the second times 1 − R */
    csrd_pin_choice choices[CSRD_SURFACE_TYPES];
    CSRD_LIST(csrd_solved_choice) solved; /* kept, since a host may turn θ to and fro */
} csrd_conditions;

/* For a scene that has been set. False if memory ran out. */
bool csrd_conditions_set(csrd_conditions *conditions, const csrd_scene *scene,
                         const csrd_plan *plan);

void csrd_conditions_free(csrd_conditions *conditions);

/* What a container's ledger gets in a collision from a unit mass in a pinned cell, whose `own`
 * rotation has this 1 − R. The `lever` may have any length. */
void csrd_find_container_torque(const csrd_conditions *conditions, const csrd_surface *container,
                                const csrd_condition *condition, const double lever[3],
                                const double own[3][3], double torque[3]);

#endif
