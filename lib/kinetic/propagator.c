#include "kinetic/propagator.h"

#include <gsl/gsl_math.h>
#include <gsl/gsl_sf_gamma.h>
#include <gsl/gsl_sf_laguerre.h>

/* Between the Hermite polynomials of one component. */
static double flight_element(int row, int column, double phase)
{
    const int low = GSL_MIN(row, column), high = GSL_MAX(row, column);
    const double square = phase * phase;
    if (square > 400) /* before the polynomial can overflow */
        return 0;
    return sqrt(gsl_sf_fact((unsigned)low) / gsl_sf_fact((unsigned)high)) *
           gsl_pow_int(row < column ? -phase : phase, high - low) * exp(-square / 2) *
           gsl_sf_laguerre_n(low, high - low, square);
}

csrd_step_matrix csrd_flight_matrix(const csrd_monomials *basis, const double phase[3])
{
    double along[3][CSRD_PAIR_DEGREE + 1][CSRD_PAIR_DEGREE + 1];
    for (int axis = 0; axis < 3; axis++)
        for (int row = 0; row <= CSRD_PAIR_DEGREE; row++)
            for (int column = 0; column <= CSRD_PAIR_DEGREE; column++)
                along[axis][row][column] = flight_element(row, column, phase[axis]);
    csrd_step_matrix flight = {.rows = basis->count, .columns = basis->count};
    for (int i = 0; i < basis->count; i++)
        for (int j = 0; j < basis->count; j++) {
            const int *a = basis->at[i].power, *b = basis->at[j].power;
            flight.at[i * basis->count + j] =
                along[0][a[0]][b[0]] * along[1][a[1]][b[1]] * along[2][a[2]][b[2]];
        }
    return flight;
}

/* Only a thermostat links polynomials of different degrees, and then by 2, which gives i². */
csrd_step_matrix csrd_step_matrix_of(const csrd_operator *collision, const csrd_pair *shared,
                                     const csrd_step_matrix *flight)
{
    const int n = collision->basis.count;
    const csrd_monomial *at = collision->basis.at;
    csrd_step_matrix mean = {.rows = n, .columns = n};
    for (int i = 0; i < n * n; i++)
        mean.at[i] = (at[i / n].degree == at[i % n].degree ? 1 : -1) * collision->own[i] +
                     (shared ? shared->at[i / n][i % n] : 0);
    return csrd_step_matrix_product(&mean, flight);
}
