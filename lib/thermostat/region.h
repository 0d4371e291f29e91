/* Regions of the box. */
#ifndef CSRD_LIB_REGION_H
#define CSRD_LIB_REGION_H

#include <csrd/thermostat.h>

#include "fluid/bath.h"

/* A region along one axis that it does not cover whole, in coordinates. */
typedef struct csrd_band {
    int axis;
    double start, width;
    double period; /* 0 between walls */
} csrd_band;

typedef struct csrd_bands {
    int count;
    csrd_band band[3];
} csrd_bands;

csrd_region csrd_region_everywhere(void);
csrd_status csrd_region_check(const csrd_region *region, const csrd_lattice *lattice,
                              csrd_error *error);

/* Walls come and go, so these hold for one step only. */
csrd_bands csrd_region_bands(const csrd_region *region, const csrd_lattice *lattice);

static inline bool csrd_region_covers_box(const csrd_region *region, const csrd_lattice *lattice)
{
    return csrd_region_bands(region, lattice).count == 0;
}

/* The vector loops do the same operations. */
static inline bool csrd_bands_hold(const csrd_bands *bands, const double coordinates[3])
{
    bool holds = true;
    for (const csrd_band *band = bands->band; band < bands->band + bands->count; band++) {
        double offset = coordinates[band->axis] - band->start;
        offset += offset < 0 ? band->period : 0;
        holds &= offset >= 0 && offset < band->width;
    }
    return holds;
}

/* Up to release 1.1, a stored region could reach the box by wrapping alone. This moves it to the
 * place that it wrapped to. */
void csrd_region_migrate(csrd_region *region, const csrd_lattice *lattice);

void csrd_region_archive(csrd_region *region, csrd_archive *archive);

#endif
