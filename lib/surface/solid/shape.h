/* The seam between the physics and the geometry of a solid. The kinds are in surface/shape. */
#ifndef CSRD_LIB_SHAPE_H
#define CSRD_LIB_SHAPE_H

#include "surface/solid/path.h"

struct csrd_projectile;
struct csrd_surface;
struct csrd_survey;

/* A convex piece of a shape, in its own frame: a spheroid about x, cut in two with a cylinder put
 * between the halves. So it can be a point, a ball, a spheroid or a capsule. */
typedef struct csrd_primitive {
    double centre[3];
    double radius, axial; /* the spheroid's semi-axes, across x and along it */
    double half_length;   /* of the cylinder */
    int32_t part;         /* its number as the host gave it */
} csrd_primitive;

typedef struct csrd_solid_shape {
    const struct csrd_shape_kind *kind;
    double radius;    /* that holds it, about its centre; 0 for a wall or an obstacle */
    double varies[3]; /* 1 along each axis, but 0 along those in which it is the same all the way */
    bool hollow;      /* the solvent is inside */
    int axis;         /* of a cylinder, or of a plane's normal */
    double girth;     /* the radius of the largest ball inside a body */
    /* A turn moves its surface no farther than some corner of the box with these half sides. */
    double extent[3];
    double axial;                      /* of a capsule or a spheroid, as the host gave it */
    int32_t spheres;                   /* of a cluster, or else 0 */
    const struct csrd_ball_tree *tree; /* of its primitives if it has many, and else NULL */
    union {
        double facing; /* a plane's normal along that axis, ±1 */
        const struct csrd_distance_grid *grid;
        csrd_primitive primitive; /* if it has just one */
        const struct csrd_cluster *cluster;
    };
} csrd_solid_shape;

/* What a projectile meets: the surface, or the edge of its layer from one side. */
typedef enum csrd_meeting {
    CSRD_HITS,
    CSRD_ENTERS,
    CSRD_LEAVES
} csrd_meeting;

/* Where it is to do so. */
typedef struct csrd_approach {
    csrd_image image;
    double normal[3]; /* only from a shape that has creases; it faces the projectile */
    csrd_meeting meeting;
    int32_t primitive; /* at an edge: the place in its tree of a cluster's sphere, and else 0 */
} csrd_approach;

/* The sizes of a shape, or of a hollow one's inside. In 2D each has a length less. */
typedef struct csrd_measures {
    double volume, area;
    double curvature; /* the sum of the principal ones, integrated over the surface */
} csrd_measures;

typedef struct csrd_shape_kind {
    bool is_fixed;    /* a wall or an obstacle, which has no centre to turn about */
    bool is_round;    /* a sphere or a cylinder, whose normals pass through its centre or axis */
    bool is_endless;  /* a cylinder */
    bool is_compound; /* it is made of primitives, which turn with it */
    bool is_porous;   /* particles pass through it */
    bool has_creases; /* there a position does not say which side was hit */

    /* Only fixed shapes have these two. The first gives the signed distance of a point, at `offset`
     * from the centre, and the unit normal. Both are positive in the solvent. */
    double (*height)(const csrd_solid_shape *shape, const csrd_lattice *lattice,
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

/* Whether it is bounded along every axis, and the solvent is outside it. */
static inline bool csrd_shape_is_compact(const csrd_solid_shape *shape)
{
    return !shape->kind->is_fixed && !shape->kind->is_endless && !shape->hollow;
}

/* One of four corners of its extent. The others are opposite. */
static inline void csrd_extent_corner(const csrd_solid_shape *shape, int number, double corner[3])
{
    corner[0] = shape->extent[0];
    corner[1] = number & 1 ? -shape->extent[1] : shape->extent[1];
    corner[2] = number & 2 ? -shape->extent[2] : shape->extent[2];
}

/* How many of them differ. */
static inline int csrd_extent_corners(const csrd_solid_shape *shape)
{
    return shape->extent[2] > 0 ? 4 : shape->extent[1] > 0 ? 2 : 1;
}

#endif
