#include "surface/scene/scene.h"

#include "base/parallel.h"
#include "surface/shape/distance.h"
#include "thermostat/thermostat.h"

/* A free body with less room than this between two walls, or in a cavity, is held there. */
#define LEAST_ROOM 1e-4 /* cells */

/* An envelope allows for this many standard deviations of Brownian motion, or for this many times
 * what the body has lately strayed. Both affect only speed. */
#define DEVIATIONS 4.0
#define STRAYINGS 1.6
#define LEAST_MARGIN 1e-6   /* cells */
#define WIDENING 3.0        /* for each attempt, */
#define WIDENED_MARGIN 5e-3 /* of the margin plus this many cells */

#define LARGEST_PATCH 3.0 /* cells of radius, unless it is a leaf */

/* A body that fills a slit or a pipe would bounce across it infinitely often, and go nowhere. Nor
 * can one that is not round tilt. */
static void hold_if_it_has_no_room(const csrd_scene *scene, csrd_surface *body)
{
    const int32_t cavity = scene->cavity;
    const csrd_lattice *lattice = &scene->fluid->lattice;
    const double width = 2 * body->shape.girth + LEAST_ROOM * lattice->cell;
    const csrd_surface *around = cavity >= 0 ? csrd_scene_surface(scene, cavity) : NULL;
    for (int axis = 0; axis < 3; axis++) {
        if (around && around->shape.varies[axis] > 0 && 2 * around->centre.radius < width)
            body->held_by[axis] = cavity;
        else if (lattice->closed[axis] && lattice->length[axis] < width)
            body->held_by[axis] = scene->wall_of_face[2 * axis];
        else
            continue;
        body->centre.yields[axis] = 0;
        body->centre.path.velocity[axis] = body->centre.path.acceleration[axis] = 0;
        for (int k = 1; k < 3 && !body->shape.kind->is_round; k++)
            csrd_surface_stop_spin(body, (axis + k) % 3);
    }
}

/* For how much of a flight a body remembers its velocity, by the friction of an ideal gas. */
static double memory_time(const csrd_scene *scene, const csrd_surface *body)
{
    const csrd_fluid *fluid = scene->fluid;
    const csrd_projectile *centre = &body->centre;
    const double *side = fluid->lattice.length, radius = body->shape.girth;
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
    const csrd_projectile *centre = &body->centre;
    const bool turns = body->shape.kind->is_compound && body->recoils;
    if (csrd_dot(centre->yields, body->shape.varies) == 0 && !turns)
        return 0;
    const double agility = turns ? body->solid->principal.agility : 0;
    const double deviation = scene->fluid->thermal_speed *
                             sqrt(scene->duration * memory *
                                  (1 / centre->mass + agility * agility * body->solvent_mass));
    const double sag = csrd_length(centre->path.acceleration) * memory * scene->duration / 8;
    const double lately = csrd_scene_solid(scene, number)->straying_speed * scene->duration;
    return fmax(DEVIATIONS * deviation + sag, STRAYINGS * lately - half_travel);
}

static csrd_envelope envelope_of(const csrd_scene *scene, int32_t number, double widening)
{
    const csrd_surface *body = csrd_scene_surface(scene, number);
    const csrd_path *path = &body->centre.path;
    const double cell = scene->fluid->lattice.cell, duration = scene->duration;
    const double memory = memory_time(scene, body);
    csrd_envelope envelope = {.compound = body->shape.kind->is_compound ? body : NULL,
                              .layer = body->edge,
                              .surface = number,
                              .is_hollow = body->shape.hollow,
                              .recoils = body->recoils};
    double half_travel[3];
    for (int axis = 0; axis < 3; axis++) {
        const double velocity = path->velocity[axis] + path->acceleration[axis] * duration / 2;
        envelope.round[axis] = body->shape.varies[axis];
        half_travel[axis] = body->shape.varies[axis] * velocity *
                            (body->centre.yields[axis] > 0 ? memory : duration) / 2;
        envelope.centre[axis] = path->position[axis] + half_travel[axis];
    }
    const double swing = fmin(csrd_swing_speed(body) * memory, 2 * csrd_length(body->shape.extent));
    const double length = csrd_length(half_travel) + swing;
    const double room = room_for_recoil(scene, number, memory, length);
    const double widened = room * widening + WIDENED_MARGIN * cell * (widening - 1);
    envelope.margin =
        length * (1 + 1e-9) + (room > 0 ? widened : 0) + LEAST_MARGIN * cell + 4 * body->skin;
    envelope.reach =
        body->centre.radius + (envelope.is_hollow ? -1 : 1) * (envelope.margin + envelope.layer);
    return envelope;
}

double csrd_steady_kT(const csrd_fluid *fluid, const csrd_solids *solids)
{
    const csrd_model *model = &fluid->options.model;
    const double warmth = csrd_is_andersen(model->collision) ? 0 : csrd_common_warmth(solids);
    double kT = warmth > 0 ? warmth : model->kT;
    (void)csrd_thermostat_holds_all(fluid, &kT);
    return kT;
}

