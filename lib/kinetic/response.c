#include "kinetic/response.h"

#include "base/memory.h"

#include <gsl/gsl_blas.h>
#include <gsl/gsl_linalg.h>
#include <string.h>

static void normalise(const csrd_monomials *basis, double *polynomial)
{
    for (int i = 0; i < basis->count; i++)
        polynomial[i] *= basis->at[i].norm;
}

/* Adds factor · v² times a monomial. */
static void add_energy(const csrd_monomials *basis, int monomial, double factor, double *polynomial)
{
    for (int a = 0; a < basis->dim; a++)
        polynomial[csrd_monomial_times(basis, monomial, csrd_monomial_of_axes(basis, a, a))] +=
            factor;
}

/* The quantity's highest term times a monomial. */
static void fill_product(const csrd_monomials *basis, int quantity, int monomial,
                         double *polynomial)
{
    memset(polynomial, 0, (size_t)basis->count * sizeof *polynomial);
    if (quantity == CSRD_QUANTITY_LABEL)
        polynomial[monomial] = 1;
    else if (quantity == CSRD_QUANTITY_HEAT)
        add_energy(basis, monomial, 0.5, polynomial);
    else
        polynomial[csrd_monomial_times(basis, monomial, 1 + quantity - CSRD_QUANTITY_MOMENTUM)] = 1;
}

void csrd_quantity_polynomial(const csrd_operator *collision, int quantity, double *polynomial)
{
    fill_product(&collision->basis, quantity, 0, polynomial);
    normalise(&collision->basis, polynomial);
}

void csrd_flux_polynomial(const csrd_operator *collision, int quantity, int axis,
                          double *polynomial)
{
    const csrd_monomials *basis = &collision->basis;
    fill_product(basis, quantity, 1 + axis, polynomial);
    if (quantity == CSRD_QUANTITY_MOMENTUM + axis && collision->fate == CSRD_FATE_KEPT)
        add_energy(basis, 0, -1.0 / basis->dim, polynomial);
    normalise(basis, polynomial);
}

/* No flux holds any of what is conserved, so a loss given to that changes no sum. It keeps the
 * equations regular. */
static void add_loss(const csrd_operator *collision, int quantity, gsl_matrix *losses)
{
    double polynomial[CSRD_MOST_MONOMIALS];
    csrd_quantity_polynomial(collision, quantity, polynomial);
    const gsl_vector_view conserved = gsl_vector_view_array(polynomial, losses->size1);
    (void)gsl_blas_dger(1, &conserved.vector, &conserved.vector, losses);
}

/* By QR, because GSL's LU allocates, and aborts if it cannot. */
csrd_relaxation *csrd_relaxation_create(const csrd_operator *collision, bool is_label)
{
    const size_t n = (size_t)collision->basis.count;
    csrd_relaxation *r = csrd_allocate(1, sizeof *r + n * (n + 1) * sizeof *r->room);
    if (!r)
        return NULL;
    r->factors = gsl_matrix_view_array(r->room, n, n);
    r->reflections = gsl_vector_view_array(r->room + n * n, n);
    for (size_t i = 0; i < n * n; i++)
        r->room[i] = (i % (n + 1) == 0) - collision->own[i] - (is_label ? 0 : collision->shared[i]);
    add_loss(collision, CSRD_QUANTITY_LABEL, &r->factors.matrix);
    for (int axis = 0; !is_label && axis < collision->basis.dim; axis++)
        add_loss(collision, CSRD_QUANTITY_MOMENTUM + axis, &r->factors.matrix);
    if (!is_label && collision->fate == CSRD_FATE_KEPT)
        add_loss(collision, CSRD_QUANTITY_HEAT, &r->factors.matrix);
    (void)gsl_linalg_QR_decomp(&r->factors.matrix, &r->reflections.vector);
    return r;
}

void csrd_relaxation_sum(const csrd_relaxation *relaxation, double *flux)
{
    gsl_vector_view view = gsl_vector_view_array(flux, relaxation->reflections.vector.size);
    (void)gsl_linalg_QR_svx(&relaxation->factors.matrix, &relaxation->reflections.vector,
                            &view.vector);
}
