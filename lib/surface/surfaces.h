/* The one attachment through which all walls, obstacles and bodies take part in a step.
 *
 * A flight:
 *   scene.c      describes the surfaces, and gives each body an envelope
 *   mark.simd.c  holds back the particles whose paths meet an envelope, while the sweep goes on
 *   near.simd.c  and those that may meet an obstacle
 *   clusters.c   flies them: alone (flight.c), or with the bodies that recoil (events.c)
 *   stream.c     lets the flight stand, or has it taken back if a body left its envelope
 * A collision:
 *   cut_cells.c  chooses the cells that surfaces take
 *   weigh.c      finds the momentum and heat that each would give
 *   pins.c       trades those with the surfaces
 *
 * Nothing here outlasts a flight or a collision, except as memory to use again. */
#ifndef CSRD_LIB_SURFACES_H
#define CSRD_LIB_SURFACES_H

#include "fluid/thin.h"
#include "surface/events.h"

/* The images near a tile, and for each cell of its window those that a usual flight can reach. */
typedef struct csrd_tile_map {
    csrd_list images;   /* of csrd_envelope */
    csrd_bounds bounds; /* they are all that touch these */
    double usual;       /* the length of the longest usual flight */
    /* Of csrd_map_ball. Number 0 is out of reach. Numbers 2i + 1 and 2i + 2 hold image i, and the
     * second has its radius negated, to say that its entry has a next one. */
    csrd_list balls;
    csrd_list entries; /* of csrd_map_entry: each cell's first, and then the others */
    csrd_list is_near; /* of uint8_t: whether each cell has any */
    bool is_crowded;   /* so many have that picking them out would not pay */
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

typedef struct csrd_surface_worker {
    _Alignas(CSRD_CACHE_LINE) csrd_pilot pilot;
    csrd_tile_map map;
    csrd_list held;  /* of csrd_held */
    csrd_list homes; /* of int32_t: the home of each that needs a cluster, or CSRD_NO_SURFACE */
    csrd_list neighbours; /* of csrd_envelope, for the lists that this thread made */
    csrd_event_memory events;
    csrd_list cuts, cut_of_cell, pins, shares; /* of cut_cells.c and weigh.c */
} csrd_surface_worker;

/* The axes along which the solvent could flow round the box, when its solids had this outline. */
typedef struct csrd_passages {
    uint64_t outline;
    bool along[3];
} csrd_passages;

typedef struct csrd_surfaces {
    csrd_attachment attachment;
    csrd_scene scene;
    csrd_passages passages;
    int threads;
    csrd_surface_worker *workers;

    /* Solutes that are to fly with the solvent, as csrd_held, or NULL. When the flight stands, the
     * list holds those that ended on this rank. */
    csrd_list *solutes;

    csrd_list neighbours; /* of csrd_neighbours, by body */
    csrd_list groups;     /* the arrays of clusters.c, in one block */
    csrd_list points;     /* of csrd_held *, by home */
    csrd_list outcomes;   /* of csrd_outcome, by surface */
    csrd_list trades;     /* of pins.c */
    int64_t extra_rounds; /* how often clusters were joined and flown again */
} csrd_surfaces;

/* Collective. The fluid's surfaces, which it owns; they are attached on the first call. */
csrd_status csrd_surfaces_of(csrd_fluid *fluid, csrd_surfaces **surfaces, csrd_error *error);

/* The same if they have been attached, and else NULL. */
csrd_surfaces *csrd_surfaces_find(const csrd_fluid *fluid);

/* Fails, on this rank alone, if a thread has run out of memory; and forgets that. */
csrd_status csrd_surfaces_gather_failures(csrd_surfaces *surfaces, csrd_error *error);

/* map.c. Maps the envelopes for flights from a tile, whose window is that of the last collision. */
void csrd_map_tile(csrd_surface_worker *worker, const csrd_tile *tile);

/* map.c. The cells of a tile's window, with the given shift, that may come within `distance` of an
 * image. False if there are none. */
bool csrd_window_near(const csrd_lattice *lattice, const csrd_tile *tile, const double shift[3],
                      const csrd_envelope *image, double distance, int low[3], int high[3]);

/* mark.simd.c. Marks the particles whose flights meet an envelope, and those that go very far, and
 * sets their `homes`. The choice does not depend on the tile. The chunk's cells are valid. */
typedef void csrd_envelope_marker(csrd_surface_worker *worker, const csrd_chunk *chunk, int count,
                                  const csrd_chunk_vectors *half_kick, csrd_chunk_marks *marks,
                                  int32_t homes[CSRD_CHUNK]);
CSRD_SIMD_DECLARE(csrd_envelope_marker, csrd_mark_envelopes);

/* near.simd.c. Marks the particles whose flights may meet an obstacle, or that are inside one. */
typedef void csrd_obstacle_marker(const csrd_scene *scene, const csrd_chunk_visit *visit,
                                  const csrd_chunk_vectors *half_kick, csrd_chunk_marks *marks);
CSRD_SIMD_DECLARE(csrd_obstacle_marker, csrd_mark_obstacles);

/* stream.c. Both of those. If there are bodies, the tile must have been mapped. */
void csrd_mark_near_solids(csrd_surface_worker *worker, const csrd_chunk_visit *visit,
                           const csrd_chunk_vectors *half_kick, csrd_chunk_marks *marks,
                           int32_t homes[CSRD_CHUNK]);

/* neighbours.c */
csrd_status csrd_list_neighbours(csrd_surfaces *surfaces, csrd_error *error);

/* The length that hardly any flight exceeds, and the gap that hardly any crosses after a bounce. */
double csrd_usual_flight(const csrd_scene *scene);
double csrd_linking_gap(const csrd_scene *scene);

/* clusters.c. Collective. Flies all that is held, and sets the outcomes. Unless a body `outran` its
 * envelope, it books the impacts. */
csrd_status csrd_fly_held(csrd_surfaces *surfaces, bool *outran, csrd_error *error);

/* Whether any has a temperature. */
bool csrd_surfaces_are_warm(const csrd_surfaces *surfaces);

/* Adds to the plan whether cells are rescaled, and which particles are excluded. */
csrd_status csrd_surfaces_prepare(csrd_surfaces *surfaces, csrd_plan *plan, csrd_error *error);

void csrd_surfaces_verify(const csrd_surfaces *surfaces); /* in a checking build */

/* stream.c: their part in a flight. */
csrd_status csrd_surfaces_before_flights(csrd_surfaces *surfaces, double duration, int attempt,
                                         csrd_error *error);
void csrd_surfaces_enter_tile(csrd_surfaces *surfaces, const csrd_tile *tile, int thread);
void csrd_surfaces_hold(csrd_surfaces *surfaces, const csrd_chunk_visit *visit,
                        const csrd_chunk_vectors *half_kick, csrd_chunk_marks *held);
void csrd_surfaces_meet_walls(csrd_surfaces *surfaces, const csrd_wall_flight *flights, int count,
                              int thread);
csrd_status csrd_surfaces_after_flights(csrd_surfaces *surfaces, bool *must_rewind,
                                        csrd_error *error);
void csrd_surfaces_put_back(csrd_surfaces *surfaces);

/* cut_cells.c. Names the particles that must sit out the coming collision. */
void csrd_surfaces_find_excluded(const csrd_surfaces *surfaces, csrd_slab excluded[3]);

/* pins.c: their part in a collision, before and after the cells are decided. */
csrd_status csrd_surfaces_before_cells(csrd_surfaces *surfaces, csrd_error *error);
void csrd_surfaces_amend_cells(csrd_surfaces *surfaces);

typedef struct csrd_clearing {
    bool stays_nearby;          /* or else it is spread over the whole box */
    csrd_id_block *moved_ids;   /* gets those that are moved, or is NULL */
    const csrd_list *newcomers; /* of csrd_particle, which join the fluid as well; or NULL */
} csrd_clearing;

/* clear.c. Collective. Moves all solvent out of the solids as they stand, or fails and changes
 * nothing. */
csrd_status csrd_surfaces_clear(csrd_surfaces *surfaces, const csrd_clearing *wishes,
                                csrd_error *error);

#endif
