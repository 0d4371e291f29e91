/* A spheroid is a ball in a metric that squeezes its axis. So are those that hold all within some
 * distance of it, and they spare most points the search for a true height. */
#ifndef CSRD_LIB_OVAL_H
#define CSRD_LIB_OVAL_H

#include "surface/solid/surface.h"

typedef struct csrd_oval {
    double axis[3];
    double excess; /* the metric is 1 + excess × axis × axis */
    double radius;
} csrd_oval;

static inline bool csrd_is_spheroid(const csrd_solid_shape *shape)
{
    return !shape->tree && shape->primitive.half_length == 0;
}

/* As the flight begins. It holds all within a `distance` of the body, or with a negative one, only
 * what is that deep in it. */
CSRD_INLINE csrd_oval csrd_oval_about(const csrd_surface *spheroid, double distance)
{
    const csrd_primitive *own = &spheroid->shape.primitive;
    const double(*rows)[3] = spheroid->turning.start.rotation.row;
    const double squeeze = own->radius / own->axial;
    return (csrd_oval){{rows[0][0], rows[1][0], rows[2][0]},
                       squeeze * squeeze - 1,
                       own->radius + distance * (squeeze > 1 ? squeeze : 1)};
}

CSRD_INLINE double csrd_oval_dot(const csrd_oval *oval, const double a[3], const double b[3])
{
    return csrd_dot(a, b) + oval->excess * csrd_dot(a, oval->axis) * csrd_dot(b, oval->axis);
}

/* Of a row of points a `step` apart along x, the first of which is at `offset` from the centre:
 * which are inside. None is if the second number is the lower. */
CSRD_INLINE void csrd_oval_row(const csrd_oval *oval, const double offset[3], double step,
                               int inside[2])
{
    const double x[3] = {step, 0, 0}, per_square = 1 / csrd_oval_dot(oval, x, x);
    const double middle = -csrd_oval_dot(oval, offset, x) * per_square;
    const double spare =
        middle * middle +
        (oval->radius * fabs(oval->radius) - csrd_oval_dot(oval, offset, offset)) * per_square;
    const double half = spare > 0 ? sqrt(spare) : -1;
    inside[0] = (int)ceil(middle - half);
    inside[1] = (int)floor(middle + half);
}

#endif