void csrd_scene_describe(const csrd_scene *scene, int32_t number, csrd_surface *surface)
{
    csrd_path *path = &surface->centre.path;
    const csrd_solid *solid = csrd_scene_solid(scene, number);
    double push[3];
    csrd_find_push(&scene->push, solid, &scene->lattice, push);
    csrd_surface_describe(surface, scene->fluid, &scene->lattice, solid, push);
    csrd_describe_edge(surface, &scene->lattice, number);
    if (surface->is_free && !surface->shape.kind->is_porous)
        hold_if_it_has_no_room(scene, surface);
    path->accelerates = !csrd_is_zero(path->acceleration);
    surface->centre.first_speed_squared = csrd_dot(path->velocity, path->velocity);
}

static void describe(const csrd_scene *scene, int32_t number)
{
    csrd_scene_describe(scene, number, &scene->surfaces.items[number]);
}

static void describe_fixed(csrd_scene *scene)
{
    const csrd_solids *solids = scene->solids;
    const csrd_fluid *fluid = scene->fluid;
    scene->any_slides = scene->has_fixed_layers = false;
    for (int face = 0; face < CSRD_FACES; face++)
        scene->wall_of_face[face] = solids->faces[face].span.first;
    for (int32_t number = 0; number < scene->obstacles.end; number++) {
        describe(scene, number);
        scene->any_slides |= !csrd_is_zero(csrd_scene_solid(scene, number)->boundary.sliding);
        scene->has_fixed_layers |= csrd_scene_surface(scene, number)->edge > 0;
    }
    CSRD_EACH (number, scene->obstacles) { /* a grid's distance may change faster than a true one */
        csrd_surface *obstacle = &scene->surfaces.items[number];
        obstacle->skin += csrd_grid_steepest(obstacle->shape.grid, fluid->lattice.closed) *
                          fluid->position_rounding;
    }
}

/* What any of the bodies is, as bits. Threads add to them at once. */
enum {
    RECOILS = 1,
    HAS_LAYER = 2,
    LACKS_ROOM = 4
};

typedef struct setting {
    csrd_scene *scene;
    double widening;
    int any;
} setting;

static void note(setting *s, int traits)
{
    if (traits & ~__atomic_load_n(&s->any, __ATOMIC_RELAXED))
        __atomic_fetch_or(&s->any, traits, __ATOMIC_RELAXED);
}

/* There is at most one, and the others need it. */
static void find_cavity(void *context, int64_t body, int thread)
{
    (void)thread;
    csrd_scene *scene = context;
    const int32_t number = scene->bodies.first + (int32_t)body;
    if (csrd_scene_solid(scene, number)->shape.hollow)
        describe(scene, scene->cavity = number);
}

static void describe_body(void *context, int64_t body, int thread)
{
    (void)thread;
    setting *s = context;
    csrd_scene *scene = s->scene;
    const int32_t number = scene->bodies.first + (int32_t)body;
    if (number != scene->cavity)
        describe(scene, number);
    scene->envelopes.items[number] = envelope_of(scene, number, s->widening);
    const csrd_solid *solid = csrd_scene_solid(scene, number);
    const int32_t *held_by = csrd_scene_surface(scene, number)->held_by;
    if (number < scene->bodies.end || number >= scene->solids->of_sites.first)
        note(s,
             RECOILS * csrd_solid_recoils(solid) | HAS_LAYER * (solid->boundary.layer.width > 0));
    for (int axis = 0; axis < 3; axis++)
        note(s, LACKS_ROOM * (held_by[axis] != CSRD_NO_SURFACE));
}

static void describe_bodies(csrd_scene *scene, int attempt)
{
    const int64_t count = scene->solids->list.count - scene->bodies.first;
    setting s = {scene, .widening = pow(WIDENING, attempt)};
    scene->cavity = CSRD_NO_SURFACE;
    csrd_parallel_for(csrd_team_for(scene, count), csrd_span_size(scene->bodies), find_cavity,
                      scene);
    csrd_parallel_for(csrd_team_for(scene, count), count, describe_body, &s);
    scene->any_recoils = s.any & RECOILS;
    scene->has_layers = scene->has_fixed_layers || s.any & HAS_LAYER;
    scene->any_lacks_room = s.any & LACKS_ROOM;
}

