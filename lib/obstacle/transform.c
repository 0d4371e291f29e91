/* The exact Euclidean distance transform, an axis at a time. Along a line the squared distance is
 * the lower envelope of a parabola on each voxel (Felzenszwalb and Huttenlocher). */
#include "obstacle/voxels.h"

/* One that is the lowest from `start` on. */
typedef struct parabola {
    double place, height, start;
} parabola;

/* Returns the new count. */
static int64_t add_parabola(parabola *envelope, int64_t count, parabola next)
{
    for (; count > 0; count--) {
        const parabola *last = &envelope[count - 1];
        next.start =
            ((next.height - last->height) / (next.place - last->place) + next.place + last->place) /
            2;
        if (next.start > last->start)
            break;
    }
    next.start = count > 0 ? next.start : -INFINITY;
    envelope[count] = next;
    return count + 1;
}

/* A periodic line gets half of itself again at each end. */
static void transform_line(float *line, int64_t stride, int64_t length, double side, bool is_closed,
                           parabola *envelope)
{
    const int64_t beyond = is_closed ? 0 : length / 2;
    int64_t count = 0;
    for (int64_t i = -beyond; i < length + beyond; i++) {
        const double height = line[stride * (i < 0 ? i + length : i < length ? i : i - length)];
        if (height < INFINITY)
            count = add_parabola(envelope, count, (parabola){(double)i * side, height, 0});
    }
    for (int64_t i = 0, k = 0; count > 0 && i < length; i++) {
        const double place = (double)i * side;
        while (k + 1 < count && envelope[k + 1].start < place)
            k++;
        const double apart = place - envelope[k].place;
        line[stride * i] = (float)(envelope[k].height + apart * apart);
    }
}

bool csrd_transform_squares(const csrd_distance_grid *grid, const csrd_lattice *lattice, int axis,
                            const bool closed[3], float *squares)
{
    const int64_t length = grid->voxels[axis], stride = csrd_grid_stride(grid, axis);
    const int64_t lines = length > 1 ? csrd_grid_voxel_count(grid->voxels) / length : 0;
    parabola *envelope = csrd_allocate(2 * length, sizeof *envelope);
    for (int64_t line = 0; envelope && line < lines; line++)
        transform_line(squares + csrd_line_start(line, stride, length), stride, length,
                       csrd_voxel_side(grid, lattice, axis), closed[axis], envelope);
    const bool is_done = envelope;
    free(envelope);
    return is_done;
}

bool csrd_distance_transform(const csrd_distance_grid *grid, const csrd_lattice *lattice,
                             const bool closed[3], float *field)
{
    for (int axis = 0; axis < 3; axis++)
        if (!csrd_transform_squares(grid, lattice, axis, closed, field))
            return false;
    for (int64_t i = 0; i < csrd_grid_voxel_count(grid->voxels); i++)
        field[i] = sqrtf(field[i]);
    return true;
}
