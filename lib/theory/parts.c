#include "theory/parts.h"

#include "theory/collision.h"

enum {
    X,
    Y,
    Z
};

typedef struct three_parts {
    double even, odd, parallel;
} three_parts;

/* Also adds the whole to `tensor`. */
static three_parts take_matrix(const csrd_coefficients all, int quantity, double unit,
                               double tensor[3][3])
{
    double m[3][3];
    for (int b = 0; b < 3; b++)
        for (int d = 0; d < 3; d++)
            tensor[b][d] += m[b][d] = unit * all[quantity][b][quantity][d];
    return (three_parts){(m[X][X] + m[Y][Y]) / 2, (m[X][Y] - m[Y][X]) / 2, m[Z][Z]};
}

static void add_diffusion(const csrd_transport_parts *parts, double unit, csrd_theory *t)
{
    const three_parts d =
        take_matrix(parts->kinetic, CSRD_QUANTITY_LABEL, unit, t->diffusion_tensor);
    t->diffusion_even += d.even;
    t->diffusion_odd += d.odd;
    t->diffusion_parallel += d.parallel;
}

static void add_heat(const csrd_transport_parts *parts, double unit, csrd_theory *t)
{
    const three_parts kinetic =
        take_matrix(parts->kinetic, CSRD_QUANTITY_HEAT, unit, t->kappa_tensor);
    const three_parts passed =
        take_matrix(parts->collisional, CSRD_QUANTITY_HEAT, unit, t->kappa_tensor);
    t->kappa_kinetic_even += kinetic.even;
    t->kappa_kinetic_odd += kinetic.odd;
    t->kappa_kinetic_parallel += kinetic.parallel;
    t->kappa_collisional += passed.even;
    t->kappa_collisional_odd += passed.odd;
    t->kappa_collisional_parallel += passed.parallel;
    t->kappa_even += kinetic.even + passed.even;
    t->kappa_odd += kinetic.odd + passed.odd;
    t->kappa_parallel += kinetic.parallel + passed.parallel;
}

typedef struct stress_tensor {
    double at[3][3][3][3];
} stress_tensor;

/* Also adds the whole to `tensor`. */
static stress_tensor take_stress(const csrd_coefficients all, double unit,
                                 double tensor[3][3][3][3])
{
    stress_tensor s;
    for (int flux = 0; flux < 9; flux++)
        for (int drive = 0; drive < 9; drive++) {
            const int a = flux / 3, b = flux % 3, c = drive / 3, d = drive % 3;
            tensor[a][b][c][d] += s.at[a][b][c][d] =
                unit * all[CSRD_QUANTITY_MOMENTUM + a][b][CSRD_QUANTITY_MOMENTUM + c][d];
        }
    return s;
}

/* The dissipation in a flow that stretches each axis at these rates. */
static double dissipation(const stress_tensor *s, double x, double y, double z)
{
    const double rates[3] = {x, y, z};
    double sum = 0;
    for (int a = 0; a < 3; a++)
        for (int c = 0; c < 3; c++)
            sum += rates[a] * s->at[a][a][c][c] * rates[c];
    return sum;
}

/* For a flow in the plane that varies along z, and as `parallel` for the reverse. */
static three_parts shear_along_z(const stress_tensor *s)
{
    return (three_parts){(s->at[X][Z][X][Z] + s->at[Y][Z][Y][Z]) / 2,
                         (s->at[X][Z][Y][Z] - s->at[Y][Z][X][Z]) / 2,
                         (s->at[Z][X][Z][X] + s->at[Z][Y][Z][Y]) / 2};
}

/* The odd part is a normal stress. As in the experiment, the kinetic one is read against that along
 * the flow, so that pressure drops out. */
static three_parts shear_in_plane(const stress_tensor *s, bool is_kinetic)
{
    const double normal = (s->at[X][X][Y][X] - s->at[Y][Y][X][Y]) / 2;
    const double along = (s->at[Y][Y][Y][X] - s->at[X][X][X][Y]) / 2;
    return (three_parts){.even = (s->at[X][Y][X][Y] + s->at[Y][X][Y][X]) / 2,
                         .odd = is_kinetic ? (normal - along) / 2 : normal};
}

static void add_viscosity(const csrd_transport_parts *parts, int dim, double unit, csrd_theory *t)
{
    const stress_tensor kinetic = take_stress(parts->kinetic, unit, t->viscosity_tensor);
    const stress_tensor passed = take_stress(parts->collisional, unit, t->viscosity_tensor);
    const three_parts eta2 = shear_in_plane(&kinetic, true), plane = shear_in_plane(&passed, false);
    const three_parts eta1 = shear_along_z(&kinetic);
    const three_parts shear = dim == 3 ? eta1 : eta2;
    const three_parts eta_col = dim == 3 ? shear_along_z(&passed) : plane;
    t->eta0 += dim == 3 ? dissipation(&kinetic, -0.5, -0.5, 1) / 3 : 0;
    t->eta1_even += eta1.even;
    t->eta1_odd += eta1.odd;
    t->eta2_even += eta2.even;
    t->eta2_odd += eta2.odd;
    t->eta2_stretch += dissipation(&kinetic, 1, -1, 0) / 4;
    t->eta_bulk += t->isothermal ? dissipation(&kinetic, 1, 1, 1) / (dim * dim) : 0;
    t->eta_col_even += eta_col.even;
    t->eta_col_odd += eta_col.odd;
    t->eta_col_parallel += eta_col.parallel;
    t->eta_col_plane_even += plane.even;
    t->eta_col_plane_odd += plane.odd;
    t->viscosity_even += shear.even + eta_col.even;
    t->viscosity_odd += shear.odd + eta_col.odd;
    t->viscosity_plane_even += eta2.even + plane.even;
    t->viscosity_plane_odd += eta2.odd + plane.odd;
}

csrd_model csrd_right_handed(const csrd_model *model)
{
    csrd_model image = *model;
    image.theta = fabs(remainder(model->theta, 2 * CSRD_PI));
    return image;
}

static int count_axis(int axis, int quantity, int along)
{
    return (quantity == CSRD_QUANTITY_MOMENTUM + axis) + (along == axis);
}

/* A mirror in y reverses theta, and one in z changes nothing. */
static void reflect(const csrd_model *model, csrd_coefficients all)
{
    const double handedness = csrd_is_multiple(model->theta, CSRD_PI, CSRD_ANGLE_TOLERANCE)
                                  ? 0
                                  : copysign(1, sin(model->theta));
    for (int flux = 0; flux < 3 * CSRD_QUANTITIES; flux++)
        for (int drive = 0; drive < 3 * CSRD_QUANTITIES; drive++) {
            const int a = flux / 3, b = flux % 3, c = drive / 3, d = drive % 3;
            if ((count_axis(Y, a, b) + count_axis(Y, c, d)) % 2)
                all[a][b][c][d] *= handedness;
            if ((count_axis(Z, a, b) + count_axis(Z, c, d)) % 2)
                all[a][b][c][d] = 0;
        }
}

void csrd_theory_add_parts(const csrd_model *model, csrd_transport_parts *parts,
                           csrd_theory *theory)
{
    reflect(model, parts->kinetic);
    reflect(model, parts->collisional);
    const double diffusivity = model->cell * sqrt(model->kT / model->mass);
    const double conductivity = diffusivity / pow(model->cell, model->dim);
    add_diffusion(parts, diffusivity, theory);
    add_heat(parts, conductivity, theory);
    add_viscosity(parts, model->dim, conductivity * model->mass, theory);
}
