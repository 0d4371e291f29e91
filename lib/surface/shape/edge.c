#include "surface/shape/edge.h"

#include "surface/shape/distance.h"

#include <float.h>

void csrd_describe_edge(csrd_surface *surface, const csrd_lattice *lattice, int32_t number)
{
    const double width = surface->solid->boundary.layer.width;
    if (width == 0)
        return;
    surface->edge_rounding =
        16 * DBL_EPSILON *
        (csrd_sum_of_sizes(lattice->origin) + csrd_sum_of_sizes(lattice->length));
    surface->edge_salt = (uint32_t)number * UINT32_C(0x9E3779B9);
    surface->edge = surface->shape.tree ? width + 2 * CSRD_LEAST_EDGE_SHIFT * surface->edge_rounding
                                        : csrd_edge_height(surface, 0);
}

/* By the measure that an edge follows, which for an obstacle is its grid's own. */
static double height_over_fixed(const csrd_surface *surface, const csrd_lattice *lattice,
                                const double offset[3], double gradient[3])
{
    const csrd_solid_shape *shape = &surface->shape;
    return shape->kind == &csrd_grid_shape
               ? csrd_distance_at(shape->grid, lattice, offset, gradient)
               : shape->kind->height(shape, lattice, offset, gradient);
}

static int32_t place_of(const csrd_solid_shape *shape, const csrd_primitive *primitive)
{
    return shape->tree ? (int32_t)(primitive - shape->tree->primitives.items) : 0;
}

/* Times ---------------------------------------------------------------------------------------- */

double csrd_time_to_fixed_edge(const csrd_surface *surface, const csrd_lattice *lattice,
                               const csrd_path *path, const csrd_crosser *point, double from,
                               double limit, csrd_approach *approach)
{
    const bool is_grid = surface->shape.kind == &csrd_grid_shape;
    double offset[3], velocity[3], gradient[3];
    csrd_path_at(path, is_grid ? from : path->time, offset, velocity);
    for (int axis = 0; axis < 3; axis++)
        offset[axis] -= surface->centre.path.position[axis];
    const double beyond = height_over_fixed(surface, lattice, offset, gradient) - surface->edge;
    const double rate = csrd_dot(gradient, velocity);
    const bool leaves = csrd_is_in_layer(point, surface, &approach->image, 0, beyond, rate);
    const double side = leaves ? -1 : 1;
    approach->meeting = leaves ? CSRD_LEAVES : CSRD_ENTERS;
    if (is_grid)
        return csrd_time_to_level(surface->shape.grid, lattice, path, surface->edge, leaves, from,
                                  limit, approach->normal);
    return path->time + csrd_time_to_fall(side * beyond, side * rate,
                                          side * csrd_dot(gradient, path->acceleration));
}

/* From outside a layer, its edge comes before the body. */
static double time_to_round(const csrd_surface *body, const csrd_lattice *lattice,
                            const csrd_path *path, const csrd_crosser *point, double limit,
                            csrd_approach *approach)
{
    const bool is_hollow = body->shape.hollow;
    const double radius = body->shape.radius;
    csrd_path relative;
    csrd_path_near_round(body, lattice, &approach->image, path, &relative);
    const bool leaves =
        csrd_is_in_round_layer(point, body, &approach->image, relative.position, relative.velocity);
    const double hit = leaves ? csrd_time_to_ball(&relative, radius, is_hollow, limit) : INFINITY;
    const double crossing = csrd_time_to_ball(
        &relative, radius + (is_hollow ? -body->edge : body->edge), is_hollow != leaves, limit);
    approach->meeting = hit <= crossing ? CSRD_HITS : leaves ? CSRD_LEAVES : CSRD_ENTERS;
    return hit <= crossing ? hit : crossing;
}

static bool is_in_layer_of(const csrd_crosser *point, const csrd_surface *body,
                           const csrd_image *image, const csrd_primitive *primitive,
                           const csrd_path *relative, const csrd_pose *pose)
{
    double own[3], own_normal[3], normal[3], carried[3];
    csrd_rotate_back(&pose->rotation, relative->position, own);
    const double height = csrd_primitive_height(primitive, own, own_normal);
    csrd_rotate(&pose->rotation, own_normal, normal);
    csrd_cross(pose->spin, relative->position, carried);
    return csrd_is_in_layer(point, body, image, place_of(&body->shape, primitive),
                            height - csrd_edge_height(body, primitive->part),
                            csrd_dot(normal, relative->velocity) - csrd_dot(normal, carried));
}

