/* The particles of a checkpoint, in the order of their ids.
 *
 * The ids are cut into runs. Each rank has up to ROUNDS neighbouring runs and handles one in each
 * round, so only a small part of the fluid is ever held twice. A particle's place gives its id, so
 * no file can have an id twice or leave one out. */
#include "checkpoint/store.h"

#include "checkpoint/size.h"
#include "fluid/footprint.h"
#include "fluid/tiles.h"

#include <inttypes.h>

enum {
    ROUNDS = 32
};

typedef struct run {
    int shift; /* a whole run has 2^shift ids */
    int round;
    int64_t first, count; /* this rank's ids in this round */
} run;

double csrd_checkpoint_scratch_a_particle(void)
{
    return (double)CSRD_PARTICLE_BYTES / ROUNDS;
}

static run run_in_round(const csrd_store *store, const csrd_comm *comm, int round)
{
    const int64_t particles = store->header.particles;
    run r = {.shift = CSRD_BLOCK_SHIFT, .round = round};
    while ((int64_t)ROUNDS * csrd_comm_size(comm) << r.shift < particles)
        r.shift++;
    r.first = ((int64_t)ROUNDS * csrd_comm_rank(comm) + round) << r.shift;
    int64_t left = particles - r.first, whole = INT64_C(1) << r.shift;
    r.count = left < 0 ? 0 : left < whole ? left : whole;
    return r;
}

static bool any_rank_has_ids(const csrd_store *store, const run *r)
{
    return r->round < ROUNDS && (int64_t)r->round << r->shift < store->header.particles;
}

static unsigned char *record_of(const csrd_store *store, const run *r, unsigned char *bytes,
                                int64_t id)
{
    return bytes + (csrd_header_offset_of(&store->header, id) -
                    csrd_header_offset_of(&store->header, r->first));
}

/* The checksum of the block that starts with `id`, and where it is stored. Its starting value ties
 * the block to its place and to this checkpoint. */
static uint32_t block_checksum(const csrd_store *store, int64_t id, unsigned char *block,
                               unsigned char **place)
{
    int64_t left = store->header.particles - id;
    int64_t size = (left < CSRD_BLOCK ? left : CSRD_BLOCK) * CSRD_PARTICLE_BYTES;
    *place = block + size;
    uint32_t start = store->header.description_checksum + (uint32_t)(id >> CSRD_BLOCK_SHIFT);
    return csrd_crc_of(&store->crc, start, block, size);
}

static void encode(const csrd_particle *particle, unsigned char *record)
{
    for (int axis = 0; axis < 3; axis++) {
        csrd_real_put(record + axis * CSRD_WORD_BYTES, particle->position[axis]);
        csrd_real_put(record + (3 + axis) * CSRD_WORD_BYTES, particle->velocity[axis]);
    }
    record[CSRD_PARTICLE_BYTES - 1] = csrd_tag_species(particle->tag);
}

static csrd_particle decode(const unsigned char *record, int64_t id)
{
    csrd_particle particle = {.tag = csrd_tag(id, record[CSRD_PARTICLE_BYTES - 1])};
    for (int axis = 0; axis < 3; axis++) {
        particle.position[axis] = csrd_real_get(record + axis * CSRD_WORD_BYTES);
        particle.velocity[axis] = csrd_real_get(record + (3 + axis) * CSRD_WORD_BYTES);
    }
    return particle;
}

/* Saving checks this too, so that a checkpoint that cannot load never replaces one that can. */
static csrd_status check_particle(const csrd_fluid *fluid, const csrd_particle *particle,
                                  csrd_status failure, csrd_error *error)
{
    csrd_particle admitted = *particle;
    int64_t id = csrd_tag_id(particle->tag);
    if (csrd_fluid_admit(fluid, &admitted, CSRD_SPEED_SLACK * fluid->speed_limit, "particle", id,
                         error) != CSRD_OK) {
        if (error)
            error->status = failure;
        return failure;
    }
    for (int axis = 0; axis < 3; axis++)
        if (admitted.position[axis] != particle->position[axis] ||
            admitted.velocity[axis] != particle->velocity[axis])
            return CSRD_FAIL(error, failure, "particle %" PRId64 " is not within the box along %c",
                             id, "xyz"[axis]);
    return CSRD_OK;
}

typedef CSRD_LIST(csrd_particle) particle_list;

static bool pick_from_tile(const csrd_tile *tile, const run *r, particle_list *picked)
{
    const int shift = r->shift, round = r->round;
    for (int64_t c = 0; c < csrd_tile_chunk_count(tile); c++) {
        const void *chunk = csrd_tile_chunk(tile, c);
        for (int i = 0, size = csrd_tile_chunk_size(tile, c); i < size; i++) {
            if ((csrd_tag_id(csrd_packed_tag(&tile->packing, chunk, i)) >> shift & (ROUNDS - 1)) !=
                round)
                continue;
            csrd_particle *slot = CSRD_EXTEND(picked, 1);
            if (!slot)
                return false;
            *slot = csrd_unpack(&tile->packing, chunk, i);
        }
    }
    return true;
}

static int rank_that_writes(const void *context, const void *item)
{
    const run *r = context;
    const csrd_particle *particle = item;
    return (int)((csrd_tag_id(particle->tag) >> r->shift) / ROUNDS);
}

