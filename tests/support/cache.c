/* Takes the place of the library's, so that a test has the same tiles on every machine. */
#include "base/cache.h"

#include "support/fluid.h"

double test_cache_size = CSRD_USUAL_CACHE_SIZE;

double csrd_cache_size(void)
{
    return test_cache_size;
}
