/* The fluids and options that the theory refuses. */
#ifndef CSRD_LIB_THEORY_CHECK_H
#define CSRD_LIB_THEORY_CHECK_H

#include <csrd/theory.h>

/* In steps. A slower decay would drown in the rounding of the theory's matrices. */
#define CSRD_LONGEST_MEMORY 1e6

/* `model` must have passed csrd_model_check. */
csrd_status csrd_theory_check(const csrd_model *model, const csrd_theory_options *options,
                              csrd_error *error);

/* Whether correlations are wanted, and the ring approximation reaches this fluid. */
bool csrd_theory_correlates(const csrd_model *model, const csrd_theory_options *options);

/* Either every side is 0, which in 3D is unbounded space, or none is. */
csrd_status csrd_theory_check_box(int dim, const int64_t box[3], csrd_error *error);

#endif
