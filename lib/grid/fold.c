/* Folding the shared layers of cells to their owners, and spreading the results back. */
#include "grid/cells.h"

#include <string.h>

enum {
    CELL_WORDS = sizeof(csrd_cell) / sizeof(uint64_t),
    /* Below this many cells, starting threads costs more than a layer's work. */
    LAYER_FOR_THREADS = 4096
};

typedef enum layer_action {
    TAKE_SUMS,
    ADD_SUMS,
    COPY_CENTRES,
    PUT_CENTRES,
    FOLD_SUMS, /* these two go straight to the opposite layer, with no copy */
    SPREAD_CENTRES
} layer_action;

/* One layer of cells across an axis, as rows, and a packed copy: its cells, then any squares. */
typedef struct layer {
    csrd_cells *cells;
    int64_t first, rows, row_stride, columns, column_stride;
    int64_t opposite; /* from a cell to the one in the opposite layer */
    int words;        /* of each cell in the copy */
    uint64_t *packed;
    layer_action action;
} layer;

/* Acts on one slot of each of a row's cells. */
static void visit_slots(layer_action action, csrd_cell *cells, int64_t stride, csrd_cell *packed,
                        int64_t count)
{
    for (int64_t k = 0; action == TAKE_SUMS && k < count; k++) {
        packed[k] = cells[k * stride];
        cells[k * stride].sums = (csrd_cell_sums){0};
    }
    for (int64_t k = 0; action == ADD_SUMS && k < count; k++)
        csrd_cell_add(&cells[k * stride], &packed[k]);
    for (int64_t k = 0; action == COPY_CENTRES && k < count; k++)
        packed[k] = cells[k * stride];
    for (int64_t k = 0; action == PUT_CENTRES && k < count; k++)
        cells[k * stride] = packed[k];
}

static void visit_row(void *context, int64_t row, int thread)
{
    (void)thread;
    const layer face = *(layer *)context;
    const int64_t first = face.first + row * face.row_stride, stride = face.column_stride;
    const int64_t slots = face.words / CELL_WORDS;
    for (int64_t slot = 0; slot < slots; slot++)
        visit_slots(face.action, csrd_cells_at(face.cells, first) + slot,
                    stride * face.cells->width,
                    (csrd_cell *)face.packed + (row * slots + slot) * face.columns, face.columns);
    if (face.words % CELL_WORDS == 0)
        return;

    uint64_t *squares = &face.cells->squares[first];
    uint64_t *packed_squares = face.packed + (CELL_WORDS * slots * face.rows + row) * face.columns;
    for (int64_t k = 0; face.action == TAKE_SUMS && k < face.columns; k++) {
        packed_squares[k] = squares[k * stride];
        squares[k * stride] = 0;
    }
    for (int64_t k = 0; face.action == ADD_SUMS && k < face.columns; k++)
        squares[k * stride] += packed_squares[k];
}

static void cross_row(void *context, int64_t row, int thread)
{
    (void)thread;
    const layer face = *(layer *)context;
    const int64_t first = face.first + row * face.row_stride, stride = face.column_stride;
    const int64_t width = face.cells->width;
    for (int slot = 0; slot < face.words / CELL_WORDS; slot++) {
        csrd_cell *from = csrd_cells_at(face.cells, first) + slot,
                  *to = from + face.opposite * width;
        for (int64_t k = 0; face.action == SPREAD_CENTRES && k < face.columns; k++)
            to[k * stride * width] = from[k * stride * width];
        for (int64_t k = 0; face.action == FOLD_SUMS && k < face.columns; k++) {
            csrd_cell_add(&to[k * stride * width], &from[k * stride * width]);
            from[k * stride * width].sums = (csrd_cell_sums){0};
        }
    }
    uint64_t *squares = &face.cells->squares[first];
    for (int64_t k = 0; face.words % CELL_WORDS != 0 && k < face.columns; k++) {
        squares[k * stride + face.opposite] += squares[k * stride];
        squares[k * stride] = 0;
    }
}

static void visit_layer(csrd_cells *cells, int axis, bool top, int words, uint64_t *packed,
                        layer_action action, csrd_team *team)
{
    const int64_t stride[3] = {1, cells->span[0], cells->span[0] * cells->span[1]};
    int across = axis == 0 ? 1 : 0, along = axis == 2 ? 1 : 2;
    layer face = {.cells = cells,
                  .first = top ? (cells->span[axis] - 1) * stride[axis] : 0,
                  .rows = cells->span[along],
                  .row_stride = stride[along],
                  .columns = cells->span[across],
                  .column_stride = stride[across],
                  .opposite = (top ? -1 : 1) * (cells->span[axis] - 1) * stride[axis],
                  .words = words,
                  .packed = packed,
                  .action = action};
    bool is_large = face.rows * face.columns >= LAYER_FOR_THREADS;
    csrd_parallel_for(is_large ? team : NULL, face.rows,
                      action >= FOLD_SUMS ? cross_row : visit_row, &face);
}

/* Hands a layer to the neighbour in `direction`, and takes one from the other side. Whole layers go
 * axis by axis, so edges and corners reach their owners in two and three hops. */
static void pass_layer(csrd_cells *cells, const csrd_lattice *lattice, csrd_comm *comm, int axis,
                       int direction, bool wraps, int words, csrd_team *team)
{
    bool upward = direction > 0;
    int to = csrd_lattice_neighbour(lattice, axis, direction);
    int from = csrd_lattice_neighbour(lattice, axis, -direction);
    const bool is_lowest = lattice->low[axis] == 0,
               is_highest = lattice->high[axis] == lattice->cells[axis];
    if (!wraps && (upward ? is_highest : is_lowest))
        to = -1;
    if (!wraps && (upward ? is_lowest : is_highest))
        from = -1;
    if (lattice->ranks[axis] == 1) {
        if (to >= 0)
            visit_layer(cells, axis, upward, words, NULL, upward ? FOLD_SUMS : SPREAD_CENTRES,
                        team);
        return;
    }
    uint64_t *out = cells->layers[0], *in = cells->layers[1];
    if (to >= 0)
        visit_layer(cells, axis, upward, words, out, upward ? TAKE_SUMS : COPY_CENTRES, team);
    comm->pass(comm, out, to, in, from,
               cells->count / cells->span[axis] * words * (int64_t)sizeof *out);
    if (from >= 0)
        visit_layer(cells, axis, !upward, words, in, upward ? ADD_SUMS : PUT_CENTRES, team);
}

/* The sliding faces come last, when the other axes have emptied the edges of their layer. */
bool csrd_cells_fold(csrd_cells *cells, const csrd_lattice *lattice, csrd_comm *comm,
                     const csrd_sliding_layer *sliding, bool with_squares, csrd_team *team)
{
    const int words = CELL_WORDS * cells->width + with_squares;
    for (int axis = 0; axis < lattice->dim; axis++)
        pass_layer(cells, lattice, comm, axis, +1, !sliding->exists || axis != sliding->gradient,
                   words, team);
    return !sliding->exists || csrd_cells_slide(cells, lattice, comm, sliding, true, words);
}

bool csrd_cells_spread(csrd_cells *cells, const csrd_lattice *lattice, csrd_comm *comm,
                       const csrd_sliding_layer *sliding, int slots, csrd_team *team)
{
    const int words = CELL_WORDS * slots;
    const bool sent =
        !sliding->exists || csrd_cells_slide(cells, lattice, comm, sliding, false, words);
    for (int axis = 0; axis < lattice->dim; axis++)
        pass_layer(cells, lattice, comm, axis, -1, !sliding->exists || axis != sliding->gradient,
                   words, team);
    return sent;
}
