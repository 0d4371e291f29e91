#include "surface/flight/point.h"

#include "surface/scene/expel.h"

void csrd_point_start(csrd_point *point, csrd_held *held)
{
    csrd_projectile *projectile = &point->projectile;
    for (int axis = 0; axis < 3; axis++) {
        projectile->path.position[axis] = held->start.position[axis];
        projectile->path.velocity[axis] = held->start.velocity[axis];
        projectile->path.acceleration[axis] = held->acceleration[axis];
        projectile->yields[axis] = 1;
    }
    projectile->path.time = projectile->checked_time = projectile->radius = 0;
    projectile->path.accelerates = !csrd_is_zero(held->acceleration);
    projectile->mass = held->mass;
    projectile->bounces = projectile->checked_bounces = 0;
    projectile->first_speed_squared = csrd_dot(held->start.velocity, held->start.velocity);
    point->held = held;
    csrd_point_take_tag(point, held->start.tag);
    point->near = held->home;
    point->last.surface = CSRD_NO_SURFACE;
    point->hits = 0;
    point->is_stranded = false;
}

/* The envelopes that a chord may meet. */
typedef struct outlook {
    csrd_chord chord;
    const csrd_envelope *images;
    int64_t count;
} outlook;

/* Lists the neighbours of the image that is `laps` of the box away. */
static bool shift_neighbours(csrd_workspace *work, const int32_t laps[3], outlook *ahead)
{
    work->images.count = 0;
    csrd_envelope *shifted = CSRD_EXTEND(&work->images, ahead->count);
    work->out_of_memory |= !shifted;
    for (int64_t k = 0; shifted && k < ahead->count; k++) {
        const csrd_envelope *image = &ahead->images[k];
        int32_t total[3] = {0};
        for (int axis = 0; !image->is_hollow && axis < 3; axis++)
            total[axis] = laps[axis] + image->laps[axis];
        csrd_bins_make_image(&work->scene->bins, csrd_scene_envelope(work->scene, image->surface),
                             total, &shifted[k]);
    }
    ahead->images = shifted;
    return shifted;
}

/* Whether a chord that starts at `offset` from an envelope's centre stays within `reach` of it. */
static inline bool stays_near(const csrd_chord *chord, const double offset[3],
                              const csrd_envelope *own, double reach)
{
    if (!csrd_chord_is_within(chord, offset, own->round, own->reach + reach))
        return false;
    if (!own->compound)
        return true;
    const double middle[3] = {offset[0] + chord->travel[0] / 2, offset[1] + chord->travel[1] / 2,
                              offset[2] + chord->travel[2] / 2};
    const double room = 2 * (own->margin + own->layer + reach - chord->slack -
                             csrd_compound_bounds(own->compound, middle).most);
    return room > 0 && room * room > csrd_dot(chord->travel, chord->travel);
}

/* Takes the list of the body that the point is near, if that covers the chord. */
static inline bool use_neighbours(csrd_workspace *work, int32_t near, outlook *ahead)
{
    if (near == CSRD_NO_SURFACE || !work->neighbours || work->neighbours[near].reach == 0)
        return false;
    const csrd_neighbours *list = &work->neighbours[near];
    const csrd_envelope *own = csrd_scene_envelope(work->scene, near);
    const csrd_lattice *lattice = &work->scene->fluid->lattice;
    double offset[3];
    int32_t laps[3];
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++)
        offset[axis] = ahead->chord.start[axis] - own->centre[axis];
    ahead->images = list->images;
    ahead->count = list->count;
    if (stays_near(&ahead->chord, offset, own, list->reach))
        return true;
    for (int axis = 0; axis < 3; axis++) {
        const double side = csrd_lattice_is_plain(lattice, axis) ? lattice->length[axis] : INFINITY;
        laps[axis] = (2 * offset[axis] > side) - (2 * offset[axis] < -side);
        offset[axis] -= laps[axis] * lattice->length[axis];
    }
    return stays_near(&ahead->chord, offset, own, list->reach) &&
           shift_neighbours(work, laps, ahead);
}

