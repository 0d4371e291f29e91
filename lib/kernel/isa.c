#include "kernel/isa.h"

#include "base/error.h"

const char *csrd_kernel_name(csrd_kernel kernel)
{
    static const char *const names[] = {"auto", "baseline", "avx2", "avx512"};
    return (size_t)kernel < sizeof names / sizeof *names ? names[kernel] : "unknown";
}

bool csrd_kernel_is_available(csrd_kernel kernel)
{
#ifdef __x86_64__
    __builtin_cpu_init(); /* in case a host's constructor runs before the compiler's own */
    if (kernel == CSRD_KERNEL_AVX2)
        return __builtin_cpu_supports("avx2");
    if (kernel == CSRD_KERNEL_AVX512)
        return __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
               __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512bw");
#endif
    return kernel == CSRD_KERNEL_AUTO || kernel == CSRD_KERNEL_BASELINE;
}

csrd_status csrd_kernel_choose(csrd_kernel *kernel, csrd_error *error)
{
    CSRD_TRY(
        csrd_check_integer("kernel", (int)*kernel, CSRD_KERNEL_AUTO, CSRD_KERNEL_AVX512, error));
    csrd_kernel best = csrd_kernel_is_available(CSRD_KERNEL_AVX512) ? CSRD_KERNEL_AVX512
                       : csrd_kernel_is_available(CSRD_KERNEL_AVX2) ? CSRD_KERNEL_AVX2
                                                                    : CSRD_KERNEL_BASELINE;
    if (!csrd_kernel_is_available(*kernel))
        return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT,
                         "kernel is %s, but this processor runs nothing beyond %s",
                         csrd_kernel_name(*kernel), csrd_kernel_name(best));
    if (*kernel == CSRD_KERNEL_AUTO)
        *kernel = best;
    return CSRD_OK;
}
