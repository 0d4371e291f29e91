/* The parts of an H5MD file that never change. */
#ifndef CSRD_LIB_H5MD_METADATA_H
#define CSRD_LIB_H5MD_METADATA_H

#include "h5md/series.h"

typedef struct csrd_metadata {
    csrd_fluid_options fluid;
    bool is_periodic[3];
    csrd_h5md_options options; /* with the count and every id filled in */
} csrd_metadata;

/* Also makes the groups in which the series go. */
bool csrd_metadata_write(hid_t file, const csrd_metadata *metadata);

/* The name of something in which the file's fluid or particles differ from these, or NULL. */
const char *csrd_metadata_difference(hid_t file, const csrd_metadata *metadata);

#endif
