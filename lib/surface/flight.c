#include "surface/flight.h"

#include <string.h>

void csrd_point_start(csrd_point *point, csrd_held *held)
{
    csrd_flier *flier = &point->flier;
    for (int axis = 0; axis < 3; axis++) {
        flier->path.position[axis] = held->start.position[axis];
        flier->path.velocity[axis] = held->start.velocity[axis];
        flier->path.acceleration[axis] = held->acceleration[axis];
        flier->yields[axis] = 1;
    }
    flier->path.time = flier->checked_time = flier->radius = 0;
    flier->path.accelerates = !csrd_is_zero(held->acceleration);
    flier->mass = held->mass;
    flier->bounces = flier->checked_bounces = 0;
    flier->first_speed_squared = csrd_dot(held->start.velocity, held->start.velocity);
    point->held = held;
    point->tag = held->start.tag;
    point->near = held->home;
    point->last = CSRD_NO_SURFACE;
    point->hits = 0;
    point->is_stranded = false;
}

/* Planning ------------------------------------------------------------------------------------- */

/* The envelopes that a chord may meet. */
typedef struct outlook {
    csrd_chord chord;
    const csrd_envelope *images;
    int64_t count;
} outlook;

/* Lists the neighbours of the image that is `laps` of the box away. */
static bool shift_neighbours(csrd_pilot *pilot, const double laps[3], outlook *ahead)
{
    const double *side = pilot->scene->fluid->lattice.length;
    pilot->images.count = 0;
    csrd_envelope *shifted = csrd_list_extend(&pilot->images, ahead->count, sizeof *shifted);
    pilot->out_of_memory |= !shifted;
    for (int64_t k = 0; shifted && k < ahead->count; k++) {
        shifted[k] = *csrd_scene_envelope(pilot->scene, ahead->images[k].surface);
        for (int axis = 0; !shifted[k].is_cavity && axis < 3; axis++) {
            const double shift = ahead->images[k].shift[axis];
            shifted[k].shift[axis] =
                (laps[axis] + (shift != 0 ? round(shift / side[axis]) : 0)) * side[axis];
            shifted[k].centre[axis] += shifted[k].shift[axis];
        }
    }
    ahead->images = shifted;
    return shifted;
}

/* Takes the list of the body that the point is near, if that covers the chord. */
static inline bool use_neighbours(csrd_pilot *pilot, int32_t near, outlook *ahead)
{
    if (near == CSRD_NO_SURFACE || !pilot->neighbours)
        return false;
    const csrd_neighbours *list = &pilot->neighbours[near - CSRD_FIRST_BODY];
    const csrd_envelope *own = csrd_scene_envelope(pilot->scene, near);
    const csrd_lattice *lattice = &pilot->scene->fluid->lattice;
    double offset[3], laps[3];
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++)
        offset[axis] = ahead->chord.start[axis] - own->centre[axis];
    ahead->images = list->images;
    ahead->count = list->count;
    if (csrd_chord_is_within(&ahead->chord, offset, own->round, list->reach))
        return true;
    for (int axis = 0; axis < 3; axis++) {
        const double side = lattice->closed[axis] ? INFINITY : lattice->length[axis];
        laps[axis] = (2 * offset[axis] > side) - (2 * offset[axis] < -side);
        offset[axis] -= laps[axis] * lattice->length[axis];
    }
    return csrd_chord_is_within(&ahead->chord, offset, own->round, list->reach) &&
           shift_neighbours(pilot, laps, ahead);
}

/* A long flight is planned about a bin at a time, so that it costs no more than its length. */
static void use_bins(csrd_pilot *pilot, const csrd_path *path, double from, double *end,
                     outlook *ahead)
{
    const csrd_bins *bins = &pilot->scene->bins;
    double position[3], velocity[3];
    csrd_path_at(path, from, position, velocity);
    const double speed = csrd_length(velocity) + sqrt(csrd_length(path->acceleration) * bins->side);
    if (speed * (*end - from) > bins->side) {
        *end = from + bins->side / speed;
        ahead->chord = csrd_path_chord(path, from, *end);
    }
    const csrd_bounds bounds = csrd_chord_bounds(&ahead->chord);
    pilot->images.count = 0;
    pilot->out_of_memory |= !csrd_bins_collect(bins, &bounds, &pilot->images);
    ahead->images = pilot->images.items;
    ahead->count = pilot->images.count;
}

