#include "fluid/pass.h"

#include "base/parallel.h"

#include <string.h>

/* Copies the centres of a tile's window beside freshly drawn rotations. Drawing them again for each
 * tile that shares a cell is cheaper than keeping them in memory. */
static void prepare_turns(const csrd_fluid *fluid, const csrd_tile *tile, csrd_worker *worker)
{
    const csrd_lattice *lattice = &fluid->lattice;
    csrd_turn *turn = worker->turns;
    uint64_t *id = worker->cell_ids;
    const int length = tile->window[0];
    for (int z = 0; z < tile->window[2]; z++)
        for (int y = 0; y < tile->window[1]; y++, turn += length, id += length) {
            int64_t start[3] = {tile->low[0], tile->low[1] + y, tile->low[2] + z};
            const csrd_cell *row =
                &fluid->cells.cells[csrd_cells_index(&fluid->cells, lattice, start)];
            for (int axis = 1; axis < 3; axis++)
                start[axis] = csrd_lattice_wrap(lattice, axis, start[axis]);
            uint64_t first = csrd_lattice_cell_id(lattice, start);
            for (int x = 0; x < length; x++) {
                turn[x].centre = row[x].centre;
                id[x] = first + (uint64_t)x;
            }
            id[length - 1] =
                first + (uint64_t)(csrd_lattice_wrap(lattice, 0, tile->high[0]) - start[0]);
        }
    csrd_fluid_draw_rotations(fluid, fluid->pending.step, worker->cell_ids, tile->window_size,
                              worker->turns);
}

/* Makes the rest of the last vector valid, and returns marks that keep it out of the sums. */
static csrd_chunk_marks pad(csrd_chunk *chunk, int count)
{
    csrd_chunk_marks marks = {0};
    for (int i = count; i < csrd_round_up_to_lanes(count); i++) {
        csrd_chunk_copy(chunk, i, chunk, count - 1);
        csrd_chunk_mark(&marks, i, 1);
    }
    return marks;
}

static void apply_collision(const csrd_fluid *fluid, const csrd_chunk_visit *visit,
                            const csrd_chunk *next)
{
    const csrd_turn *turns = fluid->workers[visit->thread].turns;
    csrd_chunk_vectors before;
    CSRD_EACH_ATTACHMENT (each, fluid, observe) {
        before = visit->chunk->velocity;
        break;
    }
    fluid->loops->collide(visit->chunk, visit->count, turns, fluid->pending.stretches, next);
    CSRD_EACH_ATTACHMENT (each, fluid, relabel)
        each->kind->relabel(each, visit);
    CSRD_EACH_ATTACHMENT (each, fluid, observe)
        each->kind->observe(each, visit, &before, turns);
}

/* Fills `half_kick` and returns it, or returns NULL if there is no force. */
static const csrd_chunk_vectors *accelerate(const csrd_pass *pass, const csrd_chunk_visit *visit,
                                            csrd_chunk_vectors *half_kick)
{
    const csrd_chunk_vectors *filled = NULL;
    CSRD_EACH_ATTACHMENT (each, pass->fluid, accelerate) {
        if (!filled)
            filled = memset(half_kick, 0, sizeof *half_kick);
        each->kind->accelerate(each, visit, pass->duration, half_kick);
    }
    return filled;
}

void csrd_fluid_fly(const csrd_fluid *fluid, csrd_flight *flight)
{
    for (;; flight->bounces++) {
        csrd_hit hit = {.time = flight->duration - flight->elapsed};
        CSRD_EACH_ATTACHMENT (each, fluid, find_hit)
            each->kind->find_hit(each, flight, &hit);
#pragma GCC unroll 3
        for (int axis = 0; axis < 3; axis++)
            flight->particle.position[axis] += flight->particle.velocity[axis] * hit.time;
        if (!hit.owner)
            break;
        flight->elapsed += hit.time;
        hit.owner->kind->bounce(hit.owner, flight, hit.surface);
    }
    flight->elapsed = flight->duration;
}

static void kick(csrd_particle *particle, const csrd_chunk_vectors *half_kick, int i)
{
    for (int axis = 0; half_kick && axis < 3; axis++)
        particle->velocity[axis] += half_kick->along[axis][i];
}

static void send_off(const csrd_pass *pass, const csrd_chunk_visit *visit, int i,
                     const csrd_chunk_vectors *half_kick)
{
    csrd_fluid *fluid = pass->fluid;
    csrd_flight flight = {.particle = csrd_chunk_get(visit->chunk, i),
                          .duration = pass->duration,
                          .thread = visit->thread};
    double *position = flight.particle.position;
    kick(&flight.particle, half_kick, i);
    csrd_fluid_fly(fluid, &flight);
    kick(&flight.particle, half_kick, i);
    CSRD_EACH_ATTACHMENT (each, fluid, land)
        each->kind->land(each, &flight);
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++)
        position[axis] = csrd_lattice_confine(&fluid->lattice, axis, position[axis]);
    csrd_ticket ticket =
        csrd_tiles_post(&fluid->tiles, &fluid->lattice, visit->thread, &flight.particle);
    if (!ticket.mailbox) {
        fluid->workers[visit->thread].out_of_memory = true;
        return;
    }
    CSRD_EACH_ATTACHMENT (each, fluid, posted)
        each->kind->posted(each, &flight, ticket);
}

