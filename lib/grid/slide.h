/* Lees–Edwards boundaries: along the gradient, each periodic image of the box slides past the one
 * below it.
 *
 * The shifted cells at the top of the box are parts of the lowest cells of the image above, so
 * along the flow they have a shift of their own. They are the *sliding layer*. */
#ifndef CSRD_LIB_SLIDE_H
#define CSRD_LIB_SLIDE_H

#include "grid/lattice.h"

typedef struct csrd_sliding_layer {
    bool exists;
    int gradient, flow;
    double top;         /* it begins where coordinate + shift reaches this */
    double extra_shift; /* along the flow, in cells */

    int64_t cells; /* its cell number n along the flow is part of cell n − cells */
    double velocity;
} csrd_sliding_layer;

/* Moves the images on. A sliding offset is kept between 0 and the box's side, and the result is the
 * number of sides that this has taken off it. */
double csrd_lattice_advance(csrd_lattice *lattice, double duration);

/* The velocity of a shear's linear flow at a position, which is 0 in the middle of the box. */
static inline double csrd_shear_flow_at(const csrd_lattice *lattice, const double position[3])
{
    const int gradient = lattice->slide.gradient;
    const double height =
        (position[gradient] - lattice->origin[gradient]) / lattice->length[gradient];
    return lattice->above[gradient].velocity[lattice->slide.flow] * (height - 0.5);
}

/* Half of its vorticity. */
static inline void csrd_shear_spin(const csrd_lattice *lattice, double spin[3])
{
    double slope[3] = {0};
    slope[lattice->slide.gradient] = 0.5 / lattice->length[lattice->slide.gradient];
    csrd_cross(slope, lattice->above[lattice->slide.gradient].velocity, spin);
}

/* Takes a particle from the frame of the image that is `laps` up the gradient into the box's. */
void csrd_slide_down(const csrd_lattice *lattice, double laps, double position[3],
                     double velocity[3]);

/* Brings a particle into the box, across any faces. */
static inline void csrd_lattice_bring_in(const csrd_lattice *lattice, double position[3],
                                         double velocity[3])
{
    const int gradient = lattice->slide.gradient;
    const double height = position[gradient];
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++)
        position[axis] = csrd_lattice_confine(lattice, axis, position[axis]);
    if (lattice->slide.exists && position[gradient] != height)
        csrd_slide_down(lattice, round((height - position[gradient]) / lattice->length[gradient]),
                        position, velocity);
}

/* How many of each of the box's edges come closest to a separation. */
void csrd_lattice_count_laps(const csrd_lattice *lattice, const double apart[3], double laps[3]);

/* Moves a particle to its image that is closest to a point. */
void csrd_lattice_bring_near(const csrd_lattice *lattice, const double point[3], double position[3],
                             double velocity[3]);

/* If a particle in the box is in the sliding layer, gives it the velocity and the position along
 * the flow of its image below. */
void csrd_slide_to_cell(const csrd_lattice *lattice, const double shift[3], double position[3],
                        double velocity[3]);

csrd_sliding_layer csrd_sliding_layer_of(const csrd_lattice *lattice, const double shift[3]);

/* Along the flow: the lowest layer's cell that a sliding one is part of, or the reverse. */
static inline int64_t csrd_sliding_cell(const csrd_lattice *lattice,
                                        const csrd_sliding_layer *sliding, int64_t cell,
                                        bool is_sliding)
{
    const int64_t period = lattice->cells[sliding->flow];
    return (cell + (is_sliding ? period - sliding->cells : sliding->cells)) % period;
}

#endif
