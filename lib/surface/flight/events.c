/* Each body and each point queues the one event that it expects next. When a partner's path has
 * changed meanwhile, the owner finds that out as the event comes up, and plans again. */
#include "surface/flight/events.h"

#include "base/invariant.h"
#include "surface/flight/contact.h"
#include "surface/flight/hit.h"

/* A body that crosses the box this often in a flight is stopped, and the next step is refused. */
#define MOST_CROSSINGS 4.0

/* In a flight. A body that rests on two supports makes this many of the shortest hops. */
#define MOST_PRESSED_CONTACTS 4096

/* In the queue, point i is the owner i, and body i is the owner ~i. */
typedef struct island {
    csrd_workspace *work;
    const csrd_scene *scene;
    const csrd_lattice *lattice;
    const csrd_grouping *groups;
    csrd_queue *queue;
    csrd_dynamic *bodies;
    csrd_island_point *points;
    int32_t body_count, point_count;
    bool outran;
} island;

/* NULL unless surface `number` is one of this island's bodies. */
static csrd_dynamic *body_of(const island *c, int32_t number)
{
    return c->groups->island[number] == c->work->island ? &c->bodies[c->groups->slot[number]]
                                                        : NULL;
}

static const csrd_surface *find_flying(const void *context, int32_t number)
{
    const csrd_dynamic *body = body_of(context, number);
    return body ? &body->surface : NULL;
}

static void enqueue(island *c, const csrd_event *event, int32_t owner, uint32_t stamp)
{
    if (event->moment.time < c->scene->duration &&
        !csrd_queue_push(c->queue, &(csrd_queued){event->moment, owner, stamp}))
        c->work->out_of_memory = true;
}

static void enqueue_body(island *c, csrd_dynamic *body)
{
    enqueue(c, &body->event, ~(int32_t)(body - c->bodies), ++body->stamp);
}

/* Planning ------------------------------------------------------------------------------------- */

/* A contact is worked out with a free body as the projectile, and of two with the lower number, so
 * that both partners get the same bits. */
static bool flies_at(const csrd_dynamic *body, const csrd_surface *other, int32_t number)
{
    return body->surface.is_free && (!other->is_free || body->number < number);
}

static bool is_either_compound(const csrd_surface *first, const csrd_surface *second)
{
    return first->shape.kind->is_compound || second->shape.kind->is_compound;
}

/* Makes a contact the body's event if it is sooner, and says whether it was. */
static bool try_contact(csrd_dynamic *body, double time, int32_t number, const csrd_dynamic *other)
{
    const bool is_lower = body->number < number;
    const csrd_moment moment = {time, ~(int64_t)(is_lower ? body->number : number),
                                is_lower ? number : body->number};
    csrd_event *event = &body->event;
    if (!csrd_moment_is_before(&moment, &event->moment))
        return false;
    event->moment = moment;
    event->partner = number;
    event->version = other ? other->version : 0;
    event->is_contact = true;
    return true;
}

static void find_fixed_contact(const island *c, csrd_dynamic *body)
{
    const csrd_projectile *centre = &body->surface.centre;
    for (int32_t number = 0; number < c->scene->obstacles.end; number++) {
        const csrd_surface *fixed = csrd_scene_surface(c->scene, number);
        csrd_approach approach = {0};
        const double time = fixed->shape.kind->time_of_impact(
            fixed, c->lattice, centre, centre->path.time, body->event.moment.time, &approach);
        if (try_contact(body, time, number, NULL))
            body->event.approach = approach;
    }
}

