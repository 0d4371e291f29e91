/* Trajectories and observables as H5MD files. Link with `pkg-config csrd-h5md`.
 *
 * A frame has the positions, velocities and species of the chosen particles, and the whole fluid's
 * temperature, energy and momentum. If the fluid tracks those particles' images when the file is
 * made, it has them too. It can also hold solutes, beads and bodies. docs/files.md gives the
 * layout.
 *
 * Under MPI every call but csrd_h5md_destroy is collective: the ranks gather the chosen particles,
 * and rank 0 writes them. Unless your HDF5 is thread-safe, make these calls on one thread only. */
#ifndef CSRD_H5MD_H
#define CSRD_H5MD_H

#include <csrd/bead.h>
#include <csrd/output.h>
#include <csrd/site_body.h>
#include <csrd/solute.h>

CSRD_BEGIN_DECLARATIONS

/* An open file. It is not attached: each call takes the fluid, and a checkpoint does not hold it.
 */
typedef struct csrd_h5md csrd_h5md;

typedef enum csrd_h5md_mode {
    CSRD_H5MD_NEW = 0,     /* refuse a file that exists */
    CSRD_H5MD_REPLACE = 1, /* start afresh in any case */
    /* Go on with the file of the same fluid and particles, even if its writer was killed. Frames
     * after the fluid's step are dropped only if it is known to have come from this run, after its
     * first frame: see csrd_h5md_sync. Otherwise the file is renamed, and a new one starts with the
     * earlier frames. */
    CSRD_H5MD_RESUME = 2,
    /* The same, but a file that is missing, damaged, or of another fluid or other `parameters` is
     * not refused. It is renamed, and a new one starts with the frames that can be read, if the
     * disk has room for those. */
    CSRD_H5MD_RECOVER = 3
} csrd_h5md_mode;

/* What a frame holds beside the solvent. Any may be NULL. */
typedef struct csrd_h5md_extras {
    /* In the same order in every frame. Under MPI rank 0 passes them all, and the others none. */
    const csrd_solutes *solutes;
    const csrd_bodies *bodies;
    const csrd_site_bodies *const *site_bodies; /* an array of `shapes` sets, up to 256 */
    int64_t shapes;
    csrd_beads *beads; /* with the bonds that they have when the file is made */
    uint64_t reserved[7];
} csrd_h5md_extras;

typedef struct csrd_h5md_options {
    csrd_h5md_mode mode;
    int64_t every; /* steps between frames; at least 1 */
    /* How many particles to follow: 0 for observables alone, or CSRD_ALL_PARTICLES. */
    int64_t count;
    const int64_t *ids;               /* as in csrd_fluid_read; they are copied */
    const char *author;               /* for the file's metadata; NULL gives "unknown" */
    const csrd_parameter *parameters; /* recorded with the fluid's options in a new file */
    /* They decide the file's groups and their sizes, and are not used after the call. */
    const csrd_h5md_extras *extras;
    /* The symbols of the host's units, such as "nm" and "ps": both, of up to 15 letters, or
     * neither. */
    const char *length_unit, *time_unit;
    uint64_t reserved[13];
} csrd_h5md_options;

/* A new file with all particles at every step. */
CSRD_API csrd_h5md_options csrd_h5md_defaults(void);

/* Opens `path` and writes no frame yet. Add any walls and shear first, so that the file has the
 * right box. NULL `options` are the defaults. In every mode it refuses a file that another
 * csrd_h5md has open, or that another program is writing with HDF5. A forked child cannot write to
 * its parent's. */
CSRD_API csrd_status csrd_h5md_create(csrd_fluid *fluid, const char *path,
                                      const csrd_h5md_options *options, csrd_h5md **h5md,
                                      csrd_error *error);

/* What was found wrong with the file and done about it, or NULL. Show it to the user. It lasts as
 * long as `h5md`, and only rank 0 has it. */
CSRD_API const char *csrd_h5md_warning(const csrd_h5md *h5md);

/* Adds a frame if the step number is a multiple of `every` and the file lacks it, so call it
 * after every step. A step before the last frame's gives CSRD_ERROR_STATE, and so do new ids, and
 * image counts that have stopped or started afresh. If the disk is full, the earlier frames stay
 * and the call can be made again. */
CSRD_API csrd_status csrd_h5md_write(csrd_h5md *h5md, csrd_fluid *fluid, csrd_error *error);

/* The same for a file with extras. There must be as many of each as when it was made. */
CSRD_API csrd_status csrd_h5md_write_with(csrd_h5md *h5md, csrd_fluid *fluid,
                                          const csrd_h5md_extras *extras, csrd_error *error);

/* Waits until the frames are on the disk. Call it before you save a checkpoint, so that not even a
 * power cut leaves the checkpoint ahead of them. The file also notes the fluid's state, and so
 * knows the latest 16 checkpoints as its own. */
CSRD_API csrd_status csrd_h5md_sync(csrd_h5md *h5md, csrd_fluid *fluid, csrd_error *error);

/* Closes the file. */
CSRD_API void csrd_h5md_destroy(csrd_h5md *h5md);

CSRD_END_DECLARATIONS

#endif
