/* A flux that each step multiplies by 1 - loss has the Green–Kubo sum 1 / loss - 1/2. The square's
 * symmetry parts the fluxes into small sets that do not mix. */
#include "theory/sampled.h"

#include "base/model.h"
#include "base/vector3.h"
#include "theory/collision.h"
#include "theory/tensor.h"

#include <gsl/gsl_linalg.h>

#define CUBICS (CSRD_MONOMIALS - CSRD_V_XXX)
#define FLAT_CUBICS (CSRD_V_XXZ - CSRD_V_XXX)

static double sum_alone(double loss)
{
    return 1 / loss - 0.5;
}

/* For two monomials that turn as x and y do. */
static double complex sum_pair(const csrd_effect *effect, int x, int y)
{
    return 1 / (effect->loss[x][x] + I * effect->loss[y][x]) - 0.5;
}

static void find_diffusion(const csrd_model *model, const csrd_effect *effect, csrd_theory *t)
{
    const double unit = model->kT * model->dt / model->mass;
    csrd_split(unit * sum_pair(effect, CSRD_V_X, CSRD_V_Y), &t->diffusion_even, &t->diffusion_odd);
    if (model->dim == 3)
        t->diffusion_parallel = unit * sum_alone(effect->loss[CSRD_V_Z][CSRD_V_Z]);
}

/* The stresses (x² - y²) / 2 and xy turn into each other, but a square cell damps them unalike. */
static void find_eta2(const csrd_effect *effect, double unit, csrd_theory *t)
{
    const double *xx = effect->loss[CSRD_V_XX], *xy = effect->loss[CSRD_V_XY];
    const double stretch = xx[CSRD_V_XX] - xx[CSRD_V_YY], shear = xy[CSRD_V_XY];
    const double turn = xy[CSRD_V_XX] - xx[CSRD_V_XY] / 2;
    const double determinant = stretch * shear + turn * turn;
    t->eta2_even = unit * (stretch / determinant - 0.5);
    t->eta2_stretch = unit * (shear / determinant - 0.5);
    t->eta2_odd = unit * turn / determinant;
}

/* What one sum of squares of the components, with these weights, loses of another. */
static double loss_of_squares(const csrd_effect *effect, const double one[3], const double other[3])
{
    static const int squares[3] = {CSRD_V_XX, CSRD_V_YY, CSRD_V_ZZ};
    double loss = 0;
    for (int k = 0; k < 9; k++)
        loss += one[k / 3] * effect->loss[squares[k / 3]][squares[k % 3]] * other[k % 3];
    return loss / sqrt(csrd_dot(one, one) * csrd_dot(other, other));
}

/* In an isothermal fluid v² relaxes too, and mixes with z² - v²/3. */
static void find_isothermal_viscosity(const csrd_effect *effect, int dim, double unit,
                                      csrd_theory *t)
{
    const double trace[3] = {1, 1, dim == 3}, axial[3] = {-1, -1, 2};
    const double of_trace = loss_of_squares(effect, trace, trace);
    const double of_axial = dim == 3 ? loss_of_squares(effect, axial, axial) : 1;
    const double mixing =
        dim == 3 ? loss_of_squares(effect, trace, axial) * loss_of_squares(effect, axial, trace)
                 : 0;
    t->eta_bulk = unit * sum_alone(of_trace - mixing / of_axial) * 2 / dim;
    t->eta0 = dim == 3 ? unit * sum_alone(of_axial - mixing / of_trace) : 0;
}

static void find_kinetic_viscosity(const csrd_model *model, const csrd_effect *effect,
                                   csrd_theory *t)
{
    const double unit = csrd_number_density(model) * model->kT * model->dt;
    find_eta2(effect, unit, t);
    if (t->isothermal)
        find_isothermal_viscosity(effect, model->dim, unit, t);
    if (model->dim == 2)
        return;
    csrd_split(unit * sum_pair(effect, CSRD_V_XZ, CSRD_V_YZ), &t->eta1_even, &t->eta1_odd);
    /* Where v² is conserved, z² - v²/3 loses just what z² does, and has 2/3 of its norm. */
    if (!t->isothermal)
        t->eta0 = unit * sum_alone(1.5 * effect->loss[CSRD_V_ZZ][CSRD_V_ZZ]);
}

