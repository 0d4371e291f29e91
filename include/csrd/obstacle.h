/* Fixed solids of any shape: channels, pores, ratchets and porous samples.
 *
 * The library keeps a shape as its signed distance at the centres of a grid of voxels that fills
 * the box, and the surface is where the trilinear interpolation of those is zero. So edges are
 * rounded over a voxel, and along a periodic axis what is in the box repeats.
 *
 * To the solvent, solutes and free bodies an obstacle is a wall. Under MPI every rank holds the
 * whole grid, and passes the same arguments to each call. */
#ifndef CSRD_OBSTACLE_H
#define CSRD_OBSTACLE_H

#include <csrd/wall.h>

CSRD_BEGIN_DECLARATIONS

/* In one fluid. An obstacle may have any number of pieces. */
#define CSRD_MOST_OBSTACLES 4096

typedef struct csrd_obstacle csrd_obstacle;

/* Set exactly one of `distance`, `table` and `mask`. None is used after the call that takes it.
 *
 * A distance is a length, positive in the fluid and negative in the solid. It need be only roughly
 * right: the library finds the true distance from its zero surface, periodic images included. Voxel
 * (i, j, k) is element i + voxels[0] · (j + voxels[1] · k). */
typedef struct csrd_geometry {
    double (*distance)(void *user, const double point[3]); /* called on the caller's thread */
    void *user;
    const double *table; /* the distance at the centre of each voxel */
    const uint8_t *mask; /* whether each voxel is solid */
    /* Along each axis: 1 if the shape is the same all along it, and else from 1 to 64 to a cell.
     * For a function, 0 takes 4 to a cell. Each takes 5 bytes, and there may be 2^31 in all. */
    int64_t voxels[3];
    /* A solid that is thinner than a cell lets collisions pass momentum and heat through it, and
     * one thinner than a voxel has holes. A gap that is narrower than a voxel may be closed. Unless
     * this is set, each is refused with its place. */
    bool allow_thin;
    uint64_t reserved[8];
} csrd_geometry;

/* Those of csrd_wall_options, with the same meanings and limits. */
typedef struct csrd_obstacle_options {
    bool slip;
    double velocity[3]; /* of sliding; it must lie along the surface everywhere */
    double kT;
    double fractions[CSRD_SPECIES_LIMIT];
    csrd_conversion conversion;
    csrd_layer layer;
    uint64_t reserved[7];
} csrd_obstacle_options;

typedef enum csrd_channel_kind {
    /* Two parallel walls, `width` apart along `across`, that swing to each side by `amplitude`. */
    CSRD_CHANNEL_WAVY = 0,
    /* Two walls that close in from `width`, at the ends of each wave, to `throat` in its middle. */
    CSRD_CHANNEL_CONSTRICTION = 1,
    /* A slit of `width` through a slab of `length`, with open fluid on both sides of the slab. */
    CSRD_CHANNEL_SLIT_PORE = 2
} csrd_channel_kind;

/* It is centred in the box, and is the same all along the third axis. Its walls are cosines, and
 * must stay half a cell from the box's faces and a quarter from each other. Sizes are lengths; a
 * kind ignores those that it does not name. */
typedef struct csrd_channel {
    csrd_channel_kind kind;
    csrd_axis along, across;
    double width, amplitude, throat, length;
    int64_t waves; /* along the box; each must be at least 4 cells long */
    uint64_t reserved[8];
} csrd_channel;

/* No shape yet, and 4 voxels to a cell. */
CSRD_API csrd_geometry csrd_geometry_defaults(void);

/* No-slip, insulating, at rest and inert. */
CSRD_API csrd_obstacle_options csrd_obstacle_defaults(void);

/* One wave along x, with walls across y. It is 12 wide, with an amplitude of 2, a throat of 4 and a
 * length of 8. */
CSRD_API csrd_channel csrd_channel_defaults(csrd_channel_kind kind);

/* Takes out the solvent in the solid's way as csrd_bodies_carve does, so the model's per_cell stays
 * true and the particles get new ids. Make any walls across which it varies first. `options` may be
 * NULL. */
CSRD_API csrd_status csrd_obstacle_create(csrd_fluid *fluid, const csrd_geometry *geometry,
                                          const csrd_obstacle_options *options,
                                          csrd_obstacle **obstacle, csrd_error *error);

/* The same for the solid around a channel. */
CSRD_API csrd_status csrd_obstacle_create_channel(csrd_fluid *fluid, const csrd_channel *channel,
                                                  const csrd_obstacle_options *options,
                                                  csrd_obstacle **obstacle, csrd_error *error);

CSRD_API csrd_status csrd_obstacle_set_options(csrd_obstacle *obstacle,
                                               const csrd_obstacle_options *options,
                                               csrd_error *error);

CSRD_API csrd_status csrd_obstacle_get_options(const csrd_obstacle *obstacle,
                                               csrd_obstacle_options *options, csrd_error *error);

/* The signed distance as the library has it, at `count` points of three doubles each, which need
 * not be wrapped. Use it to place solutes, or to mask a field. It involves no other rank. */
CSRD_API csrd_status csrd_obstacle_get_distances(const csrd_obstacle *obstacle, int64_t count,
                                                 const double *points, double *distances,
                                                 csrd_error *error);

CSRD_API csrd_status csrd_obstacle_get_uptake(const csrd_obstacle *obstacle,
                                              csrd_wall_uptake *uptake, csrd_error *error);

/* Sets the uptake to zero. */
CSRD_API csrd_status csrd_obstacle_reset(csrd_obstacle *obstacle, csrd_error *error);

/* Takes the next obstacle, in the order of creation, of a fluid loaded from a checkpoint. */
CSRD_API csrd_status csrd_obstacle_claim(csrd_fluid *fluid, csrd_obstacle **obstacle,
                                         csrd_error *error);

/* The solvent flows into the space that it leaves, as after csrd_bodies_remove. */
CSRD_API void csrd_obstacle_destroy(csrd_obstacle *obstacle);

CSRD_END_DECLARATIONS

#endif
