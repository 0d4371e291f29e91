#include "support/random_scene.h"

#include "support/scene_site_bodies.h"

#include <gsl/gsl_randist.h>
#include <stdio.h>

#define NARROW_GAP 0.02 /* cells */

typedef enum vessel {
    PERIODIC,
    SLIT,
    HOLLOW_SPHERE,
    PIPE
} vessel;

static bool by_chance(gsl_rng *random, double chance)
{
    return gsl_rng_uniform(random) < chance;
}

static double log_uniform(gsl_rng *random, double low, double high)
{
    return exp(gsl_ran_flat(random, log(low), log(high)));
}

/* The ends of the range come up often, since faults show most there. */
static double with_extremes(gsl_rng *random, double low, double high)
{
    return fmin(high, fmax(low, log_uniform(random, low / 1.6, high * 1.6)));
}

static void draw_surface(gsl_rng *random, double warm_share, bool *slip, double *kT)
{
    *slip = by_chance(random, 0.3);
    *kT = by_chance(random, warm_share);
}

static void add_walls(gsl_rng *random, scene *s, int axis, double warm_share)
{
    scene_add_walls(s, axis, false, 0);
    for (int k = s->wall_count - 2; k < s->wall_count; k++)
        draw_surface(random, warm_share, &s->walls[k].slip, &s->walls[k].kT);
}

static void draw_matter(gsl_rng *random, double warm_share, csrd_body *body)
{
    draw_surface(random, warm_share, &body->slip, &body->kT);
    body->mass = with_extremes(random, 1, 100);
    if (by_chance(random, 0.3))
        body->inertia = log_uniform(random, 0.05, 2) * body->mass * pow(compound_reach(body), 2);
}

/* Half are fixed. The others are free to do all that a body may while it stays in place. */
static csrd_body draw_mounted(gsl_rng *random, double warm_share, csrd_body body)
{
    draw_matter(random, warm_share, &body);
    if (by_chance(random, 0.5))
        return body;
    body.motion = CSRD_MOTION_FREE;
    const bool is_cylinder = body.shape == CSRD_SHAPE_CYLINDER;
    for (int axis = 0; axis < 3; axis++) {
        body.lock_velocity[axis] = !is_cylinder || axis != (int)body.axis;
        body.lock_spin[axis] = is_cylinder && axis != (int)body.axis;
    }
    return body;
}

static csrd_body centred_in(const scene *s, double radius)
{
    const double middle = scene_side(s, CSRD_X) / 2;
    return sphere_at(middle, middle, s->fluid.model.dim == 3 ? middle : 0, radius);
}

/* Half of them touch their periodic images. */
static void add_container(gsl_rng *random, scene *s, bool is_pipe, double warm_share)
{
    const double spare = by_chance(random, 0.5) ? 0 : gsl_ran_flat(random, 0, 0.6);
    csrd_body body = centred_in(s, scene_side(s, CSRD_X) / 2 - spare);
    body.hollow = true;
    if (is_pipe) {
        body.shape = CSRD_SHAPE_CYLINDER;
        body.axis = by_chance(random, 0.5) ? CSRD_X : CSRD_Z;
        if (by_chance(random, 0.3))
            add_walls(random, s, body.axis, warm_share);
    }
    scene_place(s, draw_mounted(random, warm_share, body));
}

/* It lies just above the floor or the bottom of the container, if there is one. */
static void add_held_body(gsl_rng *random, scene *s, double warm_share)
{
    csrd_body body = centred_in(s, gsl_ran_flat(random, 0.7, 1.2));
    const double bottom = s->placed ? body.position[CSRD_Y] - s->bodies[0].radius : 0;
    body.position[CSRD_Y] = bottom + body.radius + NARROW_GAP;
    if (s->fluid.model.dim == 3 && !s->placed && by_chance(random, 0.4))
        body.shape = CSRD_SHAPE_CYLINDER;
    s->held = s->body_count;
    scene_place(s, draw_mounted(random, warm_share, body));
}

