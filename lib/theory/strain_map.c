/* Each orthonormal component of a cell's strain is the sum of
 * v_j · φ s_j over its particles, for a matrix φ of its own; and a unit of it gives them φ s_i. */
#include "theory/strain_map.h"

#include "base/model.h"

#include <math.h>

/* Each sweep at least squares the error, and this many leave far less than the sample's. */
#define SWEEPS 4

enum {
    STRETCH,
    XY,
    AREA,
    ZZ,
    XZ,
    YZ,
    COMPONENTS
};

/* Turns rows `p` and `q` into each other. */
static void turn_rows(csrd_square *m, int p, int q, double cosine, double sine)
{
    UNROLLED
    for (int k = 0; k < 3; k++) {
        const double was = m->at[p][k];
        m->at[p][k] = cosine * was - sine * m->at[q][k];
        m->at[q][k] = sine * was + cosine * m->at[q][k];
    }
}

/* By Jacobi's method. It leaves the principal values on the diagonal, and returns their axes as
 * rows. GSL's is made for larger matrices, and would take most of a prediction's time. */
static csrd_square diagonalise(csrd_square *s)
{
    csrd_square axes = {{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
    for (int step = 0; step < 3 * SWEEPS; step++) {
        const int p = step % 3, q = (p + 1) % 3, other = (p + 2) % 3;
        const double between = s->at[p][q], half = (s->at[q][q] - s->at[p][p]) / 2;
        if (fabs(between) <= 1e-15 * fabs(half))
            continue;
        const double tangent =
            between / (half + copysign(sqrt(half * half + between * between), half));
        const double cosine = 1 / sqrt(1 + tangent * tangent), sine = tangent * cosine;
        const double with_p = s->at[other][p], with_q = s->at[other][q];
        s->at[p][p] -= tangent * between;
        s->at[q][q] += tangent * between;
        s->at[p][q] = s->at[q][p] = 0;
        s->at[other][p] = s->at[p][other] = cosine * with_p - sine * with_q;
        s->at[other][q] = s->at[q][other] = sine * with_p + cosine * with_q;
        turn_rows(&axes, p, q, cosine, sine);
    }
    return axes;
}

/* φ is (W·the component's unit tensor)·S⁻¹. On the principal axes that multiplies each element by
 * its `factor`. */
static void find_modes(const csrd_square *axes, const csrd_square *factors,
                       csrd_square modes[COMPONENTS])
{
    csrd_square back;
    for (int k = 0; k < 9; k++)
        back.at[k / 3][k % 3] = axes->at[k % 3][k / 3];
    for (int k = 0; k < 9; k++) {
        const double *u = axes->at[k / 3], *w = axes->at[k % 3];
        const double factor = factors->at[k / 3][k % 3], halved = M_SQRT1_2 * factor;
        modes[STRETCH].at[k / 3][k % 3] = halved * (u[0] * w[0] - u[1] * w[1]);
        modes[AREA].at[k / 3][k % 3] = halved * (u[0] * w[0] + u[1] * w[1]);
        modes[ZZ].at[k / 3][k % 3] = factor * u[2] * w[2];
        modes[XY].at[k / 3][k % 3] = halved * (u[0] * w[1] + u[1] * w[0]);
        modes[XZ].at[k / 3][k % 3] = halved * (u[0] * w[2] + u[2] * w[0]);
        modes[YZ].at[k / 3][k % 3] = halved * (u[1] * w[2] + u[2] * w[1]);
    }
    for (int m = 0; m < COMPONENTS; m++) {
        const csrd_square half = csrd_matrix_product(&modes[m], axes);
        modes[m] = csrd_matrix_product(&back, &half);
    }
}

/* Adds what multiplying the complex number of a `pair` of components by 1 + real + i·imaginary
 * does. */
static void add_turn(const csrd_square pair[2], double real, double imaginary, csrd_cell_map *map)
{
    for (int k = 0; k < 9; k++) {
        const int c = k / 3, d = k % 3;
        const double first = real * pair[0].at[c][d] - imaginary * pair[1].at[c][d];
        const double second = imaginary * pair[0].at[c][d] + real * pair[1].at[c][d];
        UNROLLED
        for (int l = 0; l < 9; l++)
            map->response[l % 3][d].at[l / 3][c] +=
                first * pair[0].at[l / 3][l % 3] + second * pair[1].at[l / 3][l % 3];
    }
}

/* The rotation spares the linear flow that fits best. */
static void spare_fit(const csrd_square *axes, const double inverse[3], csrd_cell_map *map)
{
    for (int k = 0; k < 9; k++) {
        const int b = k / 3, d = k % 3;
        double element = 0;
        for (int a = 0; a < 3; a++)
            element += axes->at[a][b] * inverse[a] * axes->at[a][d];
        UNROLLED
        for (int l = 0; l < 9; l++)
            map->response[b][d].at[l / 3][l % 3] = element * map->g.at[l / 3][l % 3];
    }
}

bool csrd_find_strain_response(const csrd_model *model, csrd_cell_map *map)
{
    csrd_square values = map->spread, factors = {{{0}}}, modes[COMPONENTS];
    const csrd_square axes = diagonalise(&values);
    double inverse[3] = {0};
    for (int a = 0; a < model->dim; a++) {
        if (!(values.at[a][a] > CSRD_LEAST_SPREAD * map->count))
            return false;
        inverse[a] = 1 / values.at[a][a];
    }
    for (int a = 0; a < model->dim; a++)
        for (int b = 0; b < model->dim; b++)
            factors.at[a][b] = sqrt(2 / (inverse[a] + inverse[b])) * inverse[b];
    find_modes(&axes, &factors, modes);
    spare_fit(&axes, inverse, map);
    const double cosine = cos(model->theta), sine = sin(model->theta), coin = map->cell->coin;
    add_turn(&modes[STRETCH], -1 - cosine, sine, map);
    if (model->dim == 2) {
        add_turn(&modes[AREA], coin < cosine ? -2 : 0, 0, map);
        return true;
    }
    add_turn(&modes[XZ], -1 - cosine, sine, map);
    add_turn(&modes[AREA], -1 - cosine, coin < 0 ? -sine : sine, map);
    return true;
}
