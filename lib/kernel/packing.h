/* Single particles in and out of a tile's chunks, in either precision.
 *
 * In single precision a position is a whole number of *ticks* from the tile's lowest corner, and
 * stands for the middle of its tick. Ticks are the same in every tile, so no result depends on the
 * tiles. No particle is ever on a face, so integers and doubles agree on its cell. */
#ifndef CSRD_LIB_PACKING_H
#define CSRD_LIB_PACKING_H

#include "kernel/chunk.h"

#include <stddef.h>

#define CSRD_TICK_BITS 24
#define CSRD_TICKS_A_CELL 0x1p24

typedef struct csrd_packing {
    bool is_single; /* otherwise chunks hold doubles as they are, and ticks do not apply */
    double origin[4];
    double tick[4], per_length[4]; /* its length, and their number in a unit; 0 along z in 2D */
    double corner[4];              /* of the tile, in ticks from the origin */
    double speed, per_speed;       /* the unit of velocity, which is a power of two */
    double length, cell,
        box_low[3]; /* the unit of position, and in it a cell and the box's origin */
    size_t chunk_size;
} csrd_packing;

static inline double csrd_unpack_position(const csrd_packing *packing, int axis, double ticks)
{
    return packing->origin[axis] + (ticks + (packing->corner[axis] + 0.5)) * packing->tick[axis];
}

/* For a position in the tile. It finds the cell as csrd_lattice_coordinate does. */
static inline int32_t csrd_pack_position(const csrd_packing *packing, int axis, double position)
{
    return (int32_t)((position - packing->origin[axis]) * packing->per_length[axis] -
                     packing->corner[axis]);
}

static inline uint64_t csrd_packed_tag(const csrd_packing *packing, const void *chunk, int i)
{
    const csrd_single_chunk *single = chunk;
    return packing->is_single ? (uint64_t)single->upper_tag[i] << 32 | single->tag[i]
                              : ((const csrd_chunk *)chunk)->tag[i];
}

static inline void csrd_pack_tag(const csrd_packing *packing, void *chunk, int i, uint64_t tag)
{
    if (packing->is_single) {
        ((csrd_single_chunk *)chunk)->tag[i] = (uint32_t)tag;
        ((csrd_single_chunk *)chunk)->upper_tag[i] = (uint16_t)(tag >> 32);
    } else {
        ((csrd_chunk *)chunk)->tag[i] = tag;
    }
}

static inline double csrd_packed_position(const csrd_packing *packing, const void *chunk, int i,
                                          int axis)
{
    const csrd_single_chunk *single = chunk;
    return packing->is_single ? csrd_unpack_position(packing, axis, single->position.along[axis][i])
                              : ((const csrd_chunk *)chunk)->position.along[axis][i];
}

static inline double csrd_packed_velocity(const csrd_packing *packing, const void *chunk, int i,
                                          int axis)
{
    const csrd_single_chunk *single = chunk;
    return packing->is_single ? single->velocity.along[axis][i] * packing->speed
                              : ((const csrd_chunk *)chunk)->velocity.along[axis][i];
}

static inline void csrd_pack_velocity(const csrd_packing *packing, void *chunk, int i, int axis,
                                      double velocity)
{
    if (packing->is_single)
        ((csrd_single_chunk *)chunk)->velocity.along[axis][i] =
            (float)(velocity * packing->per_speed);
    else
        ((csrd_chunk *)chunk)->velocity.along[axis][i] = velocity;
}

static inline __attribute__((always_inline)) csrd_particle csrd_unpack(const csrd_packing *packing,
                                                                       const void *chunk, int i)
{
    csrd_particle particle;
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++) {
        particle.position[axis] = csrd_packed_position(packing, chunk, i, axis);
        particle.velocity[axis] = csrd_packed_velocity(packing, chunk, i, axis);
    }
    particle.tag = csrd_packed_tag(packing, chunk, i);
    return particle;
}

/* Packing what has been unpacked changes nothing. */
static inline __attribute__((always_inline)) void
csrd_pack(const csrd_packing *packing, void *chunk, int i, const csrd_particle *particle)
{
    csrd_single_chunk *single = chunk;
    csrd_chunk *plain = chunk;
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++) {
        if (packing->is_single)
            single->position.along[axis][i] =
                csrd_pack_position(packing, axis, particle->position[axis]);
        else
            plain->position.along[axis][i] = particle->position[axis];
        csrd_pack_velocity(packing, chunk, i, axis, particle->velocity[axis]);
    }
    csrd_pack_tag(packing, chunk, i, particle->tag);
}

/* These three go between chunks of one tile. */
static inline __attribute__((always_inline)) void
csrd_packed_copy_motion(bool is_single, void *to, int i, const void *from, int j)
{
    csrd_single_chunk *singles = to;
    csrd_chunk *doubles = to;
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++) {
        if (is_single) {
            const csrd_single_chunk *source = from;
            singles->position.along[axis][i] = source->position.along[axis][j];
            singles->velocity.along[axis][i] = source->velocity.along[axis][j];
        } else {
            const csrd_chunk *source = from;
            doubles->position.along[axis][i] = source->position.along[axis][j];
            doubles->velocity.along[axis][i] = source->velocity.along[axis][j];
        }
    }
}

static inline __attribute__((always_inline)) void
csrd_packed_copy_tag(bool is_single, void *to, int i, const void *from, int j)
{
    const csrd_single_chunk *source = from;
    if (is_single) {
        ((csrd_single_chunk *)to)->tag[i] = source->tag[j];
        ((csrd_single_chunk *)to)->upper_tag[i] = source->upper_tag[j];
    } else {
        ((csrd_chunk *)to)->tag[i] = ((const csrd_chunk *)from)->tag[j];
    }
}

/* The cell is left out. */
static inline void csrd_packed_copy(const csrd_packing *packing, void *to, int i, const void *from,
                                    int j)
{
    csrd_packed_copy_motion(packing->is_single, to, i, from, j);
    csrd_packed_copy_tag(packing->is_single, to, i, from, j);
}

#endif
