#include "surface/scene.h"

#include <float.h>
#include <string.h>

/* A free body with less room than this between two walls, or in a cavity, is held there. */
#define LEAST_ROOM 1e-4 /* cells */

/* An envelope allows for this many standard deviations of Brownian motion, or for this many times
 * what the body has lately strayed. Both affect only speed. */
#define DEVIATIONS 4.0
#define STRAYINGS 1.6
#define LEAST_MARGIN 1e-6   /* cells */
#define WIDENING 3.0        /* for each attempt, */
#define WIDENED_MARGIN 5e-3 /* of the margin plus this many cells */

static void take_condition(const csrd_scene *scene, const csrd_face *face, csrd_surface *surface)
{
    const csrd_wall_options *options = &face->options;
    surface->slip = options->slip;
    surface->kT = options->kT / scene->fluid->options.model.mass;
    memcpy(surface->centre.path.velocity, options->velocity, sizeof options->velocity);
}

static csrd_surface obstacle_of(const csrd_scene *scene, const csrd_face *face)
{
    const csrd_lattice *lattice = &scene->fluid->lattice;
    csrd_surface obstacle = {.centre.mass = INFINITY,
                             .grid = face->grid,
                             .form = CSRD_FORM_OBSTACLE,
                             .skin = csrd_grid_steepest(face->grid, lattice->closed) *
                                     scene->fluid->position_rounding};
    for (int axis = 0; axis < 3; axis++)
        obstacle.skin += 16 * DBL_EPSILON * (fabs(lattice->origin[axis]) + lattice->length[axis]);
    take_condition(scene, face, &obstacle);
    return obstacle;
}

/* A face without a wall of its own reflects like a slip wall. */
static csrd_surface wall_on(const csrd_scene *scene, int number)
{
    const csrd_lattice *lattice = &scene->fluid->lattice;
    const bool is_high = number % 2 == CSRD_HIGH;
    csrd_surface wall = {.centre.mass = INFINITY,
                         .form = CSRD_FORM_WALL,
                         .slip = true,
                         .axis = number / 2,
                         .facing = is_high ? -1 : 1};
    wall.centre.path.position[wall.axis] =
        lattice->origin[wall.axis] + (is_high ? lattice->length[wall.axis] : 0);
    if (scene->faces[number])
        take_condition(scene, scene->faces[number], &wall);
    return wall;
}

static void set_inertia(const csrd_body *body, const csrd_scene *scene, csrd_surface *surface)
{
    const csrd_fluid *fluid = scene->fluid;
    const csrd_model *model = &fluid->options.model;
    csrd_flier *centre = &surface->centre;
    const double inertia = csrd_body_inertia(body, model->dim);
    centre->mass = body->mass / model->mass;
    for (int axis = 0; axis < 3; axis++) {
        if (axis < model->dim && !body->lock_velocity[axis]) {
            centre->yields[axis] = 1;
            centre->path.acceleration[axis] =
                csrd_body_force(body, fluid, scene->pressure_drop, axis) / body->mass;
        }
        if ((model->dim == 3 || axis == CSRD_Z) && !body->lock_spin[axis]) {
            surface->per_inertia[axis] = model->mass / inertia;
            surface->spin_acceleration[axis] = body->torque[axis] / inertia;
        }
    }
}

static void set_body(const csrd_scene *scene, const csrd_body *body, csrd_surface *surface)
{
    const csrd_fluid *fluid = scene->fluid;
    const csrd_lattice *lattice = &fluid->lattice;
    *surface = (csrd_surface){.centre = {.mass = INFINITY, .radius = body->radius},
                              .form = body->hollow ? CSRD_FORM_CAVITY : CSRD_FORM_SOLID,
                              .recoils = csrd_body_recoils(body),
                              .is_free = csrd_body_is_free(body),
                              .slip = body->slip,
                              .converts = body->conversion.chance > 0,
                              .squirm = {body->squirm[0], body->squirm[1]},
                              .kT = body->kT / fluid->options.model.mass};
    csrd_path *path = &surface->centre.path;
    double size = body->radius;
    for (int axis = 0; axis < 3; axis++) {
        const double position = body->position[axis];
        path->position[axis] =
            lattice->closed[axis] ? position : csrd_lattice_confine(lattice, axis, position);
        path->velocity[axis] = body->velocity[axis];
        surface->spin[axis] = body->spin[axis];
        surface->heading[axis] = body->heading[axis];
        surface->round[axis] = csrd_body_is_round(body, lattice->dim, axis);
        surface->held_by[axis] = CSRD_NO_SURFACE;
        size += surface->round[axis] *
                (fabs(position) + fabs(lattice->origin[axis]) + lattice->length[axis]);
    }
    surface->skin = 16 * DBL_EPSILON * size + fluid->position_rounding;
    if (surface->recoils)
        set_inertia(body, scene, surface);
}

