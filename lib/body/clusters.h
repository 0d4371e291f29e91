/* The clusters that a fluid's bodies have. Bodies with the same spheres share one. */
#ifndef CSRD_LIB_BODY_CLUSTERS_H
#define CSRD_LIB_BODY_CLUSTERS_H

#include "surface/shape/cluster.h"

/* All zeros is empty. */
typedef struct csrd_clusters {
    CSRD_LIST(csrd_cluster *) list;
    int64_t in_use; /* when they were last counted */
} csrd_clusters;

/* A cluster of these checked spheres: `old` if that has them, or one of the list, to which it may
 * add. NULL if memory ran out. */
const csrd_cluster *csrd_clusters_find(csrd_clusters *clusters, const csrd_lattice *lattice,
                                       const csrd_cluster *old, int64_t count,
                                       const csrd_sphere *spheres);

/* Frees those that none of `count` bodies has, once there may be many of them. */
void csrd_clusters_prune(csrd_clusters *clusters, const csrd_solid *bodies, int64_t count);

void csrd_clusters_free(csrd_clusters *clusters);

#endif
