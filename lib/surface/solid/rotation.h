/* Orientations, as unit quaternions (w, x, y, z) that turn a body's frame into the box's. */
#ifndef CSRD_LIB_ROTATION_H
#define CSRD_LIB_ROTATION_H

#include "surface/solid/path.h"

typedef struct csrd_matrix {
    double row[3][3];
} csrd_matrix;

static inline csrd_matrix csrd_rotation_matrix(const double quaternion[4])
{
    const double w = quaternion[0], x = quaternion[1], y = quaternion[2], z = quaternion[3];
    return (csrd_matrix){{{1 - 2 * (y * y + z * z), 2 * (x * y - w * z), 2 * (x * z + w * y)},
                          {2 * (x * y + w * z), 1 - 2 * (x * x + z * z), 2 * (y * z - w * x)},
                          {2 * (x * z - w * y), 2 * (y * z + w * x), 1 - 2 * (x * x + y * y)}}};
}

CSRD_INLINE void csrd_apply(const double matrix[3][3], const double vector[3], double product[3])
{
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++)
        product[axis] = csrd_dot(matrix[axis], vector);
}

static inline void csrd_into_box_frame(const double q[4], const double own[3], double vector[3])
{
    const csrd_matrix rotation = csrd_rotation_matrix(q);
    csrd_apply(rotation.row, own, vector);
}

static inline void csrd_into_own_frame(const double q[4], const double vector[3], double own[3])
{
    csrd_into_box_frame((const double[]){-q[0], q[1], q[2], q[3]}, vector, own);
}

static inline void csrd_normalise_quaternion(double q[4])
{
    const double length = sqrt(q[0] * q[0] + csrd_dot(&q[1], &q[1]));
    for (int i = 0; i < 4; i++)
        q[i] /= length;
}

/* Turns an orientation about `rotation`, in the box's frame, by the length of that. */
static inline void csrd_turn(double q[4], const double rotation[3])
{
    const double angle = csrd_length(rotation);
    if (angle == 0)
        return;
    const double cosine = cos(angle / 2), along = sin(angle / 2) / angle, w = q[0];
    double across[3];
    csrd_cross(rotation, &q[1], across);
    q[0] = cosine * w - along * csrd_dot(rotation, &q[1]);
    for (int axis = 0; axis < 3; axis++)
        q[1 + axis] = cosine * q[1 + axis] + along * (w * rotation[axis] + across[axis]);
    csrd_normalise_quaternion(q);
}

#endif
