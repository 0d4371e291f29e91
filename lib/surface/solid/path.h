/* Flight under a constant force. Times count from the start of the flight. */
#ifndef CSRD_LIB_PATH_H
#define CSRD_LIB_PATH_H

#include "fluid/fluid.h"
#include "kernel/kernel.h"

/* For the innermost loops, where a call and its trips through memory cost more than the work. */
#define CSRD_INLINE static inline __attribute__((always_inline))

/* A parabola, given by its state at `time`. Only a bounce moves that time on, so the rounding of a
 * path never depends on who else has looked at it. */
typedef struct csrd_path {
    double position[3], velocity[3], time;
    double acceleration[3];
    bool accelerates;
} csrd_path;

static inline double csrd_length(const double vector[3])
{
    return sqrt(csrd_dot(vector, vector));
}

CSRD_INLINE void csrd_path_at(const csrd_path *path, double time, double position[3],
                              double velocity[3])
{
    const double since = time - path->time;
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++) {
        const double start = path->velocity[axis];
        const double half_kick = path->accelerates ? path->acceleration[axis] * (since / 2) : 0;
        const double mean = path->accelerates ? start + half_kick : start;
        position[axis] = path->position[axis] + mean * since;
        velocity[axis] = path->accelerates ? mean + half_kick : start;
    }
}

static inline void csrd_path_advance(csrd_path *path, double time)
{
    csrd_path_at(path, time, path->position, path->velocity);
    path->time = time;
}

/* When a height that changes at `rate`, with a constant `acceleration`, is next at most zero and
 * about to fall. So what overlaps a surface can only leave it. Infinite for never. */
static inline double csrd_time_to_fall(double height, double rate, double acceleration)
{
    if (acceleration == 0)
        return rate >= 0 ? INFINITY : height > 0 ? height / -rate : 0;
    const double discriminant = rate * rate - 2 * acceleration * height;
    if (rate < 0)
        return height <= 0        ? 0
               : discriminant < 0 ? INFINITY
                                  : 2 * height / (sqrt(discriminant) - rate);
    if (acceleration > 0)
        return INFINITY;
    return (rate + (discriminant > 0 ? sqrt(discriminant) : 0)) / -acceleration;
}

#endif
