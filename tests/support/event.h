/* One bounce or one collision, of particles that are placed by hand. */
#ifndef TESTS_SUPPORT_EVENT_H
#define TESTS_SUPPORT_EVENT_H

#include "support/fluid.h"

/* None of these is 1, so that a missing factor shows. */
#define MASS 2.5
#define CELL 0.6
#define STEP 0.2
#define FLUID_KT 1.7
#define SURFACE_KT 0.8
#define CORNER (-1.5) /* the box's lowest, on each axis */

#define SIDE 8        /* cells */
#define ROUNDING 1e-9 /* enough for a sum over thousands of particles */

/* An empty square or cube in those units. */
csrd_fluid *new_empty_fluid(int dim);

double dot(const double a[3], const double b[3]);
void cross(const double a[3], const double b[3], double product[3]);
void assert_same_vector(const char *name, const double found[3], const double expected[3]);

/* Replaces the solvent by `count` particles that are alike, and streams them for a step. */
snapshot stream_copies(csrd_fluid *fluid, int count, const double position[3],
                       const double velocity[3]);

/* What some particles have lost. Energy is in the frame of a surface. */
typedef struct loss {
    double momentum[3], energy;
} loss;

/* Of particles that all began with one velocity. */
loss loss_since(const double velocity[3], const snapshot *after, const double surface[3]);

/* The particles left a surface at SURFACE_KT as a gas behind it would effuse. With slip they kept
 * the tangential part of the velocity `incoming`. The unit `normal` points into the solvent. */
void assert_thermal_emission(const snapshot *after, int dim, bool slip, const double incoming[3],
                             const double surface[3], const double normal[3]);

enum {
    CROWD = 3
};

/* A collision of CROWD particles at one point, which share a cell whatever the shift. */
typedef struct cell_event {
    int dim;
    double centre[3]; /* of the shifted cell */
    double before[CROWD][3], after[CROWD][3];
    double mean[3]; /* velocity, before */
} cell_event;

cell_event collide_crowd(csrd_fluid *fluid, const double position[3]);
loss loss_in_cell(const cell_event *event, const double surface[3]);

/* Whether the particles' total momentum changed, as it does only in a pinned cell. */
bool lost_momentum(const cell_event *event);

/* Whether their energy about their first mean velocity changed. */
bool lost_energy(const cell_event *event);

/* After a collision: the height, in cells, below which the library chose to pin a cell's centre,
 * over an insulating surface with this unit normal. And the jitter of the newest solid's levers. */
double pinned_height(const csrd_fluid *fluid, const double normal[3]);
double lever_jitter(const csrd_fluid *fluid);

/* The collision kept the mean velocity's distance from `pivot`. About the mean, it kept each speed
 * and each angle between velocities. */
void assert_rotated_about(const cell_event *event, const double pivot[3]);

/* The chance that `freedom` degrees of freedom at SURFACE_KT have less energy than the cell ended
 * with, in the frame of `pivot`. */
double canonical_rank(const cell_event *event, const double pivot[3], int freedom);

#endif
