#ifndef CSRD_LIB_THEORY_TENSOR_H
#define CSRD_LIB_THEORY_TENSOR_H

#include <csrd/theory.h>

/* Fills the three tensors of `theory` from its coefficients. */
void csrd_theory_fill_tensors(csrd_theory *theory, int dim);

#endif
