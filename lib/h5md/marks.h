/* The states in which a file's fluid was when it was last synced, and so saved. They tell a run
 * that goes on from its checkpoint from any other. */
#ifndef CSRD_LIB_H5MD_MARKS_H
#define CSRD_LIB_H5MD_MARKS_H

#include <hdf5.h>
#include <stdbool.h>
#include <stdint.h>

#define CSRD_H5MD_MARKS "parameters/synced"
#define CSRD_MOST_MARKS 16

typedef struct csrd_state_mark {
    int64_t step;
    uint64_t hash;
} csrd_state_mark;

/* If the list is full, it drops the oldest. A file of a release before 1.2 has no list. */
bool csrd_marks_add(hid_t file, csrd_state_mark mark);

bool csrd_marks_have(hid_t file, csrd_state_mark mark);

#endif
