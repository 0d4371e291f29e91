#include "kinetic/pairs.h"

#include <gsl/gsl_math.h>
#include <stdlib.h>
#include <string.h>

/* A thermostat couples the velocities v and w through the cell's energy. To the first order, which
 * is all that is kept, that multiplies a term by v² + w² or by v·w. */
enum coupling {
    PLAIN,
    SQUARES,
    PRODUCT,
    COUPLINGS
};

/* A term's mean factor, by its degrees in c, in u's share of v and in its share of w, and by its
 * traces. */
typedef double mean_factors[CSRD_PAIR_DEGREE + 1][CSRD_PAIR_DEGREE + 1][CSRD_PAIR_DEGREE + 1]
                           [CSRD_PAIR_DEGREE / 2 + 1][COUPLINGS];

typedef struct expansion {
    const csrd_monomials *basis;
    mean_factors factors;
    csrd_pair parts[COUPLINGS];
} expansion;

/* In a cell of N, the two make c = (v + w)/N. For the first of them u = v - c, and for each of the
 * `others` it is -c. */
static void add_cell(const csrd_operator *o, bool is_first, double others, double chance,
                     mean_factors factors)
{
    const double share = 1 / (2 + others), rest = 1 - share, of_first = is_first ? rest : -share;
    const csrd_retention retention =
        csrd_retention_of(o->fate, o->basis.dim, 2 + others, CSRD_PAIR_DEGREE + 2);
    for (int p = 0; p <= CSRD_PAIR_DEGREE; p++)
        for (int q = 0; p + q <= CSRD_PAIR_DEGREE; q++)
            for (int first = 0; first <= q; first++)
                for (int j = 0; p + q + 2 * j <= CSRD_PAIR_DEGREE; j++) {
                    const double common = chance * (is_first ? 1 : others) * gsl_pow_int(share, p) *
                                          gsl_pow_int(of_first, first) *
                                          gsl_pow_int(-share, q - first) * gsl_pow_int(rest, j);
                    double *factor = factors[p][first][q - first][j];
                    factor[PLAIN] += common * retention.weight[q][0][j];
                    factor[SQUARES] += common * retention.weight[q][1][j] * rest / 2;
                    factor[PRODUCT] -= common * retention.weight[q][1][j] * share;
                }
}

/* Deals the factors of c and of u to the two velocities in every way. */
static void add_term(void *context, csrd_term term)
{
    expansion *e = context;
    const csrd_monomial *at = e->basis->at;
    for (int c_first = 0; c_first <= term.centre; c_first++)
        for (int u_first = 0; u_first <= term.relative; u_first++) {
            int c_second = 0, u_second = 0;
            const double ways = csrd_monomial_pick(e->basis, term.centre, c_first, &c_second) *
                                csrd_monomial_pick(e->basis, term.relative, u_first, &u_second);
            if (ways == 0)
                continue;
            const double *factor = e->factors[at[term.centre].degree][at[u_first].degree]
                                             [at[u_second].degree][term.traces];
            const int i = csrd_monomial_times(e->basis, c_first, u_first);
            const int j = csrd_monomial_times(e->basis, c_second, u_second);
            for (int k = 0; k < COUPLINGS; k++)
                e->parts[k].at[i][j] += term.weight * ways * factor[k];
        }
}

static void add_times(const csrd_monomials *basis, const csrd_pair *from, int first, int second,
                      csrd_pair *to)
{
    for (int i = 0; i < basis->count; i++)
        for (int j = 0; j < basis->count; j++) {
            const int row = csrd_monomial_times(basis, i, first);
            const int column = csrd_monomial_times(basis, j, second);
            if (row >= 0 && column >= 0)
                to->at[row][column] += from->at[i][j];
        }
}

/* The mean of a polynomial after a collision, given the pair's velocities before it: for the first
 * particle, or else summed over the others in the cell. From it goes what the first particle would
 * give or get with the second one not known to be there. */
