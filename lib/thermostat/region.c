#include "thermostat/region.h"

csrd_region csrd_region_everywhere(void)
{
    return (csrd_region){{-INFINITY, -INFINITY, -INFINITY}, {INFINITY, INFINITY, INFINITY}};
}

csrd_status csrd_region_check(const csrd_region *region, int dim, csrd_error *error)
{
    for (int axis = 0; axis < dim; axis++)
        if (!(region->low[axis] < region->high[axis]))
            return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT,
                             "region.low[%d] is %g, but must be below region.high[%d], which is %g",
                             axis, region->low[axis], axis, region->high[axis]);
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

void csrd_region_archive(csrd_region *region, csrd_archive *archive)
{
    csrd_archive_reals(archive, region->low, 3);
    csrd_archive_reals(archive, region->high, 3);
}
