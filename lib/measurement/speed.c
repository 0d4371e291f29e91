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

/* A shear carries a body along, which is no motion through the solvent. */
static csrd_state without_shear(const csrd_fluid *fluid, csrd_state body)
{
    double spin[3];
    if (!fluid->lattice.slide.exists)
        return body;
    body.velocity[fluid->lattice.slide.flow] -= csrd_shear_flow_at(&fluid->lattice, body.position);
    csrd_shear_spin(&fluid->lattice, spin);
    for (int axis = 0; axis < 3; axis++)
        body.spin[axis] -= spin[axis];
    return body;
}

static void add_body(speeds *s, const csrd_solid *solid)
{
    const csrd_state state = without_shear(s->fluid, solid->state), *body = &state;
    const csrd_boundary *boundary = &solid->boundary;
    const double reach = boundary->slip && solid->shape.kind->is_round ? 0 : solid->shape.radius;
    double spin[3] = {body->spin[0], body->spin[1], body->spin[2]},
           levers[3] = {reach, reach, reach};
    if (solid->shape.kind->is_compound) {
        csrd_into_own_frame(body->orientation, body->spin, spin);
        levers[0] = solid->shape.tree
                        ? solid->shape.girth + hypot(solid->shape.extent[1], solid->shape.extent[2])
                        : solid->shape.primitive.radius * !boundary->slip;
    }
    double square = pow(fabs(boundary->squirm[0]) + fabs(boundary->squirm[1]) / 2, 2), thermal = 0;
    for (int axis = 0; axis < 3; axis++) {
        if (solid->shape.varies[axis] > 0 || (axis < s->fluid->lattice.dim && !boundary->slip)) {
            square += pow(body->velocity[axis] - s->flow[axis], 2);
            thermal += csrd_solid_yields(solid, axis) ? 1 / body->mass : 0;
        }
        square += pow(levers[axis] * spin[axis], 2);
        if (csrd_solid_recoils(solid) && !body->lock_spin[axis])
            thermal += levers[axis] * levers[axis] * solid->principal.per_inertia[axis][axis];
    }
    add_square(s, square, s->kT * thermal);
}

static void add_sites(speeds *s, const csrd_solid *solid)
{
    const csrd_state state = without_shear(s->fluid, solid->state), *body = &state;
    const int dim = s->fluid->lattice.dim;
    double spin[3] = {0}, turning = 0, thermal = dim / body->mass;
    csrd_into_own_frame(body->orientation, body->spin, spin);
    const csrd_primitive *sites = solid->shape.tree->primitives.items;
    const int64_t count = solid->shape.tree->primitives.count;
    for (int64_t k = 0; k < count; k++) { /* the mean over its sites */
        double velocity[3], pushed[3], lever[3];
        csrd_cross(spin, sites[k].centre, velocity);
        turning += csrd_dot(velocity, velocity) / (double)count;
        for (int axis = 0; axis < dim; axis++) {
            csrd_cross(sites[k].centre, (double[3]){axis == 0, axis == 1, axis == 2}, lever);
            csrd_apply(solid->principal.per_inertia, lever, pushed);
            thermal += csrd_dot(lever, pushed) / (double)count;
        }
    }
    add_square(s, square_against_flow(s, body->velocity) + turning,
               body->motion == CSRD_MOTION_DRIVEN ? 0 : s->kT * thermal);
}

static void add_solids(speeds *s, const csrd_solids *solids)
{
    for (int32_t number = 0; number < solids->list.count; number++) {
        const csrd_solid *each = &solids->list.items[number];
        if (each->shape.kind->is_porous)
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
