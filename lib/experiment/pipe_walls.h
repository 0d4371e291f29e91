/* The four no-slip walls of a pipe, for the experiment and for the benchmarks that time it. */
#ifndef CSRD_LIB_PIPE_WALLS_H
#define CSRD_LIB_PIPE_WALLS_H

#include <csrd/experiment.h>
#include <csrd/wall.h>

#define CSRD_PIPE_FACES 4

typedef struct csrd_pipe_walls {
    csrd_wall_options at[CSRD_PIPE_FACES]; /* left, right, bottom and top */
} csrd_pipe_walls;

/* Nothing crosses the left and the right, which close x. The bottom and the top close `up`, and
 * hold (1 ∓ drive) times the mean: `kT` for heat, and a labelled share of 1/2 for diffusion. */
csrd_pipe_walls csrd_pipe_walls_for(csrd_experiment experiment, csrd_axis up, double kT,
                                    double drive);

#endif