static void add_free_spheres(gsl_rng *random, scene *s, double warm_share, bool has_floor)
{
    const int dim = s->fluid.model.dim, count = (int)lround(with_extremes(random, 1, 36));
    const double room = (double)s->points / s->fluid.model.per_cell;
    const double filled = gsl_ran_flat(random, 0.1, dim == 3 ? 0.2 : 0.35) * room;
    const double typical = pow(filled / count / ball_volume(dim, 1), 1.0 / dim);
    const double largest =
        dim == 3 ? (s->held < 0 && !s->has_obstacle ? 1.5 : 1) : 2 - 0.5 * s->has_obstacle;
    const double locked_share = by_chance(random, 0.4) ? 0.25 : 0;
    const double weight = has_floor && by_chance(random, 0.4) ? gsl_ran_flat(random, 0.3, 1.5) : 0;
    double solid = 0;
    for (int k = 0; k < count && solid < filled; k++) {
        const double radius = fmax(0.5, fmin(largest, typical * gsl_ran_flat(random, 0.8, 1.2)));
        csrd_body *body = scene_add_free_sphere(s, radius, 1);
        draw_matter(random, warm_share, body);
        for (int axis = 0; axis < 3; axis++) {
            body->lock_velocity[axis] = by_chance(random, locked_share);
            body->lock_spin[axis] = by_chance(random, locked_share);
        }
        const double strongest = 0.999 * body->mass / pow(s->fluid.model.dt, 2); /* see body.h */
        body->force[CSRD_Y] = -fmin(weight, strongest);
        solid += ball_volume(dim, radius);
    }
}

/* Its spheres touch or lie apart, and have no symmetry. */
static csrd_body draw_cluster(gsl_rng *random, scene *s, double warm_share)
{
    static const double places[SCENE_SPHERES][3] = {{0.6, 0, 0}, {-0.5, 0.1, 0}, {0, -1, 0.3}};
    const bool is_first = s->spheres->radius == 0;
    for (int k = 0; k < SCENE_SPHERES && is_first; k++) {
        s->spheres[k].radius = k ? 0.5 : 0.6;
        memcpy(s->spheres[k].position, places[k], s->fluid.model.dim * sizeof(double));
        draw_surface(random, warm_share, &s->spheres[k].slip, &s->spheres[k].kT);
    }
    return free_cluster(SCENE_SPHERES, s->spheres);
}

static csrd_body draw_compound(gsl_rng *random, scene *s, double warm_share)
{
    const double thin = gsl_ran_flat(random, 0.5, 0.9), wide = gsl_ran_flat(random, 1, 1.7);
    const unsigned long kind = gsl_rng_uniform_int(random, s->has_obstacle ? 2 : s->placed ? 3 : 5);
    csrd_body body = kind == 0   ? free_body(CSRD_SHAPE_SPHERE, thin, 0)
                     : kind == 1 ? draw_cluster(random, s, warm_share)
                     : kind == 2 ? free_body(CSRD_SHAPE_CAPSULE, thin, wide)
                     : kind == 3 ? free_body(CSRD_SHAPE_SPHEROID, thin, wide)
                                 : free_body(CSRD_SHAPE_SPHEROID, wide, thin);
    draw_matter(random, warm_share, &body);
    body.slip &= kind != 1;
    body.kT *= kind != 1;
    return body;
}

static void add_compounds(gsl_rng *random, scene *s, double warm_share, bool has_floor)
{
    const double weight = has_floor && by_chance(random, 0.4) ? gsl_ran_flat(random, 0.3, 1) : 0;
    const double locked_share = by_chance(random, 0.3) ? 0.25 : 0;
    if (s->placed == 0 && by_chance(random, 0.25)) {
        csrd_wall_options *surface = scene_add_obstacle(s, random);
        draw_surface(random, warm_share, &surface->slip, &surface->kT);
    } else if (s->placed == 0 && by_chance(random, 0.5)) {
        site_bodies_add(s, false, random);
    }
    const int count = s->has_obstacle ? 3 : 4 + (int)gsl_rng_uniform_int(random, 5);
    for (int k = 0; k < count; k++) {
        csrd_body *body = scene_add_compound(s, draw_compound(random, s, warm_share));
        for (int axis = 0; axis < 3; axis++)
            body->lock_velocity[axis] = by_chance(random, locked_share);
        body->force[CSRD_Y] = -weight * 0.999;
    }
}

