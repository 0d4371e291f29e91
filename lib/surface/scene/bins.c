#include "surface/scene/bins.h"

#include "base/parallel.h"

#include <string.h>

/* Bins start with the volume that each body has, and grow until the entries are this few. */
#define ENTRIES_A_BODY 64.0
#define LEAST_SIDE 2.0 /* cells */

typedef struct csrd_bin_entry {
    int32_t envelope;
    int32_t laps[3]; /* box sides from the envelope to this image */
    int starts;      /* a bit for each axis along which this is the image's first bin */
} entry;

/* Bins from `low` to `high` inclusive. Along a periodic axis they run on beyond the box. */
typedef struct bin_range {
    int64_t low[3], high[3];
} bin_range;

/* Where an envelope is entered. Under shear that is its image whose centre is between the sliding
 * faces, which is so many `laps` away. */
typedef struct csrd_binned_place {
    bin_range range;
    double reach; /* of that image, or 0 if it is in no bin */
    int32_t laps[3];
} place;

static bool nears_spheroid(const csrd_chord *chord, const csrd_envelope *envelope)
{
    const csrd_oval oval = csrd_oval_about(envelope->compound, envelope->margin + chord->slack);
    const double *w = chord->travel;
    double x[3];
    for (int axis = 0; axis < 3; axis++)
        x[axis] = chord->start[axis] - envelope->centre[axis];
    return csrd_dips_below_zero(csrd_oval_dot(&oval, w, w), csrd_oval_dot(&oval, x, w),
                                csrd_oval_dot(&oval, x, x) - oval.radius * oval.radius);
}

static bool nears_edge(const csrd_chord *chord, const csrd_envelope *envelope)
{
    const csrd_surface *body = envelope->compound;
    const double near = envelope->margin + chord->slack + csrd_length(chord->travel) / 2;
    double middle[3];
    for (int axis = 0; axis < 3; axis++)
        middle[axis] = chord->start[axis] + chord->travel[axis] / 2 - envelope->centre[axis];
    return csrd_distance_to_edges(body, &body->turning.start.rotation, middle, near) < near;
}

bool csrd_chord_nears_compound(const csrd_chord *chord, const csrd_envelope *envelope)
{
    if (envelope->layer > 0 && nears_edge(chord, envelope))
        return true;
    if (csrd_is_spheroid(&envelope->compound->shape))
        return nears_spheroid(chord, envelope);
    const csrd_height_bounds height = csrd_chord_height(chord, envelope);
    const double near = envelope->margin + chord->slack, beyond = 2 * (height.least - near);
    if (beyond > 0 && beyond * beyond >= csrd_dot(chord->travel, chord->travel))
        return false;
    if (envelope->compound->shape.tree)
        return true;
    double normal[3];
    csrd_rotate(&envelope->compound->turning.start.rotation, height.normal, normal);
    return height.over_plane - fabs(csrd_dot(normal, chord->travel)) / 2 < near;
}

CSRD_INLINE void make_image(const csrd_bins *bins, const csrd_envelope *envelope,
                            const int32_t laps[3], csrd_envelope *image)
{
    const csrd_slide slide = bins->lattice->slide;
    *image = *envelope;
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++) {
        image->laps[axis] = laps[axis];
        image->image.offset[axis] = laps[axis] * bins->lattice->length[axis];
        image->centre[axis] += image->image.offset[axis];
    }
    if (!slide.exists || laps[slide.gradient] == 0)
        return;
    const int flow = slide.flow;
    const double offset = laps[slide.gradient] * bins->sliding.offset[flow];
    image->image.velocity[flow] = laps[slide.gradient] * bins->sliding.velocity[flow];
    image->image.offset[flow] += offset;
    const double drift = envelope->round[flow] * image->image.velocity[flow] * bins->duration / 2;
    image->centre[flow] += offset + drift;
    image->reach += fabs(drift);
    image->margin += fabs(drift);
}

void csrd_bins_make_image(const csrd_bins *bins, const csrd_envelope *envelope,
                          const int32_t laps[3], csrd_envelope *image)
{
    make_image(bins, envelope, laps, image);
}

