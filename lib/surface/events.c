/* Each mover and each point queues the one event that it expects next. When a partner's path has
 * changed meanwhile, the owner finds that out as the event comes up, and plans again. */
#include "surface/mover.h"

#include <string.h>

/* A body that crosses the box this often in a flight is stopped, and the next step is refused. */
#define MOST_CROSSINGS 4.0

/* In the queue, point i is the owner i, and mover i is the owner ~i. */
typedef struct cluster {
    csrd_pilot *pilot;
    const csrd_scene *scene;
    const csrd_lattice *lattice;
    const csrd_grouping *groups;
    csrd_list *queue;
    csrd_mover *movers;
    csrd_cluster_point *points;
    int32_t mover_count, point_count;
    bool outran;
} cluster;

static const double no_shift[3];

/* NULL unless surface `number` is one of this cluster's bodies. */
static csrd_mover *mover_of(const cluster *c, int32_t number)
{
    return c->groups->cluster[number] == c->pilot->cluster ? &c->movers[c->groups->slot[number]]
                                                           : NULL;
}

static void enqueue(cluster *c, const csrd_event *event, int32_t owner, uint32_t stamp)
{
    if (event->moment.time < c->scene->duration &&
        !csrd_queue_push(c->queue, &(csrd_queued){event->moment, owner, stamp}))
        c->pilot->out_of_memory = true;
}

static void enqueue_mover(cluster *c, csrd_mover *mover)
{
    enqueue(c, &mover->event, ~(int32_t)(mover - c->movers), ++mover->stamp);
}

/* Planning ------------------------------------------------------------------------------------- */

/* A contact is worked out with a free sphere as the flier, and of two with the lower number, so
 * that both partners get the same bits. */
static bool flies_at(const csrd_mover *mover, const csrd_surface *other, int32_t number)
{
    return mover->surface.is_free && (!other->is_free || mover->number < number);
}

static void try_contact(csrd_mover *mover, double time, int32_t number, const csrd_mover *other,
                        const double shift[3])
{
    const bool is_lower = mover->number < number;
    const csrd_moment moment = {time, ~(int64_t)(is_lower ? mover->number : number),
                                is_lower ? number : mover->number};
    if (csrd_moment_is_before(&moment, &mover->event.moment))
        mover->event = (csrd_event){
            moment, number, other ? other->version : 0, true, {shift[0], shift[1], shift[2]}};
}

static void find_obstacles(const csrd_scene *scene, csrd_mover *mover)
{
    const csrd_flier *centre = &mover->surface.centre;
    CSRD_EACH_OBSTACLE (number, scene) {
        double normal[3] = {0};
        const double time =
            csrd_time_to_level(scene->faces[number]->grid, &scene->fluid->lattice, &centre->path,
                               centre->radius, centre->path.time, mover->event.moment.time, normal);
        try_contact(mover, time, number, NULL, normal);
    }
}

static void find_contact(const cluster *c, csrd_mover *mover)
{
    const csrd_scene *scene = c->scene;
    const csrd_flier *centre = &mover->surface.centre;
    for (int k = 0; mover->surface.is_free && k < scene->wall_count; k++)
        try_contact(mover, csrd_time_to_wall(csrd_scene_surface(scene, scene->walls[k]), centre),
                    scene->walls[k], NULL, no_shift);
    if (mover->surface.is_free)
        find_obstacles(scene, mover);
    const csrd_neighbours *list = &c->pilot->neighbours[mover->number - CSRD_FIRST_BODY];
    for (const csrd_envelope *image = list->images; image < list->images + list->touching;
         image++) {
        const csrd_mover *other = mover_of(c, image->surface);
        const csrd_surface *surface =
            other ? &other->surface : csrd_scene_surface(scene, image->surface);
        const double *shift = image->shift, back[3] = {-shift[0], -shift[1], -shift[2]};
        const double limit = mover->event.moment.time;
        if (flies_at(mover, surface, image->surface))
            try_contact(mover, csrd_time_to_body(surface, c->lattice, shift, centre, limit),
                        image->surface, other, shift);
        else if (surface->is_free)
            try_contact(
                mover,
                csrd_time_to_body(&mover->surface, c->lattice, back, &surface->centre, limit),
                image->surface, other, shift);
    }
}

static void plan_mover(cluster *c, csrd_mover *mover, double now)
{
    mover->event.moment = (csrd_moment){c->scene->duration, INT64_MIN, CSRD_NO_SURFACE};
    c->pilot->out_of_memory |= !csrd_mover_find_hit(mover, c->scene, c->points, now);
    find_contact(c, mover);
    enqueue_mover(c, mover);
}

