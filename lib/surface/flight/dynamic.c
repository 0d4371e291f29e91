#include "surface/flight/dynamic.h"

#include "base/invariant.h"

#include <string.h>

/* Gives a compound body the impulse of half of the flight's torque. */
static void feel_torque(csrd_surface *body, const csrd_scene *scene)
{
    const csrd_solid *solid = body->solid;
    csrd_impulse impulse = {0};
    double *torque = impulse.angular_momentum;
    if (!body->shape.kind->is_compound)
        return;
    if (body->shape.spheres > 0)
        csrd_find_push_torque(&scene->push, body->shape.cluster, &body->turning.start.rotation,
                              torque);
    for (int axis = 0; axis < 3; axis++)
        torque[axis] =
            (solid->state.torque[axis] + torque[axis]) * scene->duration / (2 * body->solvent_mass);
    if (!csrd_is_zero(torque))
        csrd_surface_recoil(body, &impulse);
}

static double squared_straying(const csrd_envelope *envelope, const double point[3])
{
    double offset[3];
    for (int axis = 0; axis < 3; axis++)
        offset[axis] = envelope->round[axis] * (point[axis] - envelope->centre[axis]);
    return csrd_dot(offset, offset);
}

void csrd_dynamic_start(csrd_dynamic *body, const csrd_scene *scene, int32_t number)
{
    csrd_surface_copy(&body->surface, csrd_scene_surface(scene, number));
    body->number = number;
    body->version = body->stamp = 0;
    body->outcome = (csrd_outcome){0};
    body->candidates.count = body->pressed_contacts = 0;
    body->top_speed = body->swing = 0;
    feel_torque(&body->surface, scene);
}

static void note_straying(csrd_dynamic *body, const csrd_envelope *envelope, const double point[3],
                          double swing)
{
    const double squared = squared_straying(envelope, point), room = body->outcome.strayed - swing;
    if (room > 0 && squared <= room * room)
        return;
    body->outcome.strayed = sqrt(squared) + swing;
    body->outcome.outran |= body->outcome.strayed > envelope->margin - 2 * body->surface.skin;
}

static void turn_round(csrd_surface *body, double since)
{
    for (int axis = 0; axis < 3; axis++) {
        const double half_kick = body->spin_acceleration[axis] * since / 2;
        body->turned[axis] += (body->spin[axis] + half_kick) * since;
        body->spin[axis] += 2 * half_kick;
    }
}

/* Returns the most that its swing can have been meanwhile. */
static double turn_compound(csrd_dynamic *body, const csrd_scene *scene, double time)
{
    csrd_surface *surface = &body->surface;
    const double before = body->swing;
    const double path = surface->turning.top_speed * (time - surface->turning.start.time);
    csrd_surface_turn_to(surface, time);
    body->swing =
        csrd_swing_between(&surface->shape, &surface->turning.start.rotation,
                           &csrd_scene_surface(scene, body->number)->turning.start.rotation);
    return fmin((before + body->swing + path) / 2, 2 * csrd_length(surface->shape.extent));
}

/* A parabola lies within the triangle of its two ends and the point where their tangents meet. */
void csrd_dynamic_advance(csrd_dynamic *body, const csrd_scene *scene, double time)
{
    csrd_surface *surface = &body->surface;
    csrd_path *path = &surface->centre.path;
    const csrd_envelope *envelope = csrd_scene_envelope(scene, body->number);
    const double since = time - path->time;
    CSRD_INVARIANT(since >= 0 && time <= scene->duration);
    double swing = 0, corner[3];
    if (surface->shape.kind->is_compound) {
        swing = turn_compound(body, scene, time);
        note_straying(body, envelope, path->position, swing);
    } else {
        turn_round(surface, since);
    }
    for (int axis = 0; axis < 3; axis++)
        corner[axis] = path->position[axis] + path->velocity[axis] * since / 2;
    if (path->accelerates)
        note_straying(body, envelope, corner, swing);
    csrd_path_advance(path, time);
    note_straying(body, envelope, path->position, swing);
}