/* Beyond a sliding face, as beyond a wall, all is in the last bin. */
static inline int64_t bin_of(const csrd_bins *bins, int axis, double position)
{
    const double coordinate = (position - bins->lattice->origin[axis]) * bins->per_length[axis];
    int64_t bin = (int64_t)coordinate;
    bin -= coordinate < (double)bin;
    if (csrd_lattice_is_plain(bins->lattice, axis) && axis < bins->lattice->dim)
        return bin;
    return bin < 0 ? 0 : bin < bins->across[axis] ? bin : bins->across[axis] - 1;
}

static inline bin_range range_of(const csrd_bins *bins, const csrd_bounds *bounds)
{
    bin_range range;
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++) {
        range.low[axis] = bin_of(bins, axis, bounds->low[axis]);
        range.high[axis] = bin_of(bins, axis, bounds->high[axis]);
    }
    return range;
}

/* The laps up a shear's gradient of the image of the box that holds a height. */
static int32_t laps_at(const csrd_lattice *lattice, double height)
{
    const int axis = lattice->slide.gradient;
    return (int32_t)floor((height - lattice->origin[axis]) / lattice->length[axis]);
}

static void place_envelope(void *context, int64_t number, int thread)
{
    (void)thread;
    const csrd_bins *bins = context;
    const csrd_envelope *envelope = &bins->envelopes[number];
    const csrd_slide slide = bins->lattice->slide;
    place *own = &bins->places.items[number];
    *own = (place){0};
    if (envelope->is_hollow || envelope->is_left_out) {
        own->range.high[bins->lattice->dim - 1] = -1;
        return;
    }
    csrd_chord ball = csrd_ball_chord(envelope->centre, envelope->reach);
    if (slide.exists) {
        csrd_envelope image;
        own->laps[slide.gradient] = -laps_at(bins->lattice, envelope->centre[slide.gradient]);
        make_image(bins, envelope, own->laps, &image);
        ball = csrd_ball_chord(image.centre, image.reach);
    }
    const csrd_bounds bounds = csrd_chord_bounds(&ball);
    own->range = range_of(bins, &bounds);
    own->reach = ball.slack;
    for (int axis = 0; axis < 3; axis++)
        if (envelope->round[axis] == 0) {
            own->range.low[axis] = 0;
            own->range.high[axis] = bins->across[axis] - 1;
        }
}

/* Steps `at` through a range. False after the last. */
static inline bool next_bin(const bin_range *range, int64_t at[3])
{
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++) {
        if (at[axis]++ < range->high[axis])
            return true;
        at[axis] = range->low[axis];
    }
    return false;
}

static inline int64_t laps_to(int64_t bin, int64_t across)
{
    return bin < 0 ? (bin + 1) / across - 1 : bin < across ? 0 : bin / across;
}

/* The index of a bin, and how many box sides away it lies. */
static inline int64_t wrap_bin(const csrd_bins *bins, const int64_t at[3], int64_t laps[3])
{
    int64_t index = 0;
#pragma GCC unroll 3
    for (int axis = 2; axis >= 0; axis--) {
        const int64_t across = bins->across[axis], bin = at[axis];
        laps[axis] = laps_to(bin, across);
        index = index * across + bin - laps[axis] * across;
    }
    return index;
}

static double volume_of(const int64_t sides[3])
{
    return (double)sides[0] * (double)sides[1] * (double)sides[2];
}

/* Returns the number of entries. */
static double place_envelopes(csrd_bins *bins, csrd_team *team)
{
    double entries = 0;
    csrd_parallel_for(team, bins->places.count, place_envelope, bins);
    for (int64_t number = 0; number < bins->places.count; number++) {
        const place *own = &bins->places.items[number];
        int64_t sides[3];
        for (int axis = 0; axis < 3; axis++)
            sides[axis] = own->range.high[axis] + 1 - own->range.low[axis];
        entries += volume_of(sides);
        bins->widest = own->reach > bins->widest ? own->reach : bins->widest;
        if (own->reach == 0 && bins->envelopes[number].is_hollow &&
            !bins->envelopes[number].is_left_out)
            bins->cavity = &bins->envelopes[number];
    }
    return entries;
}

static void set_side(csrd_bins *bins, double cells)
{
    const csrd_lattice *lattice = bins->lattice;
    bins->side = cells * lattice->cell;
    for (int axis = 0; axis < 3; axis++) {
        const double across = ceil((double)lattice->cells[axis] / cells);
        bins->across[axis] = (int64_t)across;
        bins->per_length[axis] = across / lattice->length[axis];
    }
}