/* Most partners stay too far to need a search. */
static double time_to_compound_contact(const island *c, const csrd_dynamic *body,
                                       const csrd_partner *partner, const csrd_dynamic *other)
{
    const csrd_scene *scene = c->scene;
    const int32_t number = partner->number;
    const double range = other ? csrd_dynamic_range(other, scene)
                         : number < scene->bodies.first
                             ? 0
                             : csrd_scene_envelope(scene, number)->margin;
    if (partner->gap > range + csrd_dynamic_range(body, scene))
        return INFINITY;
    const csrd_pair pair = csrd_pair_of(scene, &body->surface, body->number,
                                        other ? &other->surface : csrd_scene_surface(scene, number),
                                        number, &partner->image);
    return csrd_time_to_contact(&pair, body->event.moment.time);
}

static void try_partner(const island *c, csrd_dynamic *body, const csrd_partner *partner)
{
    const csrd_dynamic *other = body_of(c, partner->number);
    const csrd_surface *own = &body->surface,
                       *surface =
                           other ? &other->surface : csrd_scene_surface(c->scene, partner->number);
    const double limit = body->event.moment.time;
    double time;
    if (!own->is_free && !surface->is_free)
        return;
    if (is_either_compound(own, surface)) {
        time = time_to_compound_contact(c, body, partner, other);
    } else if (flies_at(body, surface, partner->number)) {
        time = csrd_time_to_body(surface, c->lattice, &partner->image, &own->centre, limit);
    } else {
        const csrd_image back = csrd_opposite_image(&partner->image);
        time = csrd_time_to_body(own, c->lattice, &back, &surface->centre, limit);
    }
    if (try_contact(body, time, partner->number, other))
        body->event.approach = (csrd_approach){.image = partner->image};
}

static void find_contact(const island *c, csrd_dynamic *body)
{
    if (body->surface.is_free && body->surface.shape.kind->is_round)
        find_fixed_contact(c, body);
    const csrd_neighbours *list = &c->work->neighbours[body->number];
    for (int32_t k = 0; k < list->partner_count; k++)
        if (list->partners[k].may_touch)
            try_partner(c, body, &list->partners[k]);
}

static void plan_body(island *c, csrd_dynamic *body, double now)
{
    body->event.moment = (csrd_moment){c->scene->duration, INT64_MIN, CSRD_NO_SURFACE};
    c->work->out_of_memory |= !csrd_dynamic_find_hit(body, c->scene, c->points, now);
    find_contact(c, body);
    enqueue_body(c, body);
}

/* Asks for this island to be joined to that of body `number`. */
static void link_to(island *c, const csrd_point *point, int32_t number)
{
    csrd_dynamic *near = point->near == CSRD_NO_SURFACE ? NULL : body_of(c, point->near);
    (near ? near : c->bodies)->outcome.link = 1 + number;
}

/* Tells the bodies in its way, which plan at once if `others_plan`, all but `hit`. */
static void plan_point(island *c, int32_t index, double from, bool others_plan,
                       const csrd_dynamic *hit)
{
    csrd_island_point *each = &c->points[index];
    csrd_leg leg;
    csrd_point_plan(c->work, &each->point, from, &leg);
    for (int64_t k = 0; k < leg.count; k++) {
        const csrd_envelope *image = leg.recoiling[k];
        csrd_dynamic *body = body_of(c, image->surface);
        if (!body) {
            link_to(c, &each->point, image->surface);
            continue;
        }
        const csrd_candidate *added =
            csrd_dynamic_add_candidate(body, index, each->version, &image->image);
        c->work->out_of_memory |= !added;
        if (added && others_plan && body != hit &&
            csrd_dynamic_try_candidate(body, c->lattice, c->points, added))
            enqueue_body(c, body);
    }
    each->stamp++;
    if (leg.end == c->scene->duration)
        return;
    each->event.moment = (csrd_moment){leg.end, each->id, leg.surface};
    if (leg.surface != CSRD_NO_SURFACE)
        each->event.approach = leg.approach;
    enqueue(c, &each->event, index, each->stamp);
}

/* Events --------------------------------------------------------------------------------------- */

