/* The least that any step could cost on this machine. */
#ifndef CSRD_SRC_FLOOR_H
#define CSRD_SRC_FLOOR_H

#include <csrd/fluid.h>

/* The nanoseconds a particle that one thread takes just to read and write this many, or NaN if
 * they do not fit in memory. */
double memory_floor(int64_t particles, csrd_precision precision);

#endif
