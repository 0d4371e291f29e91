/* How the mean of a pinned cell turns under srd-strain: about an axis, one way or the other, with
 * the part along the axis kept or reversed.
 *
 * In the bulk, a shear across planes with the normal n has an odd traction that turns about
 * w = (1 + n_z²)·z − n_z·n, and is in proportion to its length. The pin does the same. About any
 * other axis it would leave a sideways slip, or a normal force that makes the flow slip. */
#ifndef CSRD_LIB_THEORY_STRAIN_TURN_H
#define CSRD_LIB_THEORY_STRAIN_TURN_H

#include "theory/turn.h"

/* Sets the unit `axis` over a surface with this `normal`, and returns by how much turning with θ is
 * likelier there than against it. */
static inline double csrd_find_turn_axis(const csrd_pin_turn *turn, const double normal[3],
                                         double axis[3])
{
    const double up = normal[CSRD_Z], w[3] = {-up * normal[0], -up * normal[1], 1};
    const double length = sqrt(csrd_dot(w, w));
    for (int a = 0; a < 3; a++)
        axis[a] = w[a] / length;
    return fmin(fmax(length * (2 * turn->with_theta - 1), -1), 1);
}

/* As csrd_apply_turn, but it says whether the axis is reversed. The later digits of `uniform`
 * decide that. */
static inline bool csrd_draw_strain_turn(const csrd_pin_turn *turn, const double normal[3],
                                         double uniform, double hand, double q[4])
{
    const double bias = csrd_find_turn_axis(turn, normal, q);
    const double factor = copysign(turn->sine[0], hand * (1 + bias - 2 * uniform));
    for (int a = 0; a < 3; a++)
        q[a] *= factor;
    q[3] = turn->cosine[0];
    return 0x1p20 * uniform - floor(0x1p20 * uniform) < turn->mirrored;
}

#endif