/* At most, for the rest of the flight. */
static double speed_of_surface(const csrd_surface *body, double duration)
{
    const csrd_path *path = &body->centre.path;
    const double gained =
        path->accelerates ? csrd_length(path->acceleration) * (duration - path->time) : 0;
    return csrd_length(path->velocity) + gained + csrd_swing_speed(body);
}

double csrd_dynamic_range(const csrd_dynamic *body, const csrd_scene *scene)
{
    const csrd_path *path = &body->surface.centre.path;
    return sqrt(squared_straying(csrd_scene_envelope(scene, body->number), path->position)) +
           body->swing + body->surface.skin +
           speed_of_surface(&body->surface, scene->duration) * (scene->duration - path->time);
}

void csrd_dynamic_jam(csrd_dynamic *body)
{
    csrd_surface *surface = &body->surface;
    csrd_projectile *centre = &surface->centre;
    if (body->outcome.jammed)
        return;
    body->outcome.jammed = 1;
    surface->is_free = centre->path.accelerates = false;
    memcpy(body->outcome.spin, surface->spin, sizeof surface->spin);
    for (int axis = 0; axis < 3; axis++) {
        body->outcome.velocity[axis] = centre->path.velocity[axis];
        centre->path.velocity[axis] = centre->path.acceleration[axis] = centre->yields[axis] = 0;
        if (surface->shape.kind->is_compound)
            csrd_surface_stop_spin(surface, axis);
    }
    body->version++;
}

void csrd_dynamic_finish(csrd_dynamic *body, const csrd_scene *scene)
{
    const csrd_path *start = &csrd_scene_surface(scene, body->number)->centre.path;
    csrd_surface *surface = &body->surface;
    csrd_outcome *outcome = &body->outcome;
    csrd_dynamic_advance(body, scene, scene->duration);
    feel_torque(surface, scene);
    csrd_surface_orientation(surface, scene->duration, outcome->orientation);
    for (int axis = 0; axis < 3; axis++) {
        outcome->travel[axis] = surface->centre.path.position[axis] - start->position[axis];
        if (!outcome->jammed || surface->shape.kind->is_round)
            outcome->spin[axis] = surface->spin[axis];
        if (!outcome->jammed)
            outcome->velocity[axis] = surface->centre.path.velocity[axis];
    }
}

typedef struct search {
    csrd_dynamic *body;
    const csrd_scene *scene;
    const csrd_island_point *points;
    csrd_candidate *all;
    double now, centre[3], parts_a_time;
    const csrd_pose *pose; /* of a compound body */
} search;

/* For a path that is relative to where a compound body is now. No height changes faster than the
 * two move. */
static double least_time_to_compound(const search *s, const csrd_point *point,
                                     const csrd_path *relative)
{
    const csrd_surface *body = &s->body->surface;
    const double left = s->scene->duration - s->now, top_speed = s->body->top_speed;
    const double hit =
        csrd_least_time_to_compound(body, &s->pose->rotation, relative, top_speed, left);
    if (!csrd_may_feel(&point->crosser, body))
        return hit;
    const double speed =
        csrd_length(relative->velocity) + top_speed + csrd_length(relative->acceleration) * left;
    const double gap = csrd_distance_to_edges(body, &s->pose->rotation, relative->position,
                                              2 * speed * left + 8 * body->skin);
    return fmin(hit, fmax(0, gap - 4 * body->skin) / speed);
}

/* For a point at x from a round body, with the velocity v: how long it takes at least to enter a
 * ball about that. */
CSRD_INLINE double least_time_to_enter(const search *s, const csrd_path *path, const double x[3],
                                       const double v[3], double radius)
{
    const double squared = csrd_dot(x, x), outward = csrd_dot(x, v), top_speed = s->body->top_speed;
    if (!path->accelerates && outward * fabs(outward) > squared * top_speed * top_speed)
        return INFINITY;
    const double distance = sqrt(squared), gap = distance - radius - 4 * s->body->surface.skin;
    return csrd_time_to_fall(gap * distance, outward - distance * top_speed,
                             csrd_dot(x, path->acceleration));
}

