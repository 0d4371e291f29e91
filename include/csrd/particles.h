/* Reading and writing the solvent's particles in bulk.
 *
 * `position` and `velocity` hold three doubles a particle, in 2D too. A species is a label from 0
 * to 255, which only layers and forces on one species can tell apart. Each call scans the whole
 * fluid, so ask for many particles at once. */
#ifndef CSRD_PARTICLES_H
#define CSRD_PARTICLES_H

#include <csrd/fluid.h>

CSRD_BEGIN_DECLARATIONS

/* One more than the highest species. */
#define CSRD_SPECIES_LIMIT 256

/* Where a species is optional. */
#define CSRD_NO_SPECIES (-1)

/* Where a count of particles is optional. */
#define CSRD_ALL_PARTICLES (-1)

/* Copies out the `count` particles with these distinct `ids`; NULL means 0 to count − 1. Pass NULL
 * for an array that you do not want. Positions lie in the box.
 *
 * Under MPI every rank passes the same ids and gets all of those particles. */
CSRD_API csrd_status csrd_fluid_read(csrd_fluid *fluid, int64_t count, const int64_t *ids,
                                     double *position, double *velocity, uint8_t *species,
                                     csrd_error *error);

/* Overwrites the particles that csrd_fluid_read would give. A NULL array leaves that property
 * alone.
 *
 * Positions within 1e12 cells of the box are wrapped along periodic axes; one beyond a wall is
 * refused. A velocity component may be up to 1e6 times the thermal speed sqrt(kT/mass), and up to
 * 1e6 cells a step. Under MPI every rank passes the same arguments. */
CSRD_API csrd_status csrd_fluid_write(csrd_fluid *fluid, int64_t count, const int64_t *ids,
                                      const double *position, const double *velocity,
                                      const uint8_t *species, csrd_error *error);

/* Replaces all the particles by the host's, with ids 0 to count − 1 and the limits of
 * csrd_fluid_write. NULL `species` makes them all 0. If the count is another, the fluid's per_cell
 * follows.
 *
 * Under MPI each rank passes any share of the particles, and ids run on from rank to rank. */
CSRD_API csrd_status csrd_fluid_replace(csrd_fluid *fluid, int64_t count, const double *position,
                                        const double *velocity, const uint8_t *species,
                                        csrd_error *error);

/* How often the number of particles has changed, which gives them new ids; 0 for NULL. A checkpoint
 * holds it. An id names the same particle for as long as this stays the same. */
CSRD_API int64_t csrd_fluid_renumberings(const csrd_fluid *fluid);

/* Counts from now on how often the first `count` particles, or CSRD_ALL_PARTICLES, go round the
 * periodic box. It takes 12 bytes for each, and changes no trajectory. A checkpoint holds the
 * counts. A call with the same `count` or a larger one keeps them, a smaller starts them afresh,
 * and 0 stops. So do calls that give the particles new ids, and destroying a shear.
 *
 * A particle that the host writes, or that a solid displaces, counts as going the shortest way. */
CSRD_API csrd_status csrd_fluid_track_images(csrd_fluid *fluid, int64_t count, csrd_error *error);

/* How many particles are tracked, or 0 for NULL. */
CSRD_API int64_t csrd_fluid_tracked_count(const csrd_fluid *fluid);

/* The step number at which the counts started, or -1 if there are none. Two unwrapped positions lie
 * on one path only if this is the same for both. */
CSRD_API int64_t csrd_fluid_tracked_since(const csrd_fluid *fluid);

/* As csrd_fluid_read, for tracked particles: their positions had they never been wrapped, or their
 * three image counts. The first is the position in the box plus each count times its edge. */
CSRD_API csrd_status csrd_fluid_read_unwrapped(csrd_fluid *fluid, int64_t count, const int64_t *ids,
                                               double *position, csrd_error *error);
CSRD_API csrd_status csrd_fluid_read_images(csrd_fluid *fluid, int64_t count, const int64_t *ids,
                                            int32_t *images, csrd_error *error);

/* The box's three edges, as rows. Under shear, that along the gradient leans by the offset. A 2D
 * box is a cell thick. */
CSRD_API csrd_status csrd_fluid_get_edges(const csrd_fluid *fluid, double edges[3][3],
                                          csrd_error *error);

/* The corners of the part of the box that this rank holds. Without MPI, of the whole box. */
CSRD_API csrd_status csrd_fluid_get_local_box(const csrd_fluid *fluid, double low[3],
                                              double high[3], csrd_error *error);

/* The number of particles that this rank holds now, or 0 for NULL. Without MPI, all of them. */
CSRD_API int64_t csrd_fluid_local_count(const csrd_fluid *fluid);

/* Copies out this rank's particles in no particular order, with no communication. Each array may be
 * NULL, or else has room for `capacity` particles: at least csrd_fluid_local_count. */
CSRD_API csrd_status csrd_fluid_read_local(csrd_fluid *fluid, int64_t capacity, int64_t *ids,
                                           double *position, double *velocity, uint8_t *species,
                                           csrd_error *error);

/* Whether a shear makes that edge lean `along` that axis, even if its offset is 0 now. */
CSRD_API bool csrd_fluid_edge_slides(const csrd_fluid *fluid, csrd_axis edge, csrd_axis along);

CSRD_END_DECLARATIONS

#endif
