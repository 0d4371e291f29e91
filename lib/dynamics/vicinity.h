/* The solids near a bead or a body. */
#ifndef CSRD_LIB_VICINITY_H
#define CSRD_LIB_VICINITY_H

#include "dynamics/dynamics.h"

/* A solid, as a bead or a body finds it now. */
typedef struct csrd_sighting {
    int32_t solid; /* in the list of all */
    csrd_things things;
    int64_t label;
    double distance, slope[3]; /* as a pair takes it, and its gradient */
    double height;             /* over its surface */
    double arms[2][3];         /* from the onlooker's centre and a body's, to the line of that */
    double span[3];            /* to the first of those centres from the second */
} csrd_sighting;

typedef void csrd_sighting_taker(void *context, const csrd_sighting *seen);

/* Keeps the envelopes of the scene as it is set, for all that follows in a flight. False if memory
 * ran out. */
bool csrd_vicinity_keep_scene(csrd_dynamics *dynamics);

/* Shows the solids that may be within `reach` of a bead at a `point`, or else of a `body` there. It
 * shows a round one once, and a cluster once for each pair of spheres. It uses the scratch of a
 * `run`. */
void csrd_each_solid_near(const csrd_dynamics *dynamics, csrd_bead_run *run, const double point[3],
                          const csrd_solid *body, double reach, csrd_sighting_taker *take,
                          void *context);

/* Finds the beads' clearances, and lists those that can meet or feel a solid before they are laid
 * out again. */
void csrd_vicinity_survey(csrd_dynamics *dynamics);

/* Collective, after a survey. Refuses a bead that is inside a solid. */
csrd_status csrd_vicinity_check(csrd_dynamics *dynamics, csrd_error *error);

/* Makes a separation the shortest of its periodic images. */
static inline void csrd_shorten(const csrd_lattice *lattice, double way[3])
{
    const int gradient = lattice->slide.gradient, flow = lattice->slide.flow;
    if (lattice->slide.exists && 2 * fabs(way[gradient]) > lattice->length[gradient]) {
        const double laps = round(way[gradient] / lattice->length[gradient]);
        way[flow] -= laps * lattice->above[gradient].offset[flow];
    }
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++)
        if (2 * fabs(way[axis]) > lattice->length[axis] && !lattice->closed[axis])
            way[axis] -= lattice->length[axis] * round(way[axis] / lattice->length[axis]);
}

/* For a message, such as "obstacle". */
const char *csrd_noun_for(csrd_things things);

#endif
