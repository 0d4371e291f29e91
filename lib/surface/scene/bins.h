/* Finding the bodies near a place.
 *
 * A body's envelope is a ball or a cylinder, at rest, that holds the body throughout a flight. A
 * cavity's is one that it holds. So whatever misses the envelope misses the body. With a layer it
 * holds that too, but has a gap in it where a path meets neither the body nor the edge. A coarse
 * grid of bins over the whole box lists the envelopes' periodic images. One that slides gets wider
 * by as much as it does so in the flight. */
#ifndef CSRD_LIB_BINS_H
#define CSRD_LIB_BINS_H

#include "surface/shape/edge.h"

/* An envelope, or one periodic image of it. */
typedef struct csrd_envelope {
    double centre[3], reach, round[3];
    csrd_image image; /* its offset is part of `centre` */
    /* The body stays within this of where it would be, unturned, at `centre`. So a compound one's
     * envelope is only that part of the ball. */
    double margin;
    double layer;                 /* its width, which is part of the reach */
    const csrd_surface *compound; /* or NULL */
    int32_t surface, laps[3];     /* the second count edges of the box, to this image */
    int32_t node;                 /* of a body of sites: the patch that it holds */
    bool is_hollow, recoils;
    bool is_left_out; /* of the bins, so that nothing finds it */
} csrd_envelope;

typedef CSRD_LIST(csrd_envelope) csrd_envelopes;

static inline bool csrd_envelope_is_ball(const csrd_envelope *envelope, int dim)
{
    return !envelope->is_hollow && csrd_dot(envelope->round, envelope->round) == dim;
}

/* The points within `slack` of the line from `start` to `start` + `travel`. */
typedef struct csrd_chord {
    double start[3], travel[3], slack;
} csrd_chord;

/* Its corners are not wrapped. */
typedef struct csrd_bounds {
    double low[3], high[3];
} csrd_bounds;

/* A chord that holds a path between two times. */
CSRD_INLINE csrd_chord csrd_path_chord(const csrd_path *path, double from, double to)
{
    const double time = to - from;
    csrd_chord chord = {0};
    csrd_path_at(path, from, chord.start, chord.travel);
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++)
        chord.travel[axis] = (chord.travel[axis] + path->acceleration[axis] * (time / 2)) * time;
    if (path->accelerates)
        chord.slack = csrd_length(path->acceleration) * time * time / 8;
    return chord;
}

static inline csrd_chord csrd_ball_chord(const double centre[3], double radius)
{
    return (csrd_chord){.start = {centre[0], centre[1], centre[2]}, .slack = radius};
}

static inline csrd_bounds csrd_chord_bounds(const csrd_chord *chord)
{
    csrd_bounds bounds;
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++) {
        const double start = chord->start[axis], end = start + chord->travel[axis];
        bounds.low[axis] = (start < end ? start : end) - chord->slack;
        bounds.high[axis] = (start < end ? end : start) + chord->slack;
    }
    return bounds;
}

/* Whether a chord stays within `reach` of an envelope's centre. */
static inline bool csrd_chord_is_within(const csrd_chord *chord, const double offset[3],
                                        const double round[3], double reach)
{
    double end[3];
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++)
        end[axis] = offset[axis] + round[axis] * chord->travel[axis];
    reach -= chord->slack;
    const double first = csrd_dot(offset, offset), last = csrd_dot(end, end);
    return (reach > 0) & (first < reach * reach) & (last < reach * reach);
}

/* The bounds on the height of a chord's middle over a compound body in its envelope. */
CSRD_INLINE csrd_height_bounds csrd_chord_height(const csrd_chord *chord,
                                                 const csrd_envelope *envelope)
{
    double middle[3];
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++)
        middle[axis] = chord->start[axis] + chord->travel[axis] / 2 - envelope->centre[axis];
    return csrd_compound_bounds(envelope->compound, middle);
}