/* Returns the number of entries. */
static double choose_side(csrd_bins *bins, csrd_team *team)
{
    const double bodies = fmax(1, (double)bins->places.count);
    const double share = volume_of(bins->lattice->cells) / bodies;
    set_side(bins, fmax(LEAST_SIDE, bins->lattice->dim == 3 ? cbrt(share) : sqrt(share)));
    for (;; set_side(bins, 2 * bins->side / bins->lattice->cell)) {
        const double bin_count = volume_of(bins->across), entries = place_envelopes(bins, team);
        if (bin_count == 1 || fmax(bin_count, entries) <= ENTRIES_A_BODY * bodies)
            return entries;
    }
}

/* Without `entries` it counts the envelope in `first`. With them, it fills bins from their ends. */
static void enter(const csrd_bins *bins, int32_t number, const bin_range *part, entry *entries)
{
    const place *own = &bins->places.items[number];
    const double *round = bins->envelopes[number].round;
    int64_t *first = bins->first.items, at[3], laps[3];
    memcpy(at, part->low, sizeof at);
    do {
        const int64_t bin = wrap_bin(bins, at, laps);
        if (!entries) {
            first[bin]++;
            continue;
        }
        entry added = {.envelope = number};
        for (int axis = 0; axis < 3; axis++) {
            added.laps[axis] = own->laps[axis] - (int32_t)laps[axis];
            added.starts |= (round[axis] > 0 && at[axis] == own->range.low[axis]) << axis;
        }
        entries[--first[bin]] = added;
    } while (next_bin(part, at));
}

/* Each thread takes a slab of the bins, across the last axis. */
typedef struct filling {
    const csrd_bins *bins;
    int slabs;
    entry *entries;
} filling;

static void fill_slab(void *context, int64_t slab, int thread)
{
    (void)thread;
    const filling *f = context;
    const int axis = f->bins->lattice->dim - 1;
    const int64_t across = f->bins->across[axis];
    const int64_t low = across * slab / f->slabs, end = across * (slab + 1) / f->slabs;
    for (int32_t number = 0; low < end && number < f->bins->places.count; number++) {
        const bin_range *range = &f->bins->places.items[number].range;
        for (int64_t layer = range->low[axis]; layer <= range->high[axis]; layer++) {
            const int64_t wrapped = layer - laps_to(layer, across) * across;
            if (wrapped < low || wrapped >= end)
                continue;
            bin_range part = *range;
            part.low[axis] = part.high[axis] = layer;
            enter(f->bins, number, &part, f->entries);
        }
    }
}

bool csrd_bins_fill(csrd_bins *bins, const csrd_lattice *lattice, const csrd_envelope *envelopes,
                    int64_t count, double duration, csrd_team *team)
{
    bins->sliding = lattice->above[lattice->slide.gradient];
    bins->duration = duration;
    bins->widest = 0;
    bins->lattice = lattice;
    bins->envelopes = envelopes;
    bins->cavity = NULL;
    bins->places.count = 0;
    if (!CSRD_EXTEND(&bins->places, count))
        return false;
    const int64_t entries = (int64_t)fmin(choose_side(bins, team), 0x1p62);
    const int64_t bin_count = (int64_t)volume_of(bins->across);
    if (!CSRD_RESERVE(&bins->first, bin_count + 1) || !CSRD_RESERVE(&bins->entries, entries))
        return false;
    int64_t *first = memset(bins->first.items, 0, (size_t)(bin_count + 1) * sizeof *first);
    filling f = {bins, .slabs = team ? csrd_team_size(team) : 1};
    csrd_parallel_for(team, f.slabs, fill_slab, &f);
    for (int64_t bin = 0; bin < bin_count; bin++)
        first[bin + 1] += first[bin];
    f.entries = bins->entries.items;
    csrd_parallel_for(team, f.slabs, fill_slab, &f);
    return true;
}

void csrd_bins_free(csrd_bins *bins)
{
    CSRD_FREE_LIST(&bins->first);
    CSRD_FREE_LIST(&bins->entries);
    CSRD_FREE_LIST(&bins->places);
}

