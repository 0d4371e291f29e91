#include "bench/floor.h"

#include "output/progress.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Moves the particles' six numbers in place, which the C library does as fast as the processor
 * allows. */
double memory_floor(int64_t particles, csrd_precision precision)
{
    const size_t number = precision == CSRD_PRECISION_SINGLE ? sizeof(float) : sizeof(double);
    const size_t size = (size_t)particles * 6 * number, offset = 256;
    char *volatile bytes = malloc(size + offset); /* volatile keeps the moves from being dropped */
    if (!bytes)
        return NAN;
    memset(bytes, 1, size + offset);
    double best = INFINITY;
    for (int round = 0; round < 5; round++) {
        double start = wall_seconds();
        memmove(bytes + offset, bytes, size);
        best = fmin(best, wall_seconds() - start);
    }
    free(bytes);
    return 1e9 * best / (double)particles;
}
