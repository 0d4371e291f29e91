#include "surface/flight/dynamic.h"

#include "base/invariant.h"

#include <string.h>

void csrd_dynamic_start(csrd_dynamic *body, const csrd_scene *scene, int32_t number)
{
    body->surface = *csrd_scene_surface(scene, number);
    body->number = number;
    body->version = body->stamp = 0;
    body->outcome = (csrd_outcome){0};
    body->candidates.count = 0;
    body->top_speed = 0;
}

/* A parabola lies within the triangle of its two ends and the point where their tangents meet. */
static void note_straying(csrd_dynamic *body, const csrd_envelope *envelope, const double point[3])
{
    double offset[3];
    for (int axis = 0; axis < 3; axis++)
        offset[axis] = envelope->round[axis] * (point[axis] - envelope->centre[axis]);
    const double squared = csrd_dot(offset, offset);
    if (squared <= body->outcome.strayed * body->outcome.strayed)
        return;
    body->outcome.strayed = sqrt(squared);
    const double margin = fabs(envelope->reach - body->surface.centre.radius);
    body->outcome.outran |= body->outcome.strayed > margin - 2 * body->surface.skin;
}

void csrd_dynamic_advance(csrd_dynamic *body, const csrd_scene *scene, double time)
{
    csrd_surface *surface = &body->surface;
    csrd_path *path = &surface->centre.path;
    const csrd_envelope *envelope = csrd_scene_envelope(scene, body->number);
    const double since = time - path->time;
    CSRD_INVARIANT(since >= 0 && time <= scene->duration);
    double corner[3];
    for (int axis = 0; axis < 3; axis++) {
        const double half_kick = surface->spin_acceleration[axis] * since / 2;
        surface->turned[axis] += (surface->spin[axis] + half_kick) * since;
        surface->spin[axis] += 2 * half_kick;
        corner[axis] = path->position[axis] + path->velocity[axis] * since / 2;
    }
    if (path->accelerates)
        note_straying(body, envelope, corner);
    csrd_path_advance(path, time);
    note_straying(body, envelope, path->position);
}

void csrd_dynamic_jam(csrd_dynamic *body)
{
    csrd_projectile *centre = &body->surface.centre;
    if (body->outcome.jammed)
        return;
    body->outcome.jammed = 1;
    body->surface.is_free = centre->path.accelerates = false;
    for (int axis = 0; axis < 3; axis++) {
        body->outcome.velocity[axis] = centre->path.velocity[axis];
        centre->path.velocity[axis] = centre->path.acceleration[axis] = centre->yields[axis] = 0;
    }
    body->version++;
}

void csrd_dynamic_finish(csrd_dynamic *body, const csrd_scene *scene)
{
    const csrd_path *start = &csrd_scene_surface(scene, body->number)->centre.path;
    const csrd_path *end = &body->surface.centre.path;
    csrd_outcome *outcome = &body->outcome;
    csrd_dynamic_advance(body, scene, scene->duration);
    for (int axis = 0; axis < 3; axis++) {
        outcome->travel[axis] = end->position[axis] - start->position[axis];
        outcome->rotation[axis] = body->surface.turned[axis];
        outcome->spin[axis] = body->surface.spin[axis];
        if (!outcome->jammed)
            outcome->velocity[axis] = end->velocity[axis];
    }
}

/* To hit a body, a point must first reach the tangent plane of the ball that holds it, which comes
 * no faster than the top speed. A cavity gives no such bound, but stays in place. */
CSRD_INLINE double earliest_hit(const csrd_dynamic *body, const csrd_scene *scene,
                                const double centre[3], const csrd_projectile *point,
                                const csrd_image *image, double now)
{
    const csrd_surface *surface = &body->surface;
    if (surface->shape.hollow)
        return fmax(
            0, csrd_time_to_body(surface, &scene->fluid->lattice, image, point, scene->duration) -
                   1e-6 * scene->duration);
    double position[3], velocity[3], offset[3];
    csrd_path_at(&point->path, now, position, velocity);
    csrd_shape_offset(&surface->shape, &scene->fluid->lattice, centre, image, now, position,
                      offset);
    const double squared = csrd_dot(offset, offset), radius = surface->shape.radius;
    const double outward = csrd_dot(offset, velocity) - csrd_dot(offset, image->velocity);
    if (!surface->shape.kind->is_round && squared <= radius * radius)
        return now;
    if (!point->path.accelerates &&
        outward * fabs(outward) > squared * body->top_speed * body->top_speed)
        return INFINITY;
    const double distance = sqrt(squared);
    const double gap = distance - radius - 4 * surface->skin;
    return now + csrd_time_to_fall(gap * distance, outward - distance * body->top_speed,
                                   csrd_dot(offset, point->path.acceleration));
}

