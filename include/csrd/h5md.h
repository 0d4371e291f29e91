/* Trajectories and observables as H5MD files. Link with `pkg-config csrd-h5md`.
 *
 * A frame has the positions, velocities and species of the chosen particles, and the whole fluid's
 * temperature, energy and momentum. docs/files.md gives the layout.
 *
 * Under MPI every call but csrd_h5md_destroy is collective: each rank gathers the chosen particles,
 * and rank 0 writes them. Unless your HDF5 is thread-safe, make these calls on one thread only. */
#ifndef CSRD_H5MD_H
#define CSRD_H5MD_H

#include <csrd/output.h>

CSRD_BEGIN_DECLARATIONS

#define CSRD_ALL_PARTICLES (-1)

/* An open file. It is not attached: each call takes the fluid, and a checkpoint does not hold it.
 */
typedef struct csrd_h5md csrd_h5md;

typedef enum csrd_h5md_mode {
    CSRD_H5MD_NEW = 0,     /* refuse a file that exists */
    CSRD_H5MD_REPLACE = 1, /* start afresh in any case */
    /* Go on with the file of the same fluid and particles, even if its writer was killed. Frames
     * after the fluid's step are dropped. That, or a kill, takes a copy of the frames that stay. */
    CSRD_H5MD_RESUME = 2
} csrd_h5md_mode;

typedef struct csrd_h5md_options {
    csrd_h5md_mode mode;
    int64_t every; /* steps between frames; at least 1 */
    /* How many particles to follow: 0 for observables alone, or CSRD_ALL_PARTICLES. */
    int64_t count;
    const int64_t *ids;               /* as in csrd_fluid_read; they are copied */
    const char *author;               /* for the file's metadata; NULL gives "unknown" */
    const csrd_parameter *parameters; /* recorded with the fluid's options in a new file */
    uint64_t reserved[16];
} csrd_h5md_options;

/* A new file with all particles at every step. */
CSRD_API csrd_h5md_options csrd_h5md_defaults(void);

/* Opens `path` and writes no frame yet. Add the walls first, so that the file names the right
 * boundaries. NULL `options` are the defaults. */
CSRD_API csrd_status csrd_h5md_create(csrd_fluid *fluid, const char *path,
                                      const csrd_h5md_options *options, csrd_h5md **h5md,
                                      csrd_error *error);

/* Adds a frame if the step number is a multiple of `every` and the file lacks it, so call it
 * after every step. A step before the last frame's gives CSRD_ERROR_STATE. */
CSRD_API csrd_status csrd_h5md_write(csrd_h5md *h5md, csrd_fluid *fluid, csrd_error *error);

/* Waits until the frames are on the disk. Call it before you save a checkpoint, so that not even a
 * power cut leaves the checkpoint ahead of them. */
CSRD_API csrd_status csrd_h5md_sync(csrd_h5md *h5md, csrd_fluid *fluid, csrd_error *error);

/* Closes the file. */
CSRD_API void csrd_h5md_destroy(csrd_h5md *h5md);

CSRD_END_DECLARATIONS

#endif