static void find_collisional_viscosity(const csrd_model *model, const csrd_effect *effect,
                                       csrd_theory *t)
{
    const double unit =
        csrd_number_density(model) * model->mass * model->cell * model->cell / model->dt;
    for (int a = 0; a < model->dim; a++)
        for (int b = 0; b < model->dim; b++)
            for (int c = 0; c < model->dim; c++)
                for (int d = 0; d < model->dim; d++)
                    t->viscosity_tensor[a][b][c][d] = unit * effect->viscosity[a][b][c][d];
    const int up = model->dim - 1;
    t->eta_col_even = t->viscosity_tensor[0][up][0][up];
    t->eta_col_odd = 0 - t->viscosity_tensor[1][up][0][up];
    t->eta_col_plane_even = t->viscosity_tensor[0][1][0][1];
    t->eta_col_plane_odd = 0 - t->viscosity_tensor[1][1][0][1];
    t->eta_col_parallel = t->viscosity_tensor[2][0][2][0];
}

/* The coefficient of a cubic monomial in the heat flux v² v_axis / 2. */
static double in_heat_flux(int cubic, int axis)
{
    const int *powers = csrd_monomial_powers[CSRD_V_XXX + cubic];
    return powers[axis] % 2 && powers[(axis + 1) % 3] % 2 == 0 ? 0.5 : 0;
}

/* The variance of a cubic Hermite polynomial: the product of the factorials of its powers. */
static double variance_of(int cubic)
{
    static const double factorial[] = {1, 1, 2, 6};
    const int *powers = csrd_monomial_powers[CSRD_V_XXX + cubic];
    return factorial[powers[0]] * factorial[powers[1]] * factorial[powers[2]];
}

/* The Green–Kubo sum of the heat flux along `later` with that along `earlier`. */
static double sum_heat(const csrd_effect *effect, int dim, int later, int earlier)
{
    const int size = dim == 3 ? CUBICS : FLAT_CUBICS;
    double system[CUBICS * CUBICS], reflectors[CUBICS], summed[CUBICS];
    for (int n = 0; n < size; n++) {
        summed[n] = in_heat_flux(n, later);
        for (int m = 0; m < size; m++)
            system[n * size + m] = effect->loss[CSRD_V_XXX + m][CSRD_V_XXX + n];
    }
    /* Unlike GSL's LU, its QR allocates nothing, and with sizes that agree it cannot abort. */
    gsl_matrix_view matrix = gsl_matrix_view_array(system, (size_t)size, (size_t)size);
    gsl_vector_view tau = gsl_vector_view_array(reflectors, (size_t)size);
    gsl_vector_view solution = gsl_vector_view_array(summed, (size_t)size);
    (void)gsl_linalg_QR_decomp(&matrix.matrix, &tau.vector);
    (void)gsl_linalg_QR_svx(&matrix.matrix, &tau.vector, &solution.vector);

    double sum = 0;
    for (int n = 0; n < size; n++)
        sum += (summed[n] - in_heat_flux(n, later) / 2) * in_heat_flux(n, earlier) * variance_of(n);
    return sum;
}

static void find_heat(const csrd_model *model, const csrd_effect *effect, csrd_theory *t)
{
    const double density = csrd_number_density(model);
    const double kinetic = density * model->kT * model->dt / model->mass;
    const double collisional = density * model->cell * model->cell / model->dt;
    t->kappa_kinetic_even = kinetic * sum_heat(effect, model->dim, 0, 0);
    t->kappa_kinetic_odd = kinetic * sum_heat(effect, model->dim, 0, 1);
    t->kappa_collisional = collisional * effect->conductivity[0][0];
    t->kappa_collisional_odd = collisional * effect->conductivity[0][1];
    if (model->dim == 3) {
        t->kappa_kinetic_parallel = kinetic * sum_heat(effect, 3, 2, 2);
        t->kappa_collisional_parallel = collisional * effect->conductivity[2][2];
    }
}

void csrd_theory_from_effect(const csrd_model *model, const csrd_effect *effect,
                             csrd_theory *theory)
{
    find_diffusion(model, effect, theory);
    find_kinetic_viscosity(model, effect, theory);
    find_collisional_viscosity(model, effect, theory);
    if (!theory->isothermal)
        find_heat(model, effect, theory);
    csrd_theory_complete(theory, model->dim);
}

double csrd_effect_memory(const csrd_effect *effect, int dim)
{
    const double(*loss)[CSRD_MONOMIALS] = effect->loss;
    static const int pairs[][2] = {
        {CSRD_V_X, CSRD_V_Y}, {CSRD_V_XY, CSRD_V_XX}, {CSRD_V_Z, CSRD_V_X}, {CSRD_V_XZ, CSRD_V_YZ}};
    double least = 1; /* of what a step takes from the square of each */
    for (int k = 0; k < 2 * (dim - 1); k++) {
        const double even = loss[pairs[k][0]][pairs[k][0]], odd = loss[pairs[k][0]][pairs[k][1]];
        least = fmin(least, even * (2 - even) - odd * odd);
    }
    return (1 + sqrt(1 - least)) / fmax(least, 0);
}
