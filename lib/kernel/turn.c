#include "kernel/kernel.h"

void csrd_turn_apply(const csrd_turn *turn, double velocity[3])
{
    const double *centre = turn->centre.velocity, *q = turn->quaternion;
    double relative[3], once[3], twice[3];
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++)
        relative[axis] = velocity[axis] - centre[axis];
    csrd_cross(q, relative, once);
    csrd_cross(q, once, twice);
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++) {
        velocity[axis] += q[3] * once[axis] + twice[axis];
        velocity[axis] += turn->centre.stretch * (velocity[axis] - centre[axis]);
    }
}
