/* The seam between the step and a collision rule.
 *
 * A rule adds particles to their cells' sums, turns a cell's totals into a *record* of what the
 * collision does there, and applies that to each particle. Beyond mass and momentum its sums may
 * hold *moments*. A record of zeros leaves a cell alone.
 *
 * An offset r is from the centre of a cell, in cells, so a spin is in velocity per cell. */
#ifndef CSRD_LIB_RULE_H
#define CSRD_LIB_RULE_H

#include "base/model.h"
#include "kernel/kernel.h"

/* The moments that the angular rules begin with, as sums over mass times each. */
enum {
    CSRD_MOMENT_OFFSET = 0, /* r */
    CSRD_MOMENT_SPREAD = 3, /* r ⊗ r; see csrd_spread_moment */
    CSRD_LENGTH_MOMENTS = 9 /* those above; the rest count in units of velocity */
};

static inline int csrd_spread_moment(int a, int b)
{
    return CSRD_MOMENT_SPREAD + (a == b ? a : 2 + a + b);
}

/* A cell's totals, with masses in units of the solvent's. */
typedef struct csrd_cell_total {
    double particles, mass, momentum[3], squares;
    double *moments; /* room for the rule's, or NULL */
} csrd_cell_total;

/* The velocity field velocity + spin × r. */
typedef struct csrd_rigid {
    double velocity[3], spin[3];
} csrd_rigid;

/* How a cut cell collides: it is scaled as any other is, and then collides about the motion that it
 * is pinned to. */
typedef struct csrd_pinning {
    csrd_rigid about;
    double quaternion[4], own[4], scale_less_one;
    bool scales_about_pin; /* in place of the cell's own motion; see `has_one_centre` */
    /* The cell's mean turns by the `quaternion`, and the rest by its `own`, on the same axis. This
     * says whether they differ. */
    bool is_turned;
    bool mirrors;  /* under srd-strain: the mean is reversed along the turn's axis as well */
    bool rescales; /* the records have scale factors */
    double mean[3], centre[3]; /* its velocity and its offset, for a turn under an angular rule */
} csrd_pinning;

/* How a cell resists being pinned to a rigid motion U. Its particles lose matrix·(y − U(r)), where
 * y is whatever of their velocities the pin acts on. */
typedef struct csrd_resistance {
    double matrix[3][3], mass, momentum[3]; /* the last is the sum of y */
    /* Only under an angular rule. */
    double relative[3][3]; /* in place of the matrix, for the motion about the mean */
    double offset[3], spread[3][3], flow[3][3]; /* the last is the sum of r_a y_b */
} csrd_resistance;

/* A batch of cells that are to be decided. */
typedef struct csrd_decision {
    const csrd_cell_totals *totals;
    const csrd_cell_centres *centres;
    const csrd_cell_collision *rotations; /* if they are recorded */
    const csrd_cell_phases *phases;       /* if the rule turns the strain */
    int count, dim;
    bool rescales;
} csrd_decision;

typedef enum csrd_rotation_use {
    CSRD_ROTATION_NONE,
    CSRD_ROTATION_RECORDED,
    CSRD_ROTATION_REDRAWN /* a record is completed to a csrd_cell_collision for `collide` */
} csrd_rotation_use;

/* A form of a window's sums that is faster to add to, and gives the same sums unless it overflows.
 */
typedef struct csrd_narrow_form {
    csrd_widening_loop *widen; /* NULL if the rule has no such form */
    bool (*holds)(csrd_fixed_point scale, double count, double fastest);
    size_t size;        /* of a cell */
    bool needs_squares; /* it gains only in a step that sums those */
} csrd_narrow_form;

