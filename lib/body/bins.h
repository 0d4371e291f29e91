/* A coarse grid over the whole box that finds the bodies near a place.
 *
 * Each bin lists the periodic images of the bodies whose flight may touch it. The grid depends on
 * the bodies alone, and its size on their number, so every rank has the same one. */
#ifndef CSRD_LIB_BINS_H
#define CSRD_LIB_BINS_H

#include "body/solid.h"

/* Its corners are not wrapped. */
typedef struct csrd_bounds {
    double low[3], high[3];
} csrd_bounds;

typedef struct csrd_bin_entry {
    int32_t body;
    int8_t image[3]; /* box sides from the wrapped centre */
    uint8_t starts;  /* a bit for each axis along which this is the image's first bin */
} csrd_bin_entry;

typedef struct csrd_bins {
    const csrd_lattice *lattice;
    int64_t across[3];
    double per_length[3];
    csrd_list first;   /* of int64_t: where each bin's entries begin, and the last one's end */
    csrd_list entries; /* of csrd_bin_entry */
} csrd_bins;

/* Bins from `low` to `high` inclusive. Along a periodic axis they run on beyond the box. */
typedef struct csrd_bin_range {
    int64_t low[3], high[3];
} csrd_bin_range;

/* Lists the bodies that are not hollow, for a flight of `duration`. False if memory ran out. */
bool csrd_bins_fill(csrd_bins *bins, const csrd_lattice *lattice, const csrd_solid *solids,
                    int64_t count, double duration);

void csrd_bins_free(csrd_bins *bins);

/* What a body covers during a flight, with its margin. It is flat where it is not round. */
csrd_bounds csrd_solid_bounds(const csrd_solid *solid, const csrd_lattice *lattice,
                              double duration);

/* Called with a body's number, and the way from its wrapped centre to one of its images. */
typedef void csrd_image_visitor(void *context, int64_t body, const double shift[3]);

/* Visits, once each, the images that may touch `bounds`. */
void csrd_bins_visit(const csrd_bins *bins, const csrd_bounds *bounds, csrd_image_visitor *visit,
                     void *context);

#endif
