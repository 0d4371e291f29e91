/* The host's view of the cells. */
#include <csrd/grid.h>

#include "fluid/inside.h"
#include "fluid/moments.h"

#include <string.h>

struct csrd_grid {
    csrd_attachment attachment;
};

static const csrd_attachment_kind grid_kind = {.name = "grid"};

csrd_status csrd_grid_create(csrd_fluid *fluid, csrd_grid **grid, csrd_error *error)
{
    CSRD_BEGIN_CREATE(fluid, grid, error);
    csrd_status status = CSRD_OK;
    *grid = csrd_attachment_create(fluid, &grid_kind, sizeof **grid, &status, error);
    return status;
}

void csrd_grid_destroy(csrd_grid *grid)
{
    csrd_attachment_destroy(grid);
}

int64_t csrd_grid_cell_count(const csrd_grid *grid)
{
    if (!grid || !grid->attachment.fluid)
        return 0;
    const int64_t *cells = grid->attachment.fluid->lattice.cells;
    return cells[0] * cells[1] * cells[2];
}

static int64_t number_of(const int64_t cell[3], const int64_t sides[3])
{
    return cell[0] + sides[0] * (cell[1] + sides[1] * cell[2]);
}

csrd_status csrd_grid_locate(const csrd_grid *grid, const double position[3], int64_t *cell,
                             csrd_error *error)
{
    CSRD_TRY(csrd_attachment_check(grid, "grid", error));
    CSRD_REQUIRE(position, error);
    CSRD_REQUIRE(cell, error);
    const csrd_fluid *fluid = grid->attachment.fluid;
    csrd_particle point = {.position = {position[0], position[1], position[2]}};
    CSRD_TRY(csrd_fluid_admit(fluid, &point, 0, "point", 0, error));
    int64_t place[3];
    csrd_lattice_locate(&fluid->lattice, point.position, (const double[3]){0}, place);
    *cell = number_of(place, fluid->lattice.cells);
    return CSRD_OK;
}

csrd_status csrd_grid_get_shift(const csrd_grid *grid, double shift[3], csrd_error *error)
{
    CSRD_TRY(csrd_attachment_check(grid, "grid", error));
    CSRD_REQUIRE(shift, error);
    const csrd_fluid *fluid = grid->attachment.fluid;
    for (int axis = 0; axis < 3; axis++)
        shift[axis] = fluid->pending->shift[axis] * fluid->lattice.cell;
    return CSRD_OK;
}

typedef struct reading {
    const csrd_fluid *fluid;
    double unit;
    csrd_moments *scratch; /* a tile's worth for each thread */
    double *density, *velocity, *temperature;
} reading;

static void write_cell(const reading *r, int64_t number, const csrd_moments *moments)
{
    const csrd_model *model = &r->fluid->options.model;
    csrd_totals totals = csrd_moments_totals(moments, model, r->unit);
    double count = (double)totals.particles;
    if (r->density)
        r->density[number] = count / pow(model->cell, model->dim);
    for (int axis = 0; r->velocity && axis < 3; axis++)
        r->velocity[3 * number + axis] =
            count > 0 ? totals.momentum[axis] / (count * model->mass) : 0;
    if (r->temperature)
        r->temperature[number] = totals.temperature;
}

static void read_tile(void *context, int64_t index, int thread)
{
    const reading *r = context;
    const csrd_lattice *lattice = &r->fluid->lattice;
    const csrd_tile *tile = &r->fluid->tiles->tile[index];
    const int64_t *low = tile->low;
    const int64_t sides[3] = {tile->high[0] - low[0], tile->high[1] - low[1],
                              tile->high[2] - low[2]};
    csrd_moments *moments = r->scratch + thread * r->fluid->tiles->largest_window;
    memset(moments, 0, (size_t)tile->window_size * sizeof *moments);
    for (int64_t i = 0; i < tile->count; i++) {
        csrd_particle particle = csrd_tile_get(tile, i);
        int64_t cell[3];
        csrd_lattice_locate(lattice, particle.position, (const double[3]){0}, cell);
        for (int axis = 0; axis < 3; axis++)
            cell[axis] -= low[axis];
        csrd_moments_add(&moments[number_of(cell, sides)], particle.velocity, r->unit);
    }
    for (int64_t z = low[2]; z < tile->high[2]; z++)
        for (int64_t y = low[1]; y < tile->high[1]; y++)
            for (int64_t x = low[0]; x < tile->high[0]; x++)
                write_cell(r, number_of((int64_t[3]){x, y, z}, lattice->cells), moments++);
}

csrd_status csrd_grid_read(csrd_grid *grid, int64_t capacity, double *density, double *velocity,
                           double *temperature, csrd_error *error)
{
    CSRD_TRY(csrd_attachment_check(grid, "grid", error));
    csrd_fluid *fluid = grid->attachment.fluid;
    const int64_t cells = csrd_grid_cell_count(grid), size = cells * (int64_t)sizeof(double);
    CSRD_TRY_ON_ALL(fluid->comm, csrd_check_integer("capacity", capacity, cells, INT64_MAX, error),
                    error);
    const csrd_shared_array arrays[] = {{density, size}, {velocity, 3 * size}, {temperature, size}};
    reading r = {fluid, csrd_moments_unit(fluid), NULL, density, velocity, temperature};
    r.scratch = csrd_allocate((int64_t)fluid->options.threads * fluid->tiles->largest_window,
                              sizeof *r.scratch);
    csrd_status status = r.scratch ? CSRD_OK : CSRD_FAIL_MEMORY(error, "the cells' sums");
    status = csrd_comm_agree(fluid->comm, status, error);
    if (status == CSRD_OK)
        status = csrd_comm_begin_merge(fluid->comm, arrays, 3, error);
    if (status == CSRD_OK) {
        csrd_parallel_for(fluid->team, fluid->tiles->count, read_tile, &r);
        status = csrd_comm_merge(fluid->comm, arrays, 3, error);
    }
    free(r.scratch);
    return status;
}
