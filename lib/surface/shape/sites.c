/* A body of sites. It takes the cells that hold them, and particles pass through it. */
#include "surface/shape/shapes.h"
#include "surface/shape/survey.h"

#define BALL_INERTIA 0.1 /* of a unit mass that is a cell wide */

static bool may_reach_tile(const csrd_surface *body, const csrd_survey *s)
{
    const csrd_lattice *lattice = &s->fluid->lattice;
    for (int axis = 0; axis < lattice->dim; axis++) {
        const double half = (s->tile->ceiling[axis] - s->tile->floor[axis]) / 2;
        const double apart = s->centre[axis] - (s->tile->floor[axis] + half);
        if (fabs(csrd_lattice_nearest(lattice, axis, apart)) >
            body->shape.radius + half + 2 * lattice->cell)
            return false;
    }
    return true;
}

/* A site's height is its distance from the centre of its cell, so a solid that is there comes
 * first. */
static void claim_cell_of(const csrd_surface *body, const csrd_survey *s, double offset[3])
{
    const csrd_lattice *lattice = &s->fluid->lattice;
    double aside[3] = {0};
    int at[3] = {0};
    for (int axis = 0; axis < 3 && axis < lattice->dim; axis++) {
        const double position = s->centre[axis] + offset[axis];
        const double confined = csrd_lattice_confine(lattice, axis, position);
        const double place = csrd_lattice_coordinate(lattice, axis, confined) + s->shift[axis];
        const int64_t cell = csrd_lattice_wrap(lattice, axis, (int64_t)place) - s->tile->low[axis];
        if (cell < 0 || cell > s->high[axis] || (lattice->closed[axis] && confined != position))
            return;
        at[axis] = (int)cell;
        aside[axis] = (double)(int64_t)place + 0.5 - place;
        offset[axis] += aside[axis] * lattice->cell;
    }
    csrd_survey_claim(s, body, at, csrd_length(aside), offset);
}

static void find_cuts(const csrd_surface *body, const csrd_survey *s)
{
    if (!may_reach_tile(body, s))
        return;
    const csrd_matrix rotation = csrd_rotation_matrix(body->solid->state.orientation);
    for (int64_t site = 0; site < body->shape.site_count; site++) {
        double offset[3];
        csrd_apply(rotation.row, body->shape.sites[site], offset);
        claim_cell_of(body, s, offset);
    }
}

/* Each site is a ball with an equal share of the mass. */
static void inertia(const csrd_solid_shape *shape, const csrd_lattice *lattice, double tensor[3][3])
{
    double moments[3][3] = {{0}};
    for (int64_t site = 0; site < shape->site_count; site++)
        for (int k = 0; k < 9; k++)
            moments[k / 3][k % 3] += shape->sites[site][k / 3] * shape->sites[site][k % 3];
    const double trace = moments[0][0] + moments[1][1] + moments[2][2];
    const double own = BALL_INERTIA * lattice->cell * lattice->cell;
    for (int k = 0; k < 9; k++)
        tensor[k / 3][k % 3] = (k % 4 == 0) * own + ((k % 4 == 0) * trace - moments[k / 3][k % 3]) /
                                                        (double)shape->site_count;
}

const csrd_shape_kind csrd_sites_shape = {
    .contact = CSRD_CONTACT_BY_SITES, .find_cuts = find_cuts, .inertia = inertia};
