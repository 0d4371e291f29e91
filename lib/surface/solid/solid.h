/* The one rigid body, as it is between steps. Walls, obstacles, bodies and bodies of sites are all
 * of this type. */
#ifndef CSRD_LIB_SOLID_H
#define CSRD_LIB_SOLID_H

#include "base/layer.h"
#include "surface/solid/ledger.h"
#include "surface/solid/shape.h"
#include "surface/solid/state.h"

/* What a surface does to the solvent. The public structs describe each field. */
typedef struct csrd_boundary {
    bool slip;
    double kT;
    double sliding[3];            /* of a wall or an obstacle */
    double squirm[2], heading[3]; /* the heading is in the body's own frame */
    csrd_conversion conversion;
    double cap;
    const double *fractions; /* of which the first `species_used` count */
    int species_used;
    csrd_layer layer; /* a cluster has the greatest of its spheres' widths, and no energies */
} csrd_boundary;

/* Whether it changes species. */
static inline bool csrd_relabels(const csrd_boundary *boundary)
{
    return boundary->conversion.chance > 0 || boundary->species_used > 0;
}

typedef struct csrd_solid {
    csrd_state state;
    csrd_solid_shape shape;
    csrd_boundary boundary;
    const csrd_boundary *of_parts; /* a cluster's spheres have their own; and else NULL */
    bool is_phantom;               /* it passes through other bodies */
    bool has_new_layer;            /* only in the call that fills that; see surface/density.h */
    double overlap_push[3];        /* only while the scene has a push; see force/overlap.h */
    /* How far it has lately strayed within its envelope, over the duration of the flight. */
    double straying_speed;
    csrd_principal principal;
    csrd_ledger ledger;
} csrd_solid;

/* How many boundaries it has. */
static inline int32_t csrd_count_parts(const csrd_solid *solid)
{
    return solid->of_parts ? solid->shape.spheres : 1;
}

static inline const csrd_boundary *csrd_boundary_of(const csrd_solid *solid, int32_t part)
{
    return solid->of_parts ? &solid->of_parts[part] : &solid->boundary;
}

/* Whether impulses change its motion. */
static inline bool csrd_solid_recoils(const csrd_solid *solid)
{
    return solid->state.motion != CSRD_MOTION_DRIVEN;
}

/* Whether they do so along an axis. */
static inline bool csrd_solid_yields(const csrd_solid *solid, int axis)
{
    return csrd_solid_recoils(solid) && !solid->state.lock_velocity[axis];
}

/* Whether it bounces off other solids. */
static inline bool csrd_solid_is_free(const csrd_solid *solid)
{
    return solid->state.motion == CSRD_MOTION_FREE && csrd_shape_is_compact(&solid->shape);
}

/* Whether its motion leaves it in the same space. */
static inline bool csrd_solid_is_at_rest(const csrd_solid *solid)
{
    const double *varies = solid->shape.varies, *v = solid->state.velocity;
    return varies[0] * v[0] == 0 && varies[1] * v[1] == 0 && varies[2] * v[2] == 0 &&
           (!solid->shape.kind->is_compound || csrd_is_zero(solid->state.spin));
}

/* Whether it does so whatever hits it. */
static inline bool csrd_solid_stays(const csrd_solid *solid)
{
    return !csrd_solid_recoils(solid) && csrd_solid_is_at_rest(solid);
}

/* Whether the solvent carries it about. In the long run it then overlaps nothing. */
static inline bool csrd_solid_roams(const csrd_solid *solid)
{
    bool roams = false;
    for (int axis = 0; axis < 3; axis++)
        roams |= solid->shape.varies[axis] > 0 && csrd_solid_yields(solid, axis);
    return roams;
}

/* A hollow body lies outside the flow, so it displaces nothing. */
static inline double csrd_displaced_volume(const csrd_solid *solid, const csrd_lattice *lattice)
{
    const csrd_solid_shape *shape = &solid->shape;
    return shape->hollow || !shape->kind->measure ? 0 : shape->kind->measure(shape, lattice).volume;
}

static inline void csrd_solid_book(csrd_solid *solid, const csrd_fluid *fluid, int thread,
                                   const csrd_impact *impact)
{
    csrd_ledger_book(&solid->ledger, fluid, solid->shape.radius, thread, impact);
}

#endif
