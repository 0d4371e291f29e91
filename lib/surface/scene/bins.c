#include "surface/scene/bins.h"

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

static inline int64_t bin_of(const csrd_bins *bins, int axis, double position)
{
    const double coordinate = (position - bins->lattice->origin[axis]) * bins->per_length[axis];
    int64_t bin = (int64_t)coordinate;
    bin -= coordinate < (double)bin;
    if (!bins->lattice->closed[axis] && axis < bins->lattice->dim)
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

static bin_range range_of_envelope(const csrd_bins *bins, const csrd_envelope *envelope)
{
    const csrd_chord ball = csrd_ball_chord(envelope->centre, envelope->reach);
    const csrd_bounds bounds = csrd_chord_bounds(&ball);
    bin_range range = range_of(bins, &bounds);
    for (int axis = 0; axis < 3; axis++)
        if (envelope->round[axis] == 0) {
            range.low[axis] = 0;
            range.high[axis] = bins->across[axis] - 1;
        }
    return range;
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

/* The index of a bin, and how many box sides away it lies. */
static inline int64_t wrap_bin(const csrd_bins *bins, const int64_t at[3], int64_t laps[3])
{
    int64_t index = 0;
#pragma GCC unroll 3
    for (int axis = 2; axis >= 0; axis--) {
        const int64_t across = bins->across[axis], bin = at[axis];
        laps[axis] = bin < 0 ? (bin + 1) / across - 1 : bin < across ? 0 : bin / across;
        index = index * across + bin - laps[axis] * across;
    }
    return index;
}

static double volume_of(const int64_t sides[3])
{
    return (double)sides[0] * (double)sides[1] * (double)sides[2];
}

static double count_entries(const csrd_bins *bins, int64_t count)
{
    double entries = 0;
    for (const csrd_envelope *each = bins->envelopes; each < bins->envelopes + count; each++) {
        if (each->is_hollow || each->is_left_out)
            continue;
        bin_range range = range_of_envelope(bins, each);
        for (int axis = 0; axis < 3; axis++)
            range.high[axis] += 1 - range.low[axis];
        entries += volume_of(range.high);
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
static double choose_side(csrd_bins *bins, int64_t count)
{
    const double bodies = fmax(1, (double)count), share = volume_of(bins->lattice->cells) / bodies;
    set_side(bins, fmax(LEAST_SIDE, bins->lattice->dim == 3 ? cbrt(share) : sqrt(share)));
    for (;; set_side(bins, 2 * bins->side / bins->lattice->cell)) {
        const double bin_count = volume_of(bins->across), entries = count_entries(bins, count);
        if (bin_count == 1 || fmax(bin_count, entries) <= ENTRIES_A_BODY * bodies)
            return entries;
    }
}

/* Without `entries` it counts the envelope in `first`. With them, it fills bins from their ends. */
static void enter(csrd_bins *bins, int32_t number, entry *entries)
{
    const csrd_envelope *envelope = &bins->envelopes[number];
    if (envelope->is_left_out)
        return;
    if (envelope->is_hollow) {
        bins->cavity = envelope;
        return;
    }
    const bin_range range = range_of_envelope(bins, envelope);
    int64_t *first = bins->first.items, at[3], laps[3];
    memcpy(at, range.low, sizeof at);
    do {
        const int64_t bin = wrap_bin(bins, at, laps);
        if (!entries) {
            first[bin]++;
            continue;
        }
        entry added = {.envelope = number};
        for (int axis = 0; axis < 3; axis++) {
            added.laps[axis] = (int32_t)-laps[axis];
            added.starts |= (envelope->round[axis] > 0 && at[axis] == range.low[axis]) << axis;
        }
        entries[--first[bin]] = added;
    } while (next_bin(&range, at));
}

bool csrd_bins_fill(csrd_bins *bins, const csrd_lattice *lattice, const csrd_envelope *envelopes,
                    int64_t count)
{
    bins->lattice = lattice;
    bins->envelopes = envelopes;
    bins->cavity = NULL;
    const int64_t entries = (int64_t)fmin(choose_side(bins, count), 0x1p62);
    const int64_t bin_count = (int64_t)volume_of(bins->across);
    if (!CSRD_RESERVE(&bins->first, bin_count + 1) || !CSRD_RESERVE(&bins->entries, entries))
        return false;
    int64_t *first = memset(bins->first.items, 0, (size_t)(bin_count + 1) * sizeof *first);
    for (int32_t number = 0; number < count; number++)
        enter(bins, number, NULL);
    for (int64_t bin = 0; bin < bin_count; bin++)
        first[bin + 1] += first[bin];
    for (int32_t number = 0; number < count; number++)
        enter(bins, number, bins->entries.items);
    return true;
}

void csrd_bins_free(csrd_bins *bins)
{
    CSRD_FREE_LIST(&bins->first);
    CSRD_FREE_LIST(&bins->entries);
}

static inline bool add_image(const csrd_bins *bins, const entry *found, const int64_t laps[3],
                             const csrd_bounds *bounds, csrd_envelopes *images)
{
    const csrd_envelope *envelope = &bins->envelopes[found->envelope];
    double shift[3], centre[3];
    bool touches = true;
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++) {
        shift[axis] = (double)(laps[axis] + found->laps[axis]) * bins->lattice->length[axis];
        centre[axis] = envelope->centre[axis] + shift[axis];
        touches &=
            (envelope->round[axis] == 0) | ((centre[axis] + envelope->reach >= bounds->low[axis]) &
                                            (centre[axis] - envelope->reach <= bounds->high[axis]));
    }
    if (!touches)
        return true;
    csrd_envelope *image = CSRD_EXTEND(images, 1);
    if (!image)
        return false;
    *image = *envelope;
    memcpy(image->centre, centre, sizeof centre);
    memcpy(image->image.offset, shift, sizeof shift);
    return true;
}

bool csrd_bins_collect(const csrd_bins *bins, const csrd_bounds *bounds, csrd_envelopes *images)
{
    const bin_range range = range_of(bins, bounds);
    const entry *entries = bins->entries.items;
    const int64_t *first = bins->first.items;
    int64_t at[3], laps[3];
    memcpy(at, range.low, sizeof at);
    do {
        const int64_t bin = wrap_bin(bins, at, laps);
        /* An image counts only in the lowest bin that it shares with the range. */
        const int lowest =
            (at[0] == range.low[0]) | (at[1] == range.low[1]) << 1 | (at[2] == range.low[2]) << 2;
        for (int64_t i = first[bin]; i < first[bin + 1]; i++)
            if ((entries[i].starts | lowest) == 7 &&
                !add_image(bins, &entries[i], laps, bounds, images))
                return false;
    } while (next_bin(&range, at));
    if (!bins->cavity)
        return true;
    csrd_envelope *cavity = CSRD_EXTEND(images, 1);
    if (cavity)
        *cavity = *bins->cavity;
    return cavity;
}
