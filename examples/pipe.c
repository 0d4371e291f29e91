/* Conducts heat up a small pipe. Odd conductivity piles it against one side, which tilts the
 * isotherms. */
#include <csrd/pipe.h>

#include <stdio.h>

#define SIDE 10

int main(void)
{
    csrd_fluid_options fluid = csrd_fluid_defaults();
    fluid.box[CSRD_X] = fluid.box[CSRD_Y] = fluid.box[CSRD_Z] = SIDE;
    csrd_pipe_options options = csrd_pipe_defaults(CSRD_EXPERIMENT_HEAT);
    options.steps = 6000;

    csrd_pipe_cell cells[SIDE * SIDE];
    csrd_pipe_result result;
    csrd_error error;
    if (csrd_pipe_run(&fluid, &options, NULL, sizeof cells / sizeof *cells, cells, &result,
                      &error)) {
        (void)fprintf(stderr, "%s\n", error.message);
        return 1;
    }

    printf("Temperature, between walls at %g below and %g above:\n", result.bottom, result.top);
    for (int row = SIDE - 1; row >= 0; row--)
        for (int column = 0; column < SIDE; column++)
            printf("%6.2f%s", cells[row * SIDE + column].simulated, column < SIDE - 1 ? "" : "\n");
    printf("tilt %.3f ± %.3f, continuum %.3f; the fields differ by %.1f%% of top - bottom\n",
           result.tilt.value, result.tilt.error, result.tilt.theory, 100 * result.difference);
    return 0;
}
