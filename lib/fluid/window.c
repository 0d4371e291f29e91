#include "fluid/window.h"

#include "fluid/scale.h"

#include <string.h>

typedef struct csrd_block_place place;

static int size_of(const csrd_piece *piece)
{
    return piece->sides[0] * piece->sides[1] * piece->sides[2];
}

static place place_in_rank(const csrd_fluid *fluid, const csrd_tile *tile, const csrd_piece *piece)
{
    const csrd_cells *cells = fluid->cells;
    const int64_t first[3] = {tile->low[0] + piece->first[0], tile->low[1] + piece->first[1],
                              tile->low[2] + piece->first[2]};
    const int64_t at = csrd_cells_index(cells, &fluid->lattice, first);
    return (place){csrd_cells_at(cells, at), &cells->squares[at], cells->span[0],
                   cells->span[0] * cells->span[1], cells->width};
}

/* The cells are `size` bytes apart. */
static place place_in_window(const csrd_tile *tile, const csrd_piece *piece, void *cells,
                             uint64_t *squares, size_t size)
{
    const int row = tile->window[0], plane = row * tile->window[1];
    const int at = piece->first[0] + row * piece->first[1] + plane * piece->first[2];
    return (place){(csrd_cell *)((char *)cells + (size_t)at * size), squares ? squares + at : NULL,
                   row, plane, (int)(size / sizeof(csrd_cell))};
}

static csrd_block block_of(const csrd_piece *piece, int slots, place to, place from)
{
    return (csrd_block){{piece->sides[0], piece->sides[1], piece->sides[2]}, slots, to, from};
}

/* A tile at the top of the rank's part owns its top layer too. Returns the size of the rim. */
static int cut_window(const csrd_lattice *lattice, csrd_tile *tile)
{
    for (int number = 0; number < CSRD_PIECES; number++)
        for (int axis = 0; axis < 3; axis++) {
            const int own = tile->window[axis] - (tile->high[axis] < lattice->high[axis]);
            const bool is_top = number >> axis & 1;
            tile->pieces[number].first[axis] = is_top ? own : 0;
            tile->pieces[number].sides[axis] = is_top ? tile->window[axis] - own : own;
        }
    return tile->window_size - size_of(&tile->pieces[0]);
}

bool csrd_windows_init(csrd_fluid *fluid)
{
    csrd_tiles *tiles = fluid->tiles;
    const int width = fluid->cells->width;
    int64_t total = 0, used = 0;
    for (int64_t index = 0; index < tiles->count; index++)
        total += cut_window(&fluid->lattice, &tiles->tile[index]);
    tiles->rims = csrd_allocate(total, (size_t)width * sizeof *tiles->rims);
    tiles->rim_squares = csrd_allocate(total, sizeof *tiles->rim_squares);
    if (!tiles->rims || !tiles->rim_squares)
        return false;
    for (csrd_tile *tile = tiles->tile; tile < tiles->tile + tiles->count; tile++) {
        tile->pieces[0].home = place_in_rank(fluid, tile, &tile->pieces[0]);
        for (csrd_piece *piece = &tile->pieces[1]; piece < tile->pieces + CSRD_PIECES; piece++) {
            piece->home = (place){tiles->rims + used * width, tiles->rim_squares + used,
                                  piece->sides[0], piece->sides[0] * piece->sides[1], width};
            used += size_of(piece);
        }
    }
    return true;
}

/* Records -------------------------------------------------------------------------------------- */

static void fill_rim(void *context, int64_t index, int thread)
{
    (void)thread;
    const csrd_fluid *fluid = context;
    const csrd_tile *tile = &fluid->tiles->tile[index];
    for (const csrd_piece *piece = &tile->pieces[1]; piece < tile->pieces + CSRD_PIECES; piece++) {
        if (size_of(piece) == 0)
            continue;
        const csrd_block block =
            block_of(piece, fluid->rule->record_slots[fluid->pending->rescales], piece->home,
                     place_in_rank(fluid, tile, piece));
        (void)fluid->loops->move_block(&block, CSRD_BLOCK_COPY);
    }
}

void csrd_windows_hand_out(const csrd_fluid *fluid)
{
    csrd_parallel_for(fluid->team, fluid->tiles->count, fill_rim, (void *)fluid);
}

