/* A VTK image of the box: XML, followed by the cells' arrays as raw doubles. */
#ifndef CSRD_LIB_OUTPUT_IMAGE_H
#define CSRD_LIB_OUTPUT_IMAGE_H

#include "output/record.h"

#define CSRD_MOST_ARRAYS 10

typedef struct csrd_image_layout {
    int64_t shape[3];
    int arrays;
    const char *names[CSRD_MOST_ARRAYS];
    int components[CSRD_MOST_ARRAYS];
} csrd_image_layout;

typedef struct csrd_image_file {
    csrd_image_layout layout;
    csrd_draft draft;
    int64_t start; /* of the raw data */
} csrd_image_file;

/* Not collective. The record has options and a step. Call csrd_draft_finish on the image's draft
 * whatever it returns. */
csrd_status csrd_image_open(csrd_image_file *image, const char *path,
                            const csrd_image_layout *layout, const csrd_record *record,
                            csrd_error *error);

/* Writes an array's values for `count` cells from `first` on. Each cell's lie `stride` bytes after
 * those of the one before. */
csrd_status csrd_image_put(const csrd_image_file *image, int array, int64_t first, int64_t count,
                           const void *values, size_t stride, csrd_error *error);

#endif
