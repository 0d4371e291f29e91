/* A point's flight among the surfaces, leg by leg: a solvent particle's or a solute's.
 *
 * A point flies alone unless it enters the envelope of a body that recoils. Then an island flies it
 * from the start, with the same two steps: plan a leg, and hit what ends it. */
#ifndef CSRD_LIB_POINT_H
#define CSRD_LIB_POINT_H

#include "fluid/bath.h"
#include "surface/flight/bounce.h"
#include "surface/scene/layers.h"

typedef enum csrd_point_kind {
    CSRD_POINT_SOLVENT,
    CSRD_POINT_SOLUTE,
    CSRD_POINT_BEAD,
    CSRD_POINT_GHOST /* a solute that passes through bodies */
} csrd_point_kind;

typedef enum csrd_progress_of_flight {
    CSRD_NOT_FLOWN,
    CSRD_FLOWN_ALONE,
    CSRD_FLOWN_IN_ISLAND
} csrd_progress_of_flight;

/* A point that is held out of the sweep, because it may hit something. It keeps its start until the
 * whole flight is known to stand. A solute's or a bead's tag is its index in the arrays of rank
 * `lender`. */
typedef struct csrd_held {
    csrd_particle start;
    double acceleration[3], mass;
    int32_t home; /* a body whose envelope it meets, or CSRD_NO_SURFACE */
    int32_t lender;
    uint8_t kind, progress;
    bool bounced;
    bool is_stranded;  /* it stopped short, and may be inside a solid */
    csrd_particle end; /* not wrapped */
} csrd_held;

typedef CSRD_LIST(csrd_held) csrd_held_list;

/* An image of a solid that is close to a body. */
typedef struct csrd_partner {
    csrd_image image;
    double gap; /* at least, while each is unturned at the centre of its envelope */
    int32_t number;
    bool may_touch;
} csrd_partner;

typedef struct csrd_neighbours {
    /* The images of the envelopes that come within `reach` of its own, which is among them. The
     * reach is 0 if there is no list. */
    const csrd_envelope *images;
    double reach;
    /* A sphere's are only bodies. Those that recoil start in its island. */
    const csrd_partner *partners;
    int32_t count, partner_count;
} csrd_neighbours;

/* One thread's means of flying points. */
typedef struct csrd_workspace {
    const csrd_scene *scene;
    const csrd_neighbours *neighbours; /* by number, or NULL */
    int thread;
    /* Impacts are booked at once, unless they go to the log: a flight that may be done again must
     * log them, and so must threads that could meet at a body. */
    bool logs_fixed, logs_bodies;
    int32_t island, round;      /* for the log */
    CSRD_LIST(csrd_impact) log; /* it has all chemical work */
    csrd_flying flying;
    csrd_envelopes images; /* this and the next are scratch */
    CSRD_LIST(const csrd_envelope *) met;
    bool out_of_memory;
} csrd_workspace;

typedef struct csrd_point {
    csrd_projectile projectile;
    csrd_held *held;
    uint64_t tag;
    csrd_crosser crosser;
    int32_t near; /* the body that it was last close to, or CSRD_NO_SURFACE */
    int32_t hits; /* on all but slip surfaces that stay in place, which are mirrors */
    bool is_stranded;
    /* The last of those hits. Its surface is CSRD_NO_SURFACE for a body that can move, and its
     * velocity of sliding is as seen in the mirrors since. */
    struct {
        int32_t surface;
        double time, sliding[3];
    } last;
} csrd_point;

/* Part of a flight. It ends at a surface that does not recoil, or where the plan runs out. */
typedef struct csrd_leg {
    double end;
    int32_t surface; /* or CSRD_NO_SURFACE */
    csrd_approach approach;
    /* The envelopes that it meets of bodies that recoil; valid until the next plan. */
    const csrd_envelope **recoiling;
    int64_t count;
} csrd_leg;

/* A bit for each face, but those that a path ends well clear of with no force across them. Which
 * way it is heading is random, so this does not branch. */
CSRD_INLINE unsigned csrd_walls_near(const csrd_scene *scene, const csrd_path *path)
{
    const csrd_lattice *lattice = &scene->fluid->lattice;
    const double time = (scene->duration - path->time) * (1 + 1e-6) + 1e-6 * scene->duration;
    unsigned near = 0;
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++) {
        const double here = path->position[axis], travel = path->velocity[axis] * time;
        const double low = lattice->origin[axis], high = low + lattice->length[axis];
        const unsigned faces = (unsigned)(here - low + travel <= 0) |
                               (unsigned)(here - high + travel >= 0) << 1 |
                               3 * (unsigned)(path->accelerates && path->acceleration[axis] != 0);
        near |= faces * lattice->closed[axis] << 2 * axis;
    }
    return near;
}

static inline double csrd_acceleration_of(double half_kick, double duration)
{
    return 2 * half_kick / duration;
}

/* For a point that has had so many `bounces` in this flight. */
static inline void csrd_open_bounce_random(csrd_random *random, const csrd_fluid *fluid,
                                           uint64_t tag, int64_t bounces)
{
    const csrd_random first = csrd_random_open(fluid->options.seed, CSRD_RANDOM_BOUNCE, fluid->step,
                                               (uint64_t)csrd_tag_id(tag));
    /* Field by field, as copying a struct that has just been written stalls. */
    random->seed = first.seed;
    random->item = first.item;
    random->step = first.step;
    random->spare = 0;
    random->has_spare = false;
    random->draw = ((uint64_t)fluid->flights << 36) + ((uint64_t)bounces << 8);
}

static inline void csrd_relabel_at_hit(uint64_t *tag, const csrd_boundary *boundary,
                                       csrd_random *random, csrd_impact *impact)
{
    impact->arriving_species = csrd_tag_species(*tag);
    if (boundary->species_used > 0)
        *tag = csrd_relabel(*tag, boundary->fractions, boundary->species_used,
                            csrd_random_uniform(random));
    *tag = csrd_convert(*tag, &boundary->conversion, random);
    impact->leaving_species = csrd_tag_species(*tag);
}

/* When a point next meets the image of a body that the `approach` has, and how. */
CSRD_INLINE double csrd_time_to_meet(const csrd_surface *body, const csrd_lattice *lattice,
                                     const csrd_point *point, double limit, csrd_approach *approach)
{
    if (csrd_may_feel(&point->crosser, body))
        return csrd_time_to_layered_body(body, lattice, &point->projectile.path, &point->crosser,
                                         limit, approach);
    approach->meeting = CSRD_HITS;
    return csrd_time_to_body(body, lattice, &approach->image, &point->projectile, limit);
}

/* It has not kept track of the edges that its earlier species did not feel. */
static inline void csrd_point_take_tag(csrd_point *point, uint64_t tag)
{
    point->tag = tag;
    point->crosser.solid = NULL;
    point->crosser.species = point->held->kind == CSRD_POINT_SOLVENT
                                 ? csrd_distinct_species(csrd_tag_species(tag))
                                 : CSRD_PLAIN_SPECIES;
}

void csrd_point_start(csrd_point *point, csrd_held *held);

/* Plans the leg that begins at the time `from`. A first plan strands solvent inside a solid. */
void csrd_point_plan(csrd_workspace *work, csrd_point *point, double from, csrd_leg *leg);

/* Writes the end of the flight into what was held. */
void csrd_point_finish(const csrd_workspace *work, csrd_point *point);

#endif
