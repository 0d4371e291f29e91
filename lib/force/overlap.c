/* The difference is sampled at points that are spread evenly through a box round the body. They are
 * shifted at random for each flight, so the mean is exact, and the noise is far below the
 * solvent's. */
#include "force/overlap.h"

#include "surface/scene/expel.h"
#include "surface/scene/layers.h"
#include "surface/scene/volume.h"

#define POINTS_TO_A_CELL 1.0
#define LEAST_POINTS 32.0

typedef struct sampling {
    const csrd_scene *scene;
    csrd_workspace *work;
    const csrd_surface *body;
    double excess[CSRD_LAYER_SPECIES]; /* beyond the body's own, summed over the points */
} sampling;

/* Layers that move share equally what they add to the fixed ones. */
static void add_point(sampling *s, const double offset[3])
{
    const csrd_scene *scene = s->scene;
    const double kT = scene->layer_kT, *centre = s->body->centre.path.position;
    const double point[3] = {centre[0] + offset[0], centre[1] + offset[1], centre[2] + offset[2]};
    double own[CSRD_DISTINCT_SPECIES] = {0};
    if (s->body->edge > 0)
        csrd_add_layer_energies(s->body, &scene->lattice, &s->body->turning.start.rotation, offset,
                                own);
    const csrd_surface *holder;
    csrd_layer_search search = {scene, .images = &s->work->images};
    search.out_of_memory = !csrd_scene_find_holder(scene, point, search.images, &holder);
    const bool is_free = !holder && csrd_is_between_walls(&scene->lattice, point);
    const csrd_shares shares = csrd_find_shares(&search, point);
    for (int species = 0; species < CSRD_LAYER_SPECIES; species++) {
        const double fixed = csrd_boltzmann_excess(shares.fixed[species], kT);
        const double all =
            csrd_boltzmann_excess(shares.fixed[species] + shares.moving[species], kT);
        if (holder == s->body)
            s->excess[species] -= fixed;
        else if (own[species] != 0)
            s->excess[species] += (is_free ? (all - fixed) / fmax(1, shares.movers[species]) : 0) -
                                  csrd_boltzmann_excess(own[species], kT);
    }
    s->work->out_of_memory |= search.out_of_memory;
}

static bool is_near_fixed(const csrd_scene *scene, const csrd_envelope *own)
{
    if (scene->obstacles.end > scene->obstacles.first)
        return true;
    CSRD_EACH (number, scene->solids->walls) {
        const csrd_surface *wall = csrd_scene_surface(scene, number);
        const int axis = wall->shape.axis;
        if (fabs(own->centre[axis] - wall->centre.path.position[axis]) < own->reach + wall->edge)
            return true;
    }
    return false;
}

static bool is_near_any(sampling *s, const csrd_envelope *own)
{
    if (!csrd_envelope_is_ball(own, s->scene->lattice.dim) || is_near_fixed(s->scene, own))
        return true;
    const csrd_chord ball = csrd_ball_chord(own->centre, own->reach);
    const csrd_bounds bounds = csrd_chord_bounds(&ball);
    csrd_envelopes *images = &s->work->images;
    images->count = 0;
    s->work->out_of_memory |= !csrd_bins_collect(&s->scene->bins, &bounds, images);
    for (const csrd_envelope *each = images->items; each < images->items + images->count; each++)
        if (each->surface != own->surface && csrd_chord_meets(&ball, each, &s->scene->lattice))
            return true;
    return false;
}

static void push_body(void *context, int64_t index, int thread)
{
    csrd_surfaces *surfaces = context;
    const csrd_scene *scene = &surfaces->scene;
    const csrd_lattice *lattice = &scene->lattice;
    const csrd_fluid *fluid = scene->fluid;
    const int32_t number = scene->bodies.first + (int32_t)index;
    sampling s = {scene, &surfaces->flights.workers[thread].work,
                  .body = csrd_scene_surface(scene, number)};
    const csrd_solid_shape *shape = &s.body->shape;
    if (!s.body->recoils || (s.body->edge == 0 && !scene->has_fixed_layers) || shape->hollow ||
        !is_near_any(&s, csrd_scene_envelope(scene, number)))
        return;
    csrd_random random =
        csrd_random_open(fluid->options.seed, CSRD_RANDOM_OVERLAP, fluid->step, (uint64_t)index);
    random.draw = (uint64_t)fluid->flights << 8;
    double sides[3] = {0}, shifts[3] = {0}, volume = 1;
    for (int axis = 0; axis < 3 && axis < lattice->dim; axis++) {
        sides[axis] =
            shape->varies[axis] > 0 ? 2 * (shape->radius + s.body->edge) : lattice->length[axis];
        shifts[axis] = csrd_random_uniform(&random);
        volume *= sides[axis];
    }
    const int64_t points =
        (int64_t)fmax(LEAST_POINTS, POINTS_TO_A_CELL * volume / pow(lattice->cell, lattice->dim));
    for (int64_t k = 0; k < points; k++) {
        double offset[3] = {0};
        for (int axis = 0; axis < 3 && axis < lattice->dim; axis++)
            offset[axis] = sides[axis] *
                           (fmod(shifts[axis] + csrd_even_share(lattice->dim, axis, k), 1) - 0.5);
        add_point(&s, offset);
    }
    for (int species = 0; species < CSRD_LAYER_SPECIES; species++)
        for (int axis = 0; axis < 3; axis++)
            csrd_scene_solid(scene, number)->overlap_push[axis] -=
                scene->push.on_species[species][axis] * s.excess[species] * volume / (double)points;
}

csrd_status csrd_find_overlap_pushes(csrd_surfaces *surfaces, csrd_error *error)
{
    csrd_scene *scene = &surfaces->scene;
    CSRD_TRY(csrd_scene_set(scene, 0, 0, error));
    csrd_parallel_for_uneven(scene->fluid->team, csrd_span_size(scene->bodies), push_body,
                             surfaces);
    return csrd_flights_gather_failures(&surfaces->flights, error);
}
