#include "kinetic/operator.h"

#include "base/memory.h"
#include "base/model.h"
#include "kinetic/waves.h"

#include <gsl/gsl_math.h>
#include <string.h>

/* The mean rotation ---------------------------------------------------------------------------- */

/* By `omega` about a unit `axis`, and then by `theta` about z. */
static void fill_rotation(const double axis[3], double omega, double theta, double rotation[3][3])
{
    for (int column = 0; column < 3; column++) {
        const int next = (column + 1) % 3, last = (column + 2) % 3;
        double image[3];
        for (int row = 0; row < 3; row++)
            image[row] = (1 - cos(omega)) * axis[row] * axis[column];
        image[column] += cos(omega);
        image[next] += sin(omega) * axis[last];
        image[last] -= sin(omega) * axis[next];
        rotation[0][column] = cos(theta) * image[0] - sin(theta) * image[1];
        rotation[1][column] = sin(theta) * image[0] + cos(theta) * image[1];
        rotation[2][column] = image[2];
    }
}

/* Each monomial's image is that of one with a factor less, times a component of R·u. `images` has
 * room for them all, one to a row. */
static void add_substitution(csrd_operator *o, double rotation[3][3], double weight, double *images)
{
    const csrd_monomials *basis = &o->basis;
    const int n = basis->count;
    images[0] = weight;
    o->turned[0] += weight;
    for (int j = 1; j < n; j++) {
        const int *first = &basis->first[basis->at[j].degree];
        int axis = 0, lower = 0;
        while (csrd_monomial_pick(basis, j, 1 + axis, &lower) == 0)
            axis++;
        double *image = &images[j * n];
        memset(&image[first[0]], 0, (size_t)(first[1] - first[0]) * sizeof *image);
        for (int i = first[-1]; i < first[0]; i++)
            for (int b = 0; b < basis->dim; b++)
                image[csrd_monomial_times(basis, i, 1 + b)] +=
                    rotation[axis][b] * images[lower * n + i];
        for (int i = first[0]; i < first[1]; i++)
            o->turned[i * n + j] += image[i];
    }
}

/* A rotation is quadratic in its axis, so this many axes give the exact mean. In 2D they are ±z. */
static void average_rotations(csrd_operator *o, const csrd_model *model, double *room)
{
    const csrd_nodes poles = {2, {1, -1}, {0.5, 0.5}};
    const csrd_nodes heights =
        model->dim == 2 ? poles : csrd_gauss_rule(o->basis.degree + 1, INFINITY);
    const int turns = model->dim == 2 ? 1 : 2 * o->basis.degree + 1;
    for (int i = 0; i < heights.count; i++)
        for (int turn = 0; turn < turns; turn++) {
            const double z = heights.place[i], across = sqrt(1 - z * z);
            const double azimuth = 2 * CSRD_PI * turn / turns;
            double rotation[3][3];
            fill_rotation((const double[]){across * cos(azimuth), across * sin(azimuth), z},
                          model->omega, model->theta, rotation);
            add_substitution(o, rotation, heights.weight[i] / turns, room);
        }
}

/* Terms ---------------------------------------------------------------------------------------- */

static void expand_monomial(const csrd_operator *o, int monomial, csrd_term term,
                            csrd_term_visitor *visit, void *context)
{
    const csrd_monomials *basis = &o->basis;
    const double coefficient = term.weight;
    for (int rotated = 0; rotated <= monomial; rotated++) {
        const double ways = csrd_monomial_pick(basis, monomial, rotated, &term.centre);
        const int *first = &basis->first[basis->at[rotated].degree];
        for (term.relative = first[0]; ways > 0 && term.relative < first[1]; term.relative++) {
            term.weight = coefficient * ways * o->turned[term.relative * basis->count + rotated];
            visit(context, term);
        }
    }
}

void csrd_operator_expand(const csrd_operator *collision, const double *polynomial,
                          csrd_term_visitor *visit, void *context)
{
    const csrd_monomials *basis = &collision->basis;
    double traced[CSRD_MOST_MONOMIALS] = {0};
    for (int i = 0; i < basis->count; i++)
        traced[i] = polynomial[i] / basis->at[i].norm;
    for (int traces = 0; 2 * traces <= basis->degree; traces++) {
        for (int i = 0; i < basis->count; i++)
            if (traced[i] != 0)
                expand_monomial(collision, i, (csrd_term){.traces = traces, .weight = traced[i]},
                                visit, context);
        csrd_polynomial_laplace(basis, 0.5 / (traces + 1), traced);
    }
}