/* Empties `picked` into the run's bytes. */
static csrd_status encode_picked(const csrd_store *store, const csrd_fluid *fluid, const run *r,
                                 particle_list *picked, unsigned char *bytes, csrd_error *error)
{
    const csrd_particle *particles = picked->items;
    for (int64_t i = 0; i < picked->count; i++) {
        CSRD_TRY(check_particle(fluid, &particles[i], CSRD_ERROR_RANGE, error));
        encode(&particles[i], record_of(store, r, bytes, csrd_tag_id(particles[i].tag)));
    }
    picked->count = 0;
    return CSRD_OK;
}

static csrd_status write_run(const csrd_store *store, const csrd_fluid *fluid, const run *r,
                             particle_list *picked, unsigned char *bytes, csrd_error *error)
{
    bool ok = bytes;
    for (int64_t index = 0; ok && index < fluid->tiles->count; index++) {
        ok = pick_from_tile(&fluid->tiles->tile[index], r, picked);
        if (!fluid->comm) /* there is no other rank to collect them for */
            CSRD_TRY(encode_picked(store, fluid, r, picked, bytes, error));
    }
    ok &= csrd_comm_route(fluid->comm, &picked->any, sizeof(csrd_particle), rank_that_writes, r);
    CSRD_TRY_ON_ALL(fluid->comm, ok ? CSRD_OK : CSRD_FAIL_MEMORY(error, "a checkpoint"), error);
    if (r->count == 0)
        return CSRD_OK;

    CSRD_TRY(encode_picked(store, fluid, r, picked, bytes, error));
    for (int64_t id = r->first; id < r->first + r->count; id += CSRD_BLOCK) {
        unsigned char *place;
        uint32_t checksum = block_checksum(store, id, record_of(store, r, bytes, id), &place);
        csrd_word_put(place, checksum);
    }
    return csrd_store_write(store, csrd_header_offset_of(&store->header, r->first), bytes,
                            csrd_blocks_size(r->count), error);
}

csrd_status csrd_store_write_particles(const csrd_store *store, const csrd_fluid *fluid,
                                       csrd_error *error)
{
    run r = run_in_round(store, fluid->comm, 0);
    unsigned char *bytes = csrd_allocate(csrd_blocks_size(r.count), 1);
    particle_list picked = {0};
    csrd_status status = CSRD_OK;
    while (status == CSRD_OK && any_rank_has_ids(store, &r)) {
        status =
            csrd_comm_agree(fluid->comm, write_run(store, fluid, &r, &picked, bytes, error), error);
        r = run_in_round(store, fluid->comm, r.round + 1);
    }
    CSRD_FREE_LIST(&picked);
    free(bytes);
    return status;
}

static csrd_status queue_run(const csrd_store *store, csrd_fluid *fluid, const run *r,
                             unsigned char *bytes, csrd_error *error)
{
    if (!bytes)
        return CSRD_FAIL_MEMORY(error, "a checkpoint");
    if (r->count == 0)
        return CSRD_OK;
    CSRD_TRY(csrd_store_read(store, csrd_header_offset_of(&store->header, r->first), bytes,
                             csrd_blocks_size(r->count), error));
    for (int64_t id = r->first; id < r->first + r->count; id++) {
        unsigned char *record = record_of(store, r, bytes, id), *place;
        if (id % CSRD_BLOCK == 0) {
            uint32_t checksum = block_checksum(store, id, record, &place);
            if (checksum != csrd_word_get(place))
                return CSRD_FAIL(error, CSRD_ERROR_FORMAT,
                                 "it is damaged: the block of particles from %" PRId64
                                 " fails its checksum",
                                 id);
        }
        csrd_particle particle = decode(record, id);
        CSRD_TRY(check_particle(fluid, &particle, CSRD_ERROR_FORMAT, error));
        if (!csrd_tiles_add_migrant(fluid->tiles, &fluid->lattice, 0, &particle))
            return CSRD_FAIL_MEMORY(error, "the fluid's particles");
    }
    return CSRD_OK;
}

csrd_status csrd_store_read_particles(const csrd_store *store, csrd_fluid *fluid, csrd_error *error)
{
    CSRD_TRY(csrd_fluid_check_growth(fluid, (double)store->header.particles, (csrd_extra_bytes){0},
                                     error));
    run r = run_in_round(store, fluid->comm, 0);
    unsigned char *bytes = csrd_allocate(csrd_blocks_size(r.count), 1);
    const int64_t *box = fluid->lattice.cells;
    const double per_cell = (double)store->header.particles / (double)(box[0] * box[1] * box[2]);
    csrd_status status = csrd_tiles_expect(fluid->tiles, per_cell)
                             ? CSRD_OK
                             : CSRD_FAIL_MEMORY(error, "the fluid's particles");
    status = csrd_comm_agree(fluid->comm, status, error);
    while (status == CSRD_OK && any_rank_has_ids(store, &r)) {
        status = csrd_fluid_take_migrants(fluid, queue_run(store, fluid, &r, bytes, error), NULL,
                                          NULL, error);
        r = run_in_round(store, fluid->comm, r.round + 1);
    }
    free(bytes);
    fluid->particles = store->header.particles;
    return status;
}