/* A long flight is planned about a bin at a time, so that it costs no more than its length. */
static void use_bins(csrd_workspace *work, const csrd_path *path, double from, double *end,
                     outlook *ahead)
{
    const csrd_bins *bins = &work->scene->bins;
    double position[3], velocity[3];
    csrd_path_at(path, from, position, velocity);
    const double speed = csrd_length(velocity) + sqrt(csrd_length(path->acceleration) * bins->side);
    if (speed * (*end - from) > bins->side) {
        *end = from + bins->side / speed;
        ahead->chord = csrd_path_chord(path, from, *end);
    }
    const csrd_bounds bounds = csrd_chord_bounds(&ahead->chord);
    work->images.count = 0;
    work->out_of_memory |= !csrd_bins_collect(bins, &bounds, &work->images);
    ahead->images = work->images.items;
    ahead->count = work->images.count;
}

/* A flight that ends on a surface may be rounded to within its skin. That is not yet inside: the
 * point bounces at once, or leaves. */
static inline bool is_inside(const csrd_scene *scene, const csrd_envelope *image,
                             const double point[3])
{
    const csrd_surface *body = csrd_scene_surface(scene, image->surface);
    const csrd_lattice *lattice = &scene->fluid->lattice;
    double offset[3];
    csrd_shape_offset(&body->shape, lattice, body->centre.path.position, &image->image, 0, point,
                      offset);
    const double radius = body->shape.radius + (image->is_hollow ? body->skin : -body->skin);
    const double excess = csrd_dot(offset, offset) - radius * radius;
    if (image->is_hollow ? excess < 0 : excess > 0)
        return false;
    return body->shape.kind->is_round || csrd_compound_bounds(body, offset).least <= -body->skin;
}

static inline bool is_in_obstacle(const csrd_scene *scene, const double point[3])
{
    int32_t deepest = scene->obstacles.first;
    const double depth = csrd_obstacle_depth(scene, point, &deepest);
    return depth >= csrd_scene_surface(scene, deepest)->skin;
}

/* Ends the leg at a surface if that comes sooner. A tie goes to the lowest number, so the order of
 * trying does not matter. */
static inline bool ends_sooner(csrd_leg *leg, int32_t surface, double time)
{
    if (!(time < leg->end || (time == leg->end && surface < leg->surface)))
        return false;
    leg->end = time;
    leg->surface = surface;
    return true;
}

static inline bool is_first_plan(const csrd_point *point, double from)
{
    return from == 0 && point->projectile.bounces == 0 && point->held->kind == CSRD_POINT_SOLVENT;
}

static inline void try_driven(const csrd_scene *scene, const csrd_envelope *image,
                              const csrd_point *point, csrd_leg *leg)
{
    csrd_approach approach = {.image = image->image};
    if (ends_sooner(leg, image->surface,
                    csrd_time_to_meet(csrd_scene_surface(scene, image->surface),
                                      &scene->fluid->lattice, point, leg->end, &approach)))
        leg->approach = approach;
}

static inline void find_bodies(csrd_workspace *work, csrd_point *point, double from, csrd_leg *leg)
{
    const csrd_scene *scene = work->scene;
    const csrd_lattice *lattice = &scene->fluid->lattice;
    const bool is_first = is_first_plan(point, from);
    outlook ahead = {.chord = csrd_path_chord(&point->projectile.path, from, leg->end)};
    if (!use_neighbours(work, point->near, &ahead))
        use_bins(work, &point->projectile.path, from, &leg->end, &ahead);
    if (work->met.capacity < ahead.count && !CSRD_RESERVE(&work->met, ahead.count)) {
        work->out_of_memory = true;
        return;
    }
    const csrd_envelope **met = leg->recoiling = work->met.items;
    int64_t count = 0;
    for (int64_t k = 0; k < ahead.count; k++) {
        met[count] = &ahead.images[k];
        count += csrd_chord_meets(&ahead.chord, &ahead.images[k], lattice);
    }
    for (int64_t k = 0; k < count; k++) {
        const csrd_envelope *image = met[k];
        point->is_stranded |= is_first && is_inside(scene, image, ahead.chord.start);
        if (image->recoils)
            leg->recoiling[leg->count++] = image;
        else
            try_driven(scene, image, point, leg);
    }
}