static void add_shapes(gsl_rng *random, scene *s, double warm_share)
{
    site_bodies_add(s, true, random);
    if (s->placed > 0)
        return;
    csrd_wall_options *surface = scene_add_obstacle(s, random);
    draw_surface(random, warm_share, &surface->slip, &surface->kT);
}

/* Layer k attracts the species that have bit k, and repels the others so that their mean factor is
 * the same. Then however layers overlap, all places of the bodies are as likely as without them. */
static void add_layers(gsl_rng *random, scene *s, bool changes_density)
{
    csrd_layer *layers[7 + SCENE_MOST_BODIES + SCENE_SPHERES];
    int count = 0, clusters = 0;
    for (int k = 0; k < s->wall_count; k++)
        layers[count++] = &s->walls[k].layer;
    for (int k = 0; k < s->body_count; k++)
        if (s->bodies[k].sphere_count > 0)
            clusters++;
        else if (k < s->placed + 4)
            layers[count++] = &s->bodies[k].layer;
    for (int k = 0; clusters == 1 && k < SCENE_SPHERES; k++)
        layers[count++] = &s->spheres[k].layer;
    gsl_ran_shuffle(random, layers, count, sizeof(csrd_layer *));
    s->densest = 1;
    for (int k = 0; k < 3 && k < count; k++) {
        const double contrast = gsl_ran_flat(random, 0.3, 0.95);
        const double common = changes_density ? gsl_ran_flat(random, -0.8, 1.5) : 0;
        layers[k]->width = gsl_ran_flat(random, 0.1, 1);
        for (int species = 0; species < CSRD_LAYER_SPECIES; species++)
            layers[k]->energies[species] = common - log1p(species >> k & 1 ? contrast : -contrast);
        s->densest *= exp(fmax(0, -common));
    }
}

/* Its layers overlap no others, so they favour none of its places. Fixed ones may overlap, but then
 * feel a force. */
static void add_lone_solid(gsl_rng *random, scene *s, double warm_share)
{
    if (s->wall_count + s->body_count == 0 && by_chance(random, 0.6))
        scene_add_compound(s, draw_compound(random, s, warm_share));
    else if (s->placed == 0 && by_chance(random, 0.4))
        scene_add_obstacle(s, random)->slip = by_chance(random, 0.3);
    else
        add_held_body(random, s, warm_share);
    s->held = s->wall_count + s->body_count > 1 ? -1 : s->held;
}

static scene draw_box(gsl_rng *random, int dim, vessel kind, int more)
{
    const double per_cell = gsl_ran_flat(random, 2, 7), dt = with_extremes(random, 0.05, 1);
    const double omega = gsl_ran_flat(random, 1, 2.6), theta = gsl_ran_flat(random, 0.3, 1.5);
    const csrd_model model =
        scene_model(dim, per_cell, dt, omega, by_chance(random, 0.5) ? theta : -theta);
    const int side = (dim == 3 ? 5 : 9) + (kind >= HOLLOW_SPHERE) + more;
    return scene_in_box(model, side, side, side);
}

static void draw_units(gsl_rng *random, scene *s)
{
    const double cell = log_uniform(random, 1e-6, 1e3), mass = log_uniform(random, 1e-12, 1e3);
    scene_change_units(s, cell, mass, log_uniform(random, 1e-21, 1e3));
}

