/* An H5MD file on the rank that writes it.
 *
 * It is written in HDF5's single-writer mode, which orders the writes so that the file can be read
 * at every moment, and so also after a kill. The step is written last, and marks a frame as whole.
 */
#ifndef CSRD_LIB_H5MD_FILE_H
#define CSRD_LIB_H5MD_FILE_H

#include "h5md/metadata.h"

#include <limits.h>
#include <sys/types.h>

typedef struct csrd_h5file {
    csrd_layout *layout;
    int descriptor; /* holds the claim; -1 if it is not open */
    hid_t file;     /* negative if it is not open */
    pid_t process;  /* that opened it */
    int64_t frames;
    int64_t last_step; /* -1 before the first frame */
    bool has_failed;   /* in the frame under way */
    char path[PATH_MAX];
    char warning[2 * sizeof(csrd_error)];
} csrd_h5file;

/* open.c. A resumed file keeps its frames up to `step`. Close it whatever this returns. */
csrd_status csrd_h5file_open(csrd_h5file *file, const char *path, const csrd_metadata *metadata,
                             int64_t step, csrd_error *error);

/* Opens the descriptor for appending, unless that is done, and drops any rows after its `frames`.
 */
csrd_status csrd_h5file_prepare(csrd_h5file *file, csrd_error *error);

/* A frame is put part by part, but for its step, and then finished. That reports any failure. */
void csrd_h5file_put(csrd_h5file *file, const csrd_series *series, int64_t first, int64_t count,
                     const void *values);
csrd_status csrd_h5file_finish(csrd_h5file *file, int64_t step, csrd_error *error);

/* Drops the frame under way. */
void csrd_h5file_abandon(csrd_h5file *file);

csrd_status csrd_h5file_sync(csrd_h5file *file, const csrd_model *model, csrd_state_mark mark,
                             csrd_error *error);

csrd_status csrd_h5file_in_use(const csrd_h5file *file, csrd_error *error);

/* Closes HDF5's file, but not the descriptor. If that or an earlier write has failed, says why. */
csrd_status csrd_h5file_shut(csrd_h5file *file, bool is_sound, csrd_error *error);

void csrd_h5file_close(csrd_h5file *file);

#endif
