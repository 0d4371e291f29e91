#include "dynamics/point_grid.h"

#include <string.h>

#define MOST_CELLS_ACROSS 1024

/* Adds the images along one axis of those so far. */
static int add_images(const csrd_lattice *lattice, int axis, double range, int count,
                      double images[CSRD_MOST_IMAGES][3])
{
    const double low = lattice->origin[axis], side = lattice->length[axis];
    const int flow = lattice->slide.flow;
    const bool slides = lattice->slide.exists && axis == lattice->slide.gradient;
    for (int k = 0, earlier = count; k < earlier; k++)
        for (int lap = -1; lap <= 1; lap += 2) {
            if (lap > 0 ? images[k][axis] >= low + range : images[k][axis] <= low + side - range)
                continue;
            double *image = memcpy(images[count++], images[k], sizeof *images);
            image[axis] += lap * side;
            if (slides)
                image[flow] = csrd_lattice_confine(
                    lattice, flow, image[flow] + lap * lattice->above[axis].offset[flow]);
        }
    return count;
}

int csrd_list_near_images(const csrd_lattice *lattice, const double position[3], double range,
                          double images[CSRD_MOST_IMAGES][3])
{
    memcpy(images[0], position, sizeof *images);
    csrd_lattice_bring_in(lattice, images[0], (double[3]){0});
    int count = 1;
    for (int k = 0; k < 3 && range > 0; k++) { /* the gradient first, as it shifts the flow */
        const int axis = (lattice->slide.gradient + k) % 3;
        const double height = images[0][axis] - lattice->origin[axis];
        const bool is_near = height < range || height > lattice->length[axis] - range ||
                             (lattice->slide.exists && count > 1);
        if (is_near && axis < lattice->dim && !lattice->closed[axis])
            count = add_images(lattice, axis, range, count, images);
    }
    return count;
}

void csrd_point_grid_start(csrd_point_grid *grid, const csrd_lattice *lattice, const int64_t low[3],
                           const int64_t high[3], double range)
{
    grid->lattice = lattice;
    grid->range = range;
    grid->entries.count = 0;
    /* With no more cells than the solvent has, clearing them costs little beside a step. */
    const double least_side = range > 0 ? fmax(range, lattice->cell) : 2 * lattice->cell;
    for (int axis = 0; axis < 3; axis++) {
        const double margin = range + 1e-3 * lattice->cell;
        grid->low[axis] = lattice->origin[axis] + (double)low[axis] * lattice->cell - margin;
        grid->high[axis] = lattice->origin[axis] + (double)high[axis] * lattice->cell + margin;
        const double side = grid->high[axis] - grid->low[axis];
        const double across = axis < lattice->dim ? floor(side / least_side) : 1;
        grid->across[axis] = (int32_t)fmax(1, fmin(across, MOST_CELLS_ACROSS));
        grid->per_length[axis] = grid->across[axis] / side;
    }
}

bool csrd_point_grid_add(csrd_point_grid *grid, const double position[3], int32_t label)
{
    double images[CSRD_MOST_IMAGES][3];
    const int count = csrd_list_near_images(grid->lattice, position, grid->range, images);
    for (int k = 0; k < count; k++) {
        const double *image = images[k];
        bool is_inside = true;
        int32_t cell = 0;
#pragma GCC unroll 3
        for (int axis = 2; axis >= 0; axis--) {
            is_inside &= (image[axis] >= grid->low[axis]) & (image[axis] <= grid->high[axis]);
            cell = cell * grid->across[axis] + csrd_point_grid_cell(grid, axis, image[axis]);
        }
        if (!is_inside)
            continue;
        csrd_grid_entry *entry =
            grid->entries.count < INT32_MAX / 2 ? CSRD_EXTEND(&grid->entries, 1) : NULL;
        if (!entry)
            return false;
        *entry = (csrd_grid_entry){{image[0], image[1], image[2]}, cell, k == 0 ? label : ~label};
    }
    return true;
}

bool csrd_point_grid_sort(csrd_point_grid *grid)
{
    const int64_t cells = (int64_t)grid->across[0] * grid->across[1] * grid->across[2];
    const int64_t count = grid->entries.count, stride = count + CSRD_GRID_BLOCK;
    if (!CSRD_RESERVE(&grid->first, cells + 2) || !CSRD_RESERVE(&grid->columns, 4 * stride))
        return false;
    const csrd_grid_entry *entries = grid->entries.items;
    int32_t *first = memset(grid->first.items, 0, (size_t)(cells + 2) * sizeof *first), fullest = 0;
    double *columns = grid->columns.items;
    for (int64_t k = 0; k < count; k++) {
        const int32_t so_far = ++first[entries[k].cell + 2];
        fullest = so_far > fullest ? so_far : fullest;
    }
    for (int64_t cell = 2; cell <= cells; cell++)
        first[cell] += first[cell - 1];
    for (int64_t k = 0; k < count; k++) {
        const int32_t at = first[entries[k].cell + 1]++;
        for (int axis = 0; axis < 3; axis++)
            columns[axis * stride + at] = entries[k].position[axis];
        columns[3 * stride + at] = entries[k].label;
    }
    for (int column = 0; column < 4; column++)
        memset(&columns[column * stride + count], 0, CSRD_GRID_BLOCK * sizeof *columns);
    grid->stride = stride;
    grid->most_found = (int32_t)fmin(27.0 * fullest, (double)count) + CSRD_GRID_BLOCK;
    return true;
}

void csrd_point_grid_free(csrd_point_grid *grid)
{
    CSRD_FREE_LISTS(&grid->entries.any, &grid->first.any, &grid->columns.any);
}
