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

CSRD_INLINE void csrd_apply_transposed(const double matrix[3][3], const double vector[3],
                                       double product[3])
{
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++)
        product[axis] =
            matrix[0][axis] * vector[0] + matrix[1][axis] * vector[1] + matrix[2][axis] * vector[2];
}

CSRD_INLINE void csrd_rotate(const csrd_matrix *rotation, const double own[3], double vector[3])
{
    csrd_apply(rotation->row, own, vector);
}

CSRD_INLINE void csrd_rotate_back(const csrd_matrix *rotation, const double vector[3],
                                  double own[3])
{
    csrd_apply_transposed(rotation->row, vector, own);
}

static inline void csrd_into_box_frame(const double q[4], const double own[3], double vector[3])
{
    const csrd_matrix rotation = csrd_rotation_matrix(q);
    csrd_rotate(&rotation, own, vector);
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

/* The turn by `second` and then by `first`. `product` may be either. */
CSRD_INLINE void csrd_compose(const double first[4], const double second[4], double product[4])
{
    const double w = first[0] * second[0] - csrd_dot(&first[1], &second[1]);
    double across[3];
    csrd_cross(&first[1], &second[1], across);
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++)
        product[1 + axis] =
            first[0] * second[1 + axis] + second[0] * first[1 + axis] + across[axis];
    product[0] = w;
}

/* The turn about `vector` by `factor` times its length. Most are so small that a few terms of the
 * series are exact. */
CSRD_INLINE void csrd_quaternion_of(const double vector[3], double factor, double q[4])
{
    const double s = csrd_dot(vector, vector) * (factor * factor / 4);
    const bool is_small = s < 1e-4;
    const double sinc =
        is_small ? 1 + s * (-1.0 / 6 + s * (1.0 / 120 - s * (1.0 / 5040))) : sin(sqrt(s)) / sqrt(s);
    q[0] = is_small ? 1 + s * (-0.5 + s * (1.0 / 24 - s * (1.0 / 720))) : cos(sqrt(s));
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++)
        q[1 + axis] = sinc * (factor / 2) * vector[axis];
}

/* Turns an orientation about `rotation`, in the box's frame, by the length of that. */
static inline void csrd_turn(double q[4], const double rotation[3])
{
    if (csrd_is_zero(rotation))
        return;
    double turn[4];
    csrd_quaternion_of(rotation, 1, turn);
    csrd_compose(turn, q, q);
    csrd_normalise_quaternion(q);
}

#endif
