/* A wall: the plane through the solid's position that is normal to an axis. */
#include "surface/shape/shapes.h"
#include "surface/shape/survey.h"

static double height(const csrd_solid_shape *wall, const csrd_lattice *lattice,
                     const double offset[3], double normal[3])
{
    (void)lattice;
    for (int axis = 0; axis < 3; axis++)
        normal[axis] = wall->facing * wall->varies[axis];
    return wall->facing * offset[wall->axis];
}

static double time_of_impact(const csrd_surface *wall, const csrd_lattice *lattice,
                             const csrd_projectile *projectile, double from, double limit,
                             csrd_approach *approach)
{
    (void)lattice, (void)from, (void)limit, (void)approach;
    const csrd_path *path = &projectile->path;
    const int axis = wall->shape.axis;
    const double facing = wall->shape.facing;
    const double gap = facing * (path->position[axis] - wall->centre.path.position[axis]);
    return path->time + csrd_time_to_fall(gap - projectile->radius, facing * path->velocity[axis],
                                          facing * path->acceleration[axis]);
}

/* It lies on a face of the box, so it cuts one layer of cells. */
static void find_cuts(const csrd_surface *wall, const csrd_survey *s)
{
    const int axis = wall->shape.axis;
    const double centre = wall->shape.facing * (0.5 - s->shift[axis]);
    const int64_t layer =
        (wall->shape.facing > 0 ? 0 : s->fluid->lattice.cells[axis]) - s->tile->low[axis];
    if (!csrd_is_low(s->conditions->choice, centre, wall->shape.varies) || layer < 0 ||
        layer > s->high[axis])
        return;
    int low[3] = {0}, high[3] = {s->high[0], s->high[1], s->high[2]}, at[3];
    low[axis] = high[axis] = (int)layer;
    for (at[2] = low[2]; at[2] <= high[2]; at[2]++)
        for (at[1] = low[1]; at[1] <= high[1]; at[1]++)
            for (at[0] = low[0]; at[0] <= high[0]; at[0]++)
                csrd_survey_claim(s, s->conditions, at, centre, (const double[3]){0});
}

const csrd_shape_kind csrd_plane_shape = {
    .is_fixed = true, .height = height, .time_of_impact = time_of_impact, .find_cuts = find_cuts};
