/* A dynamic body: one that recoils, during its island's flight. */
#ifndef CSRD_LIB_DYNAMIC_H
#define CSRD_LIB_DYNAMIC_H

#include "surface/flight/point.h"
#include "surface/flight/queue.h"

/* How the flight ended for a body that recoils. Ranks merge these bitwise, so it has no padding. */
typedef struct csrd_outcome {
    double travel[3], velocity[3], spin[3];
    double orientation[4];
    csrd_impulse taken, contacts; /* from points, and from other solids */
    double moment[3][3];          /* of both, as a ledger's */
    double strayed;               /* the most of its envelope's margin that it needed */
    int64_t crushed, jammed, converted;

    /* Either of these voids the island's flight. */
    int64_t link;   /* 1 + the number of another island's body that a point met, or else 0 */
    int64_t outran; /* it left its envelope */
} csrd_outcome;

/* What a body or a point expects to happen to it next. */
typedef struct csrd_event {
    csrd_moment moment; /* its surface is CSRD_NO_SURFACE if a point is only to plan again */
    int32_t partner;    /* for a body: a point's index, or a surface's number if `is_contact` */
    uint32_t version;   /* of the partner's path */
    bool is_contact;
    csrd_approach approach;
} csrd_event;

typedef struct csrd_island_point {
    csrd_point point;
    int64_t id;
    uint32_t version; /* grows when its path changes */
    uint32_t stamp;   /* grows when it plans */
    csrd_event event;
} csrd_island_point;

/* A point whose path enters an image of a body's envelope. */
typedef struct csrd_candidate {
    double earliest; /* it cannot hit sooner while the body is slower than its top speed */
    int32_t next;    /* in its list, or -1 */
    int32_t point;
    uint32_t version;
    csrd_image image;
} csrd_candidate;

typedef struct csrd_dynamic {
    csrd_surface surface;
    int32_t number;
    uint32_t version, stamp; /* as a point's */
    csrd_event event;
    csrd_outcome outcome;

    /* Every recoil changes when each candidate will hit, but not by much. So they wait in a
     * calendar by their earliest times, and only those that are due are looked at. */
    CSRD_LIST(csrd_candidate) candidates; /* those from `entered` on are in no list yet */
    CSRD_LIST(int32_t) calendar;          /* the first candidate of each equal part of the flight */
    int32_t entered, opened;              /* the parts before `opened` have been moved to `due` */
    int32_t due;
    double top_speed; /* of any part of its surface, along the normal there */

    double swing; /* how far its turning has moved its surface by now */

    /* Its contacts since one with a forced or a jammed body, or with one that counts them too. */
    int64_t pressed_contacts;
} csrd_dynamic;

/* It keeps the memory of its lists. */
void csrd_dynamic_start(csrd_dynamic *body, const csrd_scene *scene, int32_t number);

/* Moves it on to `time`, and notes whether it has stayed in its envelope. */
void csrd_dynamic_advance(csrd_dynamic *body, const csrd_scene *scene, double time);

/* The most of that margin that it can have needed by the end, if nothing hits it. */
double csrd_dynamic_range(const csrd_dynamic *body, const csrd_scene *scene);

/* Stops it where it is for the rest of the flight. It gets its motion back afterwards. */
void csrd_dynamic_jam(csrd_dynamic *body);

/* Ends its flight, and completes its outcome. */
void csrd_dynamic_finish(csrd_dynamic *body, const csrd_scene *scene);

/* NULL if memory ran out. */
static inline const csrd_candidate *csrd_dynamic_add_candidate(csrd_dynamic *body, int32_t point,
                                                               uint32_t version,
                                                               const csrd_image *image)
{
    csrd_candidate *added =
        body->candidates.count < INT32_MAX ? CSRD_EXTEND(&body->candidates, 1) : NULL;
    if (added)
        *added = (csrd_candidate){0, -1, point, version, *image};
    return added;
}

/* Makes a candidate's hit the body's event if it is sooner, and says whether it was. */
bool csrd_dynamic_try_candidate(csrd_dynamic *body, const csrd_lattice *lattice,
                                const csrd_island_point *points, const csrd_candidate *candidate);

/* Makes the first hit by a point after `now` its event, if that is sooner. False if memory ran out.
 */
bool csrd_dynamic_find_hit(csrd_dynamic *body, const csrd_scene *scene,
                           const csrd_island_point *points, double now);

#endif
