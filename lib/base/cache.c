#include "base/cache.h"

#include <math.h>
#include <unistd.h>

double csrd_cache_size(void)
{
#ifdef _SC_LEVEL2_CACHE_SIZE
    return fmax(CSRD_USUAL_CACHE_SIZE, (double)sysconf(_SC_LEVEL2_CACHE_SIZE));
#else
    return CSRD_USUAL_CACHE_SIZE;
#endif
}
