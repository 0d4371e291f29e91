#include "surface/flight/hit.h"

#include "base/invariant.h"

/* In cells. */
#define NARROW_GAP 0.5
#define NO_GAP 1e-4

/* A contact with an obstacle has the error of its voxels' normal. */
static const double *sliding_at(const csrd_surface *surface, const csrd_contact *at)
{
    return csrd_surface_is_fixed(surface) ? surface->solid->boundary.sliding : at->velocity;
}

/* Bounce-back retraces a path, so in the wedge between two no-slip surfaces a particle shuttles to
 * and fro, more often the narrower the gap. If they slide past each other, each trip speeds it up,
 * and right in their edge the trips never end. So from its third hit on, such a particle slips. */
static bool is_shuttling(const csrd_point *point, const csrd_surface *surface, int32_t number,
                         const csrd_contact *at, double cell)
{
    if (point->hits < 2 || point->last.surface == CSRD_NO_SURFACE ||
        !csrd_solid_stays(surface->solid) ||
        (point->last.surface == number && !csrd_surface_is_fixed(surface)))
        return false;
    const csrd_path *path = &point->projectile.path;
    const double *own = sliding_at(surface, at), *other = point->last.sliding;
    const bool slide_past = own[0] != other[0] || own[1] != other[1] || own[2] != other[2];
    const double gap = fabs(csrd_dot(path->velocity, at->normal)) * (path->time - point->last.time);
    return gap < cell * (slide_past ? NARROW_GAP : point->last.surface != number ? NO_GAP : 0);
}

static void remember_hit(csrd_point *point, const csrd_surface *surface, int32_t number,
                         const csrd_contact *at)
{
    double *sliding = point->last.sliding;
    if (!csrd_surface_is_fixed(surface))
        point->near = number;
    if (!csrd_solid_stays(surface->solid)) {
        point->hits++;
        point->last.surface = CSRD_NO_SURFACE;
    } else if (!at->boundary->slip) {
        point->hits++;
        point->last.surface = number;
        point->last.time = point->projectile.path.time;
        for (int axis = 0; axis < 3; axis++)
            sliding[axis] = sliding_at(surface, at)[axis];
    } else if (point->last.surface != CSRD_NO_SURFACE) {
        const double across = csrd_dot(sliding, at->normal);
        for (int axis = 0; axis < 3; axis++)
            sliding[axis] -= 2 * across * at->normal[axis];
    }
}

/* Either side of the wedge that it is in may be the one that moves. */
static bool is_pumped(const csrd_scene *scene, const csrd_projectile *projectile,
                      const csrd_surface *surface)
{
    return csrd_projectile_is_racing(projectile, surface, scene->fluid->thermal_speed) &&
           (scene->any_slides || csrd_body_is_forced(surface, projectile->mass));
}

static void add_to_log(csrd_workspace *work, csrd_impact *impact)
{
    impact->island = work->island;
    impact->round = work->round;
    csrd_impact *entry = CSRD_EXTEND(&work->log, 1);
    work->out_of_memory |= !entry;
    if (entry)
        *entry = *impact;
}

void csrd_workspace_book(csrd_workspace *work, csrd_impact *impact)
{
    csrd_solid *solid = csrd_scene_solid(work->scene, impact->surface);
    CSRD_INVARIANT(!csrd_solid_recoils(solid));
    if (solid->ledger.pages ? work->logs_fixed : work->logs_bodies)
        add_to_log(work, impact);
    else
        csrd_solid_book(solid, work->scene->fluid, work->thread, impact);
}

static bool is_on_cap(const csrd_surface *surface, const double lever[3], double time)
{
    const csrd_boundary *boundary = &surface->solid->boundary;
    if (boundary->cap == 0)
        return true;
    double orientation[4], heading[3];
    csrd_surface_orientation(surface, time, orientation);
    csrd_into_box_frame(orientation, boundary->heading, heading);
    return csrd_dot(lever, heading) >= csrd_length(lever) * cos(boundary->cap);
}

/* The point is in the surface's own layer, and may be in others. */
static void note_conversion(csrd_workspace *work, csrd_point *point, const csrd_impact *impact)
{
    const csrd_path *path = &point->projectile.path;
    csrd_layer_search search = {work->scene, &work->images, .time = path->time,
                                .flying = work->flying};
    const double done = csrd_find_chemical_work(&search, path->position, impact->arriving_species,
                                                impact->leaving_species);
    work->out_of_memory |= search.out_of_memory;
    if (done != 0)
        add_to_log(work, &(csrd_impact){.chemical_work = done, .surface = CSRD_NO_SURFACE});
    csrd_point_take_tag(point, point->tag);
}

