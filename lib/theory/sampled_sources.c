/* The pairs give what is of order 1/λ. Whatever decides the decay of a long wave comes from the
 * mean effect instead, whose sample keeps the conservation laws. */
#include "theory/sampled_sources.h"

#include "theory/pair_sample.h"

/* Symmetry ------------------------------------------------------------------------------------- */

static int swap_axis(int axis)
{
    return axis == CSRD_X ? CSRD_Y : axis == CSRD_Y ? CSRD_X : axis;
}

static int swap_monomial(const csrd_monomials *basis, int monomial)
{
    const int *power = basis->at[monomial].power;
    return basis->index[power[1]][power[0]][power[2]];
}

/* Adds the mean of a term over quarter turns about z, and a mirror normal to it. */
static void add_square(csrd_sources *sources, csrd_source term)
{
    const csrd_monomials *basis = &sources->collision->basis;
    const bool is_odd = csrd_is_odd_along(sources, &term, CSRD_Y);
    if (is_odd != csrd_is_odd_along(sources, &term, CSRD_X) ||
        csrd_is_odd_along(sources, &term, CSRD_Z))
        return;
    term.amount /= 2;
    csrd_sources_add(sources, term);
    csrd_sources_add(sources, (csrd_source){CSRD_QUANTITY_MOMENTUM +
                                                swap_axis(term.quantity - CSRD_QUANTITY_MOMENTUM),
                                            swap_axis(term.axis),
                                            {term.shape[1], term.shape[0], term.shape[2]},
                                            swap_monomial(basis, term.first),
                                            swap_monomial(basis, term.second),
                                            is_odd ? -term.amount : term.amount});
}

/* One particle --------------------------------------------------------------------------------- */

/* Sampling lets the energy stray into other squares. This takes that away from `own`. */
static void conserve_energy(csrd_operator *o)
{
    const int n = o->basis.count, dim = o->basis.dim;
    for (int pass = 0; pass < 2; pass++) /* its row, and its column */
        for (int k = o->basis.first[2]; k < o->basis.first[3]; k++) {
            double *elements[3], excess = 0;
            for (int a = 0; a < dim; a++) {
                const int square = csrd_monomial_of_axes(&o->basis, a, a);
                elements[a] = &o->own[pass ? k * n + square : square * n + k];
                excess += *elements[a] - (k == square);
            }
            for (int a = 0; a < dim; a++)
                *elements[a] -= excess / dim;
        }
}

/* All that is kept of a polynomial of degree 2 or 3 counts as the particle's own, for now. */
static void take_effect(const csrd_effect *effect, csrd_operator *o)
{
    const csrd_monomials *basis = &o->basis;
    const int n = basis->count;
    o->own[0] = 1;
    for (int k = 0; k < CSRD_MONOMIALS * CSRD_MONOMIALS; k++) {
        const int *after = csrd_monomial_powers[k / CSRD_MONOMIALS];
        const int *before = csrd_monomial_powers[k % CSRD_MONOMIALS];
        if (basis->dim == 2 && after[2] + before[2] > 0)
            continue;
        const int i = basis->index[before[0]][before[1]][before[2]];
        const int j = basis->index[after[0]][after[1]][after[2]];
        const double loss = effect->loss[k / CSRD_MONOMIALS][k % CSRD_MONOMIALS] *
                            basis->at[i].norm / basis->at[j].norm;
        o->own[i * n + j] = (i == j) - loss;
        o->shared[i * n + j] = basis->at[j].degree == 1 ? loss : 0;
    }
    if (o->fate == CSRD_FATE_KEPT)
        conserve_energy(o);
}

/* For a long wave, the velocity a gets from the others' velocity c what it loses of its own, less
 * k·k times the viscosity. The transforms of the shapes 00, 11 and 02 begin as 1 − k²/12, k²/36 and
 * k²/60, and that of two differences as −k·k/36. */
static void add_shared_velocity(csrd_sources *sources, const csrd_effect *effect, int a, int c)
{
    const csrd_operator *o = sources->collision;
    const csrd_source flat = {.axis = CSRD_NO_AXIS,
                              .first = 1 + c,
                              .second = 1 + a,
                              .amount = o->shared[(1 + c) * o->basis.count + 1 + a]};
    csrd_sources_add(sources, flat);
    for (int b = 0; b < o->basis.dim; b++)
        for (int d = 0; d < o->basis.dim; d++) {
            csrd_source term = flat;
            const double viscosity = effect->viscosity[a][b][c][d];
            term.shape[b] = term.shape[d] = b == d ? CSRD_SHAPE_11 : CSRD_SHAPE_01;
            term.amount = b == d ? 3 * flat.amount - 36 * viscosity : 36 * viscosity;
            csrd_sources_add(sources, term);
        }
}

/* A sampled term of what others get. It must not undo what the last function has settled. */
static void add_shared(csrd_sources *sources, csrd_source term)
{
    if (sources->collision->basis.at[term.second].degree > 1) {
        add_square(sources, term);
        return;
    }
    for (int axis = 0; axis < 3; axis++)
        if (term.shape[axis] == CSRD_SHAPE_02) {
            add_square(sources, term);
            term.shape[axis] = CSRD_SHAPE_11;
            term.amount *= -36.0 / 60;
            add_square(sources, term);
        }
}

