/* One run of a scene, which starts from a sample of the canonical ensemble. Any fault fails the
 * test. */
#ifndef TESTS_SUPPORT_REPLICA_H
#define TESTS_SUPPORT_REPLICA_H

#include "support/host_solutes.h"
#include "support/scene.h"

#include <gsl/gsl_rng.h>

/* `now`, `solvent` and `impulses` are as of the last replica_run. */
typedef struct replica {
    scene start, now;
    snapshot solvent;
    host_solutes solutes;
    csrd_body_impulse impulses[SCENE_MOST_BODIES];
    double time, first_energy, first_momentum[3];
    csrd_fluid *fluid;
    csrd_wall *walls[6];
    csrd_obstacle *obstacle;
    csrd_bodies *bodies;
    csrd_site_bodies *site_bodies;
    csrd_beads *beads;
    csrd_chirality *mirrored;
} replica;

replica *replica_create(const scene *s, gsl_rng *random);
void replica_destroy(replica *r);
void replica_run(replica *r, int steps);

/* The change since the start in the kinetic energy and that in layers, plus the heat in every
 * ledger, less the work of the forces on bodies. */
double replica_energy_gained(const replica *r);

/* The worst error in the books of momentum: the whole scene's, and each body's, with its spin. It
 * is relative to the thermal spread of the total. */
double replica_momentum_error(const replica *r);

/* The sum of `crushed` and `jammed`. */
int64_t replica_mishaps(const replica *r);

#endif
