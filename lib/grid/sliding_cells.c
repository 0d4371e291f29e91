/* Folding and spreading across the sliding faces, where a cell's owner may be any rank. */
#include "grid/cells.h"

#include <string.h>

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

csrd_status csrd_cells_slide(csrd_cells *cells, const csrd_lattice *lattice, csrd_comm *comm,
                             const csrd_sliding_layer *sliding, csrd_cell_move what,
                             csrd_error *error)
{
    if (!sliding->exists)
        return CSRD_OK;
    const crossing c = {cells,      lattice,           sliding,
                        what.folds, what.with_squares, (size_t)what.slots * sizeof(csrd_cell)};
    const size_t size = sizeof(parcel) + c.bytes;
    csrd_list parcels = {0};
    bool ok = pack_layer(&c, &parcels);
    ok &= csrd_comm_route(comm, &parcels, size, rank_of_parcel, &c);
    for (int64_t i = 0; ok && i < parcels.count; i++)
        unpack(&c, (const parcel *)((const char *)parcels.items + (size_t)i * size));
    csrd_list_free(&parcels);
    return csrd_comm_agree(comm, ok ? CSRD_OK : CSRD_FAIL_MEMORY(error, "the sliding cells"),
                           error);
}