static void take_shared_from_own(csrd_sources *sources)
{
    csrd_operator *o = sources->collision;
    for (int64_t k = 0; k < sources->terms.count; k++) {
        const csrd_source *term = &sources->terms.items[k];
        if (term->axis == CSRD_NO_AXIS && o->basis.at[term->second].degree > 1 &&
            csrd_degree_of_shapes(term->shape) == 0) {
            o->own[term->first * o->basis.count + term->second] -= term->amount;
            o->shared[term->first * o->basis.count + term->second] += term->amount;
        }
    }
}

/* Pairs ---------------------------------------------------------------------------------------- */

/* The amount of pair monomial `p` in the image of a polynomial, both on normalised Hermite
 * polynomials. */
static double amount_in_image(const csrd_pair_sample *sample, const double *images,
                              const double *polynomial, int p)
{
    const csrd_monomials *basis = sample->basis;
    const csrd_monomial *first = &basis->at[sample->factors[p][0]];
    const csrd_monomial *second = &basis->at[sample->factors[p][1]];
    const int degree = first->degree + second->degree;
    double amount = 0;
    for (int m = basis->first[degree]; m < basis->first[degree + 1]; m++)
        amount += polynomial[m] / basis->at[m].norm *
                  images[sample->start[m] + p - sample->first[degree]];
    return amount * first->norm * second->norm;
}

/* Adds terms like `term` for the image of a polynomial of this `degree`, times its amount. A label
 * stays with the first particle, and anything else has another half. */
static void add_image(csrd_sources *sources, const csrd_pair_sample *sample, csrd_source term,
                      const double *images, const double *polynomial, int degree)
{
    const double factor = term.amount;
    for (int p = sample->first[degree]; p < sample->first[degree + 1]; p++) {
        term.amount = factor * amount_in_image(sample, images, polynomial, p);
        for (int half = 0; half < 1 + (term.quantity != CSRD_QUANTITY_LABEL); half++) {
            term.first = sample->factors[p][half];
            term.second = sample->factors[p][!half];
            add_square(sources, term);
            term.amount *= csrd_is_collisional(&term) ? -1 : 1;
        }
    }
}

static void add_fluxes(csrd_sources *sources, const csrd_pair_sample *sample, csrd_source term,
                       const struct csrd_shape_sums *sums, const csrd_responses *responses)
{
    const csrd_operator *o = sources->collision;
    for (int k = 0; k < (CSRD_QUANTITY_MOMENTUM + o->basis.dim) * o->basis.dim; k++) {
        term.quantity = k / o->basis.dim;
        term.axis = k % o->basis.dim;
        const bool is_label = term.quantity == CSRD_QUANTITY_LABEL;
        const int degree = is_label ? 0 : term.quantity == CSRD_QUANTITY_HEAT ? 2 : 1;
        double amount[CSRD_PAIR_SIZE];
        csrd_quantity_polynomial(o, term.quantity, amount);
        if (!csrd_is_collisional(&term))
            add_image(sources, sample, term, is_label ? sums->own : sums->half,
                      responses->of[term.quantity][term.axis], degree + 1);
        else if (!is_label)
            add_image(sources, sample, term, sums->carried[term.axis], amount, degree);
    }
}

static void add_all_shared(csrd_sources *sources, const csrd_pair_sample *sample, csrd_source term,
                           const double *images, double per_cell)
{
    for (term.second = 1; term.second < sample->basis->count; term.second++) {
        const int *first = &sample->first[sample->basis->at[term.second].degree];
        double polynomial[CSRD_PAIR_SIZE] = {0};
        polynomial[term.second] = per_cell;
        for (int p = first[0]; p < first[1] && sample->factors[p][0] == 0; p++) {
            term.first = sample->factors[p][1];
            term.amount = amount_in_image(sample, images, polynomial, p);
            add_shared(sources, term);
        }
    }
}

static csrd_source term_in_shape(const csrd_pair_sample *sample, int k)
{
    const int *shape = sample->shape[k];
    return (csrd_source){.axis = CSRD_NO_AXIS, .shape = {shape[0], shape[1], shape[2]}};
}

static bool add_sample(csrd_sources *sources, const csrd_pair_sample *sample, double per_cell,
                       double path)
{
    for (int k = 0; k < sample->shapes; k++)
        if (csrd_degree_of_shapes(sample->shape[k]) % 2 == 0)
            add_all_shared(sources, sample, term_in_shape(sample, k), sample->of[k].own, per_cell);
    take_shared_from_own(sources);
    csrd_responses responses;
    if (!csrd_responses_find(sources->collision, &responses))
        return false;
    for (int k = 0; k < sample->shapes; k++) {
        csrd_source term = term_in_shape(sample, k);
        term.amount = csrd_is_collisional(&term) ? 1 : path;
        add_fluxes(sources, sample, term, &sample->of[k], &responses);
    }
    return !sources->out_of_memory;
}

bool csrd_sources_sample(const csrd_sampling *sampling, const csrd_effect *effect, double path,
                         csrd_sources *sources)
{
    const csrd_model *model = &sampling->model;
    csrd_operator *o = csrd_operator_allocate(model, sampling->thermostat, CSRD_PAIR_DEGREE);
    *sources = (csrd_sources){.collision = o};
    csrd_pair_sample *sample = o ? csrd_allocate_zeroed(1, sizeof *sample) : NULL;
    if (!sample)
        return false;
    take_effect(effect, o);
    for (int k = 0; k < model->dim * model->dim; k++)
        add_shared_velocity(sources, effect, k / model->dim, k % model->dim);
    sample->basis = &o->basis;
    csrd_sample_pairs(sampling, sample);
    const bool found = add_sample(sources, sample, model->per_cell, path);
    free(sample);
    return found;
}