/* For a chord that enters the ball of such an envelope: whether it may come within the margin. */
bool csrd_chord_nears_compound(const csrd_chord *chord, const csrd_envelope *envelope);

/* Whether a t² + 2 b t + c does so for a t from 0 to 1. It does not branch on the answer, which is
 * unpredictable. */
CSRD_INLINE bool csrd_dips_below_zero(double a, double b, double c)
{
    return (c < 0) | (a + 2 * b + c < 0) | ((b < 0) & (a + b > 0) & (a * c < b * b));
}

/* For a chord that starts at x from a round body's centre, and goes by w: whether it stays in the
 * gap of the envelope. */
CSRD_INLINE bool csrd_chord_is_in_gap(const csrd_chord *chord, const double x[3], const double w[3],
                                      const csrd_envelope *envelope)
{
    const double to_edge = 2 * envelope->margin, reach = envelope->reach;
    const double inner = reach + (envelope->is_hollow ? to_edge : -envelope->layer) + chord->slack;
    const double outer = reach + (envelope->is_hollow ? envelope->layer : -to_edge);
    const bool dips =
        csrd_dips_below_zero(csrd_dot(w, w), csrd_dot(x, w), csrd_dot(x, x) - inner * inner);
    return csrd_chord_is_within(chord, x, envelope->round, outer) & !dips;
}

/* Whether a chord enters an envelope, or leaves a cavity's. */
CSRD_INLINE bool csrd_chord_meets(const csrd_chord *chord, const csrd_envelope *envelope,
                                  const csrd_lattice *lattice)
{
    const double *round = envelope->round;
    double x[3], w[3];
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++) {
        const double direct = chord->start[axis] - envelope->centre[axis];
        x[axis] = round[axis] *
                  (envelope->is_hollow ? csrd_lattice_nearest(lattice, axis, direct) : direct);
        w[axis] = round[axis] * chord->travel[axis];
    }
    if (envelope->layer > 0 && !envelope->compound && csrd_chord_is_in_gap(chord, x, w, envelope))
        return false;
    if (envelope->is_hollow)
        return !csrd_chord_is_within(chord, x, round, envelope->reach);
    const double reach = envelope->reach + chord->slack;
    const bool meets =
        csrd_dips_below_zero(csrd_dot(w, w), csrd_dot(x, w), csrd_dot(x, x) - reach * reach);
    return envelope->compound ? meets && csrd_chord_nears_compound(chord, envelope) : meets;
}

typedef struct csrd_bins {
    const csrd_lattice *lattice;
    const csrd_envelope *envelopes;
    const csrd_envelope *cavity; /* or NULL; it is in no bin */
    csrd_image sliding;          /* the next one up a shear's gradient, as the flight begins */
    double duration, widest;     /* the second is the greatest reach */
    int64_t across[3];
    double per_length[3], side; /* the side is the longest of a bin's */
    CSRD_LIST(int64_t) first;   /* where each bin's entries begin, and the last's end */
    CSRD_LIST(struct csrd_bin_entry) entries;
    CSRD_LIST(struct csrd_binned_place) places; /* one for each envelope */
} csrd_bins;

/* Keeps a pointer to the envelopes. `team` may be NULL. False if memory ran out. */
bool csrd_bins_fill(csrd_bins *bins, const csrd_lattice *lattice, const csrd_envelope *envelopes,
                    int64_t count, double duration, struct csrd_team *team);

/* Makes the image of an envelope that is so many `laps` away. */
void csrd_bins_make_image(const csrd_bins *bins, const csrd_envelope *envelope,
                          const int32_t laps[3], csrd_envelope *image);

void csrd_bins_free(csrd_bins *bins);

/* Appends to `images`, once each, the csrd_envelopes that may touch `bounds`, and the cavity's.
 * False if memory ran out. */
bool csrd_bins_collect(const csrd_bins *bins, const csrd_bounds *bounds, csrd_envelopes *images);

#endif
