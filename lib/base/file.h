/* Files that are replaced whole or not at all, and messages for what the system refuses. */
#ifndef CSRD_LIB_FILE_H
#define CSRD_LIB_FILE_H

#include "base/comm.h"

#include <limits.h>

/* Fails with "cannot `verb` `path`" and the reason in errno. */
csrd_status csrd_file_failure(const char *verb, const char *path, csrd_error *error);

/* Renames NAME.csv to NAME.old-1.csv, say, or to the first such name that is free. */
csrd_status csrd_file_set_aside(const char *path, char aside[PATH_MAX], csrd_error *error);

/* A file on its way to `path`. Until it is finished it is called `partial`. */
typedef struct csrd_draft {
    int descriptor; /* -1 if it is not open */
    csrd_comm *comm;
    char path[PATH_MAX], partial[PATH_MAX];
} csrd_draft;

/* Collective. Opens an empty draft on every rank. Call csrd_draft_finish whatever it returns. */
csrd_status csrd_draft_open(csrd_draft *draft, csrd_comm *comm, const char *path,
                            csrd_error *error);

csrd_status csrd_draft_write(const csrd_draft *draft, int64_t offset, const void *bytes,
                             int64_t size, csrd_error *error);

/* Collective. Syncs the draft and renames it, or removes it if `written` is a failure on any rank.
 */
csrd_status csrd_draft_finish(csrd_draft *draft, csrd_status written, csrd_error *error);

#endif
