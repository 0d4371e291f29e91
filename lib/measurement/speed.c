/* How fast the solids move through the solvent. */
#include "measurement/state.h"

#include "surface/surfaces.h"

/* Thermal motion hardly ever gives a body this many times its thermal speed. */
#define BEYOND_HEAT 4

typedef struct speeds {
    const csrd_fluid *fluid;
    double flow[3], kT;
    double greatest; /* squared */
    /* Over the bodies that recoil. A drift that they share shows here, though heat hides it in
     * each. */
    double excess, count;
} speeds;

/* `thermal` is the mean square speed in equilibrium. */
static void add_square(speeds *s, double square, double thermal)
{
    const double sure = fmax(0, sqrt(square) - BEYOND_HEAT * sqrt(thermal));
    s->greatest = fmax(s->greatest, sure * sure);
    s->excess += thermal > 0 ? square - thermal : 0;
    s->count += thermal > 0;
}

static double square_against_flow(const speeds *s, const double velocity[3])
{
    double square = 0;
    for (int axis = 0; axis < 3; axis++)
        square += pow(velocity[axis] - s->flow[axis], 2);
    return square;
}

static void add_body(speeds *s, const csrd_solid *solid)
{
    const csrd_state *body = &solid->state;
    const csrd_boundary *boundary = &solid->boundary;
    const double reach = boundary->slip ? 0 : solid->shape.radius;
    double square = pow(fabs(boundary->squirm[0]) + fabs(boundary->squirm[1]) / 2, 2), thermal = 0;
    for (int axis = 0; axis < 3; axis++) {
        if (solid->shape.varies[axis] > 0 || (axis < s->fluid->lattice.dim && !boundary->slip)) {
            square += pow(body->velocity[axis] - s->flow[axis], 2);
            thermal += csrd_solid_yields(solid, axis) ? 1 / body->mass : 0;
        }
        square += pow(reach * body->spin[axis], 2);
        if (csrd_solid_recoils(solid) && !body->lock_spin[axis])
            thermal += reach * reach * solid->principal.per_inertia[axis][axis];
    }
    add_square(s, square, s->kT * thermal);
}

static void add_sites(speeds *s, const csrd_solid *solid)
{
    const csrd_state *body = &solid->state;
    const csrd_solid_shape *shape = &solid->shape;
    const int dim = s->fluid->lattice.dim;
    double spin[3] = {0}, turning = 0, thermal = dim / body->mass;
    csrd_into_own_frame(body->orientation, body->spin, spin);
    for (int64_t k = 0; k < shape->site_count; k++) { /* the mean over its sites */
        double velocity[3], pushed[3], lever[3];
        csrd_cross(spin, shape->sites[k], velocity);
        turning += csrd_dot(velocity, velocity) / (double)shape->site_count;
        for (int axis = 0; axis < dim; axis++) {
            csrd_cross(shape->sites[k], (double[3]){axis == 0, axis == 1, axis == 2}, lever);
            csrd_apply(solid->principal.per_inertia, lever, pushed);
            thermal += csrd_dot(lever, pushed) / (double)shape->site_count;
        }
    }
    add_square(s, square_against_flow(s, body->velocity) + turning,
               body->motion == CSRD_MOTION_DRIVEN ? 0 : s->kT * thermal);
}

static void add_solids(speeds *s, const csrd_solids *solids)
{
    for (int32_t number = 0; number < solids->list.count; number++) {
        const csrd_solid *each = &solids->list.items[number];
        if (csrd_shape_is_porous(&each->shape))
            add_sites(s, each);
        else if (!each->shape.kind->is_fixed)
            add_body(s, each);
        else if (each->shape.kind->has_creases || !each->boundary.slip)
            add_square(s, square_against_flow(s, each->boundary.sliding), 0);
    }
}

double csrd_relative_speed_squared(const csrd_fluid *fluid, const csrd_totals *totals)
{
    if (totals->particles == 0)
        return 0;
    speeds s = {.fluid = fluid, .kT = totals->temperature};
    csrd_fluid_mean_velocity(fluid, totals, s.flow);
    add_solids(&s, csrd_solids_of(fluid));
    const double shared = s.count > 0 ? s.excess / s.count : 0;
    return s.greatest > 0 ? fmax(s.greatest, shared) : shared;
}