/* A body that fills a slit or a pipe would bounce across it infinitely often, and go nowhere. */
static void hold_if_it_has_no_room(const csrd_scene *scene, int32_t cavity, csrd_surface *body)
{
    const csrd_lattice *lattice = &scene->fluid->lattice;
    const double width = 2 * body->centre.radius + LEAST_ROOM * lattice->cell;
    const csrd_surface *around = cavity >= 0 ? csrd_scene_surface(scene, cavity) : NULL;
    for (int axis = 0; axis < 3; axis++) {
        if (around && around->round[axis] > 0 && 2 * around->centre.radius < width)
            body->held_by[axis] = cavity;
        else if (lattice->closed[axis] && lattice->length[axis] < width)
            body->held_by[axis] = 2 * axis;
        else
            continue;
        body->centre.yields[axis] = 0;
        body->centre.path.velocity[axis] = body->centre.path.acceleration[axis] = 0;
    }
}

/* For how much of a flight a body remembers its velocity, by the friction of an ideal gas. */
static double memory_time(const csrd_scene *scene, const csrd_flier *centre)
{
    const csrd_fluid *fluid = scene->fluid;
    const double *side = fluid->lattice.length, radius = centre->radius;
    const double area_over_volume = 2 * CSRD_PI * radius / (side[0] * side[1]) *
                                    (fluid->lattice.dim == 3 ? 2 * radius / side[2] : 1);
    const double friction = (double)fluid->particles * area_over_volume * fluid->thermal_speed / 2;
    return 2 * centre->mass < friction * scene->duration ? 2 * centre->mass / friction
                                                         : scene->duration;
}

/* The room that a body needs for recoil, beyond its likely path. */
static double room_for_recoil(const csrd_scene *scene, int32_t number, double memory,
                              double half_travel)
{
    const csrd_surface *body = csrd_scene_surface(scene, number);
    const csrd_flier *centre = &body->centre;
    if (csrd_dot(centre->yields, body->round) == 0)
        return 0;
    const double deviation =
        scene->fluid->thermal_speed * sqrt(scene->duration * memory / centre->mass);
    const double sag = csrd_length(centre->path.acceleration) * memory * scene->duration / 8;
    const double lately = csrd_scene_solid(scene, number)->straying_speed * scene->duration;
    return fmax(DEVIATIONS * deviation + sag, STRAYINGS * lately - half_travel);
}

static csrd_envelope envelope_of(const csrd_scene *scene, int32_t number, double widening)
{
    const csrd_surface *body = csrd_scene_surface(scene, number);
    const csrd_path *path = &body->centre.path;
    const double cell = scene->fluid->lattice.cell, duration = scene->duration;
    const double memory = memory_time(scene, &body->centre);
    csrd_envelope envelope = {
        .surface = number, .is_cavity = body->form == CSRD_FORM_CAVITY, .recoils = body->recoils};
    double half_travel[3];
    for (int axis = 0; axis < 3; axis++) {
        const double velocity = path->velocity[axis] + path->acceleration[axis] * duration / 2;
        envelope.round[axis] = body->round[axis];
        half_travel[axis] =
            body->round[axis] * velocity * (body->centre.yields[axis] > 0 ? memory : duration) / 2;
        envelope.centre[axis] = path->position[axis] + half_travel[axis];
    }
    const double length = csrd_length(half_travel);
    const double room = room_for_recoil(scene, number, memory, length);
    const double widened = room * widening + WIDENED_MARGIN * cell * (widening - 1);
    const double margin =
        length * (1 + 1e-9) + (room > 0 ? widened : 0) + LEAST_MARGIN * cell + 4 * body->skin;
    envelope.reach = body->centre.radius + (envelope.is_cavity ? -margin : margin);
    return envelope;
}

