/* Steady heat conduction or diffusion across a pipe, simulated and solved as a continuum.
 *
 * The pipe is the fluid's box, periodic along one axis and with no-slip walls on its other faces.
 * The bottom and the top hold a field φ at two values, and nothing crosses the two sides. x runs
 * across. In a pipe along z, y is up, and an odd fluid tilts the contours of φ. In one along y, z
 * is up, and they stay level. A 2D fluid is the cross-section of a pipe along z. */
#ifndef CSRD_PIPE_H
#define CSRD_PIPE_H

#include <csrd/experiment.h>

CSRD_BEGIN_DECLARATIONS

typedef struct csrd_pipe_options {
    /* CSRD_EXPERIMENT_HEAT makes φ the temperature, with a mean of kT. CSRD_EXPERIMENT_DIFFUSION
     * makes it the number density of labelled particles, with a mean of half the fluid's. An
     * Andersen rule conducts no heat, and takes only the second. */
    csrd_experiment experiment;
    csrd_axis along; /* CSRD_Z or CSRD_Y */
    double drive;    /* from 0.001 to 0.5: the walls hold φ at (1 ∓ drive) times the mean */
    int64_t steps;   /* measured, from 16 to 2^40 */
    /* Steps before those, to 2^40. The pipe starts with level contours, and CSRD_AUTOMATIC_WARM_UP
     * waits until the theory leaves under 1% of that start's departure from the steady state. */
    int64_t warm_up;
    uint64_t reserved[16];
} csrd_pipe_options;

/* A cell of the cross-section. */
typedef struct csrd_pipe_cell {
    double across, up; /* its centre, as lengths from the lower left corner */
    double simulated;  /* φ, averaged over time and along the pipe; NaN if it does not exist */
    double continuum;  /* φ at the centre, by csrd_continuum with the fluid's own theory */
    uint64_t reserved[4];
} csrd_pipe_cell;

/* `difference` and `tilt` leave out the cells that touch a wall, and are shares of top - bottom. */
typedef struct csrd_pipe_result {
    int64_t columns, rows;
    double bottom, top; /* φ at those walls */
    double difference;  /* the root mean square of simulated - continuum */
    csrd_estimate tilt; /* the least-squares slope of φ along x, times the width */
    int64_t warm_up;    /* the steps taken before measuring */
    bool not_steady;    /* they were fewer than CSRD_AUTOMATIC_WARM_UP takes */
    uint64_t reserved[16];
} csrd_pipe_result;

/* The paper's case: along z, with a drive of 0.2, an automatic warm-up and 20,000 steps. Those suit
 * a pipe 20 cells long; the noise goes as 1 / sqrt(steps · length). */
CSRD_API csrd_pipe_options csrd_pipe_defaults(csrd_experiment experiment);

/* Runs a pipe on a fluid made from `fluid_options`, which must give it the grid shift, particles,
 * and at least 4 cells across and up. A model that csrd_theory_predict refuses is refused here too.
 *
 * `cells` is NULL, or has room for `capacity` cells: at least the box's cells across times those
 * up. It is filled as cells[row · columns + column], from the bottom row. `progress` may be NULL.
 * Under MPI the call is collective, and every rank gets the whole result. */
CSRD_API csrd_status csrd_pipe_run(const csrd_fluid_options *fluid_options,
                                   const csrd_pipe_options *options, const csrd_progress *progress,
                                   int64_t capacity, csrd_pipe_cell *cells,
                                   csrd_pipe_result *result, csrd_error *error);

CSRD_END_DECLARATIONS

#endif
