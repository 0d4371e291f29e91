#include "experiment/pipe_walls.h"

#include "experiment/trial.h"

csrd_pipe_walls csrd_pipe_walls_for(csrd_experiment experiment, csrd_axis up, double kT,
                                    double drive)
{
    csrd_pipe_walls walls;
    for (int face = 0; face < CSRD_PIPE_FACES; face++) {
        csrd_wall_options *wall = &walls.at[face];
        const bool is_held = face >= 2;
        *wall = csrd_wall_defaults();
        wall->axis = is_held ? up : CSRD_X;
        wall->side = face % 2 ? CSRD_HIGH : CSRD_LOW;
        const double level = wall->side == CSRD_LOW ? 1 - drive : 1 + drive;
        if (is_held && experiment == CSRD_EXPERIMENT_HEAT) {
            wall->kT = level * kT;
        } else if (is_held) {
            wall->fractions[CSRD_LABELLED] = level / 2;
            wall->fractions[0] = 1 - level / 2;
        }
    }
    return walls;
}