/* Asks for this cluster to be joined to that of body `number`. */
static void link_to(cluster *c, const csrd_point *point, int32_t number)
{
    csrd_mover *near = point->near == CSRD_NO_SURFACE ? NULL : mover_of(c, point->near);
    (near ? near : c->movers)->outcome.link = number;
}

/* Tells the movers in its way, which plan at once if `others_plan`, all but `hit`. */
static void plan_point(cluster *c, int32_t index, double from, bool others_plan,
                       const csrd_mover *hit)
{
    csrd_cluster_point *each = &c->points[index];
    csrd_leg leg;
    csrd_point_plan(c->pilot, &each->point, from, &leg);
    for (int64_t k = 0; k < leg.count; k++) {
        const csrd_envelope *image = leg.recoiling[k];
        csrd_mover *mover = mover_of(c, image->surface);
        if (!mover) {
            link_to(c, &each->point, image->surface);
            continue;
        }
        const csrd_candidate *added =
            csrd_mover_add_candidate(mover, index, each->version, image->shift);
        c->pilot->out_of_memory |= !added;
        if (added && others_plan && mover != hit &&
            csrd_mover_try_candidate(mover, c->lattice, c->points, added))
            enqueue_mover(c, mover);
    }
    each->stamp++;
    if (leg.end == c->scene->duration)
        return;
    each->event.moment = (csrd_moment){leg.end, each->id, leg.surface};
    if (leg.surface != CSRD_NO_SURFACE)
        memcpy(each->event.shift, leg.shift, sizeof leg.shift);
    enqueue(c, &each->event, index, each->stamp);
}

/* Events --------------------------------------------------------------------------------------- */

static void check_mover(cluster *c, csrd_mover *mover)
{
    const double *velocity = mover->surface.centre.path.velocity;
    for (int axis = 0; axis < 3; axis++)
        if (mover->surface.round[axis] * fabs(velocity[axis]) * c->scene->duration >
            MOST_CROSSINGS * c->lattice->length[axis])
            csrd_mover_jam(mover);
    c->outran |= mover->outcome.outran;
}

static void take_point_event(cluster *c, int32_t index)
{
    csrd_cluster_point *each = &c->points[index];
    const csrd_moment at = each->event.moment;
    if (at.surface != CSRD_NO_SURFACE) {
        csrd_point_hit(c->pilot, &each->point, csrd_scene_surface(c->scene, at.surface), at.surface,
                       each->event.shift, at.time);
        each->version++;
    }
    plan_point(c, index, at.time, true, NULL);
}

static void take_hit(cluster *c, csrd_mover *mover, const csrd_event *event)
{
    csrd_cluster_point *each = &c->points[event->partner];
    csrd_mover_advance(mover, c->scene, event->moment.time);
    const csrd_impact impact = csrd_point_hit(c->pilot, &each->point, &mover->surface,
                                              mover->number, event->shift, event->moment.time);
    csrd_mover_recoil(mover, &impact.impulse);
    csrd_impulse_add(&mover->outcome.taken, &impact.impulse);
    mover->outcome.crushed += impact.crushes;
    mover->outcome.converted += impact.arriving_species != impact.leaving_species;
    check_mover(c, mover);
    each->version++;
    plan_point(c, event->partner, event->moment.time, true, mover);
}

/* A contact has no friction, so only a body's travel can pump another. */
static bool pumps(const csrd_scene *scene, const csrd_surface *body, const csrd_flier *other)
{
    return csrd_flier_is_racing(other, body, scene->fluid->thermal_speed) &&
           csrd_body_is_forced(body, other->mass) && !csrd_is_zero(body->centre.path.velocity);
}

/* `other` is the mover of surface `number`, if it has one. */
static void collide(cluster *c, csrd_mover *flier, csrd_mover *other, int32_t number,
                    const double shift[3], double time)
{
    const csrd_surface *surface = other ? &other->surface : csrd_scene_surface(c->scene, number);
    csrd_flier *centre = &flier->surface.centre;
    csrd_mover_advance(flier, c->scene, time);
    if (other)
        csrd_mover_advance(other, c->scene, time);
    const csrd_rebound rule = {.slips = true,
                               .sticks =
                                   number >= CSRD_FIRST_BODY && pumps(c->scene, surface, centre),
                               .duration = c->scene->duration};
    csrd_impact impact = {.impulse = csrd_bounce(surface, c->lattice, shift, &rule, time, centre),
                          .surface = number,
                          .is_contact = true};
    impact.impulse.heat = 0;
    flier->version++;
    for (int axis = 0; axis < 3; axis++) {
        flier->outcome.contacts[axis] -= impact.impulse.momentum[axis];
        if (other)
            other->outcome.contacts[axis] += impact.impulse.momentum[axis];
    }
    if (other) {
        csrd_mover_recoil(other, &impact.impulse);
        check_mover(c, other);
    } else {
        csrd_pilot_book(c->pilot, &impact);
    }
    if (rule.sticks || csrd_flier_is_stuck(centre, c->scene->duration))
        csrd_mover_jam(flier);
    check_mover(c, flier);
}

