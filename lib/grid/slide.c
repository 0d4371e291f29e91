#include "grid/cells.h"

#include <string.h>

/* In cells. The sliding layer's shift keeps this far from a whole number, which is more than the
 * rounding of any position, so that a particle stays in its tile's window. */
#define CLEARANCE 0x1p-20

void csrd_slide_advance(csrd_slide *slide, const csrd_lattice *lattice, double duration)
{
    if (!slide->exists)
        return;
    const double period = lattice->length[slide->flow];
    const double offset = fmod(slide->offset + slide->velocity * duration, period);
    slide->offset = offset < 0 ? offset + period : offset;
}

static void move_down(const csrd_slide *slide, const csrd_lattice *lattice, double laps,
                      double position[3], double velocity[3])
{
    position[slide->flow] =
        csrd_lattice_confine(lattice, slide->flow, position[slide->flow] - laps * slide->offset);
    velocity[slide->flow] -= laps * slide->velocity;
}

void csrd_slide_across(const csrd_slide *slide, const csrd_lattice *lattice,
                       const double wrapped_by[3], double position[3], double velocity[3])
{
    const double distance = wrapped_by[slide->gradient];
    if (distance != 0)
        move_down(slide, lattice, round(distance / lattice->length[slide->gradient]), position,
                  velocity);
}

void csrd_slide_to_cell(const csrd_slide *slide, const csrd_lattice *lattice, const double shift[3],
                        double position[3], double velocity[3])
{
    const int axis = slide->gradient;
    if (csrd_lattice_coordinate(lattice, axis, position[axis]) + shift[axis] >=
        (double)lattice->cells[axis])
        move_down(slide, lattice, 1, position, velocity);
}

csrd_sliding_layer csrd_sliding_layer_of(const csrd_slide *slide, const csrd_lattice *lattice,
                                         const double shift[3])
{
    if (!slide->exists)
        return (csrd_sliding_layer){0};
    const double total = shift[slide->flow] - slide->offset * lattice->per_length[slide->flow];
    const double own = fmin(fmax(total - floor(total), CLEARANCE), 1 - CLEARANCE);
    return (csrd_sliding_layer){.exists = true,
                                .gradient = slide->gradient,
                                .flow = slide->flow,
                                .top = (double)lattice->cells[slide->gradient],
                                .extra_shift = own - shift[slide->flow],
                                .cell = lattice->cell,
                                .cells = (int64_t)-floor(total) % lattice->cells[slide->flow],
                                .velocity = slide->velocity};
}

/* The cells ------------------------------------------------------------------------------------ */

/* A cell on its way to another. Its slots follow. */
typedef struct parcel {
    int64_t to[3];
    uint64_t squares;
} parcel;

_Static_assert(sizeof(parcel) == sizeof(csrd_cell), "a parcel's slots follow it without a gap");

typedef struct crossing {
    csrd_cells *cells;
    const csrd_lattice *lattice;
    const csrd_sliding_layer *sliding;
    bool folds, with_squares;
    size_t bytes; /* of a parcel's slots */
} crossing;

static int rank_of_parcel(const void *context, const void *item)
{
    const crossing *c = context;
    int64_t cell[3];
    memcpy(cell, ((const parcel *)item)->to, sizeof cell);
    cell[c->sliding->gradient] -= !c->folds; /* the sliding layer is with the cells below it */
    return csrd_lattice_rank_of(c->lattice, cell);
}

static void pack(const crossing *c, const int64_t cell[3], parcel *packed)
{
    const csrd_sliding_layer *sliding = c->sliding;
    const int64_t index = csrd_cells_index(c->cells, c->lattice, cell);
    *packed = (parcel){{cell[0], cell[1], cell[2]}, c->with_squares ? c->cells->squares[index] : 0};
    packed->to[sliding->gradient] = c->folds ? 0 : c->lattice->cells[sliding->gradient];
    packed->to[sliding->flow] =
        csrd_sliding_cell(c->lattice, sliding, cell[sliding->flow], c->folds);
    memcpy(packed + 1, csrd_cells_at(c->cells, index), c->bytes);
    if (c->folds)
        memset(csrd_cells_at(c->cells, index), 0, c->bytes);
    if (c->with_squares)
        c->cells->squares[index] = 0;
}

static bool pack_layer(const crossing *c, csrd_list *parcels)
{
    const csrd_lattice *lattice = c->lattice;
    const int gradient = c->sliding->gradient, flow = c->sliding->flow, third = 3 - gradient - flow;
    int64_t cell[3];
    cell[gradient] = c->folds ? lattice->cells[gradient] : 0;
    if (cell[gradient] != (c->folds ? lattice->high : lattice->low)[gradient])
        return true;
    for (cell[third] = lattice->low[third]; cell[third] < lattice->high[third]; cell[third]++)
        for (cell[flow] = lattice->low[flow]; cell[flow] < lattice->high[flow]; cell[flow]++) {
            parcel *packed = csrd_list_extend(parcels, 1, sizeof *packed + c->bytes);
            if (!packed)
                return false;
            pack(c, cell, packed);
        }
    return true;
}

static void unpack(const crossing *c, const parcel *packed)
{
    const int64_t index = csrd_cells_index(c->cells, c->lattice, packed->to);
    csrd_cell *cell = csrd_cells_at(c->cells, index);
    if (!c->folds)
        memcpy(cell, packed + 1, c->bytes);
    for (int slot = 0; c->folds && slot < c->cells->width; slot++)
        csrd_cell_add(&cell[slot], (const csrd_cell *)(packed + 1) + slot);
    if (c->with_squares)
        c->cells->squares[index] += packed->squares;
}

bool csrd_cells_slide(csrd_cells *cells, const csrd_lattice *lattice, csrd_comm *comm,
                      const csrd_sliding_layer *sliding, bool folds, int words)
{
    const crossing c = {cells, lattice,        sliding,
                        folds, words % 4 != 0, (size_t)(words / 4) * sizeof(csrd_cell)};
    const size_t size = sizeof(parcel) + c.bytes;
    csrd_list parcels = {0};
    bool ok = pack_layer(&c, &parcels);
    ok &= csrd_comm_route(comm, &parcels, size, rank_of_parcel, &c);
    for (int64_t i = 0; ok && i < parcels.count; i++)
        unpack(&c, (const parcel *)((const char *)parcels.items + (size_t)i * size));
    csrd_list_free(&parcels);
    return ok;
}
