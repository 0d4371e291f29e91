#include "surface/solid/limits.h"

#include "grid/slide.h"

#include <float.h>
#include <gsl/gsl_eigen.h>
#include <inttypes.h>
#include <string.h>

#define FARTHEST_POSITION 1e9 /* cells */
#define GREATEST_MASS 1e30    /* solvent masses */
#define LEAST_INERTIA 0.01    /* solvent masses times cells² */
#define GREATEST_INERTIA 1e40
#define ROUNDING 1e-9
#define SYMMETRIC 1e-13

/* Of the sum of the principal values. With less, rounding breaks their triangle. */
#define LEAST_SHARE 1e-10

void csrd_flatten(csrd_solid *body)
{
    csrd_state *state = &body->state;
    state->position[2] = state->velocity[2] = state->force[2] = body->boundary.heading[2] = 0;
    for (int axis = 0; axis < 2; axis++) {
        state->orientation[1 + axis] = state->spin[axis] = state->torque[axis] = 0;
        for (int other = 0; other < 3; other++)
            state->inertia[axis][other] = state->inertia[other][axis] = 0;
    }
}

csrd_status csrd_check_kinematics(const csrd_fluid *fluid, const csrd_solid *body, double slack,
                                  csrd_error *error)
{
    static const char *const names[] = {"position[0]", "position[1]", "position[2]"};
    const csrd_lattice *lattice = &fluid->lattice;
    const double far = slack * FARTHEST_POSITION * lattice->cell;
    for (int axis = 0; axis < 3; axis++)
        CSRD_TRY(csrd_check_real(names[axis], body->state.position[axis],
                                 lattice->origin[axis] - far,
                                 lattice->origin[axis] + lattice->length[axis] + far, error));
    CSRD_TRY(
        csrd_check_vector("velocity", body->state.velocity, 3, slack * fluid->speed_limit, error));
    const double radius = body->shape.radius;
    const double fastest = body->shape.kind->is_round
                               ? fluid->speed_limit / radius
                               : fmin(fluid->speed_limit / (radius + lattice->cell),
                                      CSRD_MOST_TURNING / fluid->options.model.dt);
    return csrd_check_vector("spin", body->state.spin, 3, slack * fastest, error);
}

/* Either would be torn where it crosses a sliding face. */
csrd_status csrd_check_can_slide(const csrd_solid *body, int gradient, csrd_error *error)
{
    if (body->shape.hollow || body->shape.varies[gradient] == 0)
        return CSRD_FAIL(error, CSRD_ERROR_STATE, "%s cannot share a fluid with Lees-Edwards shear",
                         body->shape.hollow ? "a hollow body" : "a cylinder along the gradient");
    return CSRD_OK;
}

csrd_status csrd_check_state(const csrd_fluid *fluid, const csrd_solid *body, csrd_error *error)
{
    const csrd_lattice *lattice = &fluid->lattice;
    CSRD_TRY(csrd_check_kinematics(fluid, body, 1, error));
    double inside[3], own_velocity[3];
    memcpy(inside, body->state.position, sizeof inside);
    memcpy(own_velocity, body->state.velocity, sizeof own_velocity);
    if (lattice->slide.exists) {
        CSRD_TRY(csrd_check_can_slide(body, lattice->slide.gradient, error));
        csrd_lattice_bring_in(lattice, inside, own_velocity);
    }
    for (int axis = 0; !body->shape.kind->is_porous && axis < 3; axis++) {
        const double low = lattice->origin[axis], side = lattice->length[axis];
        const double position = body->state.position[axis], velocity = own_velocity[axis];
        if (body->shape.varies[axis] == 0)
            continue;
        if (!lattice->closed[axis] && 2 * body->shape.radius > side)
            return CSRD_REFUSE(error,
                               "%s is %g, but it must be at most %g, half of the periodic side "
                               "along %c",
                               body->shape.kind->is_round ? "radius" : "the radius that holds it",
                               body->shape.radius, side / 2, "xyz"[axis]);
        if (!lattice->closed[axis] && !body->shape.hollow &&
            2 * (body->shape.radius + body->boundary.layer.width) > side)
            return CSRD_REFUSE(error,
                               "layer.width is %g, but with the radius, %g, it must be at most %g, "
                               "half of the periodic side along %c",
                               body->boundary.layer.width, body->shape.radius, side / 2,
                               "xyz"[axis]);
        if (fabs(velocity) > side / fluid->options.model.dt)
            return CSRD_REFUSE(error,
                               "velocity[%d] is %g, but it must be within ±%g, the box's side "
                               "in a step",
                               axis, velocity, side / fluid->options.model.dt);
        if (lattice->closed[axis] && csrd_solid_is_free(body) &&
            (position < low || position > low + side))
            return CSRD_REFUSE(error,
                               "position[%d] is %g, but a free body must be between the walls, "
                               "from %g to %g",
                               axis, position, low, low + side);
    }
    return CSRD_OK;
}

