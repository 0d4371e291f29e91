/* One cut cell that a surface has taken, and its terms in what the two trade. */
#ifndef CSRD_LIB_PIN_H
#define CSRD_LIB_PIN_H

#include "fluid/bath.h"
#include "surface/cut_cells.h"

/* A body's six motions are its velocity and its spin × radius. The terms are in the solvent's mass
 * and thermal speed. */
enum {
    MOTIONS = 6,
    PUSH = 0,        /* on each motion, if the surface kept its velocity */
    HEAT = MOTIONS,  /* to the surface */
    FIXED_TERMS = 8, /* all that a surface without recoil needs, and a spare */
    RESPONSE = 8,    /* at 6·j + i: how much less the push on i is for a unit more of motion j */
    TERMS = RESPONSE + MOTIONS * MOTIONS
};

typedef struct csrd_pin {
    int64_t cell; /* in the rank's array */
    uint64_t id;
    int32_t surface;
    /* From a body's centre, over its radius: to the nearest point of its surface, or for sites
     * or an angular rule to the cell's centre. */
    double lever[3];
    csrd_cell_centre centre; /* there, if the surface kept its velocity */
} csrd_pin;

/* Whether a warm surface redraws motion of `freedom` degrees, whose mass × speed² is `thermal`.
 * With fewer degrees the energy is too often tiny, and scaling it up would scale its rounding. */
static inline bool csrd_pin_can_redraw(const csrd_fluid *fluid, const csrd_cell_total *total,
                                       double thermal, double freedom)
{
    return freedom >= 3 && thermal > CSRD_LEAST_THERMAL_QUANTA *
                                             csrd_square_quantum(fluid->cells->scale) *
                                             total->particles +
                                         CSRD_LEAST_THERMAL_SHARE * total->squares;
}

/* Sets the scale factor from a `gamma` variate whose shape is half of the freedom. Returns the heat
 * that the cell loses. */
static inline double csrd_pin_redraw(const csrd_surface *surface, double thermal, double gamma,
                                     csrd_pin *pin)
{
    const double target = 2 * surface->kT * gamma;
    pin->centre.scale_less_one = sqrt(target / thermal) - 1;
    return (thermal - target) / 2;
}

/* weigh.c: a csrd_task for the csrd_surfaces. Adds a tile's pins and their terms to the thread's.
 */
void csrd_pin_tile(void *context, int64_t index, int thread);

/* weigh.c. Adds a thread's terms to each surface's sums. */
void csrd_add_shares(const csrd_surface_worker *worker, csrd_sum (*sums)[TERMS]);

/* grip.c: the rules that have a grip. Sets the terms and the pin's scale factor. */
void csrd_pin_weigh_grip(const csrd_scene *scene, const double quaternion[4], csrd_pin *pin,
                         double terms[TERMS]);

/* grip.c. Rewrites the cell's record, given the final `velocity` at the lever, and half of the
 * change in the body's motions. */
void csrd_pin_record(const csrd_scene *scene, const csrd_pin *pin, const double velocity[3],
                     const double half[MOTIONS]);

#endif
