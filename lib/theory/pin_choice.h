/* Which cut cells a surface pins, and how, so that a flow finds it where it is. */
#ifndef CSRD_LIB_THEORY_PIN_CHOICE_H
#define CSRD_LIB_THEORY_PIN_CHOICE_H

#include "theory/turn.h"

typedef enum csrd_surface_type {
    CSRD_SURFACE_INSULATING, /* it bounces particles back */
    CSRD_SURFACE_WARM,       /* it emits them afresh */
    CSRD_SURFACE_POROUS,     /* a sheet of sites, which pins the cells that hold them */
    CSRD_SURFACE_TYPES
} csrd_surface_type;

#define CSRD_SITE_SPACING 0.5 /* on such a sheet, in cells */

/* A function of the unit normal, with the symmetry of a square about z. */
typedef struct csrd_by_normal {
    double terms[5];
} csrd_by_normal;

static inline double csrd_at_normal(const csrd_by_normal *f, const double normal[3])
{
    const double xxyy = normal[0] * normal[0] * normal[1] * normal[1], zz = normal[2] * normal[2];
    return f->terms[0] + f->terms[1] * xxyy +
           zz * (f->terms[2] + f->terms[3] * (1 - zz) + f->terms[4] * xxyy);
}

/* Lengths are in cells. */
typedef struct csrd_pin_choice {
    csrd_pin_turn turn;
    double strength; /* the trace of a pinned cell's mean loss, over that without the turn */

    /* For a solid. It pins a cell whose centre is lower than this `height`. */
    csrd_by_normal height;
    double lowest, highest;
    /* The volume of fluid that it pins on a unit area, in the mean over normals, and the growth of
     * that with the sum of the principal curvatures. */
    double volume, volume_per_curvature;

    csrd_pin_turn slip_turn; /* for the few cells that a slip sphere pins */

    double inset; /* For a sheet: how far beyond the sites a flow finds a closed one. */
} csrd_pin_choice;

#endif
