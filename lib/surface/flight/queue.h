/* A queue of events, as a binary heap. */
#ifndef CSRD_LIB_QUEUE_H
#define CSRD_LIB_QUEUE_H

#include "base/memory.h"

/* When something happens. Ties go by who takes part, never by the order of queueing. */
typedef struct csrd_moment {
    double time;
    int64_t projectile;
    int32_t surface;
} csrd_moment;

typedef struct csrd_queued {
    csrd_moment moment;
    int32_t owner;
    uint32_t stamp; /* for the owner to tell whether it has planned anew since */
} csrd_queued;

typedef CSRD_LIST(csrd_queued) csrd_queue;

static inline bool csrd_moment_is_before(const csrd_moment *a, const csrd_moment *b)
{
    if (a->time != b->time)
        return a->time < b->time;
    return a->projectile != b->projectile ? a->projectile < b->projectile : a->surface < b->surface;
}

/* False if memory ran out. */
static inline bool csrd_queue_push(csrd_queue *queue, const csrd_queued *added)
{
    if (!CSRD_EXTEND(queue, 1))
        return false;
    csrd_queued *heap = queue->items;
    int64_t at = queue->count - 1;
    for (; at > 0 && csrd_moment_is_before(&added->moment, &heap[(at - 1) / 2].moment);
         at = (at - 1) / 2)
        heap[at] = heap[(at - 1) / 2];
    heap[at] = *added;
    return true;
}

/* Removes the soonest. There must be one. */
static inline csrd_queued csrd_queue_pop(csrd_queue *queue)
{
    csrd_queued *heap = queue->items;
    const int64_t count = --queue->count;
    const csrd_queued soonest = heap[0], last = heap[count];
    int64_t at = 0;
    for (int64_t child = 1; child < count; at = child, child = 2 * at + 1) {
        child += child + 1 < count &&
                 csrd_moment_is_before(&heap[child + 1].moment, &heap[child].moment);
        if (!csrd_moment_is_before(&heap[child].moment, &last.moment))
            break;
        heap[at] = heap[child];
    }
    heap[at] = last;
    return soonest;
}

#endif