static csrd_impact meet_edge(csrd_workspace *work, csrd_point *point, const csrd_surface *surface,
                             int32_t number, const csrd_approach *approach, double time)
{
    const csrd_scene *scene = work->scene;
    csrd_projectile *projectile = &point->projectile;
    csrd_crosser *crosser = &point->crosser;
    const bool was_inside = approach->meeting == CSRD_LEAVES;
    const double energy = csrd_layer_met(surface, approach)->energies[crosser->species];
    csrd_rebound rule = {.slips = true,
                         .duration = scene->duration,
                         .step = (was_inside ? -energy : energy) / surface->solvent_mass};
    csrd_contact at;
    csrd_path_advance(&projectile->path, time);
    csrd_touch(surface, &scene->fluid->lattice, approach, &projectile->path, &at);
    csrd_impact impact = {csrd_bounce(surface, &at, &rule, scene->fluid->lattice.dim, projectile),
                          {at.lever[0], at.lever[1], at.lever[2]},
                          .surface = number};
    crosser->solid = surface->solid;
    crosser->primitive = approach->primitive;
    crosser->is_inside = was_inside != rule.passes;
    memcpy(crosser->offset, approach->image.offset, sizeof crosser->offset);
    point->near = csrd_surface_is_fixed(surface) ? point->near : number;
    point->is_stranded = csrd_projectile_is_stuck(projectile, scene->duration);
    impact.crushes = point->is_stranded && surface->shape.kind != &csrd_plane_shape;
    if (!surface->recoils)
        csrd_workspace_book(work, &impact);
    return impact;
}

static csrd_impact hit_solid(csrd_workspace *work, csrd_point *point, const csrd_surface *surface,
                             int32_t number, const csrd_approach *approach, double time)
{
    const csrd_scene *scene = work->scene;
    const csrd_lattice *lattice = &scene->fluid->lattice;
    csrd_projectile *projectile = &point->projectile;
    const bool is_solvent = point->held->kind == CSRD_POINT_SOLVENT;
    const bool may_crush = surface->shape.kind != &csrd_plane_shape;
    csrd_random random;
    csrd_open_bounce_random(&random, scene->fluid, point->tag,
                            (scene->part << 40) + projectile->bounces);
    csrd_rebound rule = {.sticks = may_crush && is_pumped(scene, projectile, surface),
                         .duration = scene->duration};
    csrd_contact at;
    csrd_path_advance(&projectile->path, time);
    csrd_touch(surface, lattice, approach, &projectile->path, &at);
    rule.random = is_solvent && at.boundary->kT > 0 && !rule.sticks ? &random : NULL;
    rule.kT = rule.random ? at.boundary->kT / surface->solvent_mass : 0;
    rule.slips = !rule.sticks &&
                 (at.boundary->slip ||
                  (!rule.random && is_shuttling(point, surface, number, &at, lattice->cell)));
    csrd_impact impact = {csrd_bounce(surface, &at, &rule, lattice->dim, projectile),
                          {at.lever[0], at.lever[1], at.lever[2]},
                          .surface = number};
    remember_hit(point, surface, number, &at);
    if (may_crush)
        point->is_stranded = impact.crushes =
            rule.sticks || csrd_projectile_is_stuck(projectile, scene->duration);
    if (is_solvent && csrd_relabels(at.boundary) && is_on_cap(surface, at.lever, time))
        csrd_relabel_at_hit(&point->tag, at.boundary, &random, &impact);
    if (scene->has_layers && impact.arriving_species != impact.leaving_species)
        note_conversion(work, point, &impact);
    if (!surface->recoils)
        csrd_workspace_book(work, &impact);
    return impact;
}

csrd_impact csrd_point_hit(csrd_workspace *work, csrd_point *point, const csrd_surface *surface,
                           int32_t number, const csrd_approach *approach, double time)
{
    CSRD_INVARIANT(!point->is_stranded && time >= point->projectile.path.time &&
                   time <= work->scene->duration);
    return approach->meeting == CSRD_HITS ? hit_solid(work, point, surface, number, approach, time)
                                          : meet_edge(work, point, surface, number, approach, time);
}

bool csrd_fly_alone(csrd_workspace *work, csrd_held *held)
{
    const csrd_scene *scene = work->scene;
    const int64_t logged = work->log.count;
    csrd_point point;
    csrd_point_start(&point, held);
    for (csrd_leg leg = {.end = 0}; leg.end < scene->duration;) {
        csrd_point_plan(work, &point, leg.end, &leg);
        if (leg.count > 0) {
            held->home = leg.recoiling[0]->surface;
            work->log.count = logged;
            return false;
        }
        if (leg.surface != CSRD_NO_SURFACE)
            csrd_point_hit(work, &point, csrd_scene_surface(scene, leg.surface), leg.surface,
                           &leg.approach, leg.end);
    }
    csrd_point_finish(work, &point);
    held->progress = CSRD_FLOWN_ALONE;
    return true;
}
