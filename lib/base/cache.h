/* What the processor's caches hold. No result depends on it. */
#ifndef CSRD_LIB_CACHE_H
#define CSRD_LIB_CACHE_H

#define CSRD_USUAL_CACHE_SIZE (512 * 1024.0)

/* Of the second level, in bytes, but at least the usual. Tests link one of their own. */
double csrd_cache_size(void);

#endif
