/* The datasets that grow by a row with each frame. */
#ifndef CSRD_LIB_H5MD_SERIES_H
#define CSRD_LIB_H5MD_SERIES_H

#include <csrd/h5md.h>

#include <hdf5.h>

/* The one name under which MDAnalysis finds particles without a topology. */
#define CSRD_H5MD_GROUP "particles/trajectory"

enum {
    CSRD_SERIES_COUNT = 9
};

typedef struct csrd_frame {
    int64_t count; /* particles */
    int64_t step;
    double time, edges[3][3];
    csrd_totals totals;
    double *position, *velocity;
    uint8_t *species;
} csrd_frame;

/* A file and its series. Closing the file closes them. */
typedef struct csrd_series {
    hid_t file; /* negative if it is not open */
    hid_t datasets[CSRD_SERIES_COUNT];
    int64_t frames;
} csrd_series;

/* Makes a group. Like all else in the file it has no timestamp, so equal runs give equal bytes. */
bool csrd_h5_add_group(hid_t file, const char *path);

/* These two fill in the rest of a `series` whose file is open. `frame` gives the shapes. */
bool csrd_series_create(csrd_series *series, csrd_frame *frame);
bool csrd_series_open(csrd_series *series, csrd_frame *frame);

/* The step of a frame, which is negative if the frame is not whole or cannot be read. */
int64_t csrd_series_step(const csrd_series *series, int64_t index);

bool csrd_series_read(const csrd_series *series, int64_t index, csrd_frame *frame);
bool csrd_series_append(csrd_series *series, csrd_frame *frame);

#endif
