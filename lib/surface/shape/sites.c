/* A body of sites. It takes the cells that hold them, and particles pass through it. */
#include "surface/shape/shapes.h"
#include "surface/shape/survey.h"

#define BALL_INERTIA 0.1 /* of a unit mass that is a cell wide */

/* A site's height is its distance from the centre of its cell, so a solid that is there comes
 * first. */
static void claim_cell_of(const csrd_survey *s, double offset[3])
{
    const csrd_lattice *lattice = &s->fluid->lattice;
    double aside[3] = {0};
    int at[3] = {0};
    for (int axis = 0; axis < 3 && axis < lattice->dim; axis++) {
        const double position = s->centre[axis] + offset[axis];
        const double place = csrd_lattice_coordinate(lattice, axis, position) + s->shift[axis];
        const double cell = floor(place) - (double)s->tile->low[axis];
        if (cell < 0 || cell > s->high[axis] ||
            (lattice->closed[axis] && csrd_lattice_confine(lattice, axis, position) != position))
            return;
        at[axis] = (int)cell;
        aside[axis] = floor(place) + 0.5 - place;
        offset[axis] += aside[axis] * lattice->cell;
    }
    csrd_survey_claim(s, s->conditions, at, csrd_length(aside), offset);
}

static void find_cuts(const csrd_surface *body, const csrd_survey *s)
{
    const csrd_ball_node *patch = &body->shape.tree->nodes.items[s->node];
    const csrd_primitive *sites = &body->shape.tree->primitives.items[patch->first];
    for (int32_t k = 0; k < patch->count; k++) {
        double offset[3];
        csrd_rotate(&body->turning.start.rotation, sites[k].centre, offset);
        claim_cell_of(s, offset);
    }
}

/* Each site is a ball with an equal share of the mass. */
static void inertia(const csrd_solid_shape *shape, const csrd_lattice *lattice, double tensor[3][3])
{
    double moments[3][3] = {{0}};
    const csrd_primitive *sites = shape->tree->primitives.items;
    const int64_t count = shape->tree->primitives.count;
    for (int64_t site = 0; site < count; site++)
        for (int k = 0; k < 9; k++)
            moments[k / 3][k % 3] += sites[site].centre[k / 3] * sites[site].centre[k % 3];
    const double trace = moments[0][0] + moments[1][1] + moments[2][2];
    const double own = BALL_INERTIA * lattice->cell * lattice->cell;
    for (int k = 0; k < 9; k++)
        tensor[k / 3][k % 3] =
            (k % 4 == 0) * own + ((k % 4 == 0) * trace - moments[k / 3][k % 3]) / (double)count;
}

const csrd_shape_kind csrd_sites_shape = {
    .is_compound = true, .is_porous = true, .find_cuts = find_cuts, .inertia = inertia};