static void check_body(island *c, csrd_dynamic *body)
{
    const double *velocity = body->surface.centre.path.velocity;
    for (int axis = 0; axis < 3; axis++)
        if (body->surface.shape.varies[axis] * fabs(velocity[axis]) * c->scene->duration >
            MOST_CROSSINGS * c->lattice->length[axis])
            csrd_dynamic_jam(body);
    c->outran |= body->outcome.outran;
}

static void take_point_event(island *c, int32_t index)
{
    csrd_island_point *each = &c->points[index];
    const csrd_moment at = each->event.moment;
    if (at.surface != CSRD_NO_SURFACE) {
        csrd_point_hit(c->work, &each->point, csrd_scene_surface(c->scene, at.surface), at.surface,
                       &each->event.approach, at.time);
        each->version++;
    }
    plan_point(c, index, at.time, true, NULL);
}

static void take_hit(island *c, csrd_dynamic *body, const csrd_event *event)
{
    csrd_island_point *each = &c->points[event->partner];
    csrd_dynamic_advance(body, c->scene, event->moment.time);
    const csrd_impact impact = csrd_point_hit(c->work, &each->point, &body->surface, body->number,
                                              &event->approach, event->moment.time);
    csrd_surface_recoil(&body->surface, &impact.impulse);
    body->version++;
    csrd_add_impulse(&body->outcome.taken, &impact.impulse);
    if (c->scene->takes_moments)
        csrd_add_moment(body->outcome.moment, impact.impulse.momentum, impact.lever);
    body->outcome.crushed += impact.crushes;
    body->outcome.converted += impact.arriving_species != impact.leaving_species;
    check_body(c, body);
    each->version++;
    plan_point(c, event->partner, event->moment.time, true, body);
}

/* A contact has no friction, so only a motion of a body's shape can press another. */
static bool presses(const csrd_surface *body, const csrd_projectile *other)
{
    return csrd_body_is_forced(body, other->mass) &&
           (!csrd_is_zero(body->centre.path.velocity) || csrd_swing_speed(body) > 0);
}

/* A bed rattles ever faster as it is pressed, long before any one body of it is stuck. */
static void pass_on_pressure(csrd_dynamic *body, const csrd_surface *surface, csrd_dynamic *other)
{
    if (body->pressed_contacts == 0 && !presses(surface, &body->surface.centre) &&
        !(other && (other->pressed_contacts > 0 || other->outcome.jammed)))
        return;
    if (++body->pressed_contacts > MOST_PRESSED_CONTACTS)
        csrd_dynamic_jam(body);
    if (other && ++other->pressed_contacts > MOST_PRESSED_CONTACTS && other->surface.is_free)
        csrd_dynamic_jam(other);
}

/* Describes the contact of a free body with surface `number`, and gives that body's `lever`. */
static bool touch(const island *c, const csrd_dynamic *body, const csrd_surface *surface,
                  int32_t number, const csrd_approach *approach, csrd_contact *at, double lever[3],
                  csrd_rebound *rule)
{
    if (is_either_compound(&body->surface, surface)) {
        const csrd_pair pair =
            csrd_pair_of(c->scene, &body->surface, body->number, surface, number, &approach->image);
        return csrd_pair_touch(&pair, at, lever, rule);
    }
    csrd_touch(surface, c->lattice, approach, &body->surface.centre.path, at);
    for (int axis = 0; axis < 3; axis++)
        lever[axis] = -body->surface.shape.radius * at->normal[axis];
    return true;
}

static void note_contact(island *c, csrd_dynamic *body, const csrd_impulse *impulse,
                         const double lever[3])
{
    csrd_add_impulse(&body->outcome.contacts, impulse);
    if (c->scene->takes_moments)
        csrd_add_moment(body->outcome.moment, impulse->momentum, lever);
    body->version++;
}

