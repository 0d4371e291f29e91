/* A pinned cell's mean may turn about the pin by another angle than its own rotation's, on the same
 * axis. Any angle keeps energy and equilibrium, so the angles are free to give a wanted mean loss.
 * Under srd-strain it has an axis of its own; see strain_turn.h. */
#ifndef CSRD_LIB_THEORY_TURN_H
#define CSRD_LIB_THEORY_TURN_H

#include "base/vector3.h"
#include "theory/bulk.h"

#include <math.h>

/* A cell keeps its own rotation if 1 − cos of that is less than this. The turn could be
 * made only about a centre so far away that it would lose digits. */
#define CSRD_LEAST_TURNED 0.02

/* All zeros leaves every cell its own rotation. */
typedef struct csrd_pin_turn {
    bool applies;
    double polar;              /* an axis is that if the square of its part along z is greater */
    double cosine[2], sine[2]; /* of half of the angle, times √2, for other axes and polar ones */
    double with_theta;         /* the chance that it goes the way about z that θ does */
    csrd_stress_loss stress_loss; /* that results */
    double mirrored; /* under srd-strain, the chance that the part along the axis is reversed */
} csrd_pin_turn;

/* Finds the turn whose mean of 1 − R is `loss`, for a θ from 0 to π. False if there is none. */
bool csrd_find_turn(const csrd_model *model, csrd_axial loss, csrd_pin_turn *turn);

/* Under srd-strain, the turn that has this mean loss over a surface normal to z, if there is one.
 */
static inline csrd_pin_turn csrd_turn_with_loss(csrd_axial wanted)
{
    const double versine = creal(wanted.plane), sine = sqrt(versine * (2 - versine));
    return (csrd_pin_turn){true, .cosine = {sqrt(2 - versine)}, .sine = {sqrt(versine)},
                           .with_theta = sine > 0 ? (1 - cimag(wanted.plane) / sine) / 2 : 1,
                           .mirrored = fmin(wanted.parallel / 2, 1)};
}

/* Changes a cell's quaternion times √2 to its turn's, and says whether it did. `uniform` is random,
 * and `hand` is the sign of sin θ. */
static inline bool csrd_apply_turn(const csrd_pin_turn *turn, double uniform, double hand,
                                   double q[4])
{
    const double versine = csrd_dot(q, q);
    if (!turn->applies || versine < CSRD_LEAST_TURNED)
        return false;
    const bool is_polar = q[2] * q[2] > turn->polar * versine;
    const double factor =
        copysign(turn->sine[is_polar] / sqrt(versine), hand * q[2] * (turn->with_theta - uniform));
    for (int axis = 0; axis < 3; axis++)
        q[axis] *= factor;
    q[3] = turn->cosine[is_polar];
    return true;
}

#endif
