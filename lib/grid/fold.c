/* Folding the shared layers of cells to their owners, and spreading the results back. */
#include "grid/cells.h"

#include <string.h>

/* Below this many cells, starting threads costs more than a layer's work. */
#define LAYER_FOR_THREADS 4096

/* A layer of cells in an array. Rows and columns are so many cells apart. */
typedef struct layer {
    csrd_cell *cells;
    uint64_t *squares;
    int64_t row, column, width;
} layer;

typedef struct layer_move {
    csrd_cell_move what;
    int64_t rows, columns;
    layer to, from;
} layer_move;

static void move_row(void *context, int64_t row, int thread)
{
    (void)thread;
    const layer_move m = *(layer_move *)context;
    const int64_t to_step = m.to.column * m.to.width, from_step = m.from.column * m.from.width;
    for (int slot = 0; slot < m.what.slots; slot++) {
        csrd_cell *to = m.to.cells + row * m.to.row * m.to.width + slot;
        csrd_cell *from = m.from.cells + row * m.from.row * m.from.width + slot;
        for (int64_t k = 0; !m.what.folds && k < m.columns; k++)
            to[k * to_step] = from[k * from_step];
        for (int64_t k = 0; m.what.folds && k < m.columns; k++) {
            csrd_cell_add(&to[k * to_step], &from[k * from_step]);
            from[k * from_step].sums = (csrd_cell_sums){0};
        }
    }
    for (int64_t k = 0; m.what.with_squares && k < m.columns; k++) {
        uint64_t *term = &m.from.squares[row * m.from.row + k * m.from.column];
        m.to.squares[row * m.to.row + k * m.to.column] += *term;
        *term = 0;
    }
}

static void move_layer(layer_move move, layer to, layer from, csrd_team *team)
{
    move.to = to;
    move.from = from;
    csrd_parallel_for(move.rows * move.columns >= LAYER_FOR_THREADS ? team : NULL, move.rows,
                      move_row, &move);
}

/* A layer on its way between ranks: its cells, and then any squares. */
static layer packed_in(uint64_t *words, const layer_move *move)
{
    csrd_cell *cells = (csrd_cell *)words;
    return (layer){cells, (uint64_t *)(cells + move->rows * move->columns * move->what.slots),
                   move->columns, 1, move->what.slots};
}

/* Hands a layer to the neighbour above if it folds, and else below, and takes one from the other
 * side. Whole layers go axis by axis, so edges and corners reach their owners in two and three
 * hops. */
static void pass_layer(csrd_cells *cells, const csrd_lattice *lattice, csrd_comm *comm, int axis,
                       csrd_cell_move what, csrd_team *team)
{
    const int64_t stride[3] = {1, cells->span[0], cells->span[0] * cells->span[1]};
    const int across = axis == 0 ? 1 : 0, along = axis == 2 ? 1 : 2;
    const int64_t top = (cells->span[axis] - 1) * stride[axis];
    const layer ends[2] = {
        {cells->cells, cells->squares, stride[along], stride[across], cells->width},
        {csrd_cells_at(cells, top), cells->squares + top, stride[along], stride[across],
         cells->width}};
    const layer_move move = {
        .what = what, .rows = cells->span[along], .columns = cells->span[across]};
    const int direction = what.folds ? 1 : -1;
    const int to = csrd_lattice_neighbour(lattice, axis, direction);
    const int from = csrd_lattice_neighbour(lattice, axis, -direction);
    if (lattice->ranks[axis] == 1) {
        if (to >= 0)
            move_layer(move, ends[!what.folds], ends[what.folds], team);
        return;
    }
    const size_t size =
        (size_t)(move.rows * move.columns) *
        ((size_t)what.slots * sizeof(csrd_cell) + what.with_squares * sizeof(uint64_t));
    memset(cells->layers[0], 0, what.folds ? size : 0);
    if (to >= 0)
        move_layer(move, packed_in(cells->layers[0], &move), ends[what.folds], team);
    comm->pass(comm, cells->layers[0], to, cells->layers[1], from, (int64_t)size);
    if (from >= 0)
        move_layer(move, ends[!what.folds], packed_in(cells->layers[1], &move), team);
}

/* The sliding faces fold last, when the other axes have emptied the edges of their layer. */
csrd_status csrd_cells_exchange(csrd_cells *cells, const csrd_lattice *lattice, csrd_comm *comm,
                                const csrd_sliding_layer *sliding, csrd_cell_move what,
                                csrd_team *team, csrd_error *error)
{
    if (!what.folds)
        CSRD_TRY(csrd_cells_slide(cells, lattice, comm, sliding, what, error));
    for (int axis = 0; axis < lattice->dim; axis++)
        pass_layer(cells, lattice, comm, axis, what, team);
    return what.folds ? csrd_cells_slide(cells, lattice, comm, sliding, what, error) : CSRD_OK;
}