bool csrd_window_open(const csrd_fluid *fluid, const csrd_tile *tile, csrd_worker *worker)
{
    const csrd_rule *rule = fluid->pending->rule;
    bool rescales = fluid->pending->rescales;
    const bool narrows = rule->for_doubles != NULL;
    const int width = narrows ? 1 : csrd_rule_collided_slots(rule, rescales);
    const size_t size = (size_t)width * sizeof(csrd_cell);
    uint64_t scales = 0;
    _Static_assert(sizeof(csrd_single_collision) == sizeof(csrd_cell), "it is one slot wide");
    for (const csrd_piece *piece = tile->pieces; piece < tile->pieces + CSRD_PIECES; piece++) {
        if (size_of(piece) == 0)
            continue;
        const csrd_block block =
            block_of(piece, rule->record_slots[rescales],
                     place_in_window(tile, piece, worker->records, NULL, size), piece->home);
        scales |= narrows ? fluid->loops->narrow_block(&block, tile->packing.per_speed)
                          : fluid->loops->move_block(&block, CSRD_BLOCK_COPY);
    }
    if (rule->rotation == CSRD_ROTATION_REDRAWN) {
        csrd_redraw_window(fluid, tile, worker);
        rescales = scales != 0; /* the last word of such a record is its scale factor less one */
    }
    memset((csrd_cell *)worker->records + csrd_spare_cell(fluid) * width, 0, size);
    return rescales;
}

/* Sums ----------------------------------------------------------------------------------------- */

void csrd_window_close(const csrd_plan *plan, const csrd_tile *tile, csrd_worker *worker)
{
    const csrd_fluid *fluid = plan->fluid;
    const csrd_narrow_form *narrow = &fluid->rule->narrow;
    const int width = fluid->cells->width;
    const bool is_narrow = csrd_sums_are_narrow(fluid, &plan->collision);
    const size_t size = is_narrow ? narrow->size : (size_t)width * sizeof(csrd_cell);
    uint64_t *squares = plan->collision.with_squares ? worker->squares : NULL, fullest = 0,
             total = 0;
    for (const csrd_piece *piece = tile->pieces; piece < tile->pieces + CSRD_PIECES; piece++) {
        if (size_of(piece) == 0)
            continue;
        const csrd_block block = block_of(
            piece, width, piece->home, place_in_window(tile, piece, worker->cells, squares, size));
        const csrd_counts counts =
            is_narrow
                ? narrow->widen(&block)
                : (csrd_counts){.greatest = fluid->loops->move_block(&block, CSRD_BLOCK_TAKE)};
        fullest = counts.greatest > fullest ? counts.greatest : fullest;
        total += counts.total;
    }
    memset((char *)worker->cells + (size_t)csrd_spare_cell(fluid) * size, 0, size);
    if (is_narrow && total != (uint64_t)tile->count) /* a count has wrapped */
        fullest = (uint64_t)tile->count;
    worker->fullest = (int64_t)fullest > worker->fullest ? (int64_t)fullest : worker->fullest;
    csrd_note_count(worker, fullest);
}

/* Piece p of the tile that is below along p's axes lies in this tile's own cells. */
static void collect_tile(void *context, int64_t index, int thread)
{
    const csrd_plan *plan = context;
    const csrd_fluid *fluid = plan->fluid;
    const csrd_tile *tile = &fluid->tiles->tile[index];
    const int64_t *across = fluid->tiles->across, stride[3] = {1, across[0], across[0] * across[1]};
    for (int number = 1; number < CSRD_PIECES; number++) {
        int64_t below = index;
        bool exists = true;
        for (int axis = 0; axis < 3; axis++)
            if (number >> axis & 1) {
                exists &= tile->low[axis] > fluid->lattice.low[axis];
                below -= stride[axis];
            }
        if (!exists)
            continue;
        const csrd_piece *piece = &fluid->tiles->tile[below].pieces[number];
        csrd_block block = block_of(piece, fluid->cells->width, tile->pieces[0].home, piece->home);
        block.from.squares = plan->collision.with_squares ? block.from.squares : NULL;
        csrd_note_count(&fluid->workers[thread], fluid->loops->move_block(&block, CSRD_BLOCK_ADD));
    }
}

void csrd_windows_collect(const csrd_plan *plan)
{
    csrd_parallel_for(plan->fluid->team, plan->fluid->tiles->count, collect_tile, (void *)plan);
}
