/* Loops and sorts over many small items, which are cut into a run for each thread. */
#ifndef CSRD_LIB_RUNS_H
#define CSRD_LIB_RUNS_H

#include "base/memory.h"
#include "base/parallel.h"

typedef struct csrd_stretch {
    int64_t first, end;
} csrd_stretch;

/* How many runs so many items are worth, which is at least 1. `team` may be NULL throughout. */
int csrd_count_runs(const csrd_team *team, int64_t items);

static inline csrd_stretch csrd_run_among(int64_t items, int64_t run, int runs)
{
    return (csrd_stretch){items * run / runs, items * (run + 1) / runs};
}

typedef void csrd_stretch_task(void *context, csrd_stretch items);

void csrd_for_runs(csrd_team *team, int64_t items, csrd_stretch_task *task, void *context);

/* A counting sort, which keeps the order of the runs and that within each. All zeros is empty. */
typedef struct csrd_buckets {
    CSRD_LIST(int64_t) starts; /* of each bucket, and the end of the last */
    CSRD_LIST(int64_t) places; /* for each run and bucket */
    int runs;
} csrd_buckets;

/* For each item of a run, it adds 1 to its bucket's entry in `places`. */
typedef void csrd_bucket_pass(void *context, int64_t run, int64_t *places);

/* Sets the `starts`. False if memory ran out. */
bool csrd_buckets_count(csrd_buckets *buckets, csrd_team *team, int runs, int64_t count,
                        csrd_bucket_pass *pass, void *context);

/* In this pass an entry, before it grows, is the item's place in the sorted order. */
void csrd_buckets_place(csrd_buckets *buckets, csrd_team *team, csrd_bucket_pass *pass,
                        void *context);

static inline int64_t csrd_buckets_total(const csrd_buckets *buckets)
{
    return buckets->starts.items[buckets->starts.count - 1];
}

void csrd_buckets_free(csrd_buckets *buckets);

#endif
