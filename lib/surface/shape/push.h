/* What a body feels of a force on the solvent that stands for a gradient of pressure or of chemical
 * potential: the opposite of that on the solvent that it adds to the box. So it has the force on
 * the solvent that its volume displaces, less that on the excess in its layers. */
#ifndef CSRD_LIB_PUSH_H
#define CSRD_LIB_PUSH_H

#include "surface/shape/cluster.h"

/* Forces on a unit of volume outside all layers. All zeros is none. */
typedef struct csrd_push {
    bool exists;
    double on_all[3], on_species[CSRD_LAYER_SPECIES][3];
    double kT; /* for Boltzmann's factors */
} csrd_push;

/* A cluster needs this first, at the push's kT. It costs nothing the second time. */
void csrd_weigh_cluster_layers(csrd_cluster *cluster, int dim, double kT);

/* Zeros for a body that is driven. */
void csrd_find_push(const csrd_push *push, const csrd_solid *body, const csrd_lattice *lattice,
                    double force[3]);

/* The torque on a cluster that is turned by a `rotation`. No other shape has any. */
void csrd_find_push_torque(const csrd_push *push, const csrd_cluster *cluster,
                           const csrd_matrix *rotation, double torque[3]);

#endif
