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

static void add_body(speeds *s, const csrd_body *body)
{
    const int dim = s->fluid->lattice.dim;
    const double per_mass = csrd_body_recoils(body) ? 1 / body->mass : 0;
    const double reach = body->slip ? 0 : body->radius;
    const double per_inertia = csrd_body_recoils(body) ? 1 / csrd_body_inertia(body, dim) : 0;
    double square = pow(fabs(body->squirm[0]) + fabs(body->squirm[1]) / 2, 2), thermal = 0;
    for (int axis = 0; axis < 3; axis++) {
        if (csrd_body_is_round(body, dim, axis) || (axis < dim && !body->slip)) {
            square += pow(body->velocity[axis] - s->flow[axis], 2);
            thermal += body->lock_velocity[axis] ? 0 : per_mass;
        }
        square += pow(reach * body->spin[axis], 2);
        thermal +=
            body->lock_spin[axis] || (dim == 2 && axis != CSRD_Z) ? 0 : reach * reach * per_inertia;
    }
    add_square(s, square, s->kT * thermal);
}

static void add_sited(speeds *s, const csrd_sited *sited)
{
    const csrd_site_body *body = &sited->body;
    const csrd_turn turn = csrd_turn_of(body->orientation);
    const int dim = s->fluid->lattice.dim;
    double spin[3] = {0}, turning = 0, thermal = dim / body->mass;
    for (int axis = 0; axis < 3; axis++)
        for (int own = 0; own < 3; own++)
            spin[own] += turn.row[axis][own] * body->spin[axis];
    for (int64_t k = 0; k < sited->site_count; k++) { /* the mean over its sites */
        double velocity[3], pushed[3], lever[3];
        csrd_cross(spin, sited->sites[k], velocity);
        turning += csrd_dot(velocity, velocity) / (double)sited->site_count;
        for (int axis = 0; axis < dim; axis++) {
            csrd_cross(sited->sites[k], (double[3]){axis == 0, axis == 1, axis == 2}, lever);
            csrd_apply(sited->per_inertia, lever, pushed);
            thermal += csrd_dot(lever, pushed) / (double)sited->site_count;
        }
    }
    add_square(s, square_against_flow(s, body->velocity) + turning,
               body->motion == CSRD_MOTION_DRIVEN ? 0 : s->kT * thermal);
}

static void add_solids(speeds *s, const csrd_scene *scene)
{
    for (int number = 0; number < CSRD_FIRST_BODY; number++) {
        const csrd_face *face = scene->faces[number];
        if (face && (face->grid || !face->options.slip))
            add_square(s, square_against_flow(s, face->options.velocity), 0);
    }
    for (int64_t i = 0; i < csrd_scene_count_bodies(scene); i++)
        add_body(s, &((const csrd_solid *)scene->solids->items)[i].body);
    for (int64_t i = 0; i < scene->sited.count; i++)
        add_sited(s, ((csrd_sited **)scene->sited.items)[i]);
}

double csrd_relative_speed_squared(const csrd_fluid *fluid, const csrd_totals *totals)
{
    const csrd_surfaces *surfaces = csrd_surfaces_find(fluid);
    if (!surfaces || totals->particles == 0)
        return 0;
    speeds s = {.fluid = fluid, .kT = totals->temperature};
    csrd_fluid_mean_velocity(fluid, totals, s.flow);
    add_solids(&s, &surfaces->scene);
    const double shared = s.count > 0 ? s.excess / s.count : 0;
    return s.greatest > 0 ? fmax(s.greatest, shared) : shared;
}
