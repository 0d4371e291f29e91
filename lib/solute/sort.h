/* One pass of a radix sort, for records that begin with a uint64_t key. */
#ifndef CSRD_LIB_SOLUTE_SORT_H
#define CSRD_LIB_SOLUTE_SORT_H

#include "base/memory.h"

#include <string.h>

/* The bits (key >> shift) & mask, whose value is below `values`. */
typedef struct csrd_digit {
    int shift;
    uint64_t mask;
    int64_t values;
} csrd_digit;

static inline uint64_t csrd_digit_of(const char *record, csrd_digit digit)
{
    uint64_t key;
    memcpy(&key, record, sizeof key);
    return key >> digit.shift & digit.mask;
}

/* Sorts `records` by a digit and keeps the order of ties, by trading places with `spare`, which has
 * room for as many. `starts` has room for values + 2 entries; afterwards the records with the value
 * v run from starts[v] up to starts[v + 1]. Inline, so that copies have a known size. */
static inline void csrd_sort_by_digit(csrd_list *records, csrd_list *spare, size_t size,
                                      csrd_digit digit, int64_t *starts)
{
    const csrd_list unsorted = *records;
    const char *first = unsorted.items, *end = first + (size_t)unsorted.count * size;
    char *sorted = spare->items;
    memset(starts, 0, (size_t)(digit.values + 2) * sizeof *starts);
    for (const char *record = first; record < end; record += size)
        starts[csrd_digit_of(record, digit) + 2]++;
    for (int64_t value = 2; value <= digit.values; value++)
        starts[value] += starts[value - 1];
    for (const char *record = first; record < end; record += size)
        memcpy(sorted + (size_t)starts[csrd_digit_of(record, digit) + 1]++ * size, record, size);
    *records = (csrd_list){sorted, unsorted.count, spare->capacity};
    *spare = unsorted;
}

#endif
