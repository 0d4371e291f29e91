/* Pinning a cell through the centre of its rotation. */
#ifndef CSRD_LIB_RULE_CENTRE_H
#define CSRD_LIB_RULE_CENTRE_H

#include "rule/rule.h"

#include <float.h>

/* A record has only a centre, about which the cell is scaled by 1 + `less_one` and makes its own
 * rotation. This moves it from the `mean` to where that takes as much from the mean as the pinning
 * should. In the plane of the rotation the two losses are complex numbers, real − i·turning·|q|, so
 * it goes by their ratio. */
static inline void csrd_find_centre(const csrd_pinning *pinning, double less_one, double mean[3])
{
    const double *q = pinning->own, *turn = pinning->quaternion, *about = pinning->about.velocity;
    const double versine = csrd_dot(q, q);
    const double about_pin = pinning->scales_about_pin, pin_less_one = about_pin * less_one;
    const double real = (1 + less_one) * versine - less_one, turning = (1 + less_one) * q[3];
    const double squared = real * real + turning * turning * versine;
    const double relative[3] = {mean[0] - about[0], mean[1] - about[1], mean[2] - about[2]};
    double once[3], twice[3], even = 0, odd = 0;
    if (versine * squared > DBL_MIN) {
        const double per_both = 1 / (versine * squared);
        const double pin_real = (1 + pin_less_one) * csrd_dot(turn, turn) - pin_less_one;
        const double pin_turning = (1 + pin_less_one) * turn[3] * csrd_dot(turn, q); /* × versine */
        even = (pin_real * real + pin_turning * turning - about_pin * squared) * per_both;
        odd = (pin_real * turning * versine - pin_turning * real) * per_both;
    }
    csrd_cross(q, relative, once);
    csrd_cross(q, once, twice);
    for (int axis = 0; axis < 3; axis++)
        mean[axis] += even * twice[axis] - odd * once[axis] - about_pin * relative[axis];
}

#endif