static csrd_status describe_all(csrd_scene *scene, csrd_solid_counts first, double duration,
                                int attempt, csrd_error *error)
{
    const csrd_solids *solids = scene->solids;
    if (!CSRD_RESERVE(&scene->surfaces, solids->list.count) ||
        !CSRD_RESERVE(&scene->envelopes, solids->list.count))
        return CSRD_FAIL_MEMORY(error, "the surfaces");
    scene->duration = duration;
    scene->lattice = scene->fluid->lattice;
    csrd_image *sliding = &scene->lattice.above[scene->lattice.slide.gradient];
    for (int axis = 0; axis < 3; axis++)
        sliding->offset[axis] -= sliding->velocity[axis] * scene->lag;
    scene->obstacles = (csrd_span){solids->walls.end, solids->walls.end + first.obstacles};
    scene->bodies = (csrd_span){solids->bodies.first, solids->bodies.first + first.bodies};
    describe_fixed(scene);
    describe_bodies(scene, attempt);
    scene->layer_kT =
        scene->has_layers ? csrd_steady_kT(scene->fluid, solids) : scene->fluid->options.model.kT;
    return CSRD_OK;
}

static csrd_status fill_bins(csrd_scene *scene, csrd_error *error)
{
    if (csrd_scene_has_bodies(scene) &&
        !csrd_bins_fill(&scene->bins, &scene->lattice,
                        csrd_scene_envelope(scene, scene->bodies.first),
                        csrd_span_size(scene->bodies), scene->duration,
                        csrd_team_for(scene, csrd_span_size(scene->bodies))))
        return CSRD_FAIL_MEMORY(error, "the bodies' places");
    return CSRD_OK;
}

csrd_status csrd_scene_set(csrd_scene *scene, double duration, int attempt, csrd_error *error)
{
    CSRD_TRY(describe_all(scene, csrd_count_solids(scene->solids), duration, attempt, error));
    return fill_bins(scene, error);
}

csrd_status csrd_scene_set_some(csrd_scene *scene, csrd_solid_counts first,
                                bool (*wanted)(const csrd_solid *body), double duration,
                                csrd_error *error)
{
    CSRD_TRY(describe_all(scene, first, duration, 0, error));
    CSRD_EACH (number, scene->bodies)
        scene->envelopes.items[number].is_left_out = !wanted(csrd_scene_solid(scene, number));
    return fill_bins(scene, error);
}

static bool add_patches(csrd_scene *scene, int32_t number)
{
    const csrd_surface *body = csrd_scene_surface(scene, number);
    const csrd_ball_tree *tree = body->shape.tree;
    for (int32_t k = 0; k < tree->nodes.count;) {
        const csrd_ball_node *node = &tree->nodes.items[k];
        if (node->second != 0 && node->radius > LARGEST_PATCH * scene->lattice.cell) {
            k++;
            continue;
        }
        csrd_envelope *patch = CSRD_EXTEND(&scene->patches, 1);
        if (!patch)
            return false;
        *patch = *csrd_scene_envelope(scene, number);
        patch->compound = NULL;
        patch->reach = node->radius + patch->margin;
        patch->node = k;
        for (int axis = 0; axis < 3; axis++)
            patch->centre[axis] += csrd_dot(body->turning.start.rotation.row[axis], node->centre);
        k = node->end;
    }
    return true;
}

csrd_status csrd_scene_set_patches(csrd_scene *scene, bool phantoms, csrd_error *error)
{
    bool ok = true;
    scene->patches.count = 0;
    CSRD_EACH (number, scene->solids->of_sites)
        if (phantoms || !csrd_scene_solid(scene, number)->is_phantom)
            ok = ok && add_patches(scene, number) && scene->patches.count < INT32_MAX;
    if (ok && scene->patches.count > 0)
        ok = csrd_bins_fill(&scene->patch_bins, &scene->lattice, scene->patches.items,
                            scene->patches.count, scene->duration,
                            csrd_team_for(scene, scene->patches.count));
    return ok ? CSRD_OK : CSRD_FAIL_MEMORY(error, "the places of the sites");
}

void csrd_scene_free(csrd_scene *scene)
{
    CSRD_FREE_LIST(&scene->patches);
    csrd_bins_free(&scene->patch_bins);
    CSRD_FREE_LIST(&scene->surfaces);
    CSRD_FREE_LIST(&scene->envelopes);
    CSRD_FREE_LIST(&scene->is_covered);
    csrd_bins_free(&scene->bins);
}

void csrd_scene_pass_on(const csrd_scene *scene, int32_t number, const double momentum[3])
{
    for (int axis = 0; axis < 3; axis++) {
        int32_t holder = csrd_scene_surface(scene, number)->held_by[axis];
        if (holder == CSRD_NO_SURFACE)
            continue;
        if (csrd_surface_is_fixed(csrd_scene_surface(scene, holder)))
            holder = scene->wall_of_face[2 * axis + (momentum[axis] > 0)];
        csrd_impulse given = {0};
        given.momentum[axis] = momentum[axis];
        csrd_ledger_credit(&csrd_scene_solid(scene, holder)->ledger, scene->fluid,
                           &(csrd_impulse){0}, &given);
        given.momentum[axis] = -momentum[axis];
        csrd_ledger_credit(&csrd_scene_solid(scene, number)->ledger, scene->fluid,
                           &(csrd_impulse){0}, &given);
    }
}
