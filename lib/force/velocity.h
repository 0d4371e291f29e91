/* The forces that depend on velocity. Half of what they do comes at each end of a flight; see
 * fluid/velocity_map.h. */
#ifndef CSRD_LIB_FORCE_VELOCITY_H
#define CSRD_LIB_FORCE_VELOCITY_H

#include <csrd/force.h>

#include "fluid/plan.h"

static inline bool csrd_depends_on_velocity(const csrd_force_options *force)
{
    return force->drag != 0 || !csrd_is_zero(force->rotation) || !csrd_is_zero(force->magnetic);
}

/* The ids of their noise, beyond any of the solvent's. */
#define CSRD_FIRST_BEAD_ID (UINT64_C(1) << 52)
#define CSRD_FIRST_BODY_ID (UINT64_C(1) << 53)

/* The sum of those that something feels. */
typedef struct csrd_velocity_force {
    double rotation[3], magnetic[3];
    double drag, drag_times_kT;
} csrd_velocity_force;

/* Adds a force, if the things `felt_by` feel it. The `type` is a bead's. */
void csrd_add_velocity_force(const csrd_force_options *force, const csrd_model *model,
                             csrd_felt_by felt_by, int64_t type, csrd_velocity_force *sum);

/* The angular velocity at which it turns the velocity of a `mass`. */
void csrd_find_gyration(const csrd_velocity_force *force, double mass, double gyration[3]);

/* Its map for a `mass`, at one `end` of a plan's flight. */
csrd_velocity_map csrd_map_of(const csrd_velocity_force *force, const csrd_plan *plan, double mass,
                              int end);

/* Makes the maps at the two ends give the exact helix, for a flight that meets nothing. */
void csrd_follow_helix(const csrd_velocity_force *force, csrd_plan *plan);

/* For body `number` of a scene that has been set. */
void csrd_map_body(const csrd_velocity_force *force, const csrd_plan *plan, int32_t number,
                   int end);

/* velocity_plan.c. Checks the sums of a plan's forces, and sets its maps. */
csrd_status csrd_plan_velocity_forces(csrd_plan *plan, csrd_error *error);

#endif
