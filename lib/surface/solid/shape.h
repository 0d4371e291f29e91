/* The seam between the physics and the geometry of a solid. The kinds are in surface/shape. */
#ifndef CSRD_LIB_SHAPE_H
#define CSRD_LIB_SHAPE_H

#include "surface/solid/path.h"

struct csrd_projectile;
struct csrd_surface;
struct csrd_survey;

typedef struct csrd_solid_shape {
    const struct csrd_shape_kind *kind;
    double radius;    /* that holds it, about its centre; 0 for a wall or an obstacle */
    double varies[3]; /* 1 along each axis, but 0 along those in which it is the same all the way */
    bool hollow;      /* the solvent is inside */
    int axis;         /* of a cylinder, or of a plane's normal */
    union {
        double facing; /* a plane's normal along that axis, ±1 */
        const struct csrd_distance_grid *grid;
        struct {
            const double (*sites)[3];
            int64_t site_count;
        };
    };
} csrd_solid_shape;

/* Where a projectile is to hit a surface. */
typedef struct csrd_approach {
    csrd_image image;
    double normal[3]; /* only from a shape that has creases */
} csrd_approach;

/* How a free body of one shape meets the others. Each way needs only what all shapes supply, so
 * there is no table of pairs. */
typedef enum csrd_contact_method {
    CSRD_CONTACT_NONE,
    CSRD_CONTACT_AS_BALL, /* its centre is a projectile with a radius, by their times of impact */
    CSRD_CONTACT_BY_SITES /* by the heights of its sites over walls and obstacles */
} csrd_contact_method;

/* The sizes of a convex shape, or of a hollow one's inside. In 2D each has a length less. */
typedef struct csrd_measures {
    double volume, area;
    double curvature; /* the sum of the principal ones, integrated over the surface */
} csrd_measures;

typedef struct csrd_shape_kind {
    csrd_contact_method contact;
    bool is_fixed;    /* a wall or an obstacle, which has no centre to turn about */
    bool is_round;    /* a sphere or a cylinder, whose normals pass through its centre or axis */
    bool has_creases; /* there a position does not say which side was hit */

    /* These two are NULL for round shapes, and if particles pass through it. The first gives the
     * signed distance of a point, at `offset` from the centre, and the unit normal. Both are
     * positive in the solvent. */
    double (*height)(const struct csrd_surface *surface, const csrd_lattice *lattice, double time,
                     const double offset[3], double normal[3]);
    /* When a projectile next hits the image in `approach`, from the time `from` on. What overlaps
     * it can only leave. Any time past `limit` may come back infinite, but an earlier one must not
     * depend on `limit` even in its last bit, which differs with the order of the search. */
    double (*time_of_impact)(const struct csrd_surface *surface, const csrd_lattice *lattice,
                             const struct csrd_projectile *projectile, double from, double limit,
                             csrd_approach *approach);

    /* Claims the cells of a tile that it cuts; see shape/survey.h. */
    void (*find_cuts)(const struct csrd_surface *surface, const struct csrd_survey *survey);

    /* For shapes that can move: the sizes of one that is solid, and its inertia for a unit mass. */
    csrd_measures (*measure)(const csrd_solid_shape *shape, const csrd_lattice *lattice);
    void (*inertia)(const csrd_solid_shape *shape, const csrd_lattice *lattice,
                    double tensor[3][3]);
} csrd_shape_kind;

/* Whether particles pass through it. */
static inline bool csrd_shape_is_porous(const csrd_solid_shape *shape)
{
    return !shape->kind->is_round && !shape->kind->height;
}

#endif
