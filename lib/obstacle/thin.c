/* Features too thin to resolve. A place that may hold solid is thin if no thick part of the solid
 * is near it, and likewise for fluid. Lengths are in cells. */
#include "obstacle/voxels.h"

#define LEAST_THICKNESS 1.0 /* of a solid */
#define LONGEST_TIP 2.5     /* which lets an edge be as sharp as about 20 degrees */

/* Of a voxel. No layer that is thinner than a voxel has a centre this deep in it, and every layer
 * has one less than this far outside. It falls short of a half so that solids may abut. */
#define NEARLY_HALF 0.49

typedef struct material {
    const char *name, *fault;
    double depth_per_value;
    double thick, possible; /* depths from which a voxel is in a thick part, and may hold some */
} material;

static bool is_on_face(const csrd_distance_grid *grid, const int64_t at[3], int axis)
{
    return grid->voxels[axis] > 1 && (at[axis] == 0 || at[axis] == grid->voxels[axis] - 1);
}

/* A solid that lies on a wall is as thick as the wall. And a solid's distance may come to zero
 * where it ends on any face of the box, with no gap meant. */
static bool is_excused(const csrd_distance_grid *grid, const csrd_lattice *lattice,
                       const int64_t at[3], bool is_solid)
{
    for (int axis = 0; axis < 3; axis++)
        if (is_on_face(grid, at, axis) && (lattice->closed[axis] || !is_solid))
            return true;
    return false;
}

/* `to_thick` is scratch. */
static csrd_status check_material(const csrd_distance_grid *grid, const csrd_lattice *lattice,
                                  const material *m, float *to_thick, csrd_error *error)
{
    const bool is_solid = m->depth_per_value < 0;
    CSRD_EACH_VOXEL (element, at, grid->voxels) {
        const double depth = m->depth_per_value * grid->values[element];
        const bool is_backed =
            is_solid && depth > m->possible && is_excused(grid, lattice, at, true);
        to_thick[element] = depth > m->thick || is_backed ? 0 : INFINITY;
    }
    if (!csrd_distance_transform(grid, lattice, lattice->closed, to_thick))
        return CSRD_FAIL_MEMORY(error, "an obstacle's voxels");
    CSRD_EACH_VOXEL (element, at, grid->voxels)
        if (m->depth_per_value * grid->values[element] > m->possible &&
            to_thick[element] > LONGEST_TIP - 2 * m->possible &&
            !is_excused(grid, lattice, at, is_solid)) {
            double point[3];
            csrd_voxel_point(grid, lattice, at, 0.5, point);
            return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT,
                             "the %s at (%g, %g, %g) is too thin to resolve: %s, or set allow_thin",
                             m->name, point[0], point[1], point[2], m->fault);
        }
    return CSRD_OK;
}

/* A grain that falls between the voxels' centres still comes within half a diagonal of one. A mask
 * has no gap that its voxels miss. */
csrd_status csrd_grid_check_thin(const csrd_distance_grid *grid, const csrd_lattice *lattice,
                                 bool is_mask, double slope, csrd_error *error)
{
    double sides[3];
    for (int axis = 0; axis < 3; axis++)
        sides[axis] = csrd_voxel_side(grid, lattice, axis);
    const double side =
        is_mask ? csrd_narrowest_voxel(grid, lattice) : fmax(sides[0], fmax(sides[1], sides[2]));
    const material solid = {
        "solid", "it is under a cell or two voxels thick; thicken it, use smaller cells or voxels",
        -1 / slope, fmax(0.999 * (LEAST_THICKNESS - side) / 2, NEARLY_HALF * side),
        -0.51 * csrd_length(sides)};
    const material gap = {"gap",
                          "it is under two voxels wide; use more voxels, overlap the solids there",
                          1 / slope, NEARLY_HALF * side, -NEARLY_HALF * side};
    float *scratch = csrd_allocate(csrd_grid_voxel_count(grid->voxels), sizeof *scratch);
    if (!scratch)
        return CSRD_FAIL_MEMORY(error, "an obstacle's voxels");
    csrd_status status = check_material(grid, lattice, &solid, scratch, error);
    if (status == CSRD_OK && !is_mask)
        status = check_material(grid, lattice, &gap, scratch, error);
    free(scratch);
    return status;
}
