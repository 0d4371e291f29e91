/* Migration: particles on their way between tiles and between ranks. */
#include "fluid/images.h"
#include "fluid/inside.h"

void csrd_send_on(csrd_fluid *fluid, int thread, const csrd_particle *end)
{
    csrd_particle moved = *end;
    csrd_lattice_bring_in(&fluid->lattice, moved.position, moved.velocity);
    csrd_images_note(fluid, thread, end->position, &moved);
    if (!csrd_tiles_add_migrant(fluid->tiles, &fluid->lattice, thread, &moved))
        fluid->workers[thread].out_of_memory = true;
}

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
    csrd_outbox *foreign = &tiles->outboxes[0][tiles->count];
    bool gathered = true;
    for (int thread = 1; thread < tiles->threads; thread++)
        gathered &= CSRD_MOVE_ITEMS(foreign, &tiles->outboxes[thread][tiles->count]);
    bool ok =
        csrd_comm_route(comm, &foreign->any, sizeof(csrd_particle), rank_of_particle, lattice);

    for (int64_t i = 0; ok && i < foreign->count; i++)
        ok = csrd_tiles_add_migrant(tiles, lattice, 0, &foreign->items[i]);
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

bool csrd_tiles_deliver_from(csrd_tiles *tiles, int thread, int64_t index)
{
    csrd_tile *tile = &tiles->tile[index];
    csrd_outbox *outbox = &tiles->outboxes[thread][index];
    if (outbox->count == 0)
        return true; /* and leave that thread's cache line alone */
    if (!csrd_tile_reserve(tile, tile->count + outbox->count))
        return false;
    for (int64_t done = 0, left = outbox->count; left > 0; left = outbox->count - done) {
        const int first = csrd_place_in_chunk(tile->count);
        const int now = left < CSRD_CHUNK - first ? (int)left : CSRD_CHUNK - first;
        tiles->loops->pack(&tile->packing, outbox->items + done,
                           csrd_tile_chunk_of(tile, tile->count), first, first + now);
        tile->count += now;
        done += now;
    }
    outbox->count = 0;
    return true;
}

bool csrd_tiles_deliver(csrd_tiles *tiles, int64_t index)
{
    for (int thread = 0; thread < tiles->threads; thread++)
        if (!csrd_tiles_deliver_from(tiles, thread, index))
            return false;
    csrd_tile_trim(&tiles->tile[index]);
    return true;
}
