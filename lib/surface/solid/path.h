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

/* A `path` relative to an image of another, from the later of their times on. */
CSRD_INLINE csrd_path csrd_path_seen_from(const csrd_path *other, const csrd_image *image,
                                          const csrd_path *path)
{
    csrd_path seen = {.time = path->time > other->time ? path->time : other->time,
                      .accelerates = path->accelerates || other->accelerates};
    double centre[3], drift[3];
    csrd_path_at(path, seen.time, seen.position, seen.velocity);
    csrd_path_at(other, seen.time, centre, drift);
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++) {
        seen.position[axis] = seen.position[axis] - centre[axis] -
                              (image->offset[axis] + image->velocity[axis] * seen.time);
        seen.velocity[axis] -= drift[axis] + image->velocity[axis];
        seen.acceleration[axis] = path->acceleration[axis] - other->acceleration[axis];
    }
    return seen;
}

static inline double csrd_sum_of_sizes(const double v[3])
{
    return fabs(v[0]) + fabs(v[1]) + fabs(v[2]);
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