static inline bool is_inside(const csrd_scene *scene, const csrd_envelope *image,
                             const double point[3])
{
    const csrd_surface *body = csrd_scene_surface(scene, image->surface);
    double offset[3];
    csrd_surface_offset(body, &scene->fluid->lattice, body->centre.path.position, image->shift,
                        point, offset);
    const double excess = csrd_dot(offset, offset) - body->centre.radius * body->centre.radius;
    return image->is_cavity ? excess >= 0 : excess <= 0;
}

/* A tie goes to the lowest number, so the order of trying does not matter. */
static inline void end_leg_sooner(csrd_leg *leg, double time, int32_t surface,
                                  const double shift[3])
{
    if (!(time < leg->end || (time == leg->end && surface < leg->surface)))
        return;
    leg->end = time;
    leg->surface = surface;
    memcpy(leg->shift, shift, sizeof leg->shift);
}

static inline bool is_first_plan(const csrd_point *point, double from)
{
    return from == 0 && point->flier.bounces == 0 && point->held->kind == CSRD_POINT_SOLVENT;
}

static inline void find_bodies(csrd_pilot *pilot, csrd_point *point, double from, csrd_leg *leg)
{
    const csrd_scene *scene = pilot->scene;
    const csrd_lattice *lattice = &scene->fluid->lattice;
    const bool is_first = is_first_plan(point, from);
    outlook ahead = {.chord = csrd_path_chord(&point->flier.path, from, leg->end)};
    if (!use_neighbours(pilot, point->near, &ahead))
        use_bins(pilot, &point->flier.path, from, &leg->end, &ahead);
    if (pilot->met.capacity < ahead.count &&
        !csrd_list_reserve(&pilot->met, ahead.count, sizeof(csrd_envelope *))) {
        pilot->out_of_memory = true;
        return;
    }
    const csrd_envelope **met = leg->recoiling = pilot->met.items;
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
            end_leg_sooner(leg,
                           csrd_time_to_body(csrd_scene_surface(scene, image->surface), lattice,
                                             image->shift, &point->flier, leg->end),
                           image->surface, image->shift);
    }
}

static inline void find_walls(const csrd_scene *scene, const csrd_flier *flier, csrd_leg *leg)
{
    static const double no_shift[3];
    for (unsigned near = csrd_walls_near(scene, &flier->path); near; near &= near - 1) {
        const int32_t number = __builtin_ctz(near);
        end_leg_sooner(leg, csrd_time_to_wall(csrd_scene_surface(scene, number), flier), number,
                       no_shift);
    }
}

