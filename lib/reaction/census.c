/* Who is in each fixed cell of a tile. Most cells need only their counts, since nothing reacts in
 * them. */
#include "reaction/state.h"

#include "fluid/colliding.h"

#include <string.h>

CSRD_INLINE void count_chunk(const csrd_packing *packing, const csrd_census *census,
                             const csrd_chunk_visit *visit, const uint16_t *places,
                             uint32_t *counts)
{
    const size_t columns = (size_t)census->columns;
    for (int i = 0, count = visit->count; i < count; i++)
        counts[places[i] / CSRD_CELL_STRIDE * columns +
               census->column[csrd_tag_species(csrd_packed_tag(packing, visit->stored, i))]]++;
}

bool csrd_take_census(const csrd_fluid *fluid, const csrd_census *census, const csrd_tile *tile,
                      int thread, csrd_reactor *reactor)
{
    const int64_t chunks = csrd_tile_chunk_count(tile), cells = tile->window_size;
    if (!CSRD_RESERVE(&reactor->places, chunks * CSRD_CHUNK) ||
        !CSRD_RESERVE(&reactor->counts, cells * census->columns) ||
        !CSRD_RESERVE(&reactor->reacting, cells) || !CSRD_RESERVE(&reactor->cells, cells))
        return false;
    uint32_t *counts = reactor->counts.items;
    memset(counts, 0, (size_t)(cells * census->columns) * sizeof *counts);
    memset(reactor->reacting.items, 0, (size_t)cells * sizeof *reactor->reacting.items);
    reactor->cells.count = 0;
    const csrd_colliding unshifted =
        csrd_colliding_in(fluid, &(csrd_collision_plan){0}, tile, thread);
    const csrd_number_format *format = fluid->format;
    csrd_view view;
    for (int64_t index = 0; index < chunks; index++) {
        const csrd_chunk_visit visit = csrd_visit_start(tile, index, &view, thread);
        const void *next = csrd_tile_chunk(tile, index + 1 < chunks ? index + 1 : index);
        uint16_t *places = &reactor->places.items[visit.first];
        csrd_fetch_bytes(next, format->positions_at, format->positions_at + format->position_bytes);
        csrd_visit_pad(&visit);
        fluid->tiles->loops->locate(&unshifted.binning, visit.stored, 0, visit.count, places,
                                    visit.stored);
        csrd_fetch_bytes(next, format->motion_bytes, format->chunk_bytes);
        count_chunk(&tile->packing, census, &visit, places, counts);
    }
    return true;
}

bool csrd_list_reactants(const csrd_census *census, const csrd_tile *tile, csrd_reactor *reactor)
{
    if (!CSRD_RESERVE(&reactor->members, tile->count + 1) ||
        !CSRD_RESERVE(&reactor->tags, tile->count))
        return false;
    csrd_reactant *members = reactor->members.items;
    const uint16_t *places = reactor->places.items, *reacting = reactor->reacting.items;
    int64_t count = 0;
    for (int64_t number = 0, all = tile->count; number < all;
         number++) { /* no branch to mispredict */
        members[count].number = number;
        count += reacting[places[number] / CSRD_CELL_STRIDE] != 0;
    }
    for (int64_t k = 0; k < count; k++) {
        const int64_t number = members[k].number;
        const uint64_t tag =
            csrd_packed_tag(&tile->packing, csrd_tile_chunk(tile, number / CSRD_CHUNK),
                            csrd_place_in_chunk(number));
        csrd_reacting_cell *cell =
            &reactor->cells.items[reacting[places[number] / CSRD_CELL_STRIDE] - 1];
        members[k] = (csrd_reactant){tag, number, cell->first};
        cell->first = census->column[csrd_tag_species(tag)] > 0 ? k + 1 : cell->first;
    }
    return true;
}