/* One particle's velocity ---------------------------------------------------------------------- */

/* A term's mean factor, by its degrees in c and in u, its traces, and its powers of v². */
typedef double mean_factors[CSRD_MOST_DEGREE + 1][CSRD_MOST_DEGREE + 1][CSRD_MOST_SQUARES]
                           [CSRD_MOST_SQUARES];

/* In a cell of N, one velocity v makes c = v/N. It makes u = (1 - 1/N)·v for its own particle, and
 * -v/N for each other. */
static void add_cell(const csrd_operator *o, bool is_own, double others, double chance,
                     mean_factors factors)
{
    const int degree = o->basis.degree;
    const double share = 1 / (1 + others), rest = others * share;
    const csrd_retention retention = csrd_retention_of(o->fate, o->basis.dim, 1 + others, degree);
    for (int p = 0; p <= degree; p++)
        for (int q = 0; p + q <= degree; q++) {
            const double common = chance * gsl_pow_int(share, p) *
                                  (is_own ? gsl_pow_int(rest, q) : others * gsl_pow_int(-share, q));
            for (int j = 0; p + q + 2 * j <= degree; j++)
                for (int i = 0; p + q + 2 * i <= degree; i++)
                    factors[p][q][j][i] +=
                        common * gsl_pow_int(rest, i + j) * retention.weight[q][i][j];
        }
}

typedef struct column {
    const csrd_monomials *basis;
    mean_factors factors;
    double parts[CSRD_MOST_SQUARES][CSRD_MOST_MONOMIALS]; /* to be multiplied by (v²/2)^i / i! */
} column;

static void add_term(void *context, csrd_term term)
{
    column *c = context;
    const csrd_monomial *at = c->basis->at;
    const double *factors =
        c->factors[at[term.centre].degree][at[term.relative].degree][term.traces];
    const int product = csrd_monomial_times(c->basis, term.centre, term.relative);
    for (int i = 0; i < CSRD_MOST_SQUARES; i++)
        c->parts[i][product] += term.weight * factors[i];
}

static void fill_matrix(const csrd_operator *o, bool is_own, double *matrix)
{
    const int n = o->basis.count;
    column c = {.basis = &o->basis};
    for (int k = 0; k < o->occupancies.count; k++)
        add_cell(o, is_own, o->occupancies.others[k], o->occupancies.chance[k], c.factors);
    if (!is_own) /* a constant depends on no other particle */
        c.factors[0][0][0][0] = 0;
    for (int j = 0; j < n; j++) {
        double polynomial[CSRD_MOST_MONOMIALS] = {0};
        polynomial[j] = 1;
        memset(c.parts, 0, sizeof c.parts);
        csrd_operator_expand(o, polynomial, add_term, &c);
        for (int i = CSRD_MOST_SQUARES - 1; i > 0; i--)
            csrd_polynomial_add_squared(&o->basis, 0.5 / i, c.parts[i], c.parts[i - 1]);
        for (int i = 0; i < n; i++)
            matrix[i * n + j] = c.parts[0][i] * o->basis.at[i].norm;
    }
}

csrd_operator *csrd_operator_allocate(const csrd_model *model, bool thermostat, int degree)
{
    csrd_monomials basis;
    csrd_monomials_init(&basis, model->dim, degree);
    const size_t size = (size_t)basis.count * (size_t)basis.count;
    csrd_operator *o = csrd_allocate_zeroed(1, sizeof *o + 3 * size * sizeof *o->room);
    if (!o)
        return NULL;
    o->basis = basis;
    o->fate = csrd_is_andersen(model->collision) ? CSRD_FATE_REDRAWN
              : thermostat                       ? CSRD_FATE_RESCALED
                                                 : CSRD_FATE_KEPT;
    o->occupancies = csrd_occupancies_of(model->per_cell);
    o->turned = o->room;
    o->own = o->turned + size;
    o->shared = o->own + size;
    return o;
}

csrd_operator *csrd_operator_create(const csrd_model *model, bool thermostat, int degree)
{
    csrd_operator *o = csrd_operator_allocate(model, thermostat, degree);
    if (!o)
        return NULL;
    average_rotations(o, model, o->own);
    fill_matrix(o, true, o->own);
    fill_matrix(o, false, o->shared);
    return o;
}