/* The bounce has changed the projectile's velocity, but not its spin. */
static void rebound(island *c, csrd_dynamic *body, const csrd_impulse *given, const double lever[3])
{
    csrd_impulse back = {.momentum = {-given->momentum[0], -given->momentum[1],
                                      -given->momentum[2]}},
                 turn = {0};
    if (body->surface.shape.kind->is_compound) {
        csrd_cross(lever, back.momentum, back.angular_momentum);
        memcpy(turn.angular_momentum, back.angular_momentum, sizeof turn.angular_momentum);
        csrd_surface_recoil(&body->surface, &turn);
    }
    note_contact(c, body, &back, lever);
}

/* `other` is the dynamic body of surface `number`, if it has one. */
static void collide(island *c, csrd_dynamic *body, csrd_dynamic *other, int32_t number,
                    const csrd_approach *approach, double time)
{
    const csrd_surface *surface = other ? &other->surface : csrd_scene_surface(c->scene, number);
    csrd_projectile *centre = &body->surface.centre;
    CSRD_INVARIANT(body->surface.is_free && body != other && !other == !surface->recoils);
    csrd_dynamic_advance(body, c->scene, time);
    if (other)
        csrd_dynamic_advance(other, c->scene, time);
    csrd_rebound rule = {
        .slips = true,
        .sticks = csrd_projectile_is_racing(centre, surface, c->scene->fluid->thermal_speed) &&
                  presses(surface, centre),
        .duration = c->scene->duration};
    csrd_contact at;
    double lever[3];
    if (!touch(c, body, surface, number, approach, &at, lever, &rule)) {
        csrd_dynamic_jam(body);
        return;
    }
    csrd_impact impact = {csrd_bounce(surface, &at, &rule, c->lattice->dim, centre),
                          {at.lever[0], at.lever[1], at.lever[2]},
                          .surface = number,
                          .is_contact = true};
    impact.impulse.heat = 0;
    rebound(c, body, &impact.impulse, lever);
    if (other) {
        csrd_surface_recoil(&other->surface, &impact.impulse);
        note_contact(c, other, &impact.impulse, at.lever);
        check_body(c, other);
    } else {
        csrd_workspace_book(c->work, &impact);
    }
    if (rule.sticks || csrd_projectile_is_stuck(centre, c->scene->duration))
        csrd_dynamic_jam(body);
    pass_on_pressure(body, surface, other);
    check_body(c, body);
}

static void take_contact(island *c, csrd_dynamic *body, const csrd_event *event)
{
    csrd_dynamic *other = body_of(c, event->partner);
    const double time = event->moment.time;
    if (other && other->version != event->version)
        return;
    if (!other || flies_at(body, &other->surface, other->number))
        collide(c, body, other, event->partner, &event->approach, time);
    else
        collide(c, other, body, body->number,
                &(csrd_approach){.image = csrd_opposite_image(&event->approach.image)}, time);
    if (other)
        plan_body(c, other, time);
}

static void take_body_event(island *c, csrd_dynamic *body)
{
    const csrd_event event = body->event;
    CSRD_INVARIANT(event.moment.time >= body->surface.centre.path.time);
    if (event.is_contact)
        take_contact(c, body, &event);
    else if (c->points[event.partner].version == event.version)
        take_hit(c, body, &event);
    plan_body(c, body, event.moment.time);
}

/* The whole flight ----------------------------------------------------------------------------- */

static bool make_room(island *c, csrd_event_memory *memory)
{
    int64_t points = 0;
    for (int32_t n = c->work->island; n != CSRD_NO_SURFACE; n = c->groups->next[n]) {
        c->groups->slot[n] = c->body_count++;
        points += c->groups->first[n + 1] - c->groups->first[n];
    }
    while (memory->bodies.count < c->body_count) {
        csrd_dynamic *added = CSRD_EXTEND(&memory->bodies, 1);
        if (!added)
            return false;
        *added = (csrd_dynamic){0};
    }
    if (points > INT32_MAX || !CSRD_RESERVE(&memory->points, points))
        return false;
    c->bodies = memory->bodies.items;
    c->points = memory->points.items;
    return true;
}