csrd_status csrd_check_records(const csrd_fluid *fluid, const csrd_solid *body, csrd_error *error)
{
    const csrd_body_impulse *had = &body->ledger.settled;
    CSRD_TRY(csrd_check_vector("contact_momentum", had->contact_momentum, 3, DBL_MAX, error));
    CSRD_TRY(csrd_check_vector("contact_angular_momentum", had->contact_angular_momentum, 3,
                               DBL_MAX, error));
    CSRD_TRY(csrd_check_integer("crushed", had->crushed, 0, CSRD_MOST_COUNTED, error));
    CSRD_TRY(csrd_check_integer("jammed", had->jammed, 0, CSRD_MOST_COUNTED, error));
    CSRD_TRY(csrd_check_integer("converted", had->converted, 0, CSRD_MOST_COUNTED, error));
    return csrd_check_real("the straying speed", body->straying_speed, 0, csrd_most_straying(fluid),
                           error);
}

csrd_status csrd_check_mass(const csrd_fluid *fluid, const csrd_state *body, csrd_error *error)
{
    const double unit = fluid->options.model.mass;
    CSRD_TRY(csrd_check_real("mass", body->mass, unit, GREATEST_MASS * unit, error));
    return csrd_check_vector("force", body->force, 3, body->mass * csrd_most_acceleration(fluid),
                             error);
}

/* In units of `unit`. Of GSL's eigensolvers, Jacobi's alone neither allocates nor aborts. It
 * only rotates the axes, so they stay right-handed. */
static csrd_status diagonalise(double inertia[3][3], double unit, double values[3],
                               double axes[3][3], csrd_error *error)
{
    double copy[3][3];
    const double size = fabs(inertia[0][0]) + fabs(inertia[1][1]) + fabs(inertia[2][2]);
    for (int k = 0; k < 9; k++) {
        const double own = inertia[k / 3][k % 3], mirrored = inertia[k % 3][k / 3];
        if (!(fabs(own - mirrored) <= ROUNDING * size && fabs(own) <= GREATEST_INERTIA * unit))
            return CSRD_REFUSE(error,
                               "inertia[%d][%d] is %g, but the tensor must be finite and symmetric",
                               k / 3, k % 3, own);
        copy[k / 3][k % 3] = (own + mirrored) / 2 / unit;
    }
    gsl_matrix_view matrix = gsl_matrix_view_array(*copy, 3, 3),
                    columns = gsl_matrix_view_array(*axes, 3, 3);
    gsl_vector_view diagonal = gsl_vector_view_array(values, 3);
    unsigned sweeps;
    (void)gsl_eigen_jacobi(&matrix.matrix, &diagonal.vector, &columns.matrix, 12, &sweeps);
    return CSRD_OK;
}

static csrd_status check_principal(int dim, const double values[3], double unit, csrd_error *error)
{
    const double sum = values[0] + values[1] + values[2];
    const double least = fmax(LEAST_INERTIA, LEAST_SHARE * sum);
    for (int i = dim == 3 ? 0 : 2; i < 3; i++)
        if (!(values[i] >= least * (1 - ROUNDING)) ||
            (dim == 3 && values[i] > (sum - values[i]) * (1 + ROUNDING)))
            return CSRD_REFUSE(
                error,
                "inertia has the principal value %g, but each must be at least %g, and at "
                "most the sum of the other two",
                values[i] * unit, least * unit);
    return CSRD_OK;
}

