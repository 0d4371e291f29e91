/* Loops and sorts that threads share. */
#include "support/test.h"

#include "base/runs.h"

enum {
    ITEMS = 1000,
    BUCKETS = 37
};

typedef struct sorting {
    csrd_buckets buckets;
    int sorted[ITEMS];
} sorting;

static int bucket_of(int64_t item)
{
    return (int)(item * item % BUCKETS); /* which leaves half of them empty */
}

static void count(void *context, int64_t run, int64_t *counts)
{
    const csrd_stretch own = csrd_run_among(ITEMS, run, ((sorting *)context)->buckets.runs);
    for (int64_t item = own.first; item < own.end; item++)
        counts[bucket_of(item)]++;
}

static void place(void *context, int64_t run, int64_t *places)
{
    sorting *s = context;
    const csrd_stretch own = csrd_run_among(ITEMS, run, s->buckets.runs);
    for (int64_t item = own.first; item < own.end; item++)
        s->sorted[places[bucket_of(item)]++] = (int)item;
}

START_TEST(a_sort_keeps_the_order_within_each_bucket)
{
    csrd_team *team = csrd_team_create(_i);
    sorting s = {0};
    ck_assert(csrd_buckets_count(&s.buckets, team, _i, BUCKETS, count, &s));
    csrd_buckets_place(&s.buckets, team, place, &s);
    int at = 0;
    for (int bucket = 0; bucket < BUCKETS; bucket++) {
        ck_assert_int_eq(s.buckets.starts.items[bucket], at);
        for (int item = 0; item < ITEMS; item++)
            if (bucket_of(item) == bucket)
                ck_assert_int_eq(s.sorted[at++], item);
    }
    ck_assert_int_eq(csrd_buckets_total(&s.buckets), ITEMS);
    csrd_buckets_free(&s.buckets);
    csrd_team_destroy(team);
}
END_TEST

static void visit(void *visits, csrd_stretch items)
{
    for (int64_t item = items.first; item < items.end; item++)
        ((int *)visits)[item]++;
}

START_TEST(a_loop_visits_each_item_once)
{
    csrd_team *team = csrd_team_create(3);
    const int items = (const int[]){0, 1, 255, 256, ITEMS - 1}[_i];
    int visits[ITEMS] = {0};
    csrd_for_runs(team, items, visit, visits);
    for (int item = 0; item < ITEMS; item++)
        ck_assert_int_eq(visits[item], item < items);
    csrd_team_destroy(team);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("runs", &tests);
    tcase_add_loop_test(tests, a_sort_keeps_the_order_within_each_bucket, 1, 5);
    tcase_add_loop_test(tests, a_loop_visits_each_item_once, 0, 5);
    return suite;
}
