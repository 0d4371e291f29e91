#include "support/fluid.h"
#include "support/program.h"

#include <inttypes.h>
#include <stdio.h>

START_TEST(state_hash_is_the_librarys_on_any_threads_and_path)
{
    static const char *const threads[] = {"1", "2", "3", "8"};
    csrd_fluid *fluid = new_fluid(box_options(12, 10, 9));
    run_steps(fluid, 5 + 10);
    char expected[64];
    (void)snprintf(expected, sizeof expected, "\"state_hash\": \"%016" PRIx64 "\"",
                   fluid_hash(fluid));
    csrd_fluid_destroy(fluid);
    for (csrd_kernel kernel = CSRD_KERNEL_AUTO; kernel <= CSRD_KERNEL_AVX512; kernel++) {
        const test_run *run =
            run_csrd("bench", "--box", "12x10x9", "--steps", "10", "--json", "--threads",
                     threads[_i], "--kernel", csrd_kernel_name(kernel));
        ck_assert_int_eq(run->status, csrd_kernel_is_available(kernel) ? 0 : 2);
        if (run->status == 0) {
            ck_assert_msg(strstr(run->out, expected), "%s", run->out);
            assert_near(json_number_at(run->out, "particles"), 10800, 0);
            ck_assert(json_number_at(run->out, "ns_per_particle_step") > 0);
        }
    }
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("csrd bench", &tests);
    tcase_add_loop_test(tests, state_hash_is_the_librarys_on_any_threads_and_path, 0, 4);
    return suite;
}