CSRD_INLINE bool try_candidate(csrd_dynamic *body, const csrd_lattice *lattice,
                               const csrd_island_point *points, const csrd_candidate *candidate)
{
    const csrd_island_point *point = &points[candidate->point];
    csrd_event *event = &body->event;
    const csrd_moment moment = {csrd_time_to_body(&body->surface, lattice, &candidate->image,
                                                  &point->point.projectile, event->moment.time),
                                point->id, body->number};
    if (!csrd_moment_is_before(&moment, &event->moment))
        return false;
    event->moment = moment;
    event->partner = candidate->point;
    event->version = candidate->version;
    event->is_contact = false;
    event->approach.image = candidate->image;
    return true;
}

bool csrd_dynamic_try_candidate(csrd_dynamic *body, const csrd_lattice *lattice,
                                const csrd_island_point *points, const csrd_candidate *candidate)
{
    return try_candidate(body, lattice, points, candidate);
}

/* If it may pass its top speed, that is raised, and the calendar begins anew. */
static bool keep_top_speed(csrd_dynamic *body, const csrd_scene *scene)
{
    const csrd_projectile *centre = &body->surface.centre;
    const double *velocity = centre->path.velocity;
    const double gained = centre->path.accelerates ? csrd_length(centre->path.acceleration) *
                                                         (scene->duration - centre->path.time)
                                                   : 0;
    const double room = body->top_speed - gained;
    if (room > 0 && csrd_dot(velocity, velocity) < room * room)
        return true;
    body->top_speed = 1.2 * (csrd_length(velocity) + gained) +
                      2 * scene->fluid->thermal_speed / sqrt(centre->mass);
    body->entered = body->opened = 0;
    body->due = -1;
    body->calendar.count = 0;
    const int64_t parts = body->candidates.count / 2 + 1;
    int32_t *first = CSRD_EXTEND(&body->calendar, parts);
    if (first)
        memset(first, -1, (size_t)parts * sizeof *first);
    return first;
}

typedef struct search {
    csrd_dynamic *body;
    const csrd_scene *scene;
    const csrd_island_point *points;
    csrd_candidate *all;
    double now, centre[3], parts_a_time;
} search;

static inline void put_first(const search *s, int32_t *list, int32_t index)
{
    s->all[index].next = *list;
    *list = index;
}

/* Works out when a candidate can hit at the earliest, and puts it in the list for that time, unless
 * it cannot hit in this flight. */
CSRD_INLINE void schedule(const search *s, int32_t index)
{
    csrd_candidate *each = &s->all[index];
    const csrd_island_point *point = &s->points[each->point];
    if (each->version != point->version)
        return;
    each->earliest =
        earliest_hit(s->body, s->scene, s->centre, &point->point.projectile, &each->image, s->now);
    if (!(each->earliest < s->scene->duration))
        return;
    const int32_t part = (int32_t)(each->earliest * s->parts_a_time);
    put_first(s, part < s->body->opened ? &s->body->due : &s->body->calendar.items[part], index);
}

/* Tries each candidate of a list that could be the next to hit, and files them all again. */
CSRD_INLINE void try_list(const search *s, int32_t index)
{
    csrd_dynamic *body = s->body;
    for (int32_t next; index >= 0; index = next) {
        csrd_candidate *each = &s->all[index];
        next = each->next;
        if (each->version != s->points[each->point].version)
            continue;
        if (each->earliest <= body->event.moment.time &&
            !try_candidate(body, &s->scene->fluid->lattice, s->points, each))
            schedule(s, index);
        else
            put_first(s, &body->due, index);
    }
}

bool csrd_dynamic_find_hit(csrd_dynamic *body, const csrd_scene *scene,
                           const csrd_island_point *points, double now)
{
    if (!keep_top_speed(body, scene))
        return false;
    const int32_t parts = (int32_t)body->calendar.count;
    search s = {body,   scene,
                points, body->candidates.items,
                now,    .parts_a_time = parts * (1 - 1e-12) / scene->duration};
    double unused[3];
    csrd_path_at(&body->surface.centre.path, now, s.centre, unused);
    for (; body->entered < body->candidates.count; body->entered++)
        schedule(&s, body->entered);
    int32_t list = body->due;
    for (body->due = -1;; list = body->calendar.items[body->opened++]) {
        try_list(&s, list);
        if (body->opened == parts || body->opened > body->event.moment.time * s.parts_a_time)
            return true;
    }
}
