/* Migration: particles on their way between tiles and between ranks. */
#include "fluid/arrive.h"

static int rank_of_particle(const void *lattice, const void *item)
{
    const csrd_particle *particle = item;
    int64_t cell[3];
    csrd_lattice_locate(lattice, particle->position, (const double[3]){0}, cell);
    return csrd_lattice_rank_of(lattice, cell);
}

bool csrd_tiles_forward(csrd_tiles *tiles, const csrd_lattice *lattice, csrd_comm *comm)
{
    if (!comm)
        return true;
    csrd_list *foreign = &tiles->outboxes[0][tiles->count];
    bool gathered = true;
    for (int thread = 1; thread < tiles->threads; thread++)
        gathered &=
            csrd_list_move(foreign, &tiles->outboxes[thread][tiles->count], sizeof(csrd_particle));
    bool ok = csrd_comm_route(comm, foreign, sizeof(csrd_particle), rank_of_particle, lattice);
    const csrd_particle *arrived = foreign->items;
    for (int64_t i = 0; ok && i < foreign->count; i++)
        ok = csrd_tiles_add_migrant(tiles, lattice, 0, &arrived[i]);
    foreign->count = 0;
    return gathered && ok;
}

int64_t csrd_tiles_waiting(const csrd_tiles *tiles, int64_t index)
{
    int64_t waiting = 0;
    for (int thread = 0; thread < tiles->threads; thread++)
        waiting += tiles->outboxes[thread][index].count;
    return waiting;
}

bool csrd_tiles_deliver_from(csrd_tiles *tiles, int thread, int64_t index, csrd_kernel kernel)
{
    csrd_tile *tile = &tiles->tile[index];
    csrd_list *outbox = &tiles->outboxes[thread][index];
    if (outbox->count == 0)
        return true; /* and leave that thread's cache line alone */
    if (!csrd_tile_reserve(tile, tile->count + outbox->count))
        return false;
    CSRD_SIMD_PICK(kernel, csrd_arrival_loops)->append(tile, outbox->items, outbox->count);
    outbox->count = 0;
    return true;
}

bool csrd_tiles_deliver(csrd_tiles *tiles, int64_t index, csrd_kernel kernel)
{
    for (int thread = 0; thread < tiles->threads; thread++)
        if (!csrd_tiles_deliver_from(tiles, thread, index, kernel))
            return false;
    csrd_tile_trim(&tiles->tile[index]);
    return true;
}

void csrd_tiles_drop_migrants(csrd_tiles *tiles)
{
    for (int thread = 0; tiles->outboxes && thread < tiles->threads; thread++)
        for (int64_t index = 0; tiles->outboxes[thread] && index <= tiles->count; index++)
            csrd_list_free(&tiles->outboxes[thread][index]);
}
