#include "base/runs.h"

#include <string.h>

#define ITEMS_FOR_A_THREAD 128

int csrd_count_runs(const csrd_team *team, int64_t items)
{
    const int64_t worth = items / ITEMS_FOR_A_THREAD;
    const int threads = team ? csrd_team_size(team) : 1;
    return worth < 1 ? 1 : worth < threads ? (int)worth : threads;
}

typedef struct loop {
    csrd_stretch_task *task;
    void *context;
    int64_t items;
    int runs;
} loop;

static void take_run(void *context, int64_t run, int thread)
{
    (void)thread;
    const loop *l = context;
    l->task(l->context, csrd_run_among(l->items, run, l->runs));
}

void csrd_for_runs(csrd_team *team, int64_t items, csrd_stretch_task *task, void *context)
{
    loop l = {task, context, items, csrd_count_runs(team, items)};
    csrd_parallel_for(team, l.runs, take_run, &l);
}

typedef struct sorting {
    csrd_buckets *buckets;
    csrd_bucket_pass *pass;
    void *context;
    bool counts;
} sorting;

/* Runs keep their places in cache lines of their own. */
static int64_t stride_of(const csrd_buckets *buckets)
{
    return buckets->starts.count + CSRD_CACHE_LINE / (int64_t)sizeof(int64_t);
}

static void pass_over_run(void *context, int64_t run, int thread)
{
    (void)thread;
    const sorting *s = context;
    int64_t *places = s->buckets->places.items + run * stride_of(s->buckets);
    if (s->counts)
        memset(places, 0, (size_t)s->buckets->starts.count * sizeof *places);
    s->pass(s->context, run, places);
}

bool csrd_buckets_count(csrd_buckets *buckets, csrd_team *team, int runs, int64_t count,
                        csrd_bucket_pass *pass, void *context)
{
    buckets->runs = runs;
    buckets->starts.count = 0;
    int64_t *starts = CSRD_EXTEND(&buckets->starts, count + 1), total = 0;
    const int64_t stride = stride_of(buckets);
    if (!starts || !CSRD_RESERVE(&buckets->places, runs * stride))
        return false;
    csrd_parallel_for(team, runs, pass_over_run, &(sorting){buckets, pass, context, true});
    for (int64_t bucket = 0; bucket <= count; bucket++) {
        starts[bucket] = total;
        for (int run = 0; run < runs; run++) {
            int64_t *place = &buckets->places.items[run * stride + bucket];
            total += *place;
            *place = total - *place;
        }
    }
    return true;
}

void csrd_buckets_place(csrd_buckets *buckets, csrd_team *team, csrd_bucket_pass *pass,
                        void *context)
{
    csrd_parallel_for(team, buckets->runs, pass_over_run,
                      &(sorting){buckets, pass, context, false});
}

void csrd_buckets_free(csrd_buckets *buckets)
{
    CSRD_FREE_LISTS(&buckets->starts.any, &buckets->places.any);
}
