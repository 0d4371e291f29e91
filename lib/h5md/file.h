/* An H5MD file on the rank that writes it.
 *
 * It is written in HDF5's single-writer mode, which orders the writes so that the file can be read
 * at every moment, and so also after a kill. */
#ifndef CSRD_LIB_H5MD_FILE_H
#define CSRD_LIB_H5MD_FILE_H

#include "h5md/metadata.h"

#include <limits.h>

typedef struct csrd_h5file {
    csrd_series series;
    int64_t last_step; /* -1 before the first frame */
    char path[PATH_MAX];
} csrd_h5file;

/* A resumed file keeps its frames up to `step`. `frame` is scratch space. Close the file whatever
 * this returns. */
csrd_status csrd_h5file_open(csrd_h5file *file, const char *path, const csrd_metadata *metadata,
                             int64_t step, csrd_frame *frame, csrd_error *error);

csrd_status csrd_h5file_append(csrd_h5file *file, csrd_frame *frame, csrd_error *error);
csrd_status csrd_h5file_sync(const csrd_h5file *file, csrd_error *error);
bool csrd_h5file_close(csrd_h5file *file);

#endif