typedef struct csrd_rule {
    int width;           /* slots a cell */
    int moments;         /* in the slots after the first */
    int lengths;         /* how many of the first of them are made of offsets alone */
    int record_slots[2]; /* without and with scale factors */
    csrd_rotation_use rotation;
    /* It draws velocities afresh, so a scale factor multiplies its noise, and nothing needs the
     * sums of squares. */
    bool redraws;
    /* It needs each cell's θ apart from its rotation, and a pin acts on a cell's mean alone. */
    bool turns_strain;

    /* A rule takes chunks of doubles, unless this is set. It then takes a csrd_single_chunk as it
     * is stored, with records of the type csrd_single_collision, and this is the same rule for
     * doubles. */
    const struct csrd_rule *for_doubles;

    /* A moment is summed as the bits of (term + rounder), for csrd_moment_value to convert. */
    csrd_summing_loop *bin;
    csrd_narrow_form narrow;

    /* Gives each particle's moments, unweighted. */
    void (*list_moments)(const csrd_binning *binning, const csrd_chunk *chunk, int count,
                         double moments[CSRD_MOST_MOMENTS][CSRD_CHUNK]);

    /* Converts the moments of `count` cells. */
    void (*total)(const csrd_cell *cells, int count, csrd_fixed_point scale,
                  csrd_cell_totals *totals);

    /* Given the mean velocities, finds the thermal motion. NULL if the rule redraws. */
    void (*fit)(const csrd_cell_totals *totals, int count, int dim, csrd_cell_centres *centres);

    /* Replaces the cells' sums by their records. Unless the rule redraws, the first slot of one
     * that rescales is a csrd_cell_centre, whose scale factor may still be changed. */
    void (*decide)(const csrd_decision *decision, csrd_cell *cells);

    /* A short cut from sums to records, for cells that nothing joins or rescales; or NULL. */
    csrd_averaging_loop *decide_from_sums;

    csrd_colliding_loop *collide;

    /* For cut cells. `best_fit` is the rigid motion that a scale factor leaves alone. */
    void (*resist)(const csrd_cell_total *total, const csrd_pinning *pinning,
                   const csrd_rigid *best_fit, csrd_resistance *resistance);
    void (*pin)(const csrd_pinning *pinning, csrd_cell *record);
    /* It rotates and scales a cell about one centre, so a surface that cannot recoil may be both.
     */
    bool has_one_centre;
} csrd_rule;

CSRD_SIMD_DECLARE(const csrd_rule, csrd_srd);
CSRD_SIMD_DECLARE(const csrd_rule, csrd_srd_single);
CSRD_SIMD_DECLARE(const csrd_rule, csrd_srd_angular);
CSRD_SIMD_DECLARE(const csrd_rule, csrd_srd_strain);
CSRD_SIMD_DECLARE(const csrd_rule, csrd_andersen);
CSRD_SIMD_DECLARE(const csrd_rule, csrd_andersen_angular);

/* table.c */
const csrd_rule *csrd_rule_for(csrd_collision collision, csrd_precision precision,
                               csrd_kernel kernel);

static inline const csrd_rule *csrd_rule_for_doubles(const csrd_rule *rule)
{
    return rule->for_doubles ? rule->for_doubles : rule;
}

/* The parts of a chunk that its loops read. */
static inline unsigned csrd_rule_reads(const csrd_rule *rule)
{
    return CSRD_VELOCITIES | (rule->lengths > 0 ? CSRD_POSITIONS : 0U) |
           (rule->redraws ? CSRD_TAGS : 0U);
}

/* The slots of a record as `collide` takes it. */
static inline int csrd_rule_collided_slots(const csrd_rule *rule, bool rescales)
{
    return rule->record_slots[rescales] + (rule->rotation == CSRD_ROTATION_REDRAWN);
}

/* In thermal speeds: no component of a rule's noise is greater. */
#define CSRD_LOUDEST_NOISE 6.7

/* A number whose last bit is worth one quantum of a moment. */
static inline double csrd_moment_rounder(csrd_fixed_point scale, bool is_length)
{
    return 3 * (is_length ? scale.crowding : scale.limit);
}

/* One of the moments in a cell's sums. */
double csrd_moment_value(const csrd_rule *rule, const csrd_cell *cell, csrd_fixed_point scale,
                         int moment);

/* 1 − scale·R. */
static inline void csrd_loss_matrix(const double q[4], double scale, double matrix[3][3])
{
#pragma GCC unroll 3
    for (int a = 0; a < 3; a++) {
        const int b = (a + 1) % 3, c = (a + 2) % 3;
        matrix[a][a] = (1 - scale) + scale * (q[b] * q[b] + q[c] * q[c]);
        matrix[a][b] = scale * (q[3] * q[c] - q[a] * q[b]);
        matrix[b][a] = -scale * (q[3] * q[c] + q[a] * q[b]);
    }
}

/* Starts a resistance of 1 − scale·R, with the cell's mass and momentum, and if `is_angular` their
 * places. */
static inline void csrd_resistance_start(const csrd_cell_total *total, const csrd_pinning *pinning,
                                         double scale, bool is_angular, csrd_resistance *made)
{
    csrd_loss_matrix(pinning->quaternion, scale, made->matrix);
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++)
        made->momentum[axis] = total->momentum[axis];
    made->mass = total->mass;
    if (!is_angular)
        return;
    csrd_loss_matrix(pinning->own, scale, made->relative);
    for (int k = 0; k < 9; k++) {
        made->offset[k % 3] = total->moments[CSRD_MOMENT_OFFSET + k % 3];
        made->spread[k / 3][k % 3] = total->moments[csrd_spread_moment(k / 3, k % 3)];
        made->flow[k / 3][k % 3] = 0;
    }
}

#endif
