/* Functions of a pair of particles, and their sums over all later steps. */
#ifndef CSRD_LIB_STACK_H
#define CSRD_LIB_STACK_H

#include "kinetic/sources.h"

#define CSRD_MOST_STACKED 9

/* Acts on the polynomials of one particle. It is stored by rows, with no gaps. */
typedef struct csrd_step_matrix {
    int rows, columns;
    double at[CSRD_PAIR_SIZE * CSRD_PAIR_SIZE];
} csrd_step_matrix;

csrd_step_matrix csrd_step_matrix_product(const csrd_step_matrix *left,
                                          const csrd_step_matrix *right);

/* The functions lie side by side, so that one product of matrices serves them all. Element (i, j)
 * of number s is at (i · count + s) · size + j. */
typedef struct csrd_stack {
    int size, count;
    double at[CSRD_MOST_STACKED * CSRD_PAIR_SIZE * CSRD_PAIR_SIZE];
    double spare[2][CSRD_MOST_STACKED * CSRD_PAIR_SIZE * CSRD_PAIR_SIZE];
} csrd_stack;

void csrd_stack_clear(csrd_stack *stack, int size, int count);
void csrd_stack_add(csrd_stack *stack, int number, const csrd_pair *pair);
double csrd_stack_dot(const csrd_stack *stack, int number, const csrd_pair *pair);

/* Takes disturbances of pairs through a flight, and sums them over any number of further steps, of
 * the `first` particle and of the `second`. At most the first `slow` polynomials hold anything that
 * collisions conserve. */
void csrd_stack_propagate(csrd_stack *stack, const csrd_step_matrix *flight,
                          const csrd_step_matrix *first, const csrd_step_matrix *second, int slow);

#endif
