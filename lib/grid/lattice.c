#include "grid/lattice.h"

#include "base/random.h"

double csrd_lattice_face(const csrd_lattice *lattice, int axis, int64_t face)
{
    double below = lattice->origin[axis], above = below + lattice->length[axis];
    if (face == 0)
        return below;
    for (;;) {
        double middle = below + (above - below) / 2;
        if (middle <= below || middle >= above)
            return above;
        if (csrd_lattice_coordinate(lattice, axis, middle) < (double)face)
            below = middle;
        else
            above = middle;
    }
}

/* Rounds so that no position at or beyond the top face has a coordinate inside the box. */
static void init_axis(csrd_lattice *lattice, int axis)
{
    double cells = (double)lattice->cells[axis];
    lattice->length[axis] = cells * lattice->cell;
    double top = lattice->origin[axis] + lattice->length[axis];
    lattice->per_length[axis] = cells / (top - lattice->origin[axis]);
    while (csrd_lattice_coordinate(lattice, axis, top) < cells)
        lattice->per_length[axis] = nextafter(lattice->per_length[axis], INFINITY);
    lattice->last[axis] =
        nextafter(csrd_lattice_face(lattice, axis, lattice->cells[axis]), -INFINITY);
}

void csrd_lattice_init(csrd_lattice *lattice, int dim, const int64_t cells[3], double cell,
                       const double origin[3])
{
    *lattice = (csrd_lattice){.dim = dim, .cell = cell};
    for (int axis = 0; axis < 3; axis++) {
        lattice->cells[axis] = axis < dim ? cells[axis] : 1;
        lattice->origin[axis] = axis < dim ? origin[axis] : 0;
        init_axis(lattice, axis);
        lattice->above[axis].offset[axis] = lattice->length[axis];
    }
}

void csrd_lattice_free(csrd_lattice *lattice)
{
    for (int axis = 0; axis < 3; axis++)
        free(lattice->splits[axis]);
}

void csrd_lattice_draw_shift(const csrd_lattice *lattice, uint64_t seed, int64_t step,
                             double shift[3])
{
    csrd_random random = csrd_random_open(seed, CSRD_RANDOM_SHIFT, step, 0);
    for (int axis = 0; axis < 3; axis++)
        shift[axis] = axis < lattice->dim ? (double)(csrd_random_bits(&random) >> 34) * 0x1p-30 : 0;
}

void csrd_lattice_cell_centre(const csrd_lattice *lattice, uint64_t id, const double shift[3],
                              double centre[3])
{
    const uint64_t row = (uint64_t)lattice->cells[0] + 1, rows = (uint64_t)lattice->cells[1] + 1;
    const uint64_t cell[3] = {id % row, id / row % rows, id / row / rows};
    for (int axis = 0; axis < 3; axis++) {
        const double cells = (double)lattice->cells[axis], top = cells - 0x1p-31;
        const double middle = (double)(int64_t)cell[axis] + (0.5 - shift[axis]);
        const double inside = middle >= 0 ? middle : lattice->closed[axis] ? 0 : middle + cells;
        centre[axis] = inside < top ? inside : top;
    }
}
