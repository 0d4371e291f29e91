/* Where a flow finds a flat surface: the linearised kinetic equation in the half-space above it. */
#ifndef CSRD_LIB_THEORY_HALF_SPACE_H
#define CSRD_LIB_THEORY_HALF_SPACE_H

#include "theory/cut_cells.h"

/* The factor on the velocity along the surface, relative to it, of a particle that hits it. */
typedef enum csrd_reflection {
    CSRD_BOUNCE_BACK = -1,
    CSRD_DIFFUSE = 0,
    CSRD_SPECULAR = 1
} csrd_reflection;

typedef struct csrd_half_space {
    const csrd_correlated_stress *correlated; /* given by the caller */
    csrd_cut_cells cells;
    double path;                 /* of a thermal particle in a step */
    double free_path;            /* over which it carries stress */
    double complex viscosity[2]; /* kinematic, as each of the first two profiles finds it */
    double complex eddy_slip;    /* what correlations add to a slip length */
} csrd_half_space;

/* What a surface does. */
typedef struct csrd_flat_surface {
    csrd_reflection reflection;
    double pinned[CSRD_LAYERS];       /* the chance, for a cell in each layer */
    double complex loss, stress_loss; /* of the means of those cells, along the flow */
} csrd_flat_surface;

/* One that pins nothing yet, and has no turn. */
static inline csrd_flat_surface csrd_unturned_surface(const csrd_half_space *space,
                                                      csrd_reflection reflection)
{
    return (csrd_flat_surface){reflection, .loss = space->cells.loss,
                               .stress_loss = space->cells.stress_loss};
}

void csrd_half_space_start(const csrd_bulk *bulk, csrd_flat_flow flow, csrd_half_space *space);

/* The slip length in cells. Its imaginary part is the sideways slip. */
double complex csrd_half_space_slip(const csrd_half_space *space, const csrd_flat_surface *surface);

/* The slip of second order, under srd or andersen. A force drives a flow through a slit of width H
 * as if its permeability were H²/12, plus H/2 times the slip length, plus this. */
double csrd_half_space_leak(const csrd_half_space *space, const csrd_flat_surface *surface);

#endif
