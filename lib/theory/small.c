#include "theory/small.h"

#include <gsl/gsl_linalg.h>

csrd_small csrd_small_identity(void)
{
    csrd_small identity = {{{0}}};
    for (int i = 0; i < CSRD_SMALL; i++)
        identity.at[i][i] = 1;
    return identity;
}

csrd_small csrd_small_sum(csrd_small first, double factor, csrd_small second)
{
    for (int i = 0; i < CSRD_SMALL; i++)
        for (int j = 0; j < CSRD_SMALL; j++)
            first.at[i][j] += factor * second.at[i][j];
    return first;
}

csrd_small csrd_small_times(double factor, csrd_small matrix)
{
    return csrd_small_sum((csrd_small){{{0}}}, factor, matrix);
}

csrd_small csrd_small_product(csrd_small first, csrd_small second)
{
    csrd_small product = {{{0}}};
    for (int i = 0; i < CSRD_SMALL; i++)
        for (int j = 0; j < CSRD_SMALL; j++)
            for (int k = 0; k < CSRD_SMALL; k++)
                product.at[i][j] += first.at[i][k] * second.at[k][j];
    return product;
}

csrd_small csrd_small_inverse(csrd_small matrix)
{
    csrd_small inverse = csrd_small_identity();
    double reflections[CSRD_SMALL];
    gsl_matrix_view factors = gsl_matrix_view_array(matrix.at[0], CSRD_SMALL, CSRD_SMALL);
    gsl_vector_view tau = gsl_vector_view_array(reflections, CSRD_SMALL);
    gsl_matrix_view columns = gsl_matrix_view_array(inverse.at[0], CSRD_SMALL, CSRD_SMALL);
    gsl_linalg_QR_decomp(&factors.matrix, &tau.vector);
    for (int i = 0; i < CSRD_SMALL; i++) {
        gsl_vector_view column = gsl_matrix_column(&columns.matrix, (size_t)i);
        gsl_linalg_QR_svx(&factors.matrix, &tau.vector, &column.vector);
    }
    return inverse;
}