static csrd_pair correlate(const csrd_operator *o, bool is_first, const double *polynomial)
{
    const csrd_monomials *basis = &o->basis;
    const int n = basis->count;
    expansion e = {.basis = basis};
    for (int k = 0; k < o->occupancies.count; k++)
        add_cell(o, is_first, o->occupancies.others[k], o->occupancies.chance[k], e.factors);
    csrd_operator_expand(o, polynomial, add_term, &e);
    csrd_pair *pair = &e.parts[PLAIN];
    for (int axis = 0; axis < basis->dim; axis++) {
        const int square = csrd_monomial_of_axes(basis, axis, axis);
        add_times(basis, &e.parts[SQUARES], square, 0, pair);
        add_times(basis, &e.parts[SQUARES], 0, square, pair);
        add_times(basis, &e.parts[PRODUCT], 1 + axis, 1 + axis, pair);
    }
    for (int i = 0; i < n; i++)
        for (int j = 0; j < n; j++)
            pair->at[i][j] *= basis->at[i].norm * basis->at[j].norm;
    for (int i = 0; i < n; i++)
        for (int j = 0; j < n; j++) {
            pair->at[i][0] -= (is_first ? o->own : o->shared)[i * n + j] * polynomial[j];
            if (!is_first)
                pair->at[0][i] -= o->shared[i * n + j] * polynomial[j];
        }
    return *pair;
}

/* Of i^power, whichever part is not zero. */
static double phase(int power)
{
    return (power + 4 * CSRD_PAIR_DEGREE) % 4 < 2 ? 1 : -1;
}

static void find_kinetic(const csrd_operator *o, bool is_label, const double *response, double path,
                         csrd_pair *source)
{
    const csrd_monomial *at = o->basis.at;
    const csrd_pair first = correlate(o, true, response), others = correlate(o, false, response);
    for (int i = 0; i < o->basis.count; i++)
        for (int j = 0; j < o->basis.count; j++)
            source->at[i][j] = path * phase(at[j].degree - at[i].degree) *
                               (first.at[i][j] + (is_label ? 0 : first.at[j][i] + others.at[i][j]));
}

/* What one particle gains from the other is carried over their distance r, and the transform of
 * r · W(r) is i times the gradient of Ŵ. */
static void find_collisional(const csrd_operator *o, int quantity, csrd_pair *source)
{
    const csrd_monomial *at = o->basis.at;
    double amount[CSRD_PAIR_SIZE];
    csrd_quantity_polynomial(o, quantity, amount);
    const csrd_pair first = correlate(o, true, amount);
    for (int i = 0; i < o->basis.count; i++)
        for (int j = 0; j < o->basis.count; j++)
            source->at[i][j] =
                phase(1 + at[j].degree - at[i].degree) * (first.at[i][j] - first.at[j][i]) / 2;
}

bool csrd_sources_find(const csrd_operator *collision, double path, csrd_sources *sources)
{
    memset(sources, 0, sizeof *sources);
    const int dim = collision->basis.dim;
    for (int quantity = 0; quantity < CSRD_QUANTITY_MOMENTUM + dim; quantity++) {
        const bool is_label = quantity == CSRD_QUANTITY_LABEL;
        if (quantity == CSRD_QUANTITY_HEAT && collision->fate != CSRD_FATE_KEPT)
            continue;
        csrd_relaxation *relaxation = csrd_relaxation_create(collision, is_label);
        if (!relaxation)
            return false;
        for (int axis = 0; axis < dim; axis++) {
            double response[CSRD_PAIR_SIZE];
            csrd_flux_polynomial(collision, quantity, axis, response);
            csrd_relaxation_sum(relaxation, response);
            find_kinetic(collision, is_label, response, path, &sources->kinetic[quantity][axis]);
        }
        free(relaxation);
        if (!is_label)
            find_collisional(collision, quantity, &sources->collisional[quantity]);
    }
    return true;
}