static void find_tensor(const csrd_lattice *lattice, const csrd_solid *body, double tensor[3][3])
{
    const double(*given)[3] = body->state.inertia;
    memcpy(tensor, given, sizeof body->state.inertia);
    if (!csrd_is_zero(given[0]) || !csrd_is_zero(given[1]) || !csrd_is_zero(given[2]))
        return;
    body->shape.kind->inertia(&body->shape, lattice, tensor);
    for (int k = 0; k < 9;
         k++) /* a product with 0 could be −0, which a checkpoint would not keep */
        tensor[k / 3][k % 3] =
            lattice->dim == 3 || k == 8 ? tensor[k / 3][k % 3] * body->state.mass : 0;
}

/* Makes two values that differ only by rounding equal, and returns the third's number, or −1. */
static int find_symmetry(double values[3])
{
    for (int axis = 0; axis < 3; axis++) {
        double *first = &values[(axis + 1) % 3], *second = &values[(axis + 2) % 3];
        if (fabs(*first - *second) <= SYMMETRIC * *first) {
            *first = *second;
            return axis;
        }
    }
    return -1;
}

static double agility_of(const csrd_solid *body)
{
    double greatest = 0;
    for (int k = 0; k < csrd_extent_corners(&body->shape); k++) {
        double corner[3], sum = 0;
        csrd_extent_corner(&body->shape, k, corner);
        for (int axis = 0; axis < 3; axis++) {
            double torque[3], spin[3];
            csrd_cross(corner, (double[3]){axis == 0, axis == 1, axis == 2}, torque);
            csrd_apply(body->principal.per_inertia, torque, spin);
            sum += csrd_dot(torque, spin);
        }
        greatest = fmax(greatest, sum);
    }
    return sqrt(greatest);
}

csrd_status csrd_find_principal(const csrd_fluid *fluid, csrd_solid *body, double tensor[3][3],
                                double *least, csrd_error *error)
{
    const csrd_model *model = &fluid->options.model;
    const double unit = model->mass * model->cell * model->cell;
    find_tensor(&fluid->lattice, body, tensor);
    const double moment = tensor[2][2] / unit;
    double values[3] = {moment, moment, moment}, axes[3][3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
    if (!body->shape.kind->is_round) {
        CSRD_TRY(diagonalise(tensor, unit, values, axes, error));
        CSRD_TRY(check_principal(model->dim, values, unit, error));
    }
    csrd_principal *found = &body->principal;
    *found = (csrd_principal){.symmetry = find_symmetry(values)};
    *least = INFINITY;
    for (int i = model->dim == 3 ? 0 : 2; i < 3; i++) {
        for (int k = 0; k < 9; k++)
            found->per_inertia[k / 3][k % 3] +=
                axes[k / 3][i] * axes[k % 3][i] / (values[i] * unit);
        for (int axis = 0; axis < 3; axis++)
            found->axes[i][axis] = axes[axis][i];
        found->moments[i] = values[i] * unit;
        found->coupling[i] = (values[(i + 1) % 3] - values[(i + 2) % 3]) / values[i];
        *least = fmin(*least, values[i] * unit);
    }
    found->agility = agility_of(body);
    return CSRD_OK;
}

csrd_status csrd_normalise(const char *name, double *values, int count, csrd_error *error)
{
    const double *v = values, length = hypot(hypot(v[0], v[1]), hypot(v[2], count > 3 ? v[3] : 0));
    if (!(length > 0 && isfinite(length)))
        return count > 3
                   ? CSRD_REFUSE(error,
                                 "%s is (%g, %g, %g, %g), but it must be finite and not zero", name,
                                 v[0], v[1], v[2], v[3])
                   : CSRD_REFUSE(error, "%s is (%g, %g, %g), but it must be finite and not zero",
                                 name, v[0], v[1], v[2]);
    for (int k = 0; fabs(length - 1) > 1e-14 && k < count; k++)
        values[k] /= length;
    return CSRD_OK;
}

csrd_status csrd_name_body(csrd_status status, const char *whose, int64_t number,
                           const csrd_error *cause, csrd_error *error)
{
    return status == CSRD_OK
               ? CSRD_OK
               : CSRD_FAIL(error, status, "%s %" PRId64 ": %s", whose, number, cause->message);
}
