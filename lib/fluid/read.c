/* Copying particles out to the host. */
#include <csrd/particles.h>

#include "fluid/inside.h"
#include "fluid/selection.h"

typedef struct reading {
    const csrd_fluid *fluid;
    const csrd_selection *selection;
    double *position, *velocity;
    uint8_t *species;
} reading;

static void copy_out(const reading *r, int64_t place, const csrd_tile *tile, int64_t number)
{
    const void *chunk = csrd_tile_chunk_of(tile, number);
    const int i = csrd_place_in_chunk(number);
    for (int axis = 0; r->position && axis < 3; axis++)
        r->position[3 * place + axis] = csrd_packed_position(&tile->packing, chunk, i, axis);
    for (int axis = 0; r->velocity && axis < 3; axis++)
        r->velocity[3 * place + axis] = csrd_packed_velocity(&tile->packing, chunk, i, axis);
    if (r->species)
        r->species[place] = csrd_tag_species(csrd_tile_tag(tile, number));
}

static void read_tile(void *context, int64_t index, int thread)
{
    (void)thread;
    const reading *r = context;
    const csrd_tile *tile = &r->fluid->tiles->tile[index];
    for (int64_t i = 0; i < tile->count; i++) {
        const int64_t place = csrd_selection_find(r->selection, csrd_tile_tag(tile, i));
        if (place >= 0)
            copy_out(r, place, tile, i);
    }
}

static csrd_status read_selection(csrd_fluid *fluid, reading *r, csrd_error *error)
{
    const int64_t count = r->selection->count, vector = 3 * sizeof(double);
    const csrd_shared_array arrays[] = {
        {r->position, count * vector}, {r->velocity, count * vector}, {r->species, count}};
    CSRD_TRY(csrd_comm_begin_merge(fluid->comm, arrays, 3, error));
    csrd_fluid_settle(fluid);
    csrd_parallel_for(fluid->team, fluid->tiles->count, read_tile, r);
    return csrd_comm_merge(fluid->comm, arrays, 3, error);
}

csrd_status csrd_fluid_read(csrd_fluid *fluid, int64_t count, const int64_t *ids, double *position,
                            double *velocity, uint8_t *species, csrd_error *error)
{
    CSRD_TRY(csrd_fluid_check(fluid, error));
    csrd_selection selection;
    csrd_status status = csrd_selection_init(&selection, fluid, count, ids, error);
    if (status == CSRD_OK)
        status = read_selection(fluid, &(reading){fluid, &selection, position, velocity, species},
                                error);
    csrd_selection_free(&selection);
    return status;
}

csrd_status csrd_fluid_get_local_box(const csrd_fluid *fluid, double low[3], double high[3],
                                     csrd_error *error)
{
    CSRD_TRY(csrd_fluid_check(fluid, error));
    CSRD_REQUIRE(low, error);
    CSRD_REQUIRE(high, error);
    const csrd_lattice *lattice = &fluid->lattice;
    for (int axis = 0; axis < 3; axis++) {
        double cell = axis < lattice->dim ? lattice->cell : 0;
        low[axis] = lattice->origin[axis] + (double)lattice->low[axis] * cell;
        high[axis] = lattice->origin[axis] + (double)lattice->high[axis] * cell;
    }
    return CSRD_OK;
}

int64_t csrd_fluid_local_count(const csrd_fluid *fluid)
{
    int64_t count = 0;
    for (int64_t index = 0; fluid && index < fluid->tiles->count; index++)
        count += fluid->tiles->tile[index].count;
    return count;
}

csrd_status csrd_fluid_read_local(csrd_fluid *fluid, int64_t capacity, int64_t *ids,
                                  double *position, double *velocity, uint8_t *species,
                                  csrd_error *error)
{
    CSRD_TRY(csrd_fluid_check(fluid, error));
    CSRD_TRY(
        csrd_check_integer("capacity", capacity, csrd_fluid_local_count(fluid), INT64_MAX, error));
    csrd_fluid_settle(fluid);
    const reading r = {fluid, NULL, position, velocity, species};
    int64_t place = 0;
    for (int64_t index = 0; index < fluid->tiles->count; index++) {
        const csrd_tile *tile = &fluid->tiles->tile[index];
        for (int64_t i = 0; i < tile->count; i++, place++) {
            copy_out(&r, place, tile, i);
            if (ids)
                ids[place] = csrd_tag_id(csrd_tile_tag(tile, i));
        }
    }
    return CSRD_OK;
}
