/* A step written for reading, not for speed: the kernel must agree with it. It shares only the
 * random numbers with the library, and takes those straight from Random123. */
#ifndef TESTS_SUPPORT_PLAIN_STEP_H
#define TESTS_SUPPORT_PLAIN_STEP_H

#include "support/fluid.h"

void plain_step(const csrd_fluid_options *options, int64_t step, const double force[3],
                snapshot *particles);

#endif
