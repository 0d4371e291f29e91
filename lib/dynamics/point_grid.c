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

typedef struct filling {
    csrd_point_grid *grid;
    csrd_points points;
} filling;

static bool add_point(const csrd_point_grid *grid, const double position[3], int32_t label,
                      csrd_grid_entries *entries)
{
    double images[CSRD_MOST_IMAGES][3];
    const int count = csrd_list_near_images(grid->lattice, position, grid->range, images);
    for (int k = 0; k < count; k++) {
        const double *image = images[k];
        bool is_inside = true;
        int32_t at[3];
#pragma GCC unroll 3
        for (int axis = 0; axis < 3; axis++) {
            is_inside &= (image[axis] >= grid->low[axis]) & (image[axis] <= grid->high[axis]);
            at[axis] = csrd_point_grid_cell(grid, axis, image[axis]);
        }
        if (!is_inside)
            continue;
        csrd_grid_entry *entry = CSRD_EXTEND(entries, 1);
        if (!entry)
            return false;
        *entry = (csrd_grid_entry){{image[0], image[1], image[2]},
                                   at[2] * grid->across[1] + at[1],
                                   at[0],
                                   k == 0 ? label : ~label};
    }
    return true;
}

static void count_by_row(void *context, int64_t run, int64_t *counts)
{
    const filling *f = context;
    const csrd_stretch own = csrd_run_among(f->points.count, run, f->grid->rows.runs);
    csrd_grid_run found = {.entries = f->grid->runs.items[run].entries};
    found.entries.count = 0;
    for (int64_t k = own.first; k < own.end && !found.out_of_memory; k++) {
        const size_t offset = f->points.stride * (size_t)(f->points.ids ? f->points.ids[k] : k);
        const void *position = (const char *)f->points.positions + offset;
        found.out_of_memory = !add_point(f->grid, position, (int32_t)k, &found.entries);
    }
    for (int64_t k = 0; k < found.entries.count; k++)
        counts[found.entries.items[k].row]++;
    f->grid->runs.items[run] = found;
}

static void place_by_row(void *context, int64_t run, int64_t *places)
{
    const csrd_point_grid *grid = context;
    const csrd_grid_entries own = grid->runs.items[run].entries;
    for (int64_t k = 0; k < own.count; k++)
        grid->entries.items[places[own.items[k].row]++] = own.items[k];
}

/* Puts a row's entries in the columns, cell by cell. Returns the count of its fullest cell. */
static int32_t sort_row(const csrd_point_grid *grid, int64_t row)
{
    const csrd_grid_entry *entries = grid->entries.items;
    const int64_t start = grid->rows.starts.items[row], end = grid->rows.starts.items[row + 1];
    const int32_t across = grid->across[0];
    int32_t *first = memset(&grid->first.items[row * across], 0, (size_t)across * sizeof *first);
    int32_t fullest = 0;
    for (int64_t k = start; k < end; k++) {
        const int32_t so_far = ++first[entries[k].cell];
        fullest = so_far > fullest ? so_far : fullest;
    }
    for (int32_t cell = 0, total = (int32_t)start; cell < across; cell++)
        first[cell] = total += first[cell];
    for (int64_t k = end - 1; k >= start; k--) {
        double *place = &grid->columns.items[--first[entries[k].cell]];
        for (int axis = 0; axis < 3; axis++)
            place[axis * grid->stride] = entries[k].position[axis];
        place[3 * grid->stride] = entries[k].label;
    }
    return fullest;
}

static void sort_rows(void *context, int64_t run, int thread)
{
    (void)thread;
    const csrd_point_grid *grid = context;
    const csrd_stretch rows = csrd_run_among(grid->rows.starts.count - 1, run, grid->rows.runs);
    int32_t fullest = 0;
    for (int64_t row = rows.first; row < rows.end; row++) {
        const int32_t own = sort_row(grid, row);
        fullest = own > fullest ? own : fullest;
    }
    grid->runs.items[run].fullest = fullest;
}

static bool find_entries(csrd_point_grid *grid, csrd_points points, csrd_team *team)
{
    const int runs = csrd_count_runs(team, points.count);
    while (grid->runs.count < runs) {
        csrd_grid_run *added = CSRD_EXTEND(&grid->runs, 1);
        if (!added)
            return false;
        *added = (csrd_grid_run){0};
    }
    bool ok =
        csrd_buckets_count(&grid->rows, team, runs, (int64_t)grid->across[1] * grid->across[2],
                           count_by_row, &(filling){grid, points});
    for (int run = 0; ok && run < runs; run++)
        ok = !grid->runs.items[run].out_of_memory;
    return ok && csrd_buckets_total(&grid->rows) < INT32_MAX / 2;
}

bool csrd_point_grid_fill(csrd_point_grid *grid, csrd_points points, csrd_team *team)
{
    if (!find_entries(grid, points, team))
        return false;
    const int64_t cells = (int64_t)grid->across[0] * grid->across[1] * grid->across[2];
    const int64_t count = csrd_buckets_total(&grid->rows);
    grid->stride = count + CSRD_GRID_BLOCK;
    if (!CSRD_RESERVE(&grid->first, cells + 1) || !CSRD_RESERVE(&grid->columns, 4 * grid->stride) ||
        !CSRD_EXTEND(&grid->entries, count))
        return false;
    csrd_buckets_place(&grid->rows, team, place_by_row, grid);
    csrd_parallel_for(team, grid->rows.runs, sort_rows, grid);
    grid->first.items[cells] = (int32_t)count;
    for (int column = 0; column < 4; column++)
        memset(&grid->columns.items[column * grid->stride + count], 0,
               CSRD_GRID_BLOCK * sizeof(double));
    double fullest = 0;
    for (int run = 0; run < grid->rows.runs; run++)
        fullest = fmax(fullest, grid->runs.items[run].fullest);
    grid->most_found = (int32_t)fmin(27 * fullest, (double)count) + CSRD_GRID_BLOCK;
    return true;
}

void csrd_point_grid_free(csrd_point_grid *grid)
{
    for (int64_t run = 0; run < grid->runs.count; run++)
        CSRD_FREE_LIST(&grid->runs.items[run].entries);
    csrd_buckets_free(&grid->rows);
    CSRD_FREE_LISTS(&grid->runs.any, &grid->entries.any, &grid->first.any, &grid->columns.any);
}
