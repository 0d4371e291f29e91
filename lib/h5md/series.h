/* The datasets of a layout, in an open file. Closing the file closes them. */
#ifndef CSRD_LIB_H5MD_SERIES_H
#define CSRD_LIB_H5MD_SERIES_H

#include "h5md/layout.h"

#include <hdf5.h>

/* Makes a group. Like all else in the file it has no timestamp, so equal runs give equal bytes. */
bool csrd_h5_add_group(hid_t file, const char *path);

/* Makes all but those that are marked as not there. */
bool csrd_series_create(hid_t file, csrd_layout *layout);

/* Returns the number of rows that all have, or -1 if one is missing or has another shape. */
int64_t csrd_series_open(hid_t file, csrd_layout *layout);

/* Some particles of a frame. For a series that has none, it is the whole row. */
typedef struct csrd_span {
    int64_t frame, first, count;
} csrd_span;

/* Writing makes that frame the last. */
bool csrd_series_write(const csrd_series *series, csrd_span span, const void *values);
bool csrd_series_read(const csrd_series *series, csrd_span span, void *values);

/* The step of a frame, which is negative if the frame is not whole or cannot be read. */
int64_t csrd_series_step(const csrd_layout *layout, int64_t frame);

/* NULL if the layout has none. */
const csrd_series *csrd_series_find(const csrd_layout *layout, int part, csrd_element element);

/* Whether a frame has this energy and momentum, to the last bit. */
bool csrd_series_have_totals(const csrd_layout *layout, int64_t frame, const csrd_totals *totals);

/* Whether a frame's values can be found. Unless `in_full`, it skips those that share a chunk with
 * the frame before. */
bool csrd_series_can_read(const csrd_layout *layout, int64_t frame, bool in_full);

/* Drops any rows after the first `frames`. */
bool csrd_series_trim(hid_t file, const csrd_layout *layout, int64_t frames);

#endif
