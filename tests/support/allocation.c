/* The linker sends our code's allocations here (see make/tests.mk), so a test can fail one. */
#include "support/test.h"

#include <stdatomic.h>

#ifdef __APPLE__
/* Its linker has no --wrap, but a program's own malloc serves that program's code alone. */
#include <malloc/malloc.h>
#include <stdlib.h>
#define __real_malloc(size) malloc_zone_malloc(malloc_default_zone(), size)
#define __real_calloc(count, size) malloc_zone_calloc(malloc_default_zone(), count, size)
#define __real_realloc(old, size)                                                                  \
    malloc_zone_realloc(old ? malloc_zone_from_ptr(old) : malloc_default_zone(), old, size)
#define __real_aligned_alloc(unit, size) malloc_zone_memalign(malloc_default_zone(), unit, size)
#define __wrap_malloc malloc
#define __wrap_calloc calloc
#define __wrap_realloc realloc
#define __wrap_aligned_alloc aligned_alloc
#else
void *__real_malloc(size_t size);
void *__real_calloc(size_t count, size_t size);
void *__real_realloc(void *old, size_t size);
void *__real_aligned_alloc(size_t alignment, size_t size);
void *__wrap_malloc(size_t size);
void *__wrap_calloc(size_t count, size_t size);
void *__wrap_realloc(void *old, size_t size);
void *__wrap_aligned_alloc(size_t alignment, size_t size);
#endif

static atomic_bool armed;
static atomic_long successes_left;

void fail_allocation_after(long successes)
{
    successes_left = successes;
    armed = true;
}

bool stop_failing_allocations(void)
{
    armed = false;
    return successes_left < 0;
}

bool may_fail_allocation(void)
{
    return armed;
}

static bool must_fail(void)
{
    return armed && successes_left-- == 0;
}

void *__wrap_malloc(size_t size)
{
    return must_fail() ? NULL : __real_malloc(size);
}

void *__wrap_calloc(size_t count, size_t size)
{
    return must_fail() ? NULL : __real_calloc(count, size);
}

void *__wrap_realloc(void *old, size_t size)
{
    return must_fail() ? NULL : __real_realloc(old, size);
}

void *__wrap_aligned_alloc(size_t alignment, size_t size)
{
    return must_fail() ? NULL : __real_aligned_alloc(alignment, size);
}
