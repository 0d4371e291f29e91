#include "surface/scene/expel.h"

#include "surface/shape/distance.h"
#include "surface/shape/shapes.h"

#include <string.h>

/* Enough to find a free volume of a thousandth of the box, for each of 10^12 particles. */
#define ATTEMPTS 50000
/* A search that starts nearby doubles its range this often. */
#define ATTEMPTS_A_RANGE 8

/* The body or obstacle that a point is deepest in. */
typedef struct intrusion {
    const csrd_surface *body; /* NULL for none */
    double height, normal[3];
} intrusion;

typedef struct search {
    const csrd_scene *scene;
    csrd_envelopes *images;
    bool out_of_memory;
    double radius; /* of a ball about the point */
} search;

static void deepen(const search *s, int32_t number, const csrd_image *image, const double point[3],
                   intrusion *in)
{
    const csrd_scene *scene = s->scene;
    intrusion found = {.body = csrd_scene_surface(scene, number)};
    found.height = csrd_height_over(found.body, &scene->fluid->lattice, image, point, found.normal);
    found.height -= s->radius;
    if (found.height < found.body->skin && (!in->body || found.height < in->height))
        *in = found;
}

static intrusion intrusion_at(search *s, const double point[3])
{
    const csrd_chord chord = csrd_ball_chord(point, s->radius);
    const csrd_bounds bounds = csrd_chord_bounds(&chord);
    intrusion in = {0};
    s->images->count = 0;
    if (csrd_scene_has_bodies(s->scene))
        s->out_of_memory |= !csrd_bins_collect(&s->scene->bins, &bounds, s->images);
    for (int64_t k = 0; k < s->images->count; k++)
        deepen(s, s->images->items[k].surface, &s->images->items[k].image, point, &in);
    CSRD_EACH (number, s->scene->obstacles)
        deepen(s, number, &(csrd_image){0}, point, &in);
    return in;
}

double csrd_obstacle_depth(const csrd_scene *scene, const double point[3], int32_t *deepest)
{
    double depth = -INFINITY;
    CSRD_EACH (number, scene->solids->obstacles) {
        const double own = -csrd_distance_at(csrd_scene_solid(scene, number)->shape.grid,
                                             &scene->fluid->lattice, point, NULL);
        if (deepest && own > depth)
            *deepest = number;
        depth = fmax(depth, own);
    }
    return depth;
}

bool csrd_scene_depth(const csrd_scene *scene, const double point[3], double radius,
                      csrd_envelopes *images, double *depth)
{
    search s = {scene, images, .radius = radius};
    const intrusion in = intrusion_at(&s, point);
    *depth = in.body ? -in.height : -1;
    return !s.out_of_memory;
}

bool csrd_scene_find_holder(const csrd_scene *scene, const double point[3], csrd_envelopes *images,
                            const csrd_surface **holder)
{
    search s = {scene, images, .radius = 0};
    *holder = intrusion_at(&s, point).body;
    return !s.out_of_memory;
}

bool csrd_is_between_walls(const csrd_lattice *lattice, const double point[3])
{
    for (int axis = 0; axis < 3; axis++)
        if (lattice->closed[axis] &&
            csrd_lattice_confine(lattice, axis, point[axis]) != point[axis])
            return false;
    return true;
}

/* Moves the particle to `place` if that is free, and between the walls. It does not wrap it. */
static bool try_place(search *s, const double place[3], csrd_particle *particle)
{
    if (!csrd_is_between_walls(&s->scene->fluid->lattice, place) || intrusion_at(s, place).body)
        return false;
    memcpy(particle->position, place, sizeof particle->position);
    return true;
}

static bool try_mirror(search *s, const intrusion *in, csrd_particle *particle)
{
    const double away = 2 * (fabs(in->height) + in->body->skin);
    double place[3];
    for (int axis = 0; axis < 3; axis++)
        place[axis] = particle->position[axis] + away * in->normal[axis];
    return try_place(s, place, particle);
}

/* A random coordinate within `range` of `from`. A range that covers the box, or the cavity, draws
 * from just that. */
static double draw_coordinate(const csrd_scene *scene, int axis, double from, double range,
                              csrd_random *random)
{
    const csrd_lattice *lattice = &scene->fluid->lattice;
    double half = lattice->length[axis] / 2, middle = lattice->origin[axis] + half;
    if (csrd_scene_has_bodies(scene) && scene->bins.cavity) {
        const csrd_surface *cavity = csrd_scene_surface(scene, scene->bins.cavity->surface);
        if (cavity->shape.varies[axis] > 0 && cavity->centre.radius < half) {
            half = cavity->centre.radius;
            middle = cavity->centre.path.position[axis];
        }
    }
    const double fraction = 2 * csrd_random_uniform(random) - 1;
    return range < half ? from + range * fraction : middle + half * fraction;
}

static bool move_out(search *s, const intrusion *in, bool stays_nearby, csrd_particle *particle)
{
    const csrd_fluid *fluid = s->scene->fluid;
    stays_nearby &= in->height > -fluid->lattice.cell;
    if (stays_nearby && try_mirror(s, in, particle))
        return true;
    /* Between two steps a particle may be expelled several times, but from different places. */
    csrd_random random = csrd_random_open(fluid->options.seed, CSRD_RANDOM_BODY_EXPEL, fluid->step,
                                          (uint64_t)csrd_tag_id(particle->tag));
    random.draw = csrd_hash_reals(0, particle->position, 3);
    double range = stays_nearby ? fluid->lattice.cell : INFINITY;
    for (int attempt = 1; attempt <= ATTEMPTS; attempt++) {
        double place[3] = {0};
        for (int axis = 0; axis < 3 && axis < fluid->lattice.dim; axis++)
            place[axis] = draw_coordinate(s->scene, axis, particle->position[axis], range, &random);
        if (try_place(s, place, particle))
            return true;
        if (attempt % ATTEMPTS_A_RANGE == 0 && range < CSRD_LONGEST_SIDE * fluid->lattice.cell)
            range *= 2;
    }
    return false;
}

csrd_status csrd_scene_expel(const csrd_scene *scene, bool stays_nearby, csrd_envelopes *images,
                             csrd_particle *particle, bool *moved, csrd_error *error)
{
    search s = {scene, images, .radius = 0};
    const intrusion in = intrusion_at(&s, particle->position);
    *moved = in.body && move_out(&s, &in, stays_nearby, particle);
    if (*moved)
        csrd_lattice_bring_in(&scene->lattice, particle->position, particle->velocity);
    if (s.out_of_memory)
        return CSRD_FAIL_MEMORY(error, "the solvent in the bodies' way");
    if (in.body && !*moved)
        return CSRD_FAIL(error, CSRD_ERROR_RANGE, "the %s leave no room for the solvent",
                         csrd_scene_has_obstacles(scene) ? "solids" : "bodies");
    return CSRD_OK;
}
