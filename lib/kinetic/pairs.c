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

/* Adds a term like `term` for each pair of polynomials. */
static void add_all(csrd_sources *sources, csrd_source term, const csrd_pair *pair)
{
    const int n = sources->collision->basis.count;
    for (term.first = 0; term.first < n; term.first++)
        for (term.second = 0; term.second < n; term.second++) {
            term.amount = pair->at[term.first][term.second];
            csrd_sources_add(sources, term);
        }
}

static void add_kinetic(csrd_sources *sources, int quantity, int axis, const double *response,
                        double path)
{
    const csrd_operator *o = sources->collision;
    const csrd_pair first = correlate(o, true, response), others = correlate(o, false, response);
    const bool is_label = quantity == CSRD_QUANTITY_LABEL;
    csrd_pair sum = {0};
    for (int i = 0; i < o->basis.count; i++)
        for (int j = 0; j < o->basis.count; j++)
            sum.at[i][j] =
                path * (first.at[i][j] + (is_label ? 0 : first.at[j][i] + others.at[i][j]));
    add_all(sources, (csrd_source){.quantity = quantity, .axis = axis}, &sum);
}

/* What one particle gains from the other is carried over their distance. */
static void add_collisional(csrd_sources *sources, int quantity)
{
    const csrd_operator *o = sources->collision;
    double amount[CSRD_PAIR_SIZE];
    csrd_quantity_polynomial(o, quantity, amount);
    const csrd_pair first = correlate(o, true, amount);
    csrd_pair gain = {0};
    for (int i = 0; i < o->basis.count; i++)
        for (int j = 0; j < o->basis.count; j++)
            gain.at[i][j] = (first.at[i][j] - first.at[j][i]) / 2;
    for (int axis = 0; axis < o->basis.dim; axis++) {
        csrd_source term = {.quantity = quantity, .axis = axis};
        term.shape[axis] = CSRD_SHAPE_01;
        add_all(sources, term, &gain);
    }
}

bool csrd_sources_find(const csrd_model *model, bool thermostat, double path, csrd_sources *sources)
{
    *sources =
        (csrd_sources){.collision = csrd_operator_create(model, thermostat, CSRD_PAIR_DEGREE)};
    const csrd_operator *o = sources->collision;
    csrd_responses responses;
    if (!o || !csrd_responses_find(o, &responses))
        return false;
    const int n = o->basis.count;
    for (int k = 0; k < n * n; k++)
        csrd_sources_add(sources, (csrd_source){.axis = CSRD_NO_AXIS,
                                                .first = k / n,
                                                .second = k % n,
                                                .amount = o->shared[k]});
    for (int quantity = 0; quantity < CSRD_QUANTITY_MOMENTUM + model->dim; quantity++) {
        if (quantity == CSRD_QUANTITY_HEAT && o->fate != CSRD_FATE_KEPT)
            continue;
        for (int axis = 0; axis < model->dim; axis++)
            add_kinetic(sources, quantity, axis, responses.of[quantity][axis], path);
        if (quantity != CSRD_QUANTITY_LABEL)
            add_collisional(sources, quantity);
    }
    return !sources->out_of_memory;
}