static void take_contact(cluster *c, csrd_mover *mover, const csrd_event *event)
{
    csrd_mover *other = mover_of(c, event->partner);
    const double *shift = event->shift, time = event->moment.time;
    if (other && other->version != event->version)
        return;
    if (!other || flies_at(mover, &other->surface, other->number))
        collide(c, mover, other, event->partner, shift, time);
    else
        collide(c, other, mover, mover->number, (const double[3]){-shift[0], -shift[1], -shift[2]},
                time);
    if (other)
        plan_mover(c, other, time);
}

static void take_mover_event(cluster *c, csrd_mover *mover)
{
    const csrd_event event = mover->event;
    if (event.is_contact)
        take_contact(c, mover, &event);
    else if (c->points[event.partner].version == event.version)
        take_hit(c, mover, &event);
    plan_mover(c, mover, event.moment.time);
}

/* The whole flight ----------------------------------------------------------------------------- */

static bool make_room(cluster *c, csrd_event_memory *memory)
{
    int64_t points = 0;
    for (int32_t n = c->pilot->cluster; n != CSRD_NO_SURFACE; n = c->groups->next[n]) {
        c->groups->slot[n] = c->mover_count++;
        points += c->groups->first[n + 1] - c->groups->first[n];
    }
    while (memory->movers.count < c->mover_count) {
        csrd_mover *added = csrd_list_extend(&memory->movers, 1, sizeof *added);
        if (!added)
            return false;
        added->candidates = added->calendar = (csrd_list){0};
    }
    if (points > INT32_MAX || !csrd_list_reserve(&memory->points, points, sizeof *c->points))
        return false;
    c->movers = memory->movers.items;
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

static void start(cluster *c)
{
    enum {
        AHEAD = 6 /* the held points lie scattered in memory */
    };
    const csrd_grouping *groups = c->groups;
    for (int32_t n = c->pilot->cluster; n != CSRD_NO_SURFACE; n = groups->next[n]) {
        for (int64_t k = groups->first[n]; k < groups->first[n + 1]; k++) {
            if (c->point_count < AHEAD)
                prefetch_held(groups->points[k]);
            c->points[c->point_count++].point.held = groups->points[k];
        }
        csrd_mover_start(mover_of(c, n), c->scene, n);
    }
    for (int32_t index = 0; index < c->point_count; index++) {
        csrd_cluster_point *each = &c->points[index];
        if (index + AHEAD < c->point_count)
            prefetch_held(each[AHEAD].point.held);
        csrd_point_start(&each->point, each->point.held);
        each->id = id_of(each->point.held);
        each->version = each->stamp = 0;
        plan_point(c, index, 0, false, NULL);
    }
    for (int32_t index = 0; index < c->mover_count; index++)
        plan_mover(c, &c->movers[index], 0);
}

void csrd_fly_cluster(csrd_pilot *pilot, csrd_event_memory *memory, const csrd_grouping *groups)
{
    cluster c = {pilot, pilot->scene, &pilot->scene->fluid->lattice, groups,
                 .queue = &memory->queue};
    if (!make_room(&c, memory)) {
        pilot->out_of_memory = true;
        return;
    }
    c.queue->count = 0;
    start(&c);
    while (c.queue->count > 0 && !c.outran && !pilot->out_of_memory) {
        const csrd_queued next = csrd_queue_pop(c.queue);
        if (next.owner < 0 && next.stamp == c.movers[~next.owner].stamp)
            take_mover_event(&c, &c.movers[~next.owner]);
        else if (next.owner >= 0 && next.stamp == c.points[next.owner].stamp)
            take_point_event(&c, next.owner);
    }
    for (int32_t index = 0; index < c.point_count; index++) {
        csrd_point_finish(pilot, &c.points[index].point);
        c.points[index].point.held->progress = CSRD_FLOWN_IN_CLUSTER;
    }
    for (csrd_mover *mover = c.movers; mover < c.movers + c.mover_count; mover++) {
        csrd_mover_finish(mover, c.scene);
        groups->outcomes[mover->number] = mover->outcome;
    }
}

void csrd_event_memory_free(csrd_event_memory *memory)
{
    for (int64_t i = 0; i < memory->movers.count; i++) {
        csrd_list_free(&((csrd_mover *)memory->movers.items)[i].candidates);
        csrd_list_free(&((csrd_mover *)memory->movers.items)[i].calendar);
    }
    csrd_list_free(&memory->movers);
    csrd_list_free(&memory->points);
    csrd_list_free(&memory->queue);
}
