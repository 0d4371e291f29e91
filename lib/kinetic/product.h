/* Products of small matrices, which are most of a prediction's time. GSL's own BLAS takes several
 * times as long over them. */
#ifndef CSRD_LIB_KINETIC_PRODUCT_H
#define CSRD_LIB_KINETIC_PRODUCT_H

#include "kernel/isa.h"

/* `to` and `right` are stored by rows, with no gaps. Element (i, k) of `left` is at i times its
 * first stride, plus k times its second. */
typedef struct csrd_product {
    int rows, columns, inner;
    const double *left;
    int strides[2];
    const double *right;
    bool adds; /* to what `to` holds */
    double *to;
} csrd_product;

typedef void csrd_multiplication(const csrd_product *product);
CSRD_SIMD_DECLARE(csrd_multiplication, csrd_multiply);

#endif