static inline void try_fixed(const csrd_scene *scene, int32_t number,
                             const csrd_projectile *projectile, double from, csrd_leg *leg)
{
    const csrd_surface *fixed = csrd_scene_surface(scene, number);
    csrd_approach approach = {0};
    if (ends_sooner(leg, number,
                    fixed->shape.kind->time_of_impact(fixed, &scene->fluid->lattice, projectile,
                                                      from, leg->end, &approach)))
        leg->approach = approach;
}

static void try_fixed_edges(const csrd_scene *scene, const csrd_point *point, double from,
                            csrd_leg *leg)
{
    for (int32_t number = 0; number < scene->obstacles.end; number++) {
        const csrd_surface *fixed = csrd_scene_surface(scene, number);
        csrd_approach approach = {0};
        if (csrd_may_feel(&point->crosser, fixed) &&
            ends_sooner(leg, number,
                        csrd_time_to_fixed_edge(fixed, &scene->fluid->lattice,
                                                &point->projectile.path, &point->crosser, from,
                                                leg->end, &approach)))
            leg->approach = approach;
    }
}

/* Drops the envelopes that lie beyond the surface where the leg ends. */
static void cut_short(const csrd_lattice *lattice, const csrd_path *path, double from,
                      csrd_leg *leg)
{
    const csrd_chord chord = csrd_path_chord(path, from, leg->end);
    const int64_t count = leg->count;
    leg->count = 0;
    for (int64_t k = 0; k < count; k++)
        if (csrd_chord_meets(&chord, leg->recoiling[k], lattice))
            leg->recoiling[leg->count++] = leg->recoiling[k];
}

void csrd_point_plan(csrd_workspace *work, csrd_point *point, double from, csrd_leg *leg)
{
    const csrd_scene *scene = work->scene;
    leg->end = scene->duration;
    leg->surface = CSRD_NO_SURFACE;
    leg->count = 0;
    if (csrd_scene_has_obstacles(scene) && is_first_plan(point, from))
        point->is_stranded = is_in_obstacle(scene, point->projectile.path.position);
    if (csrd_scene_has_bodies(scene) && point->held->kind != CSRD_POINT_GHOST &&
        !point->is_stranded)
        find_bodies(work, point, from, leg);
    if (point->is_stranded) {
        *leg = (csrd_leg){.end = scene->duration, .surface = CSRD_NO_SURFACE};
        return;
    }
    for (unsigned near = csrd_walls_near(scene, &point->projectile.path); near; near &= near - 1)
        try_fixed(scene, scene->wall_of_face[__builtin_ctz(near)], &point->projectile, from, leg);
    CSRD_EACH (number, scene->obstacles)
        try_fixed(scene, number, &point->projectile, from, leg);
    if (scene->has_fixed_layers)
        try_fixed_edges(scene, point, from, leg);
    if (leg->surface != CSRD_NO_SURFACE && leg->count > 0)
        cut_short(&scene->fluid->lattice, &point->projectile.path, from, leg);
}

void csrd_point_finish(const csrd_workspace *work, csrd_point *point)
{
    csrd_held *held = point->held;
    const csrd_path *path = &point->projectile.path;
    csrd_path_at(path, point->is_stranded ? path->time : work->scene->duration, held->end.position,
                 held->end.velocity);
    held->end.tag = point->tag;
    held->bounced = point->projectile.bounces > 0;
    held->is_stranded = point->is_stranded;
}
