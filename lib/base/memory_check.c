#include "base/memory_check.h"

#include <stdio.h>

#define GB 1e9
/* Below this many bytes, reading the limits would take longer than the work that is checked. */
#define NEGLIGIBLE 1e6

/* The memory that one rank needs and holds, and the shared limits that it counts against. */
typedef struct claim {
    double needed, held;
    uint64_t owners[CSRD_MOST_LIMITS];
} claim;

static bool is_under(const claim *rank, uint64_t owner)
{
    for (int k = 0; k < CSRD_MOST_LIMITS; k++)
        if (rank->owners[k] == owner)
            return true;
    return false;
}

static csrd_status check_shared(const csrd_shared_limit *limit, const claim *claims, int64_t count,
                                const char *what, csrd_error *error)
{
    double needed = 0, held = 0;
    int ranks = 0;
    for (const claim *each = claims; each < claims + count; each++)
        if (is_under(each, limit->owner)) {
            needed += each->needed;
            held += each->held;
            ranks++;
        }
    if (needed + held <= limit->bytes)
        return CSRD_OK;
    char sharing[48] = "";
    if (ranks > 1)
        (void)snprintf(sharing, sizeof sharing, " for %d ranks", ranks);
    return CSRD_FAIL(error, CSRD_ERROR_MEMORY,
                     "%s needs %.3g GB of memory%s, beside %.2g GB in use, but %s has %.3g GB",
                     what, needed / GB, sharing, held / GB, limit->name, limit->bytes / GB);
}

static csrd_status check_each(const csrd_memory_limits *limits, const claim *claims, int64_t count,
                              csrd_bytes need, const char *what, csrd_error *error)
{
    for (int k = limits->count - 1; k >= 0; k--)
        CSRD_TRY(check_shared(&limits->shared[k], claims, count, what, error));
    if (need.mapped + limits->held.mapped > limits->address_space)
        return CSRD_FAIL(error, CSRD_ERROR_MEMORY,
                         "%s needs %.3g GB of memory, beside %.2g GB in use, but the limit on "
                         "address space (ulimit -v) is %.3g GB",
                         what, need.mapped / GB, limits->held.mapped / GB,
                         limits->address_space / GB);
    return CSRD_OK;
}

csrd_status csrd_memory_check_under(const csrd_memory_limits *limits, csrd_comm *comm,
                                    csrd_bytes need, const char *what, csrd_error *error)
{
    claim own = {.needed = need.touched, .held = limits->held.touched};
    for (int k = 0; k < limits->count; k++)
        own.owners[k] = limits->shared[k].owner;
    if (!comm)
        return check_each(limits, &own, 1, need, what, error);
    CSRD_LIST(claim) claims = {0};
    const csrd_status status =
        comm->gather_on_node(comm, &own, sizeof own, &claims.any)
            ? check_each(limits, claims.items, claims.count, need, what, error)
            : CSRD_FAIL_MEMORY(error, "a list of this node's ranks");
    CSRD_FREE_LIST(&claims);
    return csrd_comm_agree(comm, status, error);
}

csrd_status csrd_memory_check(csrd_comm *comm, csrd_bytes need, const char *what, csrd_error *error)
{
    if (csrd_comm_greatest(comm, need.mapped + need.touched) < NEGLIGIBLE)
        return CSRD_OK;
    csrd_memory_limits limits;
    csrd_memory_limits_read("", &limits);
    return csrd_memory_check_under(&limits, comm, need, what, error);
}
