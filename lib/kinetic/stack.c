/* The sum over steps solves a Stein equation, by Smith's method: each round doubles the steps that
 * have been summed. After a few rounds only the hydrodynamic modes are left, and the rest of the
 * rounds are done on those alone. */
#include "kinetic/stack.h"

#include "kinetic/product.h"

#include <gsl/gsl_cblas.h>
#include <gsl/gsl_linalg.h>
#include <string.h>

/* The share of a sum over steps that may be left out. */
#define REMAINDER 1e-4
/* The size below which the other modes count as gone. */
#define FADED 3e-3
#define MOST_ROUNDS 60

static void multiply(const csrd_product *product)
{
    csrd_kernel best = CSRD_KERNEL_AUTO;
    (void)csrd_kernel_choose(&best, NULL);
    CSRD_SIMD_PICK(best, csrd_multiply)(product);
}

csrd_step_matrix csrd_step_matrix_product(const csrd_step_matrix *left,
                                          const csrd_step_matrix *right)
{
    csrd_step_matrix product = {.rows = left->rows, .columns = right->columns};
    multiply(&(csrd_product){left->rows,
                             right->columns,
                             right->rows,
                             left->at,
                             {left->columns, 1},
                             right->at,
                             false,
                             product.at});
    return product;
}

void csrd_stack_clear(csrd_stack *stack, int size, int count)
{
    stack->size = size;
    stack->count = count;
    memset(stack->at, 0, (size_t)(size * count * size) * sizeof *stack->at);
}

void csrd_stack_add(csrd_stack *stack, int number, const csrd_pair *pair)
{
    for (int i = 0; i < stack->size; i++)
        cblas_daxpy(stack->size, 1, pair->at[i], 1,
                    &stack->at[(i * stack->count + number) * stack->size], 1);
}

double csrd_stack_dot(const csrd_stack *stack, int number, const csrd_pair *pair)
{
    double sum = 0;
    for (int i = 0; i < stack->size; i++)
        sum += cblas_ddot(stack->size, pair->at[i], 1,
                          &stack->at[(i * stack->count + number) * stack->size], 1);
    return sum;
}

/* Sets `to` to firstᵀ · from · second, or `adds` that, for each function of a stack. */
static void carry(csrd_stack *stack, const double *from, const csrd_step_matrix *first,
                  const csrd_step_matrix *second, bool adds, double *to)
{
    const int before = first->rows, after = first->columns, wide = before * stack->count;
    multiply(
        &(csrd_product){after, wide, before, first->at, {1, after}, from, false, stack->spare[0]});
    multiply(&(csrd_product){
        after * stack->count, after, before, stack->spare[0], {before, 1}, second->at, adds, to});
}

static double squared_size(const csrd_step_matrix *matrix)
{
    return cblas_ddot(matrix->rows * matrix->columns, matrix->at, 1, matrix->at, 1);
}

/* One particle's share in the rounds. */
typedef struct side {
    csrd_step_matrix steps; /* as many as have been summed */
    csrd_step_matrix modes; /* orthonormal rows, which come to span the slowest modes */
} side;

static csrd_step_matrix transpose(const csrd_step_matrix *matrix)
{
    csrd_step_matrix turned = {.rows = matrix->columns, .columns = matrix->rows};
    for (int row = 0; row < matrix->rows; row++)
        cblas_dcopy(matrix->columns, &matrix->at[row * matrix->columns], 1, &turned.at[row],
                    turned.columns);
    return turned;
}

/* Takes the modes through the steps twice, so that they settle much sooner than the others fade:
 * any error in them would swamp the slight decay of a long wave. */
static void refine_modes(side *s)
{
    const size_t slow = (size_t)s->modes.rows, size = (size_t)s->modes.columns;
    csrd_step_matrix images = transpose(&s->modes);
    for (int i = 0; i < 2; i++)
        images = csrd_step_matrix_product(&s->steps, &images);
    double room[CSRD_PAIR_SIZE];
    gsl_matrix_view factors = gsl_matrix_view_array(images.at, size, slow);
    gsl_vector_view reflections = gsl_vector_view_array(room, slow);
    (void)gsl_linalg_QR_decomp(&factors.matrix, &reflections.vector);
    for (size_t i = 0; i < slow; i++) {
        gsl_vector_view mode = gsl_vector_view_array(&s->modes.at[i * size], size);
        (void)gsl_vector_set_basis(&mode.vector, i);
        (void)gsl_linalg_QR_Qvec(&factors.matrix, &reflections.vector, &mode.vector);
    }
}

static bool only_modes_are_left(side *s)
{
    refine_modes(s);
    const csrd_step_matrix within = csrd_step_matrix_product(&s->modes, &s->steps);
    return squared_size(&s->steps) - squared_size(&within) < FADED * FADED;
}

static bool has_decayed(const csrd_step_matrix *first, const csrd_step_matrix *second)
{
    return squared_size(first) * squared_size(second) < REMAINDER * REMAINDER;
}

/* `first` and `second` may be the same. */
static void double_steps(csrd_stack *stack, double *sums, csrd_step_matrix *first,
                         csrd_step_matrix *second)
{
    carry(stack, sums, first, second, true, sums);
    *first = csrd_step_matrix_product(first, first);
    if (second != first)
        *second = csrd_step_matrix_product(second, second);
}

static void finish_on_modes(csrd_stack *stack, const side *first, const side *second)
{
    const side *sides[2] = {first, second};
    csrd_step_matrix into[2], back[2], steps[2];
    for (int i = 0; i < 2; i++) {
        into[i] = transpose(&sides[i]->modes);
        back[i] = csrd_step_matrix_product(&sides[i]->modes, &sides[i]->steps);
        steps[i] = csrd_step_matrix_product(&back[i], &into[i]);
    }
    double *sums = stack->spare[1];
    carry(stack, stack->at, &into[0], &into[1], false, sums);
    for (int round = 0; round < MOST_ROUNDS && !has_decayed(&steps[0], &steps[1]); round++)
        double_steps(stack, sums, &steps[0], &steps[1]);
    carry(stack, sums, &back[0], &back[1], true, stack->at);
}

static side start_side(const csrd_step_matrix *step, int slow)
{
    side s = {.steps = *step, .modes = {.rows = slow, .columns = step->rows}};
    for (int i = 0; i < slow; i++)
        s.modes.at[i * (step->rows + 1)] = 1;
    return s;
}

void csrd_stack_propagate(csrd_stack *stack, const csrd_step_matrix *flight,
                          const csrd_step_matrix *first, const csrd_step_matrix *second, int slow)
{
    side sides[2] = {start_side(first, slow), start_side(second, slow)};
    side *one = &sides[0], *other = &sides[first != second];
    carry(stack, stack->at, flight, flight, false, stack->at);
    for (int round = 0; round < MOST_ROUNDS && !has_decayed(&one->steps, &other->steps); round++) {
        if (round > 1 && only_modes_are_left(one) && (other == one || only_modes_are_left(other))) {
            finish_on_modes(stack, one, other);
            return;
        }
        double_steps(stack, stack->at, &one->steps, &other->steps);
    }
}