static void for_each_body(const csrd_scene *scene, csrd_task *task, void *context)
{
    csrd_parallel_for(scene->bodies >= CSRD_MANY_BODIES ? scene->fluid->team : NULL, scene->bodies,
                      task, context);
}

static void set_body_surface(void *context, int64_t body, int thread)
{
    (void)thread;
    const csrd_scene *scene = context;
    const int32_t number = CSRD_FIRST_BODY + (int32_t)body;
    set_body(scene, &csrd_scene_solid(scene, number)->body,
             (csrd_surface *)scene->surfaces.items + number);
}

/* Returns the cavity's number, or CSRD_NO_SURFACE. */
static int32_t set_surfaces(csrd_scene *scene)
{
    csrd_surface *surfaces = scene->surfaces.items;
    scene->wall_count = 0;
    for (int number = 0; number < CSRD_FIRST_OBSTACLE; number++)
        if (scene->fluid->lattice.closed[number / 2]) {
            surfaces[number] = wall_on(scene, number);
            scene->walls[scene->wall_count++] = number;
        }
    CSRD_EACH_OBSTACLE (number, scene)
        surfaces[number] = obstacle_of(scene, scene->faces[number]);
    int32_t cavity = CSRD_NO_SURFACE;
    scene->any_recoils = false;
    for_each_body(scene, set_body_surface, scene);
    for (int32_t number = CSRD_FIRST_BODY; number < CSRD_FIRST_BODY + scene->bodies; number++) {
        scene->any_recoils |= surfaces[number].recoils;
        if (surfaces[number].form == CSRD_FORM_CAVITY)
            cavity = number;
    }
    return cavity;
}

typedef struct enveloping {
    csrd_scene *scene;
    int32_t cavity;
    double widening;
} enveloping;

static void envelop(void *context, int64_t body, int thread)
{
    (void)thread;
    const enveloping *e = context;
    const int32_t number = CSRD_FIRST_BODY + (int32_t)body;
    csrd_surface *surface = (csrd_surface *)e->scene->surfaces.items + number;
    csrd_path *path = &surface->centre.path;
    if (surface->is_free)
        hold_if_it_has_no_room(e->scene, e->cavity, surface);
    path->accelerates = !csrd_is_zero(path->acceleration);
    surface->centre.first_speed_squared = csrd_dot(path->velocity, path->velocity);
    ((csrd_envelope *)e->scene->envelopes.items)[body] = envelope_of(e->scene, number, e->widening);
}

static csrd_status describe(csrd_scene *scene, int64_t bodies, double duration, int attempt,
                            csrd_error *error)
{
    scene->duration = duration;
    scene->bodies = (int32_t)bodies;
    if (!csrd_list_reserve(&scene->surfaces, CSRD_FIRST_BODY + scene->bodies,
                           sizeof(csrd_surface)) ||
        !csrd_list_reserve(&scene->envelopes, scene->bodies, sizeof(csrd_envelope)))
        return CSRD_FAIL_MEMORY(error, "the surfaces");
    for_each_body(scene, envelop,
                  &(enveloping){scene, set_surfaces(scene), pow(WIDENING, attempt)});
    return CSRD_OK;
}

static csrd_status fill_bins(csrd_scene *scene, csrd_error *error)
{
    if (scene->bodies > 0 && !csrd_bins_fill(&scene->bins, &scene->fluid->lattice,
                                             scene->envelopes.items, scene->bodies))
        return CSRD_FAIL_MEMORY(error, "the bodies' places");
    return CSRD_OK;
}

csrd_status csrd_scene_set(csrd_scene *scene, double duration, int attempt, csrd_error *error)
{
    CSRD_TRY(describe(scene, csrd_scene_count_bodies(scene), duration, attempt, error));
    return fill_bins(scene, error);
}

