/* What a trajectory's file holds, and where. */
#ifndef CSRD_LIB_H5MD_LAYOUT_H
#define CSRD_LIB_H5MD_LAYOUT_H

#include <csrd/h5md.h>

/* The one name under which MDAnalysis finds particles without a topology. */
#define CSRD_H5MD_GROUP "particles/trajectory"

/* MDAnalysis reads the first group, and takes a box's edge to lean only along the axes before it.
 * Under any other shear, this one comes first, with a copy whose axes are turned. */
#define CSRD_H5MD_TURNED "particles/turned"

#define CSRD_H5MD_CLOCK                                                                            \
    "observables/energy" /* holds the step and time to which the others link                       \
                          */

#define CSRD_MOST_SHAPES 256

/* The groups of particles. Each shape of site bodies has one. */
enum {
    CSRD_PART_SOLVENT,
    CSRD_PART_SOLUTES,
    CSRD_PART_BEADS,
    CSRD_PART_BODIES,
    CSRD_PART_SITE_BODIES,
    CSRD_MOST_PARTS = CSRD_PART_SITE_BODIES + CSRD_MOST_SHAPES
};

typedef enum csrd_element {
    CSRD_ELEMENT_POSITION,
    CSRD_ELEMENT_VELOCITY,
    CSRD_ELEMENT_SPECIES,
    CSRD_ELEMENT_IMAGE,
    CSRD_ELEMENT_MASS,
    CSRD_ELEMENT_RADIUS,
    CSRD_ELEMENT_ORIENTATION,
    CSRD_ELEMENT_SPIN,
    CSRD_ELEMENT_AXIAL,
    CSRD_ELEMENT_LATERAL,
    /* These belong to no particle. */
    CSRD_ELEMENT_EDGES,
    CSRD_ELEMENT_TEMPERATURE,
    CSRD_ELEMENT_MOMENTUM,
    CSRD_ELEMENT_OMEGA,
    CSRD_ELEMENT_THETA,
    CSRD_ELEMENT_ENERGY,
    CSRD_ELEMENT_TIME,
    CSRD_ELEMENT_STEP
} csrd_element;

typedef struct csrd_h5_path {
    char text[64];
} csrd_h5_path;

/* A dataset that grows by a row with each frame. */
typedef struct csrd_series {
    int part;
    csrd_element element;
    int64_t count, width; /* a row's extents; a 0 is an axis that it lacks */
    bool is_optional;     /* a file may be resumed without it */
    bool is_turned;       /* it is the copy of the one before */
    int64_t dataset;      /* HDF5's handle while the file is open; negative if it is not there */
} csrd_series;

typedef struct csrd_layout {
    int parts;
    int64_t counts[CSRD_MOST_PARTS];
    int64_t forms; /* a digest of the shapes of the bodies that are not round, or 0 */
    int turn;      /* the copy's first axis, or 0 if there is no copy */
    int series_count;
    csrd_series *series; /* the step is last */
} csrd_layout;

/* Sets `parts`, `counts` and `forms`. `extras` may be NULL. */
csrd_status csrd_layout_count(csrd_layout *layout, int64_t solvent, const csrd_h5md_extras *extras,
                              csrd_error *error);

/* The first part that has particles, which is the one that MDAnalysis shows; or else the solvent.
 */
int csrd_layout_shown_part(const csrd_layout *layout);

/* Lists the series. Free them afterwards. False if memory ran out. */
bool csrd_layout_list(csrd_layout *layout, bool has_images);

csrd_h5_path csrd_h5_join(const char *group, const char *name);
csrd_h5_path csrd_part_group(int part);
csrd_h5_path csrd_series_group(const csrd_series *series);
csrd_h5_path csrd_series_path(const csrd_series *series);

#endif
