/* Walls with a temperature, against equilibrium and the conservation of energy. */
#include "support/blocks.h"
#include "support/channel.h"

#include <stdio.h>

enum {
    WARM_UP = 2500,
    BLOCK_STEPS = 2000,
    SLICES_PER_CELL = 8,
    SLICES = SLICES_PER_CELL * CHANNEL_GAP / 2, /* from either wall to the middle */
    SNAPSHOT_STRIDE = 10
};

static const struct {
    int dim;
    bool slip;
    double kT;
} cases[] = {{3, false, 1.5}, {3, true, 1.5}, {2, false, 0.7}, {3, false, 0}};

static void name_case(int index)
{
    printf("%dD, %-7s %-10s walls: ", cases[index].dim, cases[index].slip ? "slip" : "no-slip",
           cases[index].kT > 0 ? "thermal" : "insulating");
}

/* Each slice's density and mean square speed in each block, relative to what they should be. */
typedef struct slices {
    double density[SLICES][BLOCKS], temperature[SLICES][BLOCKS];
} slices;

static void record_block(channel *c, double kT, int block, slices *found)
{
    double counts[SLICES] = {0}, squares[SLICES] = {0}, total = 0;
    for (int step = 0; step < BLOCK_STEPS; step += SNAPSHOT_STRIDE) {
        run_steps(c->fluid, SNAPSHOT_STRIDE);
        snapshot now = take_snapshot(c->fluid);
        for (int64_t i = 0; i < now.count; i++) {
            const int slice = (int)(now.position[i][c->normal] * SLICES_PER_CELL);
            const int folded = slice < SLICES ? slice : 2 * SLICES - 1 - slice;
            counts[folded]++;
            for (int axis = 0; axis < 3; axis++)
                squares[folded] += now.velocity[i][axis] * now.velocity[i][axis];
        }
        total += (double)now.count;
        free_snapshot(&now);
    }
    for (int slice = 0; slice < SLICES; slice++) {
        found->density[slice][block] = counts[slice] * SLICES / total;
        found->temperature[slice][block] = squares[slice] / (counts[slice] * c->model.dim * kT);
    }
}

/* Checks that every slice's ratio is 1 within its noise, and prints the first and the worst.
 * Among hundreds of slices, four errors would be passed by chance in one run of five. */
static void check_flat(const char *name, double ratios[SLICES][BLOCKS])
{
    double worst = 0;
    for (int slice = 0; slice < SLICES; slice++) {
        const block_mean ratio = mean_of_blocks(ratios[slice], 1);
        assert_near(ratio.value, 1, 5 * ratio.error);
        worst = fmax(worst, fabs(ratio.value - 1));
    }
    const block_mean first = mean_of_blocks(ratios[0], 1);
    printf("; %s in the first 1/%d cell %.4f ± %.4f, and nowhere off by over %.2f%%", name,
           SLICES_PER_CELL, first.value, first.error, 100 * worst);
}

/* The fluid starts at kT = 1, which insulating walls must keep. */
START_TEST(the_fluid_takes_the_walls_temperature_and_stays_flat)
{
    const double kT = cases[_i].kT > 0 ? cases[_i].kT : 1;
    channel c = open_channel(channel_model(cases[_i].dim, 60, 30), cases[_i].slip, cases[_i].kT);
    run_steps(c.fluid, WARM_UP);
    slices found;
    double overall[BLOCKS] = {0};
    for (int block = 0; block < BLOCKS; block++) {
        record_block(&c, kT, block, &found);
        for (int slice = 0; slice < SLICES; slice++)
            overall[block] +=
                found.temperature[slice][block] * found.density[slice][block] / SLICES;
    }
    const block_mean temperature = mean_of_blocks(overall, 1);
    name_case(_i);
    printf("temperature / expected %.4f ± %.4f", temperature.value, temperature.error);
    /* The start has no momentum, and so lacks one particle's energy. Insulating walls keep that. */
    const double lacking = cases[_i].kT > 0 ? 0 : 1 / (double)csrd_fluid_particle_count(c.fluid);
    assert_agrees(temperature, 1 - lacking,
                  rounding(1e-10, 1e-5)); /* rounding, for they leave no noise */
    check_flat("density", found.density);
    check_flat("temperature", found.temperature);
    printf("\n");
    close_channel(&c);
}
END_TEST

START_TEST(heat_that_enters_at_one_wall_leaves_at_the_other)
{
    channel c = open_channel(channel_model(cases[_i].dim, 60, 30), cases[_i].slip, 0.8);
    csrd_wall_options hot;
    assert_ok(csrd_wall_get_options(c.walls[CSRD_HIGH], &hot, &test_error));
    hot.kT = 1.2;
    assert_ok(csrd_wall_set_options(c.walls[CSRD_HIGH], &hot, &test_error));
    run_steps(c.fluid, WARM_UP);

    const double energy = fluid_totals(c.fluid).energy;
    csrd_bin layers[CHANNEL_GAP];
    run_channel(&c, 12000, layers);
    const double in = -wall_uptake(c.walls[CSRD_HIGH]).heat,
                 out = wall_uptake(c.walls[CSRD_LOW]).heat;

    /* The difference is what the fluid has stored, and its energy is canonical. */
    const double freedom = c.model.dim * (double)csrd_fluid_particle_count(c.fluid);
    const double noise = sqrt(freedom);
    const double slope =
        (layers[CHANNEL_GAP - 2].temperature - layers[1].temperature) / (CHANNEL_GAP - 3);
    name_case(_i);
    printf("heat out / heat in %.4f ± %.4f; the bulk's line meets the walls' temperatures "
           "%+.2f cells beyond them\n",
           out / in, noise / in, (0.4 / slope - CHANNEL_GAP) / 2);
    ck_assert_double_gt(in, 50 * noise);
    assert_near(out, in, 4 * noise);
    assert_near(in - out, fluid_totals(c.fluid).energy - energy, rounding(1e-8, 1e-5) * in);
    close_channel(&c);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("wall heat", &tests);
    tcase_add_loop_test(tests, the_fluid_takes_the_walls_temperature_and_stays_flat, 0,
                        COUNT_OF(cases));
    tcase_add_loop_test(tests, heat_that_enters_at_one_wall_leaves_at_the_other, 0,
                        COUNT_OF(cases) - 1);
    return suite;
}
