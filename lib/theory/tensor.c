#include "theory/tensor.h"

static void fill_matrix(double matrix[3][3], double even, double odd, double parallel)
{
    matrix[0][0] = matrix[1][1] = even;
    matrix[0][1] = odd;
    matrix[1][0] = -odd;
    matrix[2][2] = parallel;
}

/* The kinetic stress of the flow with ∂u_c/∂x_d = 1. */
static void kinetic_stress(const csrd_theory *t, int dim, int c, int d, double stress[3][3])
{
    double strain[3][3] = {{0}};
    strain[c][d] += 0.5;
    strain[d][c] += 0.5;
    double axial = strain[2][2] - (double)(c == d) / dim;
    double stretch = (strain[0][0] - strain[1][1]) / 2;

    double normal = 2 * (t->eta2_stretch * stretch + t->eta2_odd * strain[0][1]);
    stress[2][2] = 2 * t->eta0 * axial;
    stress[0][0] = normal - stress[2][2] / 2;
    stress[1][1] = -normal - stress[2][2] / 2;
    stress[0][1] = stress[1][0] = 2 * (t->eta2_even * strain[0][1] - t->eta2_odd * stretch);
    stress[0][2] = stress[2][0] = 2 * (t->eta1_even * strain[0][2] + t->eta1_odd * strain[1][2]);
    stress[1][2] = stress[2][1] = 2 * (t->eta1_even * strain[1][2] - t->eta1_odd * strain[0][2]);
    for (int a = 0; c == d && a < dim; a++)
        stress[a][a] += t->eta_bulk;
}

void csrd_theory_start_tensors(csrd_theory *theory, int dim)
{
    double collisional[3][3] = {{0}};
    fill_matrix(collisional, theory->eta_col_even, theory->eta_col_odd, theory->eta_col_parallel);
    for (int a = 0; a < dim; a++)
        for (int b = 0; b < dim; b++)
            for (int c = 0; c < dim; c++)
                theory->viscosity_tensor[a][b][c][b] = collisional[a][c];
}

static void add_up_parts(csrd_theory *t, int dim)
{
    t->kappa_even = t->kappa_kinetic_even + t->kappa_collisional;
    t->kappa_odd = t->kappa_kinetic_odd + t->kappa_collisional_odd;
    t->kappa_parallel = t->kappa_kinetic_parallel + t->kappa_collisional_parallel;
    t->viscosity_even = (dim == 3 ? t->eta1_even : t->eta2_even) + t->eta_col_even;
    t->viscosity_odd = (dim == 3 ? t->eta1_odd : t->eta2_odd) + t->eta_col_odd;
    t->viscosity_plane_even = t->eta2_even + t->eta_col_plane_even;
    t->viscosity_plane_odd = t->eta2_odd + t->eta_col_plane_odd;
}

void csrd_theory_complete(csrd_theory *theory, int dim)
{
    add_up_parts(theory, dim);
    fill_matrix(theory->kappa_tensor, theory->kappa_even, theory->kappa_odd,
                theory->kappa_parallel);
    fill_matrix(theory->diffusion_tensor, theory->diffusion_even, theory->diffusion_odd,
                theory->diffusion_parallel);
    for (int c = 0; c < dim; c++)
        for (int d = 0; d < dim; d++) {
            double kinetic[3][3] = {{0}};
            kinetic_stress(theory, dim, c, d, kinetic);
            for (int a = 0; a < dim; a++)
                for (int b = 0; b < dim; b++)
                    theory->viscosity_tensor[a][b][c][d] += kinetic[a][b];
        }
}
