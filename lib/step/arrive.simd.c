#include "step/arrive.h"

#include "fluid/window.h"
#include "kernel/vector.h"

typedef uint64_t slot __attribute__((vector_size(sizeof(csrd_cell)), may_alias));

static void find_homes(const csrd_tile *tile, csrd_worker *worker)
{
    for (int number = 0; number < CSRD_PIECES; number++) {
        const csrd_piece piece = tile->pieces[number];
        for (int z = 0; piece.sides[0] > 0 && z < piece.sides[2]; z++) {
            const int row = piece.first[1] + tile->window[1] * (piece.first[2] + z);
            csrd_row_home *home = &worker->homes[2 * row + number % 2];
            for (int y = 0; y < piece.sides[1]; y++, home += 2) {
                const int64_t at = y * piece.home.row + z * piece.home.plane;
                *home = (csrd_row_home){piece.home.cells + at * piece.home.width,
                                        piece.home.squares + at};
            }
        }
    }
}

VEC_INLINE void add_listed(const csrd_tile *tile, const uint16_t *cells, int count, size_t width,
                           bool with_squares, csrd_worker *worker)
{
    const uint64_t row = (uint64_t)tile->window[0], per_row = UINT32_MAX / row + 1;
    const uint64_t own = (uint64_t)tile->pieces[0].sides[0], size = (uint64_t)tile->window_size;
    const csrd_row_home *homes = worker->homes;
    slot *all_terms = (slot *)worker->cells, counts = {0};
    uint64_t *squares = worker->squares;
    csrd_row_home found[CSRD_CHUNK];
    for (int i = 0; i < count; i++) { /* a loop of its own, so that the fetches overlap */
        const uint64_t cell = cells[i] / CSRD_CELL_STRIDE, line = cell * per_row >> 32;
        if (cell >= size)
            continue; /* the particle sits the collision out */
        const uint64_t x = cell - line * row, is_top = x >= own, at = x & (is_top - 1);
        const csrd_row_home *home = &homes[2 * line + is_top];
        found[i] = (csrd_row_home){home->cells + at * width, home->squares + at};
        for (size_t k = 0; k < width; k += CSRD_CACHE_LINE / sizeof(slot))
            __builtin_prefetch(&found[i].cells[k], 1);
    }
    for (int i = 0; i < count; i++) {
        const uint64_t cell = cells[i] / CSRD_CELL_STRIDE;
        if (cell >= size)
            continue;
        slot *sums = (slot *)found[i].cells, *terms = &all_terms[cell * width];
        for (size_t k = 0; k < width; k++) {
            const slot sum = sums[k] + terms[k];
            sums[k] = sum;
            terms[k] = (slot){0};
            if (k == 0)
                counts |= sum;
        }
        if (with_squares) {
            *found[i].squares += squares[cell];
            squares[cell] = 0;
        }
    }
    csrd_note_count(worker, counts[3]);
}

static void add_cells(const csrd_tile *tile, const uint16_t *cells, int count, bool with_squares,
                      csrd_worker *worker)
{
    const size_t width = (size_t)tile->pieces[0].home.width;
    if (width == 1)
        add_listed(tile, cells, count, 1, with_squares, worker);
    else
        add_listed(tile, cells, count, width, with_squares, worker);
}

const csrd_arrival_loops CSRD_SIMD(csrd_arrival_loops) = {find_homes, add_cells};
