/* Which envelopes a flight from each cell of a tile can reach. */
#ifndef CSRD_LIB_MAP_H
#define CSRD_LIB_MAP_H

#include "surface/scene/scene.h"

/* The images near a tile, and for each cell of its window those that a usual flight can reach. */
typedef struct csrd_tile_map {
    csrd_envelopes images;
    csrd_bounds bounds; /* they are all that touch these */
    double usual;       /* the length of the longest usual flight */
    /* Number 0 is out of reach. Numbers 2i + 1 and 2i + 2 hold image i, and the
     * second has its radius negated, to say that its entry has a next one. */
    CSRD_LIST(struct csrd_map_ball) balls;
    /* If any image is a spheroid's: how much further on in that list each has the axis and the
     * excess of the metric in which it is a ball. Otherwise 0. */
    int64_t metrics;
    /* The same if any is a sphere's with a layer, for the inner and the outer radius of the gap in
     * its envelope. They stand in place of a centre. */
    int64_t gaps;
    CSRD_LIST(struct csrd_map_entry) entries; /* each cell's first, and then the others */
    CSRD_LIST(uint8_t) is_near;               /* whether each cell has any */
    bool is_crowded;                          /* so many have that picking them out would not pay */
} csrd_tile_map;

typedef struct csrd_map_ball {
    double centre[3], radius;
} csrd_map_ball;

/* Both are offsets in bytes. */
typedef struct csrd_map_entry {
    uint32_t ball, next;
} csrd_map_entry;

/* The offset of the first entry for a particle's cell. */
static inline uint32_t csrd_first_entry(uint16_t cell)
{
    return cell * (uint32_t)(sizeof(csrd_map_entry) / CSRD_CELL_STRIDE);
}

/* The length that hardly any flight exceeds. A longer one only takes a slower way. */
static inline double csrd_usual_flight(const csrd_scene *scene)
{
    const csrd_lattice *lattice = &scene->fluid->lattice;
    const double sliding = lattice->above[lattice->slide.gradient].velocity[lattice->slide.flow];
    return fmin((4 * scene->fluid->thermal_speed + fabs(sliding) / 2) * scene->duration,
                3 * lattice->cell);
}

/* Maps a tile, whose window is that of the last collision. False if memory ran out. */
bool csrd_map_tile(csrd_tile_map *map, const csrd_scene *scene, const csrd_tile *tile);

#endif