static double time_to_compound(const csrd_surface *body, const csrd_path *path,
                               const csrd_crosser *point, double limit, csrd_approach *approach)
{
    const csrd_path relative = csrd_path_seen_from(&body->centre.path, &approach->image, path);
    csrd_pose room;
    const csrd_pose *pose = csrd_pose_at(&body->turning, relative.time, &room);
    double own[3], soonest = csrd_time_to_compound(body, &approach->image, path, limit);
    csrd_rotate_back(&pose->rotation, relative.position, own);
    csrd_primitive_search search = {
        &body->shape, own, .distance = body->edge + csrd_reach_until(body, &relative, limit)};
    approach->meeting = CSRD_HITS;
    for (const csrd_primitive *each; (each = csrd_next_primitive(&search));) {
        if (csrd_boundary_of(body->solid, each->part)->layer.energies[point->species] == 0)
            continue;
        const csrd_level edge = {
            each, csrd_edge_height(body, each->part),
            is_in_layer_of(point, body, &approach->image, each, &relative, pose)};
        const double time = csrd_time_to_offset(body, &edge, &relative, pose, fmin(soonest, limit));
        if (!(time < soonest))
            continue;
        soonest = time;
        approach->meeting = edge.from_below ? CSRD_LEAVES : CSRD_ENTERS;
        approach->primitive = place_of(&body->shape, each);
    }
    return soonest;
}

double csrd_time_to_layered_body(const csrd_surface *body, const csrd_lattice *lattice,
                                 const csrd_path *path, const csrd_crosser *point, double limit,
                                 csrd_approach *approach)
{
    approach->primitive = 0;
    return body->shape.kind->is_round ? time_to_round(body, lattice, path, point, limit, approach)
                                      : time_to_compound(body, path, point, limit, approach);
}

/* Places --------------------------------------------------------------------------------------- */

static double height_over_edge(const csrd_surface *body, const csrd_primitive *primitive,
                               const double own[3])
{
    double normal[3];
    return csrd_boundary_of(body->solid, primitive->part)->layer.width > 0
               ? csrd_primitive_height(primitive, own, normal) -
                     csrd_edge_height(body, primitive->part)
               : INFINITY;
}

double csrd_distance_to_edges(const csrd_surface *body, const csrd_matrix *rotation,
                              const double offset[3], double enough)
{
    double own[3], least = enough;
    csrd_rotate_back(rotation, offset, own);
    csrd_primitive_search search = {&body->shape, own, .distance = body->edge + enough};
    for (const csrd_primitive *each; (each = csrd_next_primitive(&search));)
        least = fmin(least, fabs(height_over_edge(body, each, own)));
    return least;
}

static void add_energies(const csrd_layer *layer, double energies[CSRD_DISTINCT_SPECIES])
{
    for (int species = 0; species < CSRD_LAYER_SPECIES; species++)
        energies[species] += layer->energies[species];
}

void csrd_add_layer_energies(const csrd_surface *surface, const csrd_lattice *lattice,
                             const csrd_matrix *rotation, const double offset[3],
                             double energies[CSRD_DISTINCT_SPECIES])
{
    const csrd_solid_shape *shape = &surface->shape;
    double own[3], normal[3];
    if (!shape->kind->is_compound) {
        const double height = shape->kind->is_round
                                  ? csrd_round_nearest(surface, offset, normal, own)
                                  : height_over_fixed(surface, lattice, offset, normal);
        if (height < surface->edge)
            add_energies(&surface->solid->boundary.layer, energies);
        return;
    }
    csrd_rotate_back(rotation, offset, own);
    csrd_primitive_search search = {shape, own, .distance = surface->edge};
    for (const csrd_primitive *each; (each = csrd_next_primitive(&search));)
        if (height_over_edge(surface, each, own) < 0)
            add_energies(&csrd_boundary_of(surface->solid, each->part)->layer, energies);
}