/* A search of the bins, for the images of the box that are so many laps up a shear's gradient. */
typedef struct search {
    const csrd_bins *bins;
    const csrd_bounds *bounds;
    csrd_envelopes *images;
    int32_t slid[3];
} search;

/* The test of an image that does not slide, which spares making it. */
static inline bool touches(const search *s, const csrd_envelope *envelope, const int32_t laps[3])
{
    bool does = true;
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++) {
        const double centre = envelope->centre[axis] + laps[axis] * s->bins->lattice->length[axis];
        does &=
            (envelope->round[axis] == 0) | ((centre + envelope->reach >= s->bounds->low[axis]) &
                                            (centre - envelope->reach <= s->bounds->high[axis]));
    }
    return does;
}

static inline bool add_image(const search *s, const entry *found, const int64_t bin_laps[3])
{
    const csrd_envelope *envelope = &s->bins->envelopes[found->envelope];
    const csrd_slide slide = s->bins->lattice->slide;
    int32_t laps[3];
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++)
        laps[axis] = (int32_t)bin_laps[axis] + found->laps[axis] + s->slid[axis];
    const bool slides = slide.exists && laps[slide.gradient] != 0;
    if (!slides && !touches(s, envelope, laps))
        return true;
    csrd_envelope *image = CSRD_EXTEND(s->images, 1);
    if (!image)
        return false;
    make_image(s->bins, envelope, laps, image);
    s->images->count -= slides && !touches(s, image, (const int32_t[3]){0});
    return true;
}

/* The bounds `within` are the search's, as those images of the box see them. */
static bool search_bins(const search *s, const csrd_bounds *within)
{
    const bin_range range = range_of(s->bins, within);
    const entry *entries = s->bins->entries.items;
    const int64_t *first = s->bins->first.items;
    int64_t at[3], laps[3];
    memcpy(at, range.low, sizeof at);
    do {
        const int64_t bin = wrap_bin(s->bins, at, laps);
        /* An image counts only in the lowest bin that it shares with the range. */
        const int lowest =
            (at[0] == range.low[0]) | (at[1] == range.low[1]) << 1 | (at[2] == range.low[2]) << 2;
        for (int64_t i = first[bin]; i < first[bin + 1]; i++)
            if ((entries[i].starts | lowest) == 7 && !add_image(s, &entries[i], laps))
                return false;
    } while (next_bin(&range, at));
    return true;
}

/* An image's envelope is wider by its drift along every axis. All of that must be found, or which
 * particles are held would depend on the tiles. */
static bool search_sliding_images(search *s)
{
    const csrd_bins *bins = s->bins;
    const csrd_lattice *lattice = bins->lattice;
    const int gradient = lattice->slide.gradient, flow = lattice->slide.flow;
    const double low = s->bounds->low[gradient], high = s->bounds->high[gradient];
    const double drift_a_lap = bins->sliding.velocity[flow] * bins->duration / 2;
    const int32_t most_laps = 1 + (int32_t)fmax(-laps_at(lattice, low - bins->widest),
                                                laps_at(lattice, high + bins->widest));
    const double widest = bins->widest + most_laps * fabs(drift_a_lap);
    bool ok = true;
    for (int32_t laps = laps_at(lattice, low - widest);
         ok && laps <= laps_at(lattice, high + widest); laps++) {
        const double drift = laps * drift_a_lap;
        csrd_bounds within = *s->bounds;
        for (int axis = 0; axis < 3; axis++) {
            const double shift = axis == gradient ? laps * lattice->length[axis]
                                 : axis == flow   ? laps * bins->sliding.offset[flow] + drift
                                                  : 0;
            within.low[axis] -= shift + fabs(drift);
            within.high[axis] -= shift - fabs(drift);
        }
        s->slid[gradient] = laps;
        ok = search_bins(s, &within);
    }
    return ok;
}

bool csrd_bins_collect(const csrd_bins *bins, const csrd_bounds *bounds, csrd_envelopes *images)
{
    search s = {bins, bounds, .images = images};
    if (!(bins->lattice->slide.exists ? search_sliding_images(&s) : search_bins(&s, bounds)))
        return false;
    if (!bins->cavity)
        return true;
    csrd_envelope *cavity = CSRD_EXTEND(images, 1);
    if (cavity)
        *cavity = *bins->cavity;
    return cavity;
}
