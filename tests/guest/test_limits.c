/* Reading the limits on memory, from mock files. */
#include "base/memory_check.h"
#include "support/files.h"
#include "support/mock_system.h"
#include "support/test.h"

#define JOB "/slurm/job_7"
#define TASK JOB "/step_0/task_3"
#define NO_V1_LIMIT "9223372036854771712\n"

static const char *root;

static void set_up(void)
{
    root = scratch_folder();
    mock_system(root, "5:cpu,cpuacct:/other\n4:memory:" TASK "\n0::" TASK "\n");
}

static void tear_down(void)
{
    remove_folder(root);
}

static void assert_room(double gigabytes, const char *cause)
{
    csrd_memory_limits limits;
    csrd_memory_limits_read(root, &limits);
    const csrd_bytes less = {0.98e9 * gigabytes, 0}, more = {1.02e9 * gigabytes, 0};
    assert_ok(csrd_memory_check_under(&limits, NULL, less, "it", &test_error));
    assert_fails(csrd_memory_check_under(&limits, NULL, more, "it", &test_error), CSRD_ERROR_MEMORY,
                 cause);
}

static void add_4_gb_of_swap(void)
{
    mock_file(root, "proc/meminfo", "MemTotal: 62500000 kB\nSwapTotal: 3906250 kB\n");
}

START_TEST(without_cgroups_the_machine_is_the_limit)
{
    assert_room(64, "this machine has 64 GB");
    add_4_gb_of_swap();
    assert_room(68, "this machine has 68 GB");
}
END_TEST

START_TEST(what_the_process_holds_counts_but_not_its_files)
{
    mock_file(root, "proc/self/status", "VmRSS:\t 9765625 kB\nRssAnon:\t 3906250 kB\n");
    assert_room(60, "beside 4 GB in use");
}
END_TEST

START_TEST(version_2_takes_the_least_of_the_levels)
{
    mock_file(root, MOCK_V2 TASK "/memory.max", "max\n");
    mock_file(root, MOCK_V2 "/slurm/memory.max", "32000000000\n");
    mock_file(root, MOCK_V2 JOB "/memory.max", "8000000000\n");
    mock_file(root, MOCK_V2 JOB "/memory.current", "7900000000\n");
    mock_file(root, MOCK_V2 "/slurm/job_8/memory.max", "1000\n");
    assert_room(8, "the cgroup '" JOB "' has 8 GB");
    add_4_gb_of_swap();
    assert_room(12, JOB);
    mock_file(root, MOCK_V2 "/slurm/memory.swap.max", "1000000000\n");
    assert_room(9, JOB);
    mock_file(root, MOCK_V2 TASK "/memory.max", "2000000000\n");
    assert_room(3, TASK);
}
END_TEST

START_TEST(version_1_does_too)
{
    mock_file(root, MOCK_V1 TASK "/memory.limit_in_bytes", NO_V1_LIMIT);
    mock_file(root, MOCK_V1 JOB "/memory.limit_in_bytes", "8000000000\n");
    mock_file(root, MOCK_V1 "/other/memory.limit_in_bytes", "1000\n");
    assert_room(8, "the cgroup '" JOB "' has 8 GB");
    add_4_gb_of_swap();
    assert_room(12, JOB);
    mock_file(root, MOCK_V1 JOB "/memory.memsw.limit_in_bytes", "9000000000\n");
    assert_room(9, JOB);
    mock_file(root, MOCK_V1 JOB "/memory.use_hierarchy", "0\n");
    assert_room(68, "this machine");
}
END_TEST

START_TEST(a_container_sees_only_its_own_subtree)
{
    mock_file(root, "cg/memory.limit_in_bytes", "2000000000\n");
    mock_file(root, "proc/self/mountinfo", "40 36 0:36 " JOB " /cg ro - cgroup cgroup rw,memory\n");
    assert_room(2, "the cgroup '/'");
    mock_file(root, "proc/self/cgroup", "4:memory:" JOB "0\n");
    assert_room(64, "this machine");

    mock_file(root, "cg/memory.max", "3000000000\n");
    mock_file(root, "proc/self/mountinfo", "40 36 0:36 / /cg ro - cgroup2 none rw\n");
    mock_file(root, "proc/self/cgroup", "0::/\n");
    assert_room(3, "the cgroup '/'");
    mock_file(root, "proc/self/cgroup", "0::/../outside\n");
    assert_room(64, "this machine");
}
END_TEST

START_TEST(what_cannot_be_understood_sets_no_limit)
{
    mock_file(root, MOCK_V2 JOB "/memory.max", "");
    mock_file(root, MOCK_V1 JOB "/memory.limit_in_bytes", "lots\n");
    assert_room(64, "this machine");
    mock_file(root, "proc/self/mountinfo", "\n - \n1 2 - cgroup2\n");
    assert_room(64, "this machine");
    mock_file(root, "proc/self/cgroup", "\n:\nmemory");
    assert_room(64, "this machine");
}
END_TEST

START_TEST(names_may_have_spaces_and_backslashes)
{
    mock_file(root, "proc/self/cgroup", "0::/a\\x2db c/task\n");
    mock_file(root, "proc/self/mountinfo",
              "46 36 0:42 /a\\134x2db\\040c /my\\040groups rw - cgroup2 cgroup2 rw\n");
    mock_file(root, "my groups/task/memory.max", "2000000000\n");
    assert_room(2, "/task");
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("limits on memory", &tests);
    tcase_add_checked_fixture(tests, set_up, tear_down);
    tcase_add_test(tests, without_cgroups_the_machine_is_the_limit);
    tcase_add_test(tests, what_the_process_holds_counts_but_not_its_files);
    tcase_add_test(tests, version_2_takes_the_least_of_the_levels);
    tcase_add_test(tests, version_1_does_too);
    tcase_add_test(tests, a_container_sees_only_its_own_subtree);
    tcase_add_test(tests, what_cannot_be_understood_sets_no_limit);
    tcase_add_test(tests, names_may_have_spaces_and_backslashes);
    return suite;
}
