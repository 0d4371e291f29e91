#include "kinetic/product.h"

#include "kernel/vector.h"

#define ROWS 5 /* at once, in registers */

typedef double four __attribute__((vector_size(32), aligned(8), may_alias));

/* Each element adds its terms in order, so it has the same bits in a block of any shape. */
#define DEFINE_BLOCK(name, type)                                                                   \
    VEC_INLINE void name(const csrd_product *p, int row, int rows, int column)                     \
    {                                                                                              \
        double *to = &p->to[row * p->columns + column];                                            \
        const double *left = &p->left[row * p->strides[0]], *right = &p->right[column];            \
        type sums[ROWS];                                                                           \
        UNROLLED                                                                                   \
        for (int i = 0; i < rows; i++)                                                             \
            sums[i] = p->adds ? *(type *)&to[i * p->columns] : (type){0};                          \
        for (int k = 0; k < p->inner; k++, left += p->strides[1], right += p->columns) {           \
            UNROLLED                                                                               \
            for (int i = 0; i < rows; i++)                                                         \
                sums[i] += left[i * p->strides[0]] * *(const type *)right;                         \
        }                                                                                          \
        UNROLLED                                                                                   \
        for (int i = 0; i < rows; i++)                                                             \
            *(type *)&to[i * p->columns] = sums[i];                                                \
    }

DEFINE_BLOCK(multiply_four_columns, four)
DEFINE_BLOCK(multiply_column, double)

VEC_INLINE void multiply_rows(const csrd_product *p, int row, int rows)
{
    int column = 0;
    for (; column + 4 <= p->columns; column += 4)
        multiply_four_columns(p, row, rows, column);
    for (; column < p->columns; column++)
        multiply_column(p, row, rows, column);
}

void CSRD_SIMD(csrd_multiply)(const csrd_product *product)
{
    const csrd_product p = *product;
    int row = 0;
    for (; row + ROWS <= p.rows; row += ROWS)
        multiply_rows(&p, row, ROWS);
    for (; row < p.rows; row++)
        multiply_rows(&p, row, 1);
}
