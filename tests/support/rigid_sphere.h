/* A no-slip sphere in a fluid with any viscosity tensor. */
#ifndef TESTS_SUPPORT_RIGID_SPHERE_H
#define TESTS_SUPPORT_RIGID_SPHERE_H

#include <csrd/theory.h>

/* In unbounded fluid with a symmetric stress, for each unit of the sphere's volume. Far away u_a
 * has the `gradient`[a][b] along b. */
void sphere_torque(const csrd_theory *theory, const double gradient[3][3], const double spin[3],
                   double torque[3]);

/* Adds to its mobility in a periodic cube what inertia changes, by Oseen's equations, if it moves
 * along x at a speed that gives the fluid this `flux` of mass past it. */
void add_inertia(const csrd_theory *theory, double side, double radius, double flux,
                 double mobility[3][3]);

#endif
