/* How much of a fixed cell the solids leave to the fluid. They may move, overlap and have any
 * shape, so it is sampled. Walls lie on the cells' faces, and cut none.
 *
 * A rate needs the inverse of the free share. The number of tries that it takes to find a free
 * point has exactly that mean, whereas the inverse of a sampled share would be too large. */
#include "reaction/state.h"

#include "surface/scene/expel.h"
#include "surface/shape/distance.h"
#include "surface/shape/shapes.h"

/* The most tries per point found in the fluid. A cell may have no fluid at all, if the host has put
 * a particle inside a solid. */
#define MOST_TRIES 1024

static bool is_near_obstacle(const csrd_scene *scene, const csrd_chord *ball)
{
    const csrd_lattice *lattice = &scene->fluid->lattice;
    CSRD_EACH (number, scene->obstacles)
        if (csrd_clearance_at(csrd_scene_surface(scene, number)->shape.grid, lattice, ball->start) *
                lattice->cell <
            ball->slack * CSRD_CLEARANCE_PARTS)
            return true;
    return false;
}

/* Lists the images of bodies that reach into the ball. False if memory ran out. */
static bool list_near_bodies(const csrd_scene *scene, const csrd_chord *ball,
                             csrd_envelopes *images)
{
    const csrd_bounds bounds = csrd_chord_bounds(ball);
    images->count = 0;
    const bool is_whole =
        !csrd_scene_has_bodies(scene) || csrd_bins_collect(&scene->bins, &bounds, images);
    csrd_envelope *all = images->items;
    int64_t kept = 0;
    for (int64_t k = 0; k < images->count; k++)
        if (csrd_chord_meets(ball, &all[k], &scene->fluid->lattice))
            all[kept++] = all[k];
    images->count = kept;
    return is_whole;
}

static bool is_in_body(const csrd_scene *scene, const csrd_envelopes *images, const double point[3])
{
    for (int64_t k = 0; k < images->count; k++) {
        const csrd_envelope *image = &images->items[k];
        const csrd_surface *body = csrd_scene_surface(scene, image->surface);
        double normal[3];
        if (csrd_height_over(body, &scene->fluid->lattice, &image->image, point, normal) < 0)
            return true;
    }
    return false;
}

static double position_in(const csrd_lattice *lattice, const int64_t cell[3], int axis,
                          double share)
{
    return lattice->origin[axis] + ((double)cell[axis] + share) * lattice->cell;
}

double csrd_sample_confinement(const csrd_scene *scene, const int64_t cell[3], int points,
                               csrd_random *random, csrd_reactor *reactor)
{
    const csrd_lattice *lattice = &scene->fluid->lattice;
    double point[3] = {0};
    for (int axis = 0; axis < 3 && axis < lattice->dim; axis++)
        point[axis] = position_in(lattice, cell, axis, 0.5);
    const csrd_chord ball = csrd_ball_chord(point, sqrt(lattice->dim) / 2 * lattice->cell);
    const bool has_obstacle = is_near_obstacle(scene, &ball);
    reactor->out_of_memory |= !list_near_bodies(scene, &ball, &reactor->images);
    if (!has_obstacle && reactor->images.count == 0)
        return 1;
    int tries = 0;
    for (int found = 0; found < points && tries < MOST_TRIES * points; tries++) {
        for (int axis = 0; axis < 3 && axis < lattice->dim; axis++)
            point[axis] = position_in(lattice, cell, axis, csrd_random_uniform(random));
        found += !is_in_body(scene, &reactor->images, point) &&
                 !(has_obstacle && csrd_obstacle_depth(scene, point, NULL) > 0);
    }
    return (double)tries / points;
}
