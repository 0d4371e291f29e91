/* Uniform shear, by Lees–Edwards boundaries. */
#ifndef CSRD_SHEAR_H
#define CSRD_SHEAR_H

#include <csrd/fluid.h>

CSRD_BEGIN_DECLARATIONS

/* Along `gradient`, each periodic image of the box slides past the one below it, along `flow`, at
 * rate × the box's side. The mean flow is rate × the height above the middle of the box. Shear
 * heats an SRD fluid, so give that a thermostat. Keep the total momentum along the gradient at
 * zero, solutes and bodies included: with any, the whole fluid climbs through the images, and its
 * flow drifts without bound.
 *
 * A position outside the box, from csrd_fluid_write or of a solute, a bead or a body, is taken to
 * be in such an image, with a velocity to match. So a host that never wraps its solutes needs to
 * know nothing of the boundaries: they feel the same linear flow at any height.
 *
 * A fluid has at most one shear, and then no walls, obstacles, hollow body or cylinder along the
 * gradient; a probe's search must stay between the sliding faces. Anything else is refused with
 * CSRD_ERROR_STATE. */
typedef struct csrd_shear csrd_shear;

typedef struct csrd_shear_options {
    csrd_axis flow, gradient; /* two different axes */
    double rate;              /* rate × the side has the limit of a velocity in csrd_fluid_write */
    uint64_t reserved[16];
} csrd_shear_options;

/* A flow along x that varies along y, at a rate of 0. */
CSRD_API csrd_shear_options csrd_shear_defaults(void);

/* It adds the mean flow to the motion of the solvent, the beads and the bodies that are not driven,
 * so that the shear is uniform from the start. */
CSRD_API csrd_status csrd_shear_create(csrd_fluid *fluid, const csrd_shear_options *options,
                                       csrd_shear **shear, csrd_error *error);

/* Changes the rate, and adds the change in the mean flow to those motions. Add it to
 * your solutes' too. That keeps a shear uniform however fast it varies, and takes a pass over the
 * solvent. */
CSRD_API csrd_status csrd_shear_set_rate(csrd_shear *shear, double rate, csrd_error *error);

CSRD_API csrd_status csrd_shear_get_options(const csrd_shear *shear, csrd_shear_options *options,
                                            csrd_error *error);

/* How far the image above has slid, from 0 to the box's side along the flow. It starts at 0. */
CSRD_API csrd_status csrd_shear_get_offset(const csrd_shear *shear, double *offset,
                                           csrd_error *error);

/* Takes the shear of a fluid loaded from a checkpoint. */
CSRD_API csrd_status csrd_shear_claim(csrd_fluid *fluid, csrd_shear **shear, csrd_error *error);

/* Makes the box plainly periodic again. The velocities stay: to stop the flow, first set the rate
 * to 0. */
CSRD_API void csrd_shear_destroy(csrd_shear *shear);

CSRD_END_DECLARATIONS

#endif
