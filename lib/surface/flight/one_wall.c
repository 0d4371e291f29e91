#include "surface/flight/one_wall.h"

/* As csrd_bounce does, unless the particle would only graze the wall as it leaves. */
CSRD_INLINE bool bounce(const csrd_surface *wall, int dim, csrd_random *random, double velocity[3],
                        csrd_impulse *taken)
{
    const double kT = wall->solid->boundary.kT;
    const double *sliding = wall->solid->boundary.sliding;
    const double least =
        CSRD_LEAST_ANGLE * (csrd_sum_of_sizes(velocity) + csrd_sum_of_sizes(sliding));
    double emitted[3] = {0}, kick[3], mean[3];
    if (kT > 0)
        csrd_draw_emitted_by_wall(wall, kT / wall->solvent_mass, dim, random, emitted);
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++) {
        const double before = velocity[axis] - sliding[axis];
        const double after = kT > 0 ? emitted[axis] : -before;
        kick[axis] = after - before;
        mean[axis] = (before + after) / 2;
        velocity[axis] += kick[axis];
        taken->momentum[axis] = -kick[axis];
    }
    taken->heat = kT > 0 ? -csrd_dot(kick, mean) : 0;
    return wall->shape.facing * velocity[wall->shape.axis] > 2 * least;
}

CSRD_INLINE bool fly(const csrd_workspace *work, const csrd_wall_flight *flight, bool accelerates,
                     csrd_particle *end)
{
    const csrd_scene *scene = work->scene;
    const csrd_particle *start = &flight->start;
    csrd_path path = {.accelerates = accelerates};
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++) {
        path.position[axis] = start->position[axis];
        path.velocity[axis] = start->velocity[axis];
        path.acceleration[axis] =
            accelerates ? csrd_acceleration_of(flight->half_kick[axis], scene->duration) : 0;
    }
    const unsigned near = csrd_walls_near(scene, &path);
    if (near == 0 || (near & (near - 1)) != 0)
        return false;
    const int number = scene->wall_of_face[__builtin_ctz(near)], axis = __builtin_ctz(near) / 2;
    const csrd_surface *wall = csrd_scene_surface(scene, number);
    const double time =
        (wall->centre.path.position[axis] - start->position[axis]) / start->velocity[axis];
    if (wall->solid->boundary.slip ||
        !(wall->shape.facing * start->velocity[axis] < 0 && time > 0 && time < scene->duration))
        return false;

    csrd_random random;
    csrd_impact impact = {.surface = number};
    csrd_open_bounce_random(&random, scene->fluid, start->tag, 0);
    csrd_path_advance(&path, time);
    if (!bounce(wall, scene->fluid->lattice.dim, &random, path.velocity, &impact.impulse) ||
        csrd_walls_near(scene, &path) != 0)
        return false;
    csrd_path_at(&path, scene->duration, end->position, end->velocity);
    end->tag = start->tag;
    if (csrd_relabels(&wall->solid->boundary))
        csrd_relabel_at_hit(&end->tag, &wall->solid->boundary, &random, &impact);
    csrd_solid_book(csrd_scene_solid(scene, number), scene->fluid, work->thread, &impact);
    return true;
}

bool csrd_bounce_once(const csrd_workspace *work, const csrd_wall_flight *flight,
                      csrd_particle *end)
{
    return csrd_is_zero(flight->half_kick) ? fly(work, flight, false, end)
                                           : fly(work, flight, true, end);
}
