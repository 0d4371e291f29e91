/* Vectors of three doubles. */
#ifndef CSRD_LIB_BASE_VECTOR3_H
#define CSRD_LIB_BASE_VECTOR3_H

#include <stdbool.h>

static inline bool csrd_is_zero(const double vector[3])
{
    return vector[0] == 0 && vector[1] == 0 && vector[2] == 0;
}

static inline double csrd_dot(const double a[3], const double b[3])
{
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

static inline void csrd_cross(const double a[3], const double b[3], double product[3])
{
    product[0] = a[1] * b[2] - a[2] * b[1];
    product[1] = a[2] * b[0] - a[0] * b[2];
    product[2] = a[0] * b[1] - a[1] * b[0];
}

#endif
