#include "body/bins.h"

#include <string.h>

/* The bins start this fine, and grow until the entries are this few. */
#define BINS_A_BODY 32.0
#define ENTRIES_A_BODY 64.0

csrd_bounds csrd_solid_bounds(const csrd_solid *solid, const csrd_lattice *lattice, double duration)
{
    const double reach = solid->body.radius + csrd_solid_margin(solid, lattice, duration);
    csrd_bounds bounds;
    for (int axis = 0; axis < 3; axis++) {
        const double travel = solid->drift[axis] * duration, round = solid->round[axis];
        bounds.low[axis] = solid->centre[axis] - round * (reach - (travel < 0 ? travel : 0));
        bounds.high[axis] = solid->centre[axis] + round * (reach + (travel > 0 ? travel : 0));
    }
    return bounds;
}

static inline int64_t bin_of(const csrd_bins *bins, int axis, double position)
{
    const double coordinate = (position - bins->lattice->origin[axis]) * bins->per_length[axis];
    int64_t bin = (int64_t)coordinate;
    bin -= coordinate < (double)bin;
    if (!bins->lattice->closed[axis])
        return bin;
    return bin < 0 ? 0 : bin < bins->across[axis] ? bin : bins->across[axis] - 1;
}

static inline csrd_bin_range range_of(const csrd_bins *bins, const csrd_bounds *bounds)
{
    csrd_bin_range range;
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++) {
        range.low[axis] = bin_of(bins, axis, bounds->low[axis]);
        range.high[axis] = bin_of(bins, axis, bounds->high[axis]);
    }
    return range;
}

static csrd_bin_range range_of_solid(const csrd_bins *bins, const csrd_solid *solid,
                                     double duration)
{
    const csrd_bounds bounds = csrd_solid_bounds(solid, bins->lattice, duration);
    csrd_bin_range range = range_of(bins, &bounds);
    for (int axis = 0; axis < 3; axis++)
        if (solid->round[axis] == 0) {
            range.low[axis] = 0;
            range.high[axis] = bins->across[axis] - 1;
        }
    return range;
}

/* Steps `at` through a range. False after the last. */
static inline bool next_bin(const csrd_bin_range *range, int64_t at[3])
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

static void set_side(csrd_bins *bins, double cells)
{
    const csrd_lattice *lattice = bins->lattice;
    for (int axis = 0; axis < 3; axis++) {
        double across = ceil((double)lattice->cells[axis] / cells);
        bins->across[axis] = (int64_t)across;
        bins->per_length[axis] = across / lattice->length[axis];
    }
}

static double volume_of(const int64_t sides[3])
{
    return (double)sides[0] * (double)sides[1] * (double)sides[2];
}

static double count_entries(const csrd_bins *bins, const csrd_solid *solids, int64_t count,
                            double duration)
{
    double entries = 0;
    for (const csrd_solid *solid = solids; solid < solids + count; solid++) {
        csrd_bin_range range = range_of_solid(bins, solid, duration);
        for (int axis = 0; axis < 3; axis++)
            range.high[axis] += 1 - range.low[axis];
        entries += solid->body.hollow ? 0 : volume_of(range.high);
    }
    return entries;
}

/* Returns the number of entries. */
static int64_t choose_side(csrd_bins *bins, const csrd_solid *solids, int64_t count,
                           double duration)
{
    for (int64_t cells = 2;; cells += (cells + 3) / 4) {
        set_side(bins, (double)cells);
        const double bin_count = volume_of(bins->across);
        if (bin_count > 1 + BINS_A_BODY * (double)count)
            continue;
        const double entries = count_entries(bins, solids, count, duration);
        if (bin_count == 1 || entries <= ENTRIES_A_BODY * (double)count)
            return (int64_t)entries;
    }
}

/* Without `entries` it counts the body in `first`. With them, it fills bins from their ends. */
static void enter(csrd_bins *bins, const csrd_solid *solids, int64_t body, double duration,
                  csrd_bin_entry *entries)
{
    const csrd_solid *solid = &solids[body];
    if (solid->body.hollow)
        return;
    const csrd_bin_range range = range_of_solid(bins, solid, duration);
    int64_t *first = bins->first.items, at[3], laps[3];
    memcpy(at, range.low, sizeof at);
    do {
        const int64_t bin = wrap_bin(bins, at, laps);
        if (!entries) {
            first[bin]++;
            continue;
        }
        csrd_bin_entry entry = {.body = (int32_t)body};
        for (int axis = 0; axis < 3; axis++) {
            entry.image[axis] = (int8_t)-laps[axis];
            entry.starts |=
                (uint8_t)((solid->round[axis] > 0 && at[axis] == range.low[axis]) << axis);
        }
        entries[--first[bin]] = entry;
    } while (next_bin(&range, at));
}

bool csrd_bins_fill(csrd_bins *bins, const csrd_lattice *lattice, const csrd_solid *solids,
                    int64_t count, double duration)
{
    bins->lattice = lattice;
    const int64_t entries = choose_side(bins, solids, count, duration);
    const int64_t bin_count = (int64_t)volume_of(bins->across);
    if (!csrd_list_reserve(&bins->first, bin_count + 1, sizeof(int64_t)) ||
        !csrd_list_reserve(&bins->entries, entries, sizeof(csrd_bin_entry)))
        return false;
    int64_t *first = memset(bins->first.items, 0, (size_t)(bin_count + 1) * sizeof *first);
    for (int64_t body = 0; body < count; body++)
        enter(bins, solids, body, duration, NULL);
    for (int64_t bin = 0; bin < bin_count; bin++)
        first[bin + 1] += first[bin];
    for (int64_t body = 0; body < count; body++)
        enter(bins, solids, body, duration, bins->entries.items);
    return true;
}

void csrd_bins_free(csrd_bins *bins)
{
    csrd_list_free(&bins->first);
    csrd_list_free(&bins->entries);
}

void csrd_bins_visit(const csrd_bins *bins, const csrd_bounds *bounds, csrd_image_visitor *visit,
                     void *context)
{
    const csrd_bin_range range = range_of(bins, bounds);
    const csrd_bin_entry *entries = bins->entries.items;
    const int64_t *first = bins->first.items;
    int64_t at[3], laps[3];
    memcpy(at, range.low, sizeof at);
    do {
        const int64_t bin = wrap_bin(bins, at, laps);
        /* An image counts only in the lowest bin that it shares with the range. */
        const int lowest =
            (at[0] == range.low[0]) | (at[1] == range.low[1]) << 1 | (at[2] == range.low[2]) << 2;
        for (int64_t i = first[bin]; i < first[bin + 1]; i++) {
            if ((entries[i].starts | lowest) != 7)
                continue;
            double shift[3];
#pragma GCC unroll 3
            for (int axis = 0; axis < 3; axis++)
                shift[axis] =
                    (double)(laps[axis] + entries[i].image[axis]) * bins->lattice->length[axis];
            visit(context, entries[i].body, shift);
        }
    } while (next_bin(&range, at));
}
