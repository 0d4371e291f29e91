#include "kinetic/thermostatted.h"

#include <gsl/gsl_cblas.h>
#include <stdlib.h>

/* The Green–Kubo sums among the fluxes of so many `quantities`, from the `first` on. The earlier
 * flux is the drive, and no lag counts half. */
static bool sum_fluxes(const csrd_operator *collision, int first, int quantities, double unit,
                       csrd_coefficients sums)
{
    csrd_relaxation *relaxation = csrd_relaxation_create(collision, first == CSRD_QUANTITY_LABEL);
    if (!relaxation)
        return false;
    const int n = collision->basis.count, dim = collision->basis.dim;
    for (int later = 0; later < quantities * dim; later++) {
        const int a = first + later / dim, b = later % dim;
        double flux[CSRD_MOST_MONOMIALS], summed[CSRD_MOST_MONOMIALS], drive[CSRD_MOST_MONOMIALS];
        csrd_flux_polynomial(collision, a, b, flux);
        cblas_dcopy(n, flux, 1, summed, 1);
        csrd_relaxation_sum(relaxation, summed);
        cblas_daxpy(n, -0.5, flux, 1, summed, 1);
        for (int earlier = 0; earlier < quantities * dim; earlier++) {
            const int c = first + earlier / dim, d = earlier % dim;
            csrd_flux_polynomial(collision, c, d, drive);
            sums[a][b][c][d] = unit * cblas_ddot(n, drive, 1, summed, 1);
        }
    }
    free(relaxation);
    return true;
}

/* What a particle loses of its own velocity goes to others, whose mean squared distance along an
 * axis is 1/6. */
static void find_collisional(const csrd_operator *collision, double unit, csrd_coefficients stress)
{
    const int n = collision->basis.count, dim = collision->basis.dim;
    for (int a = 0; a < dim; a++)
        for (int c = 0; c < dim; c++)
            for (int b = 0; b < dim; b++)
                stress[CSRD_QUANTITY_MOMENTUM + a][b][CSRD_QUANTITY_MOMENTUM + c][b] =
                    unit / 12 * collision->shared[(1 + c) * n + 1 + a];
}

bool csrd_thermostatted_predict(const csrd_model *model, double path, csrd_transport_parts *parts)
{
    csrd_operator *collision = csrd_operator_create(model, true, CSRD_MOST_DEGREE);
    *parts = (csrd_transport_parts){0};
    const bool found = collision &&
                       sum_fluxes(collision, CSRD_QUANTITY_LABEL, 1, path, parts->kinetic) &&
                       sum_fluxes(collision, CSRD_QUANTITY_MOMENTUM, model->dim,
                                  model->per_cell * path, parts->kinetic);
    if (found)
        find_collisional(collision, model->per_cell / path, parts->collisional);
    free(collision);
    return found;
}
