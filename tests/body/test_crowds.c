/* So many bodies and beads that threads share their bookkeeping. */
#include "support/polymers.h"
#include "support/sheared.h"
#include "support/snapshot.h"
#include "support/suspension.h"

enum {
    FREE,
    SHEARED,
    IN_A_TIGHT_SLIT, /* whose walls take their momentum across it */
    WITH_CHAINS,
    CROWDS,
    BODIES = 400
};

static void add_bodies(csrd_fluid *fluid, int crowd, int dim)
{
    static csrd_body list[BODIES];
    for (int i = 0; i < BODIES; i++) {
        const int row = i / 20;
        list[i] = made_free(sphere_at(1 + 2 * (i % 20), 1 + 2 * row, dim == 3 ? 0.75 : 0, 0.75), 4);
        list[i].motion = crowd == FREE && i % 7 == 0 ? CSRD_MOTION_DRIVEN : CSRD_MOTION_FREE;
    }
    (void)new_bodies(fluid, BODIES, list);
}

static saved_bytes run_crowd(int crowd, int dim, int threads)
{
    csrd_fluid_options options = box_options(40, 60,
                                             dim == 2                   ? 0
                                             : crowd == IN_A_TIGHT_SLIT ? 2
                                                                        : 4);
    options.model.per_cell = 1;
    options.model.cell = crowd == IN_A_TIGHT_SLIT ? 0.75 : 1;
    options.box[0] += crowd == IN_A_TIGHT_SLIT ? 14 : 0;
    options.threads = threads;
    csrd_fluid *fluid = new_fluid(options);
    for (int side = 0; crowd == IN_A_TIGHT_SLIT && side < 2; side++)
        (void)new_wall(fluid, face_options(CSRD_Z, side));
    add_bodies(fluid, crowd, dim);
    if (crowd == SHEARED)
        (void)new_shear(fluid, (csrd_shear_options){CSRD_X, CSRD_Y, 0.05});
    if (crowd == WITH_CHAINS)
        (void)new_polymers(fluid, polymers_of(fluid, CSRD_ARCHITECTURE_CHAIN, 100, 4));
    run_steps(fluid, 8);
    const saved_bytes saved = snapshot_of(fluid);
    destroy_with_attachments(fluid);
    return saved;
}

START_TEST(threads_change_no_bit)
{
    const int crowd = _i % CROWDS, dim = _i < CROWDS || crowd == IN_A_TIGHT_SLIT ? 3 : 2;
    assert_same_snapshots(run_crowd(crowd, dim, 1), run_crowd(crowd, dim, 2 + _i % 3));
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("crowds", &tests);
    tcase_add_loop_test(tests, threads_change_no_bit, 0, 2 * CROWDS);
    return suite;
}