scene random_scene(int number)
{
    gsl_rng *random = gsl_rng_alloc(gsl_rng_mt19937);
    gsl_rng_set(random, (unsigned long)number);
    const int dim = 2 + number % 2;
    const vessel kind = (vessel)(number / 2 % 4);
    const double warm_share = by_chance(random, 0.5) ? 0.6 : 0;
    const bool has_layers = number >= FIRST_LAYERED_SCENE;
    const int like = has_layers ? 1 + 1000 * ((number - FIRST_LAYERED_SCENE) / 8 % 4) : number;
    const bool is_lone = has_layers && like == FIRST_BEAD_SCENE;
    const bool has_compounds = like >= FIRST_COMPOUND_SCENE || is_lone;
    scene s = draw_box(random, dim, kind, 2 * has_compounds);
    s.fluid.seed = (uint64_t)number;
    if (kind == SLIT || (kind == PIPE && dim == 2))
        add_walls(random, &s, CSRD_Y, warm_share);
    if (kind == PIPE && dim == 2)
        add_walls(random, &s, CSRD_X, warm_share);
    else if (kind >= HOLLOW_SPHERE)
        add_container(random, &s, kind == PIPE, warm_share);
    if (is_lone) {
        add_lone_solid(random, &s, warm_share);
    } else if (has_compounds) {
        add_compounds(random, &s, warm_share, kind != PERIODIC);
    } else {
        if (like >= FIRST_SHAPED_SCENE)
            add_shapes(random, &s, warm_share);
        if (!s.has_obstacle && by_chance(random, 0.5))
            add_held_body(random, &s, warm_share);
        add_free_spheres(random, &s, warm_share, kind != PERIODIC);
    }
    if (has_layers)
        add_layers(random, &s, is_lone);
    s.solutes = by_chance(random, 0.6) ? 30 : 0;
    s.hit_bodies = by_chance(random, 0.6);
    s.streams = by_chance(random, 0.2) ? 2 : 1;
    if (has_compounds || has_layers ? by_chance(random, 0.3) : number >= FIRST_BEAD_SCENE) {
        s.solutes = 30;
        s.hit_bodies = true;
        s.substeps = 2 + number % 3;
    }
    if (by_chance(random, 0.5))
        draw_units(random, &s);
    gsl_rng_free(random);
    return s;
}

static void print_scene(int number, const scene *s)
{
    const csrd_model *model = &s->fluid.model;
    const csrd_body *first = &s->bodies[0];
    const char *container = first->shape == CSRD_SHAPE_CYLINDER ? ", pipe" : ", hollow sphere";
    printf("in scene %d: %dD, dt %.2f, theta %+.1f, %d walls%s%s, %d bodies%s%s\n", number,
           model->dim, model->dt * scene_thermal_speed(s) / model->cell, model->theta,
           s->wall_count - s->has_obstacle, s->has_obstacle ? ", an obstacle" : "",
           first->hollow ? container : "", s->body_count - first->hollow,
           s->solutes ? ", solutes" : "", scene_is_warm(s) ? ", warm" : "");
}

ensemble run_random_scenes(int variant, int first, int count, int replicas, double seconds)
{
    ensemble pool = {0};
    int departures = 0;
    for (int number = first; number < first + count; number++) {
        scene s = random_scene(number);
        scene_vary(&s, variant);
        const ensemble e = ensemble_run(&s, ensemble_plan_for(&s, replicas, seconds));
        const int found = ensemble_departures(&e);
        if (found > 0)
            print_scene(number, &s);
        departures += found;
        ensemble_add(&pool, &e);
    }
    departures += ensemble_departures(&pool);
    ck_assert_int_eq(departures, 0);
    return pool;
}

void print_pool(const ensemble *pool, int variant, int count)
{
    printf("%s, %d random scenes: %d comparisons, off by %.2f errors (rms) and at most %.1f (limit "
           "%.1f);\nenergy kept to %.0e and momentum to %.0e. Pooled:\n",
           scene_variant_name(variant), count, pool->comparisons,
           sqrt(pool->squared_scores / pool->comparisons), pool->worst_score, ensemble_limit(pool),
           pool->energy_error, pool->momentum_error);
    for (observable which = 0; which < OBSERVABLES; which++)
        if (pool->means[which].reference > 0)
            ensemble_print(pool, which);
}

/* After one second. Errors fall with the square root of the time. */
static double largest_error(observable which)
{
    if (which == NARROW_GAP_DENSITY)
        return 0.5;
    if (which >= NORMAL_FORCE)
        return 4;
    return which >= PAIRS && which < HEIGHT ? 0.2 : 0.05;
}

void assert_pool_resolved(const ensemble *pool, double seconds)
{
    for (observable which = 0; which < OBSERVABLES; which++)
        if (!is_about_shapes(which) && !is_about_layers(which))
            assert_resolved(pool, which, largest_error(which) / sqrt(seconds));
}
