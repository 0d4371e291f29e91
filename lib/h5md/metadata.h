/* The parts of an H5MD file that are not series. */
#ifndef CSRD_LIB_H5MD_METADATA_H
#define CSRD_LIB_H5MD_METADATA_H

#include "h5md/series.h"

/* A state in which a file's fluid was when it was synced, and so saved. These tell a run that goes
 * on from its checkpoint from any other. */
typedef struct csrd_state_mark {
    int64_t step;
    uint64_t hash;
} csrd_state_mark;

typedef struct csrd_metadata {
    csrd_fluid_options fluid;
    bool is_periodic[3];
    csrd_h5md_options options; /* with the count filled in */
    int64_t images_since;      /* -1 if it is to have no images */
    int64_t renumberings;
    csrd_state_mark mark; /* the fluid's now, and likewise its totals */
    csrd_totals totals;
    csrd_layout *layout;
} csrd_metadata;

/* Fills an empty file with all but its frames, and opens the series of `layout`. */
bool csrd_metadata_write(hid_t file, const csrd_metadata *metadata, csrd_layout *layout);

/* If the angles are not those that the file began with, marks it as one whose angles vary. */
bool csrd_metadata_note_angles(hid_t file, const csrd_model *model);

/* Records the numbering that the first frame has. */
bool csrd_metadata_note_ids(hid_t file, int64_t renumberings);

/* If the list is full, it drops the oldest. A file of a release before 1.2 has no list. */
bool csrd_marks_add(hid_t file, csrd_state_mark mark);

bool csrd_marks_have(hid_t file, csrd_state_mark mark);

int csrd_metadata_stored_turn(hid_t file);

/* The name of something in which the file's fluid or particles differ from these, or NULL. */
const char *csrd_metadata_difference(hid_t file, const csrd_metadata *metadata);

#endif