/* A solute has no id of its own, and its place in the host's arrays must not matter. */
static int64_t id_of(const csrd_held *held)
{
    if (held->kind == CSRD_POINT_SOLVENT)
        return csrd_tag_id(held->start.tag);
    const uint64_t hash = csrd_hash_reals(0, held->start.position, 3);
    return (int64_t)(csrd_hash_reals(hash, held->start.velocity, 3) >> 1);
}

CSRD_INLINE void prefetch_held(const csrd_held *held)
{
    __builtin_prefetch(held, 1);
    __builtin_prefetch(&held->mass, 1);
    __builtin_prefetch(&held->end.tag, 1);
}

static void start(island *c)
{
    enum {
        AHEAD = 6 /* the held points lie scattered in memory */
    };
    const csrd_grouping *groups = c->groups;
    for (int32_t n = c->work->island; n != CSRD_NO_SURFACE; n = groups->next[n]) {
        for (int64_t k = groups->first[n]; k < groups->first[n + 1]; k++) {
            if (c->point_count < AHEAD)
                prefetch_held(groups->points[k]);
            c->points[c->point_count++].point.held = groups->points[k];
        }
        csrd_dynamic_start(body_of(c, n), c->scene, n);
    }
    for (int32_t index = 0; index < c->point_count; index++) {
        csrd_island_point *each = &c->points[index];
        if (index + AHEAD < c->point_count)
            prefetch_held(each[AHEAD].point.held);
        csrd_point_start(&each->point, each->point.held);
        each->id = id_of(each->point.held);
        each->version = each->stamp = 0;
        plan_point(c, index, 0, false, NULL);
    }
    for (int32_t index = 0; index < c->body_count; index++)
        plan_body(c, &c->bodies[index], 0);
}

void csrd_fly_island(csrd_workspace *work, csrd_event_memory *memory, const csrd_grouping *groups)
{
    island c = {work, work->scene, &work->scene->fluid->lattice, groups, .queue = &memory->queue};
    if (!make_room(&c, memory)) {
        work->out_of_memory = true;
        return;
    }
    c.queue->count = 0;
    work->flying = (csrd_flying){find_flying, &c};
    start(&c);
    while (c.queue->count > 0 && !c.outran && !work->out_of_memory) {
        const csrd_queued next = csrd_queue_pop(c.queue);
        CSRD_INVARIANT(next.owner < c.point_count && ~next.owner < c.body_count);
        CSRD_INVARIANT(c.queue->count == 0 ||
                       !csrd_moment_is_before(&c.queue->items->moment, &next.moment));
        if (next.owner < 0 && next.stamp == c.bodies[~next.owner].stamp)
            take_body_event(&c, &c.bodies[~next.owner]);
        else if (next.owner >= 0 && next.stamp == c.points[next.owner].stamp)
            take_point_event(&c, next.owner);
    }
    work->flying = (csrd_flying){0};
    for (int32_t index = 0; index < c.point_count; index++) {
        csrd_point_finish(work, &c.points[index].point);
        c.points[index].point.held->progress = CSRD_FLOWN_IN_ISLAND;
    }
    for (csrd_dynamic *body = c.bodies; body < c.bodies + c.body_count; body++) {
        csrd_dynamic_finish(body, c.scene);
        groups->outcomes[body->number] = body->outcome;
    }
}

void csrd_event_memory_free(csrd_event_memory *memory)
{
    for (int64_t i = 0; i < memory->bodies.count; i++) {
        CSRD_FREE_LIST(&memory->bodies.items[i].candidates);
        CSRD_FREE_LIST(&memory->bodies.items[i].calendar);
    }
    CSRD_FREE_LIST(&memory->bodies);
    CSRD_FREE_LIST(&memory->points);
    CSRD_FREE_LIST(&memory->queue);
}
