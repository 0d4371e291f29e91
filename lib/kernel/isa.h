/* Choosing among the builds of a *.simd.c file.
 *
 * Such a file is compiled once for each vector path, and names its exports by CSRD_SIMD. */
#ifndef CSRD_LIB_ISA_H
#define CSRD_LIB_ISA_H

#include <csrd/fluid.h>

#if defined(CSRD_SIMD_AVX512)
#define CSRD_SIMD(name) name##_avx512
#elif defined(CSRD_SIMD_AVX2)
#define CSRD_SIMD(name) name##_avx2
#else
#define CSRD_SIMD(name) name##_baseline
#endif

/* Declares the builds of an object or function of the given type. */
#define CSRD_SIMD_DECLARE(type, name) extern type name##_baseline, name##_avx2, name##_avx512

/* The address of the build for `kernel`, which is not CSRD_KERNEL_AUTO. */
#ifdef __x86_64__
#define CSRD_SIMD_PICK(kernel, name)                                                               \
    ((kernel) == CSRD_KERNEL_AVX512 ? &name##_avx512                                               \
     : (kernel) == CSRD_KERNEL_AVX2 ? &name##_avx2                                                 \
                                    : &name##_baseline)
#else
#define CSRD_SIMD_PICK(kernel, name) ((void)(kernel), &name##_baseline)
#endif

/* Pad arrays for vector code to a multiple of this many items. */
#define CSRD_MOST_LANES 8

static inline int csrd_round_up_to_lanes(int count)
{
    return (count + CSRD_MOST_LANES - 1) / CSRD_MOST_LANES * CSRD_MOST_LANES;
}

/* Turns CSRD_KERNEL_AUTO into a path, and refuses one that cannot run here. */
csrd_status csrd_kernel_choose(csrd_kernel *kernel, csrd_error *error);

#endif
