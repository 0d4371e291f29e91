/* A rigid cluster of spheres, which all bodies with those spheres share. */
#ifndef CSRD_LIB_CLUSTER_H
#define CSRD_LIB_CLUSTER_H

#include "surface/shape/ball_tree.h"
#include "surface/solid/solid.h"

/* What its layers hold of each species beyond the density outside, over that density; and the first
 * moment of that in its own frame. See push.h. */
typedef struct csrd_excess {
    double kT; /* 0 until it has been found */
    double volume[CSRD_LAYER_SPECIES], moment[CSRD_LAYER_SPECIES][3];
} csrd_excess;

/* The lists are in the host's order. All zeros is empty. */
typedef struct csrd_cluster {
    CSRD_LIST(csrd_sphere) spheres;
    CSRD_LIST(csrd_boundary) boundaries;
    CSRD_LIST(csrd_measures) shares; /* of the volume and the bare surface */
    csrd_ball_tree tree;
    csrd_measures measures;
    double centroid[3], inertia[3][3]; /* of its volume; the second for a unit mass */
    double widest_layer;
    csrd_excess excess;
    bool is_in_use; /* scratch for its owner */
} csrd_cluster;

/* Makes all else from the spheres, which have been checked. False if memory ran out. */
bool csrd_cluster_complete(csrd_cluster *cluster, const csrd_lattice *lattice);

void csrd_cluster_free(csrd_cluster *cluster);

#endif
