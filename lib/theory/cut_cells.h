/* The mean effect of collisions on a flow along a flat surface, under molecular chaos.
 *
 * Lengths are in cells, and times in steps. The flow depends on the height z alone, and is a sum of
 * *profiles* exp(−rate·z). In 3D its two components along the surface are one complex number, so a
 * loss's imaginary part is its odd part. The grid shift puts a cell's centre at any height, and the
 * sums are kept by *layer* of that height, so that each layer can be pinned or not. */
#ifndef CSRD_LIB_THEORY_CUT_CELLS_H
#define CSRD_LIB_THEORY_CUT_CELLS_H

#include "theory/bulk.h"

#define CSRD_PROFILES 4

/* The first is the flow far away, and the second is as steep as one in a slit a cell wide. More of
 * the others move a slip length by under 0.001 cell. */
extern const double csrd_profile_rates[CSRD_PROFILES];

/* Their values at a height. */
void csrd_find_profiles(double height, double values[CSRD_PROFILES]);

#define CSRD_LAYER_THICKNESS (1.0 / 32)
#define CSRD_LAYER_REACH 30 /* past half of a cube's diagonal */
#define CSRD_LAYERS (2 * CSRD_LAYER_REACH + 1)

/* The sums over one cell's fluid, for a unit density. */
typedef struct csrd_cut_height {
    double section;                               /* the area in which the surface cuts the cell */
    double mass, momentum[CSRD_PROFILES];         /* of 1, and of each profile */
    double product[CSRD_PROFILES][CSRD_PROFILES]; /* of two profiles */
    /* The part of the product that lies in the motion about the cell's mean, and that of a stress.
     */
    double relative[CSRD_PROFILES][CSRD_PROFILES], relative_share;
    /* What a cell that is not pinned takes from the velocity, and from the kinetic shear stress. */
    double complex loss[CSRD_PROFILES][CSRD_PROFILES], stress_loss[CSRD_PROFILES][CSRD_PROFILES];
} csrd_cut_height;

typedef struct csrd_flat_flow {
    double normal[3]; /* a unit vector with no negative component */
    /* Over a surface normal to x, the flow may run along y or z alone, and is then real. */
    enum {
        CSRD_ALONG_BOTH,
        CSRD_ALONG_Y,
        CSRD_ALONG_Z
    } along;
} csrd_flat_flow;

/* Two unit vectors along the surface. The first is normal to z. */
void csrd_find_tangents(const double normal[3], double first[3], double second[3]);

/* The part of a loss that acts along such a flow. */
double complex csrd_part_along(const csrd_flat_flow *flow, int dim, csrd_axial matrix);
double complex csrd_stress_along(const csrd_flat_flow *flow, const csrd_model *model,
                                 csrd_stress_loss loss);

typedef struct csrd_cut_cells {
    csrd_flat_flow flow;
    /* The share of each that a particle loses in a pinned cell that keeps its rotation. */
    double complex loss, stress_loss;
    bool pins_mean_alone; /* so that the rest of a pinned cell collides as any other does */
    csrd_cut_height layers[CSRD_LAYERS]; /* the last is not cut, and stands for all above it too */
} csrd_cut_cells;

static inline double csrd_layer_height(int layer)
{
    return (layer - CSRD_LAYER_REACH + 0.5) * CSRD_LAYER_THICKNESS;
}

/* No cell whose centre is lower than this may be left unpinned by a solid. */
#define CSRD_LEAST_PINNED_HEIGHT (-0.125)

/* For cells that collide about their mean. */
void csrd_cut_cells_find(const csrd_bulk *bulk, csrd_flat_flow flow, csrd_cut_cells *cells);

/* What correlations add to the bulk's collisional viscosity, indexed as in csrd_theory. */
typedef struct csrd_correlated_stress {
    double at[3][3][3][3];
} csrd_correlated_stress;

/* cut_sample.c. Changes those losses to an angular rule's. */
void csrd_cut_cells_sample(const csrd_bulk *bulk, const csrd_correlated_stress *correlated,
                           csrd_cut_cells *cells);

#endif
