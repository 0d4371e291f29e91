/* What a step is to do. It is made once, before anything changes, and is constant from then on, so
 * the code that carries it out need not ask the fluid or its attachments again. */
#ifndef CSRD_LIB_FLUID_PLAN_H
#define CSRD_LIB_FLUID_PLAN_H

#include "fluid/velocity_map.h"
#include "rule/rule.h"
#include "theory/bulk.h"

/* One collision. Once its cells are decided it is *pending*: the next sweep applies it on its way,
 * so that a step reads the particles only once. */
typedef struct csrd_collision_plan {
    bool exists;
    bool rescales, with_squares; /* it has scale factors, and needs sums of squares for them */
    bool has_theta_map, has_observers, relabels;
    int64_t step;   /* the step number before it */
    double elapsed; /* the time streamed since the collision before it */
    double shift[3];
    const csrd_rule *rule; /* the build of the fluid's rule that applies it */
    csrd_rotation_rule rotations;
    csrd_sliding_layer sliding;
    csrd_slab excluded[3]; /* along each axis, where particles sit it out */
    csrd_linear_flow shear;
    /* For a particle that is about to get a new tag, if there are layers; and else NULL. */
    void (*book_relabelling)(const csrd_fluid *fluid, int thread, const csrd_particle *particle,
                             uint64_t tag);
} csrd_collision_plan;

typedef struct csrd_plan {
    csrd_fluid *fluid;
    double duration;      /* of the flight: 0 if there is none, and less to take one back */
    csrd_flights flights; /* the part that all tiles share */
    /* A shear's image above, before the plan moved it on to the end of the flight, and how many
     * sides of the box that took off its offset. */
    csrd_image sliding_before;
    double sides_slid;
    csrd_collision_plan collision;
    csrd_bulk bulk; /* with any thermostat or map of θ that covers the box */

    /* Whether the forces give every particle the same half kick, and if so which. */
    bool kicks_evenly;
    double even_kick[3];

    /* What is present, or NULL. Of a kind with many, this is the oldest. */
    csrd_attachment *forces, *thermostats, *reactions;
    struct csrd_surfaces *surfaces;
    const struct csrd_solute_cells *solutes; /* that join the collision; see cell_totals.h */
    struct csrd_dynamics *dynamics;          /* of beads and interactions */

    /* Of the forces that depend on velocity: at the start of the flight, and at its end. The two
     * functions are NULL if no bead, or no body, feels any. The second needs a scene that is set.
     */
    csrd_velocity_map maps[2];
    void (*map_beads)(const struct csrd_plan *plan, int end);
    void (*map_bodies)(const struct csrd_plan *plan, int end);

    int64_t substeps; /* of the dynamics, in this flight */
    bool has_beads, bodies_take_substeps;
} csrd_plan;

static inline bool csrd_any_excluded(const csrd_slab excluded[3])
{
    return excluded[0].half_width + excluded[1].half_width + excluded[2].half_width > 0;
}

/* Whether a particle at `position`, in the box, sits out the collision. */
static inline bool csrd_plan_excludes(const csrd_plan *plan, const double position[3])
{
    bool excludes = false;
    for (int axis = 0; axis < 3; axis++)
        excludes |= csrd_slab_holds(&plan->collision.excluded[axis],
                                    plan->fluid->lattice.length[axis], position[axis]);
    return excludes;
}

#endif
