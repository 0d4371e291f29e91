/* The edge of a layer: where the height over a solid, or over one sphere of a cluster, is the
 * layer's width.
 *
 * Which side of an edge a point is on follows from its place, except for the edge that it last met,
 * where rounding would decide. It remembers that one. */
#ifndef CSRD_LIB_EDGE_H
#define CSRD_LIB_EDGE_H

#include "surface/shape/shapes.h"

/* What edges need to know of a point. */
typedef struct csrd_crosser {
    int species;             /* CSRD_PLAIN_SPECIES unless it is solvent */
    const csrd_solid *solid; /* of that last edge, or NULL */
    double offset[3];        /* of its image */
    int32_t primitive;
    bool is_inside;
} csrd_crosser;

/* Two edges in one place would be met in the same order from both sides, which no potential does,
 * and a current would follow. So each is moved out by its own few hundred rounding errors. */
#define CSRD_LEAST_EDGE_SHIFT 256.0

static inline double csrd_edge_height(const csrd_surface *surface, int32_t part)
{
    const uint32_t share = surface->edge_salt + (uint32_t)part * UINT32_C(0x6A09E667);
    return csrd_boundary_of(surface->solid, part)->layer.width +
           surface->edge_rounding * CSRD_LEAST_EDGE_SHIFT * (1 + share * 0x1p-32);
}

/* Sets the fields of a surface with this `number` that concern its layer. */
void csrd_describe_edge(csrd_surface *surface, const csrd_lattice *lattice, int32_t number);

static inline const csrd_primitive *csrd_primitive_of(const csrd_solid_shape *shape, int32_t place)
{
    return shape->tree ? &shape->tree->primitives.items[place] : &shape->primitive;
}

/* The layer whose edge an approach is to. */
static inline const csrd_layer *csrd_layer_met(const csrd_surface *surface,
                                               const csrd_approach *approach)
{
    const int32_t part =
        surface->shape.tree ? csrd_primitive_of(&surface->shape, approach->primitive)->part : 0;
    return &csrd_boundary_of(surface->solid, part)->layer;
}

/* Whether a point may have an energy in any of a surface's layers. */
static inline bool csrd_may_feel(const csrd_crosser *point, const csrd_surface *surface)
{
    return surface->edge > 0 && point->species != CSRD_PLAIN_SPECIES &&
           (surface->shape.tree || surface->solid->boundary.layer.energies[point->species] != 0);
}

/* For a point that is so far `beyond` an edge, and moves outward at some `rate`. One that is on it
 * has yet to cross it. */
CSRD_INLINE bool csrd_is_in_layer(const csrd_crosser *point, const csrd_surface *surface,
                                  const csrd_image *image, int32_t primitive, double beyond,
                                  double rate)
{
    bool is_last = point->solid == surface->solid && point->primitive == primitive;
    for (int axis = 0; is_last && axis < 3; axis++) /* a cylinder's images along it are one */
        is_last = point->offset[axis] == image->offset[axis] || surface->shape.varies[axis] == 0;
    if (is_last)
        return point->is_inside;
    return beyond < copysign(surface->edge_rounding, rate);
}

/* The same for a point at `offset` from a round body's centre, with a relative `velocity`. */
CSRD_INLINE bool csrd_is_in_round_layer(const csrd_crosser *point, const csrd_surface *body,
                                        const csrd_image *image, const double offset[3],
                                        const double velocity[3])
{
    const double outward = body->shape.hollow ? -1 : 1;
    const double radius = body->shape.radius + outward * body->edge;
    return csrd_is_in_layer(point, body, image, 0,
                            outward * (csrd_dot(offset, offset) - radius * radius) / (2 * radius),
                            outward * csrd_dot(offset, velocity));
}

/* When a point next meets an edge of a wall or an obstacle that it may feel, as `time_of_impact`
 * says. It fills in the `approach`. */
double csrd_time_to_fixed_edge(const csrd_surface *surface, const csrd_lattice *lattice,
                               const csrd_path *path, const csrd_crosser *point, double from,
                               double limit, csrd_approach *approach);

/* When it next meets such a body or one of its edges, in the image that the `approach` has. It
 * fills in the rest. */
double csrd_time_to_layered_body(const csrd_surface *body, const csrd_lattice *lattice,
                                 const csrd_path *path, const csrd_crosser *point, double limit,
                                 csrd_approach *approach);

/* At most how far a point, at `offset` from a compound body's centre, is from the nearest of its
 * edges. Anything from `enough` up may come back as that. */
double csrd_distance_to_edges(const csrd_surface *body, const csrd_matrix *rotation,
                              const double offset[3], double enough);

/* Adds the energies of the layers that hold a point, at `offset` from the centre. Only a compound
 * body needs a `rotation`. */
void csrd_add_layer_energies(const csrd_surface *surface, const csrd_lattice *lattice,
                             const csrd_matrix *rotation, const double offset[3],
                             double energies[CSRD_DISTINCT_SPECIES]);

#endif
