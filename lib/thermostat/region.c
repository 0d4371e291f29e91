#include "thermostat/region.h"

csrd_region csrd_region_everywhere(void)
{
    return (csrd_region){.low = {-INFINITY, -INFINITY, -INFINITY},
                         .high = {INFINITY, INFINITY, INFINITY}};
}

static bool overlaps_box(const csrd_region *region, const csrd_lattice *lattice, int axis)
{
    return region->high[axis] > lattice->origin[axis] &&
           region->low[axis] < lattice->origin[axis] + lattice->length[axis];
}

csrd_status csrd_region_check(const csrd_region *region, const csrd_lattice *lattice,
                              csrd_error *error)
{
    CSRD_CHECK_RESERVED(region, error);
    for (int axis = 0; axis < lattice->dim; axis++)
        if (!(region->low[axis] < region->high[axis]))
            return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT,
                             "region.low[%d] is %g, but must be below region.high[%d], which is %g",
                             axis, region->low[axis], axis, region->high[axis]);
    for (int axis = 0; axis < lattice->dim; axis++)
        if (!overlaps_box(region, lattice, axis))
            return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT,
                             "region runs from %g to %g along %c, but must overlap the box, which "
                             "runs from %g to %g",
                             region->low[axis], region->high[axis], "xyz"[axis],
                             lattice -> origin[axis],
                             lattice -> origin[axis] + lattice -> length[axis]);
    return CSRD_OK;
}

csrd_bands csrd_region_bands(const csrd_region *region, const csrd_lattice *lattice)
{
    csrd_bands bands = {0};
    for (int axis = 0; axis < lattice->dim; axis++) {
        double cells = (double)lattice->cells[axis];
        double low = csrd_lattice_coordinate(lattice, axis, region->low[axis]);
        double high = csrd_lattice_coordinate(lattice, axis, region->high[axis]);
        if (isinf(low) || lattice->closed[axis])
            low = fmin(fmax(low, 0), cells);
        if (isinf(high) || lattice->closed[axis])
            high = fmin(fmax(high, 0), cells);
        if (high - low >= cells)
            continue;
        double period = lattice->closed[axis] ? 0 : cells;
        bands.band[bands.count++] = (csrd_band){
            axis, period > 0 ? low - period * floor(low / period) : low, high - low, period};
    }
    return bands;
}

void csrd_region_migrate(csrd_region *region, const csrd_lattice *lattice)
{
    for (int axis = 0; axis < lattice->dim; axis++) {
        if (overlaps_box(region, lattice, axis))
            continue;
        double *low = &region->low[axis], *high = &region->high[axis];
        const double length = lattice->length[axis];
        const double laps = floor(((*low + *high) / 2 - lattice->origin[axis]) / length);
        const bool covers = *high - *low >= length;
        *low = covers ? -INFINITY : *low - laps * length;
        *high = covers ? INFINITY : *high - laps * length;
    }
}

void csrd_region_archive(csrd_region *region, csrd_archive *archive)
{
    csrd_archive_reals(archive, region->low, 3);
    csrd_archive_reals(archive, region->high, 3);
}
