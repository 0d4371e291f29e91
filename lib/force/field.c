/* Interpolating a host's table of forces. */
#include "force/loops.h"

/* The two points of the table around a place along one axis, and the weight of each. */
typedef struct stencil {
    int count;
    int64_t point[2];
    double weight[2];
} stencil;

static stencil stencil_at(double fraction, int64_t size, bool closed)
{
    if (size == 1)
        return (stencil){.count = 1, .weight = {1}};
    double place = fraction * (double)size - 0.5;
    if (closed)
        place = fmin(fmax(place, 0), (double)(size - 1));
    double below = floor(place);
    int64_t point = (int64_t)below;
    if (point < 0 || point >= size)
        point = (point % size + size) % size;
    return (stencil){
        2, {point, point + 1 < size ? point + 1 : 0}, {1 - (place - below), place - below}};
}

void csrd_force_interpolate(const csrd_force_options *force, const csrd_lattice *lattice,
                            const double fraction[3], double sum[3])
{
    const int64_t *size = force->field_size;
    stencil s[3];
    for (int axis = 0; axis < 3; axis++)
        s[axis] = stencil_at(fraction[axis], size[axis], lattice->closed[axis]);
    for (int z = 0; z < s[2].count; z++)
        for (int y = 0; y < s[1].count; y++)
            for (int x = 0; x < s[0].count; x++) {
                int64_t point = s[0].point[x] + size[0] * (s[1].point[y] + size[1] * s[2].point[z]);
                double weight = s[0].weight[x] * s[1].weight[y] * s[2].weight[z];
                for (int axis = 0; axis < lattice->dim; axis++)
                    sum[axis] += weight * force->field[3 * point + axis];
            }
}