/* Goes from the highest mark down, so the particle that fills a hole is never a marked one. */
static void send_off_marked(const csrd_pass *pass, csrd_tile *tile, const csrd_chunk_visit *visit,
                            const csrd_chunk_marks *marks, const csrd_chunk_vectors *half_kick)
{
    for (int word = CSRD_CHUNK / 64 - 1; word >= 0; word--)
        for (uint64_t bits = marks->words[word]; bits;) {
            int bit = 63 - __builtin_clzll(bits), i = 64 * word + bit;
            bits ^= UINT64_C(1) << bit;
            if (i >= visit->count)
                continue;
            send_off(pass, visit, i, half_kick);
            csrd_tile_remove(tile, visit->chunk, i);
        }
}

static csrd_sweep sweep_of(const csrd_pass *pass, const csrd_tile *tile, int thread)
{
    const csrd_fluid *fluid = pass->fluid;
    csrd_sweep sweep = {.lattice = &fluid->lattice,
                        .duration = pass->duration,
                        .sums = pass->bins ? tile->sums : NULL,
                        .squares = pass->with_squares ? tile->squares : NULL,
                        .scale = fluid->scale,
                        .fastest = fluid->workers[thread].fastest};
    for (int axis = 0; axis < 3; axis++) {
        sweep.low[axis] = (double)tile->low[axis];
        sweep.high[axis] = (double)tile->high[axis];
        sweep.window[axis] = tile->window[axis];
        sweep.shift[axis] = fluid->shift[axis];
    }
    return sweep;
}

static void sweep_chunk(const csrd_pass *pass, csrd_tile *tile, const csrd_chunk_visit *visit,
                        csrd_sweep *sweep)
{
    const csrd_fluid *fluid = pass->fluid;
    csrd_chunk_marks marks = pad(visit->chunk, visit->count);
    if (fluid->pending.exists)
        apply_collision(fluid, visit, sweep->next);
    if (!sweep->streams) {
        if (pass->bins)
            fluid->loops->advance(sweep, visit->chunk, 0, visit->count, &marks);
        return;
    }
    csrd_chunk_vectors half_kick;
    sweep->half_kick = accelerate(pass, visit, &half_kick);
    CSRD_EACH_ATTACHMENT (each, fluid, mark)
        each->kind->mark(each, visit, pass->duration, sweep->half_kick, &marks);
    fluid->loops->advance(sweep, visit->chunk, 0, visit->count, &marks);
    send_off_marked(pass, tile, visit, &marks, sweep->half_kick);
    sweep->half_kick = NULL;
}

static void sweep_tile(void *context, int64_t index, int thread)
{
    const csrd_pass *pass = context;
    const csrd_fluid *fluid = pass->fluid;
    csrd_tile *tile = &fluid->tiles.tile[index];
    csrd_sweep sweep = sweep_of(pass, tile, thread);
    sweep.streams = pass->duration > 0;
    if (fluid->pending.exists && tile->count > 0)
        prepare_turns(fluid, tile, &fluid->workers[thread]);
    if (sweep.sums)
        memset(sweep.sums, 0, (size_t)tile->window_size * sizeof *sweep.sums);
    if (sweep.squares)
        memset(sweep.squares, 0, (size_t)tile->window_size * sizeof *sweep.squares);

    /* Backward, so that holes are filled with particles that are already done. */
    for (int64_t c = csrd_tile_chunk_count(tile) - 1; c >= 0; c--) {
        csrd_chunk_visit visit = {tile, csrd_tile_chunk(tile, c), csrd_tile_chunk_size(tile, c),
                                  thread};
        sweep.next = csrd_tile_chunk(tile, c > 0 ? c - 1 : 0);
        sweep_chunk(pass, tile, &visit, &sweep);
    }
    fluid->workers[thread].fastest = sweep.fastest;
    if (!fluid->pending.exists)
        return;
    CSRD_EACH_ATTACHMENT (each, fluid, observed_tile)
        each->kind->observed_tile(each, tile, thread);
}

void csrd_pass_sweep(const csrd_pass *pass)
{
    csrd_fluid *fluid = pass->fluid;
    csrd_pass shared = *pass;
    csrd_parallel_for(fluid->options.threads, fluid->tiles.count, sweep_tile, &shared);
    fluid->pending.exists = false;
}

void csrd_fluid_settle(csrd_fluid *fluid)
{
    if (fluid->pending.exists && !fluid->lost)
        csrd_pass_sweep(&(csrd_pass){.fluid = fluid});
}

static void deliver_to_tile(void *context, int64_t index, int thread)
{
    const csrd_pass *pass = context;
    csrd_fluid *fluid = pass->fluid;
    csrd_tile *tile = &fluid->tiles.tile[index];
    int64_t first = tile->count;
    if (!csrd_tiles_deliver(&fluid->tiles, index))
        fluid->workers[thread].out_of_memory = true;

    csrd_sweep sweep = sweep_of(pass, tile, thread);
    for (; first < tile->count; first += CSRD_CHUNK - first % CSRD_CHUNK) {
        csrd_chunk *chunk = csrd_tile_chunk(tile, first / CSRD_CHUNK);
        int count = csrd_tile_chunk_size(tile, first / CSRD_CHUNK);
        csrd_chunk_marks marks = pad(chunk, count);
        sweep.next = chunk;
        fluid->loops->advance(&sweep, chunk, (int)(first % CSRD_CHUNK), count, &marks);
    }
    fluid->workers[thread].fastest = sweep.fastest;
}

void csrd_pass_deliver(const csrd_pass *pass)
{
    csrd_pass shared = *pass;
    csrd_parallel_for(pass->fluid->options.threads, pass->fluid->tiles.count, deliver_to_tile,
                      &shared);
}
