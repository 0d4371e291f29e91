/* Linear algebra on a few unknowns, with no allocation. */
#ifndef CSRD_LIB_THEORY_SMALL_H
#define CSRD_LIB_THEORY_SMALL_H

enum {
    CSRD_SMALL = 6
};

typedef struct csrd_small {
    double at[CSRD_SMALL][CSRD_SMALL];
} csrd_small;

csrd_small csrd_small_identity(void);

csrd_small csrd_small_times(double factor, csrd_small matrix);

/* first + factor · second */
csrd_small csrd_small_sum(csrd_small first, double factor, csrd_small second);

csrd_small csrd_small_product(csrd_small first, csrd_small second);

csrd_small csrd_small_inverse(csrd_small matrix);

#endif