static void find_obstacles(const csrd_scene *scene, const csrd_point *point, double from,
                           csrd_leg *leg)
{
    CSRD_EACH_OBSTACLE (number, scene) {
        double normal[3] = {0};
        const double time = csrd_time_to_level(scene->faces[number]->grid, &scene->fluid->lattice,
                                               &point->flier.path, 0, from, leg->end, normal);
        end_leg_sooner(leg, time, number, normal);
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

void csrd_point_plan(csrd_pilot *pilot, csrd_point *point, double from, csrd_leg *leg)
{
    const csrd_scene *scene = pilot->scene;
    leg->end = scene->duration;
    leg->surface = CSRD_NO_SURFACE;
    leg->count = 0;
    if (scene->obstacles > 0 && is_first_plan(point, from))
        point->is_stranded =
            csrd_scene_obstacle_depth(scene, point->flier.path.position, &(int32_t){0}) >= 0;
    if (scene->bodies > 0 && point->held->kind != CSRD_POINT_GHOST && !point->is_stranded)
        find_bodies(pilot, point, from, leg);
    if (point->is_stranded) {
        *leg = (csrd_leg){.end = scene->duration, .surface = CSRD_NO_SURFACE};
        return;
    }
    find_walls(scene, &point->flier, leg);
    if (scene->obstacles > 0)
        find_obstacles(scene, point, from, leg);
    if (leg->surface != CSRD_NO_SURFACE && leg->count > 0)
        cut_short(&scene->fluid->lattice, &point->flier.path, from, leg);
}

/* Hitting -------------------------------------------------------------------------------------- */

#define EDGE_WIDTH 1e-4 /* cells */

/* Bounce-back can send a particle to and fro across the edge between two walls: endlessly if it is
 * right in the edge, and faster each time if this wall slides toward the other. So after a flight's
 * first bounces, the wall lets such a particle slip. */
static bool edge_could_trap(const csrd_lattice *lattice, const csrd_surface *wall,
                            const csrd_flier *flier, double time)
{
    if (wall->form != CSRD_FORM_WALL || flier->bounces < 2)
        return false;
    double position[3], velocity[3];
    csrd_path_at(&flier->path, time, position, velocity);
    for (int axis = 0; axis < 3; axis++) {
        if (!lattice->closed[axis] || axis == wall->axis)
            continue;
        const double place = csrd_lattice_coordinate(lattice, axis, position[axis]);
        if (wall->centre.path.velocity[axis] != 0 ||
            fmin(place, (double)lattice->cells[axis] - place) < EDGE_WIDTH)
            return true;
    }
    return false;
}

/* The same if it comes from a no-slip wall that slides along their edge, or this one does. */
static bool edge_could_pump(const csrd_scene *scene, int32_t number, const csrd_point *point)
{
    const int32_t last = point->last;
    if (point->hits < 2 || number >= CSRD_FIRST_OBSTACLE || last >= CSRD_FIRST_OBSTACLE ||
        last / 2 == number / 2)
        return false;
    const csrd_surface *wall = csrd_scene_surface(scene, number),
                       *other = csrd_scene_surface(scene, last);
    const int along = 3 - wall->axis - other->axis;
    return wall->centre.path.velocity[along] != other->centre.path.velocity[along];
}

/* The same for a wall or obstacle that slides toward the obstacle that the point comes from. */
static bool obstacle_could_trap(const csrd_scene *scene, int32_t number, const csrd_point *point)
{
    const int32_t last = point->last;
    if (number >= CSRD_FIRST_BODY || !scene->faces[number] || point->hits < 2 || last == number ||
        last < CSRD_FIRST_OBSTACLE || last >= CSRD_FIRST_BODY)
        return false;
    for (int axis = 0; axis < 3; axis++)
        if (scene->faces[number]->options.velocity[axis] != 0 &&
            scene->faces[last]->grid->voxels[axis] > 1)
            return true;
    return false;
}

static bool any_face_slides(const csrd_scene *scene)
{
    for (int number = 0; number < CSRD_FIRST_OBSTACLE + scene->obstacles; number++)
        if (scene->faces[number] && !csrd_is_zero(scene->faces[number]->options.velocity))
            return true;
    return false;
}

/* Either side of the wedge that it is in may be the one that moves. */
static bool is_pumped(const csrd_scene *scene, const csrd_flier *flier, const csrd_surface *solid,
                      bool is_body)
{
    return csrd_flier_is_racing(flier, solid, scene->fluid->thermal_speed) &&
           (any_face_slides(scene) || (is_body && csrd_body_is_forced(solid, flier->mass)));
}

void csrd_pilot_book(csrd_pilot *pilot, csrd_impact *impact)
{
    if (!(impact->surface < CSRD_FIRST_BODY ? pilot->logs_walls : pilot->logs_bodies)) {
        csrd_scene_book(pilot->scene, pilot->thread, impact);
        return;
    }
    impact->cluster = pilot->cluster;
    impact->round = pilot->round;
    csrd_impact *entry = csrd_list_extend(&pilot->log, 1, sizeof *entry);
    pilot->out_of_memory |= !entry;
    if (entry)
        *entry = *impact;
}

/* The body's conversion, or NULL if a point that has just bounced there is off its cap. */
static const csrd_conversion *conversion_on(const csrd_scene *scene, const csrd_surface *surface,
                                            int32_t number, const double shift[3],
                                            const csrd_path *path)
{
    const csrd_body *body = &csrd_scene_solid(scene, number)->body;
    if (body->cap == 0)
        return &body->conversion;
    double centre[3], velocity[3], offset[3], direction[3], heading[3], rotation[3];
    csrd_path_at(&surface->centre.path, path->time, centre, velocity);
    csrd_surface_offset(surface, &scene->fluid->lattice, centre, shift, path->position, offset);
    csrd_surface_direction(surface, offset, direction);
    /* A body that recoils has been moved on to the hit, and any other keeps its spin. */
    const double since = path->time - surface->centre.path.time;
    for (int axis = 0; axis < 3; axis++) {
        heading[axis] = surface->heading[axis];
        rotation[axis] = surface->turned[axis] + surface->spin[axis] * since;
    }
    csrd_rotate_heading(heading, rotation);
    return csrd_dot(direction, heading) >= cos(body->cap) ? &body->conversion : NULL;
}

csrd_impact csrd_point_hit(csrd_pilot *pilot, csrd_point *point, const csrd_surface *surface,
                           int32_t number, const double shift[3], double time)
{
    const csrd_scene *scene = pilot->scene;
    const csrd_fluid *fluid = scene->fluid;
    csrd_flier *flier = &point->flier;
    const bool is_solvent = point->held->kind == CSRD_POINT_SOLVENT;
    const bool is_body = number >= CSRD_FIRST_BODY, may_crush = number >= CSRD_FIRST_OBSTACLE;
    csrd_random random;
    csrd_open_bounce_random(&random, fluid, point->tag, flier->bounces);
    csrd_rebound rule = {.sticks = may_crush && is_pumped(scene, flier, surface, is_body),
                         .duration = scene->duration};
    rule.random = is_solvent && surface->kT > 0 && !rule.sticks ? &random : NULL;
    const bool could_trap = edge_could_trap(&fluid->lattice, surface, flier, time) ||
                            edge_could_pump(scene, number, point) ||
                            obstacle_could_trap(scene, number, point);
    rule.slips = !rule.sticks && (surface->slip || (!rule.random && could_trap));
    csrd_impact impact = {.impulse =
                              csrd_bounce(surface, &fluid->lattice, shift, &rule, time, flier),
                          .surface = number};
    if (may_crush || !surface->slip) {
        point->last = number;
        point->hits++;
    }
    if (is_body)
        point->near = number;
    if (may_crush)
        point->is_stranded = impact.crushes =
            rule.sticks || csrd_flier_is_stuck(flier, scene->duration);
    const csrd_face *face = is_body ? NULL : scene->faces[number];
    if (is_solvent && face)
        csrd_relabel_at_hit(&point->tag, face, &face->options.conversion, &random, &impact);
    else if (is_solvent && surface->converts)
        csrd_relabel_at_hit(&point->tag, NULL,
                            conversion_on(scene, surface, number, shift, &flier->path), &random,
                            &impact);
    if (!surface->recoils)
        csrd_pilot_book(pilot, &impact);
    return impact;
}

void csrd_point_finish(const csrd_pilot *pilot, csrd_point *point)
{
    csrd_held *held = point->held;
    const csrd_path *path = &point->flier.path;
    csrd_path_at(path, point->is_stranded ? path->time : pilot->scene->duration, held->end.position,
                 held->end.velocity);
    held->end.tag = point->tag;
    held->bounced = point->flier.bounces > 0;
    held->is_stranded = point->is_stranded;
}

bool csrd_fly_alone(csrd_pilot *pilot, csrd_held *held)
{
    const csrd_scene *scene = pilot->scene;
    const int64_t logged = pilot->log.count;
    csrd_point point;
    csrd_point_start(&point, held);
    for (csrd_leg leg = {.end = 0}; leg.end < scene->duration;) {
        csrd_point_plan(pilot, &point, leg.end, &leg);
        if (leg.count > 0) {
            held->home = leg.recoiling[0]->surface;
            pilot->log.count = logged;
            return false;
        }
        if (leg.surface != CSRD_NO_SURFACE)
            csrd_point_hit(pilot, &point, csrd_scene_surface(scene, leg.surface), leg.surface,
                           leg.shift, leg.end);
    }
    csrd_point_finish(pilot, &point);
    held->progress = CSRD_FLOWN_ALONE;
    return true;
}
