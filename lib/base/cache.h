/* What the processor's caches hold. No result depends on it. */
#ifndef CSRD_LIB_CACHE_H
#define CSRD_LIB_CACHE_H

#define CSRD_USUAL_CACHE_SIZE (1024 * 1024.0)

/* The size of the L2 cache in bytes, but no less than a typical one: with a smaller one, small
 * tiles lose more than they gain. Tests link their own version. */
double csrd_cache_size(void);

#endif