/* The same for leaving one, which may as well shrink at the top speed and by the path's bend. */
CSRD_INLINE double least_time_to_leave(const search *s, const csrd_path *path, const double x[3],
                                       const double v[3], double radius)
{
    const double left = s->scene->duration - s->now, inner = radius - 4 * s->body->surface.skin;
    const double shrinking =
        s->body->top_speed + (path->accelerates ? csrd_length(path->acceleration) * left / 2 : 0);
    const double room = (inner * inner - csrd_dot(x, x)) / 2;
    return room > 0 ? csrd_time_to_fall(room, -csrd_dot(x, v) - inner * shrinking, -csrd_dot(v, v))
                    : 0;
}

/* To hit a body, a point must first reach a plane that touches it, which comes no faster than the
 * top speed. A cavity gives no such bound, but stays in place. */
CSRD_INLINE double earliest_hit(const search *s, const csrd_point *point, const csrd_image *image)
{
    const csrd_lattice *lattice = &s->scene->fluid->lattice;
    const csrd_surface *body = &s->body->surface;
    const csrd_path *path = &point->projectile.path;
    const double now = s->now, duration = s->scene->duration, radius = body->shape.radius;
    if (body->shape.hollow)
        return fmax(0, csrd_time_to_meet(body, lattice, point, duration,
                                         &(csrd_approach){.image = *image}) -
                           1e-6 * duration);
    double position[3], x[3], v[3];
    csrd_path_at(path, now, position, v);
    csrd_shape_offset(&body->shape, lattice, s->centre, image, now, position, x);
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++)
        v[axis] -= image->velocity[axis];
    if (s->pose) {
        csrd_path relative = *path;
        memcpy(relative.position, x, sizeof x);
        memcpy(relative.velocity, v, sizeof v);
        return now + least_time_to_compound(s, point, &relative);
    }
    if (!csrd_may_feel(&point->crosser, body))
        return now + least_time_to_enter(s, path, x, v, radius);
    if (!csrd_is_in_round_layer(&point->crosser, body, image, x, v))
        return now + least_time_to_enter(s, path, x, v, radius + body->edge);
    const double hit = least_time_to_enter(s, path, x, v, radius);
    const double leaving = least_time_to_leave(s, path, x, v, radius + body->edge);
    return now + (hit < leaving ? hit : leaving);
}

CSRD_INLINE bool try_candidate(csrd_dynamic *body, const csrd_lattice *lattice,
                               const csrd_island_point *points, const csrd_candidate *candidate)
{
    const csrd_island_point *point = &points[candidate->point];
    csrd_event *event = &body->event;
    csrd_approach approach = {.image = candidate->image};
    const csrd_moment moment = {
        csrd_time_to_meet(&body->surface, lattice, &point->point, event->moment.time, &approach),
        point->id, body->number};
    if (!csrd_moment_is_before(&moment, &event->moment))
        return false;
    event->moment = moment;
    event->partner = candidate->point;
    event->version = candidate->version;
    event->is_contact = false;
    event->approach = approach;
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
    const double speed = speed_of_surface(&body->surface, scene->duration);
    if (speed < body->top_speed)
        return true;
    body->top_speed = 1.2 * speed + (body->surface.shape.kind->is_compound ? 4 : 2) *
                                        scene->fluid->thermal_speed / sqrt(centre->mass);
    body->entered = body->opened = 0;
    body->due = -1;
    body->calendar.count = 0;
    const int64_t parts = body->candidates.count / 2 + 1;
    int32_t *first = CSRD_EXTEND(&body->calendar, parts);
    if (first)
        memset(first, -1, (size_t)parts * sizeof *first);
    return first;
}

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
    each->earliest = earliest_hit(s, &point->point, &each->image);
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
    csrd_pose room;
    s.pose = body->surface.shape.kind->is_compound
                 ? csrd_pose_at(&body->surface.turning, now, &room)
                 : NULL;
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
