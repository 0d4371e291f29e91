/* Lees–Edwards boundaries: along the gradient, each periodic image of the box slides past the one
 * below it.
 *
 * The shifted cells at the top of the box are parts of the lowest cells of the image above, so
 * along the flow they have a shift of their own. They are the *sliding layer*. */
#ifndef CSRD_LIB_SLIDE_H
#define CSRD_LIB_SLIDE_H

#include "grid/lattice.h"

typedef struct csrd_slide {
    bool exists;
    int gradient, flow;
    double offset, velocity; /* of the image above; the offset is from 0 to the box's length */
} csrd_slide;

typedef struct csrd_sliding_layer {
    bool exists;
    int gradient, flow;
    double top;         /* it begins where coordinate + shift reaches this */
    double extra_shift; /* along the flow, in cells */
    double cell;        /* the length of one */
    int64_t cells;      /* its cell number n along the flow is part of cell n − cells */
    double velocity;
} csrd_sliding_layer;

void csrd_slide_advance(csrd_slide *slide, const csrd_lattice *lattice, double duration);

/* Completes the wrapping of a particle, whose position has been lessened by `wrapped_by`. */
void csrd_slide_across(const csrd_slide *slide, const csrd_lattice *lattice,
                       const double wrapped_by[3], double position[3], double velocity[3]);

/* If a particle in the box is in the sliding layer, gives it the velocity and the position along
 * the flow of its image below. */
void csrd_slide_to_cell(const csrd_slide *slide, const csrd_lattice *lattice, const double shift[3],
                        double position[3], double velocity[3]);

csrd_sliding_layer csrd_sliding_layer_of(const csrd_slide *slide, const csrd_lattice *lattice,
                                         const double shift[3]);

/* Along the flow: the lowest layer's cell that a sliding one is part of, or the reverse. */
static inline int64_t csrd_sliding_cell(const csrd_lattice *lattice,
                                        const csrd_sliding_layer *sliding, int64_t cell,
                                        bool is_sliding)
{
    const int64_t period = lattice->cells[sliding->flow];
    return (cell + (is_sliding ? period - sliding->cells : sliding->cells)) % period;
}

#endif
