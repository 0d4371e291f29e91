#include "kernel/kernel.h"

static void cross(const double a[3], const double b[3], double product[3])
{
    product[0] = a[1] * b[2] - a[2] * b[1];
    product[1] = a[2] * b[0] - a[0] * b[2];
    product[2] = a[0] * b[1] - a[1] * b[0];
}

void csrd_turn_apply(const csrd_turn *turn, double velocity[3])
{
    const double *centre = turn->centre.velocity, *q = turn->quaternion;
    double relative[3], once[3], twice[3];
    for (int axis = 0; axis < 3; axis++)
        relative[axis] = velocity[axis] - centre[axis];
    cross(q, relative, once);
    cross(q, once, twice);
    for (int axis = 0; axis < 3; axis++) {
        velocity[axis] += q[3] * once[axis] + twice[axis];
        velocity[axis] += turn->centre.stretch * (velocity[axis] - centre[axis]);
    }
}
