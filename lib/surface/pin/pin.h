/* One cut cell that a surface has taken, and its terms in what the two trade. */
#ifndef CSRD_LIB_PIN_H
#define CSRD_LIB_PIN_H

#include "surface/pin/cuts.h"

/* A body's six motions are its velocity and its spin × arm. The terms are in the solvent's mass and
 * thermal speed. */
enum {
    MOTIONS = 6,
    PUSH = 0,        /* on each motion, if the surface kept its velocity */
    HEAT = MOTIONS,  /* to the surface */
    FIXED_TERMS = 8, /* all that a surface without recoil needs, and a spare */
    RESPONSE = 8,    /* at 6·j + i: how much less the push on i is for a unit more of motion j */
    TERMS = RESPONSE + MOTIONS * MOTIONS
};

/* The unit of levers, which reaches the centre of any cut cell. */
static inline double csrd_arm_of(const csrd_surface *surface, const csrd_fluid *fluid)
{
    return surface->shape.radius + fluid->lattice.cell;
}

typedef struct csrd_pin {
    int64_t cell; /* in the rank's array */
    const csrd_condition *condition;
    int32_t surface;
    bool drags; /* or else the cell of a slip surface is only redrawn */
    /* From a body's centre, in arms: to the nearest point of its surface with any jitter, or for
     * sites or an angular rule to the cell's centre. A slip surface has that to its hub. */
    double lever[3];
    double spin_per_motion; /* for an angular rule, whose field turns with a body; or else 0 */
    csrd_pinning pinning;   /* as if the surface kept its velocity */
} csrd_pin;

/* Adds to the field that a cell is pinned to what a body's six `motions` give it. */
static inline void csrd_pin_add_motion(const csrd_pin *pin, const double motions[MOTIONS],
                                       csrd_rigid *field)
{
    double turning[3];
    csrd_cross(&motions[3], pin->lever, turning);
    for (int axis = 0; axis < 3; axis++) {
        field->velocity[axis] += motions[axis] + turning[axis];
        field->spin[axis] += pin->spin_per_motion * motions[3 + axis];
    }
}

/* The terms of a run of one surface's cells, in quanta; or of one unusual cell, as they are. */
typedef struct csrd_share {
    int32_t surface, cells; /* no cells marks the unusual one */
    union {
        uint64_t words[TERMS]; /* each holds `cells` times the rounder's bits as well */
        double terms[TERMS];
    };
} csrd_share;

/* What a measurement of stress needs of a pin, once its body's recoil is known. */
typedef struct csrd_kept_pin {
    csrd_resistance resistance;
    double offset[3]; /* to its cell's centre from the body's */
} csrd_kept_pin;

/* Pins whose random numbers are drawn together. */
typedef struct csrd_pin_batch {
    csrd_cell_collision rotations[CSRD_BATCH];
    csrd_cell_total totals[CSRD_BATCH];
    double moments[CSRD_BATCH][CSRD_MOST_MOMENTS];
    csrd_resistance resistances[CSRD_BATCH];
    uint64_t ids[CSRD_BATCH];
    const csrd_cut *cuts[CSRD_BATCH];
    double uniforms[CSRD_BATCH]; /* a random number for each */
    csrd_cell_phases phases;     /* under srd-strain */
    /* Only if any is warm. */
    csrd_cell_totals columns;
    csrd_cell_centres fits;
    double shapes[CSRD_BATCH], gammas[CSRD_BATCH];
} csrd_pin_batch;

/* One thread's part. All zeros is empty. */
typedef struct csrd_pin_worker {
    csrd_pin_batch batch;
    const csrd_plan *plan; /* of the collision under way */
    const csrd_conditions *conditions;
    csrd_cuts cuts; /* whose flag for memory serves the whole */
    csrd_envelopes images;
    CSRD_LIST(csrd_pin) pins;
    CSRD_LIST(csrd_share) shares;
    CSRD_LIST(csrd_kept_pin) kept; /* for each pin, if the scene takes moments */
} csrd_pin_worker;

/* warm.c. Fills the batch's fits and gammas. */
void csrd_draw_energies(const csrd_fluid *fluid, const csrd_pin *pins, int count,
                        csrd_pin_batch *batch);

/* warm.c. Then, for its cell `k`: the rigid motion that fits best under an angular rule. */
void csrd_find_best_fit(const csrd_pin_batch *batch, int k, csrd_rigid *best_fit);

/* warm.c. And this sets that cell's scale factor, and returns the heat that it loses. */
double csrd_redraw(const csrd_fluid *fluid, const csrd_pin_batch *batch, int k, double kT,
                   csrd_pin *pin);

/* weigh.c. Adds to the thread's terms those of the batch's `pins`, which lose these `heats`. */
void csrd_weigh_pins(csrd_pin_worker *worker, const csrd_scene *scene, const csrd_pin *pins,
                     int count, const double *heats);

/* weigh.c. The momentum that a pin's cell loses. */
void csrd_find_pin_loss(const csrd_fluid *fluid, const csrd_pin *pin, const csrd_resistance *r,
                        double loss[3]);

/* tile.c. Adds a tile's pins and their terms to the thread's. */
void csrd_pin_tile(csrd_pin_worker *worker, const csrd_scene *scene, const csrd_tile *tile);

/* weigh.c. Adds a thread's terms to the sums of each of some `surfaces`. */
void csrd_add_shares(const csrd_pin_worker *worker, const csrd_scene *scene, csrd_span surfaces,
                     csrd_sum (*sums)[TERMS]);

#endif