csrd_status csrd_scene_set_some(csrd_scene *scene, int64_t count,
                                bool (*wanted)(const csrd_body *body, int dim), double duration,
                                csrd_error *error)
{
    CSRD_TRY(describe(scene, count, duration, 0, error));
    for (int32_t body = 0; body < scene->bodies; body++)
        ((csrd_envelope *)scene->envelopes.items)[body].is_left_out = !wanted(
            &csrd_scene_solid(scene, CSRD_FIRST_BODY + body)->body, scene->fluid->lattice.dim);
    return fill_bins(scene, error);
}

/* Its radius is only a scale: it reaches the centre of any cell that holds a site. */
static csrd_surface surface_of_sites(const csrd_fluid *fluid, const csrd_sited *sited)
{
    const csrd_site_body *body = &sited->body;
    const double mass = fluid->options.model.mass;
    csrd_surface surface = {
        .centre = {.mass = INFINITY, .radius = sited->reach + fluid->lattice.cell},
        .form = CSRD_FORM_SITES,
        .recoils = body->motion != CSRD_MOTION_DRIVEN};
    memcpy(surface.centre.path.velocity, body->velocity, sizeof body->velocity);
    memcpy(surface.spin, body->spin, sizeof body->spin);
    if (!surface.recoils)
        return surface;
    const csrd_turn turn = csrd_turn_of(body->orientation);
    surface.centre.mass = body->mass / mass;
    for (int axis = 0; axis < 3; axis++) {
        double turned[3];
        csrd_apply(sited->per_inertia, turn.row[axis], turned);
        surface.centre.yields[axis] = axis < fluid->lattice.dim;
        surface.per_inertia[axis] = mass * csrd_dot(turn.row[axis], turned);
        surface.per_product[(axis + 2) % 3] = mass * csrd_dot(turn.row[(axis + 1) % 3], turned);
    }
    return surface;
}

csrd_status csrd_scene_add_sites(csrd_scene *scene, csrd_error *error)
{
    const int32_t first = csrd_scene_first_sited(scene), end = first + (int32_t)scene->sited.count;
    if (!csrd_list_reserve(&scene->surfaces, end, sizeof(csrd_surface)))
        return CSRD_FAIL_MEMORY(error, "the surfaces");
    for (int32_t number = first; number < end; number++)
        ((csrd_surface *)scene->surfaces.items)[number] =
            surface_of_sites(scene->fluid, csrd_scene_sited(scene, number));
    return CSRD_OK;
}

void csrd_scene_free(csrd_scene *scene)
{
    csrd_list_free(&scene->sited);
    csrd_list_free(&scene->surfaces);
    csrd_list_free(&scene->envelopes);
    csrd_bins_free(&scene->bins);
}

void csrd_scene_book(const csrd_scene *scene, int thread, const csrd_impact *impact)
{
    if (impact->surface < CSRD_FIRST_BODY)
        csrd_face_book(scene->faces[impact->surface], scene->fluid, thread, impact);
    else
        csrd_solid_book(csrd_scene_solid(scene, impact->surface), scene->fluid, impact);
}

void csrd_scene_pass_on(const csrd_scene *scene, int32_t number, const double momentum[3])
{
    for (int axis = 0; axis < 3; axis++) {
        const int32_t holder = csrd_scene_surface(scene, number)->held_by[axis];
        if (holder == CSRD_NO_SURFACE)
            continue;
        csrd_impact push = {.surface = holder + (momentum[axis] > 0)};
        push.impulse.momentum[axis] = momentum[axis];
        csrd_scene_solid(scene, number)->impulse.contact_momentum[axis] -=
            scene->fluid->options.model.mass * momentum[axis];
        if (holder >= CSRD_FIRST_BODY)
            csrd_solid_credit(csrd_scene_solid(scene, holder), scene->fluid, &(csrd_impulse){0},
                              push.impulse.momentum);
        else if (csrd_comm_rank(scene->fluid->comm) == 0) /* a wall adds up its ranks' ledgers */
            csrd_scene_book(scene, 0, &push);
    }
}
