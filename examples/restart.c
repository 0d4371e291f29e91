/* A host that can be killed at any moment and started again with the same command.
 *
 *     restart [FILE]
 *
 * It measures a channel's flow, saving as it goes, and removes FILE once it has the answer. */
#include <csrd/csrd.h>

#include <stdio.h>
#include <stdlib.h>

static csrd_error error;

static void check(csrd_status status)
{
    if (status != CSRD_OK) {
        (void)fprintf(stderr, "%s\n", error.message);
        exit(EXIT_FAILURE);
    }
}

/* Sets up the problem and saves it. Whatever is attached goes into the checkpoint. */
static void start(const char *path)
{
    csrd_fluid_options options = csrd_fluid_defaults();
    options.box[CSRD_X] = options.box[CSRD_Y] = 4;
    options.box[CSRD_Z] = 8;
    csrd_wall_options low = csrd_wall_defaults(), high;
    low.kT = options.model.kT;
    high = low;
    high.side = CSRD_HIGH;
    high.velocity[CSRD_X] = 0.5;
    csrd_measurement_options whole_box = csrd_measurement_defaults();

    csrd_fluid *fluid;
    csrd_wall *walls[2];
    csrd_measurement *flow;
    check(csrd_fluid_create(&options, &fluid, &error));
    check(csrd_wall_create(fluid, &low, &walls[0], &error));
    check(csrd_wall_create(fluid, &high, &walls[1], &error));
    check(csrd_fluid_run(fluid, 500, NULL, &error));
    check(csrd_measurement_create(fluid, &whole_box, &flow, &error));
    check(csrd_checkpoint_save(fluid, path, &error));
    csrd_measurement_destroy(flow);
    csrd_wall_destroy(walls[0]);
    csrd_wall_destroy(walls[1]);
    csrd_fluid_destroy(fluid);
}

int main(int count, char **arguments)
{
    const char *path = count > 1 ? arguments[1] : "restart.csrd";
    FILE *earlier = fopen(path, "rb");
    if (earlier)
        (void)fclose(earlier);
    else
        start(path);

    /* The walls come back by themselves. Claim only the handles that you want to use. */
    csrd_fluid *fluid;
    csrd_measurement *flow;
    check(csrd_checkpoint_load(path, NULL, &fluid, &error));
    check(csrd_measurement_claim(fluid, &flow, &error));
    printf("Going on from step %lld\n", (long long)csrd_fluid_step_number(fluid));
    while (csrd_fluid_step_number(fluid) < 3000) {
        check(csrd_fluid_run(fluid, 500, NULL, &error));
        check(csrd_checkpoint_save(fluid, path, &error));
    }

    csrd_bin mean;
    check(csrd_measurement_read(flow, 0, 1, &mean, &error));
    printf("Mean flow %.4f, between walls at 0 and 0.5\n", mean.velocity[CSRD_X]);
    csrd_measurement_destroy(flow);
    csrd_fluid_destroy(fluid);
    return remove(path) == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
