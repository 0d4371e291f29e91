#include "experiment/darcy.h"

#include "experiment/trial.h"

/* The linear range: the fastest cell's Reynolds number in the throat, and the root mean square
 * change of density. CSRD_FASTEST_FLOW limits the Mach number. */
#define MOST_REYNOLDS 4.0
#define MOST_COMPRESSION 0.05

/* At those limits the flow falls short of Darcy's law by up to a third of this tolerance. That goes
 * as the force squared, so a finer tolerance lowers them. */
#define TOLERANCE_AT_LIMITS 0.03

/* A round counts if it is within this factor of the force and the warm-up that it finds it needs.
 */
#define SLACK 1.25

#define LIFETIMES 5     /* of the slowest mode, in a warm-up */
#define WARM_UPS 4      /* in the shortest run that follows one */
#define MOST_GROWTH 4.0 /* of the force and of both times, from round to round */

#define EVERY 4 /* steps between samples */
#define LEAST_STEPS ((double)EVERY * CSRD_MOST_BLOCKS)
#define BINS_AT_ONCE 32

/* Its times are in steps, and for each direction. */
typedef struct darcy_round {
    int axis;
    double force, warm_up, steps;
    double blocks[3][CSRD_MOST_BLOCKS]; /* mobilities: the solvent's mean velocity over the force */
    double peak, noise;                 /* speeds, of the fastest cell and of the noisiest */
    double compression;
} darcy_round;

typedef struct verdict {
    csrd_mean mobility[3];
    double warm_up; /* that the round needed */
    bool not_steady, too_fast;
    bool counts; /* it was steady, and no stronger than wanted */
} verdict;

/* Of the mobilities in the rounds that count, or in the latest while none does. Noise does not
 * depend on the force, so a round has the weight force² · steps. */
typedef struct average {
    double weight, sum[3], variance[3]; /* the variance is the sum's */
    double independent;                 /* samples, in the round that had the most */
    verdict latest;
} average;

/* One round ------------------------------------------------------------------------------------ */

static int report(void *user, double fraction)
{
    (void)fraction;
    csrd_darcy *d = user;
    const double share =
        (double)(d->medium.fluid->step - d->first_step) / (double)(d->likely_end - d->first_step);
    d->reported = fmax(d->reported, (d->axes_done + fmin(share, 1)) / d->axes);
    return d->progress->report(d->progress->user, d->reported);
}

static csrd_status run(csrd_darcy *d, double steps, csrd_error *error)
{
    const csrd_progress part = {report, d};
    return csrd_fluid_run(d->medium.fluid, (int64_t)steps,
                          d->progress && d->progress->report ? &part : NULL, error);
}

static csrd_status run_one_way(csrd_darcy *d, darcy_round *r, double force, csrd_error *error)
{
    csrd_force_options push = csrd_force_defaults();
    push.uniform[r->axis] = force;
    CSRD_TRY(csrd_force_set_options(d->force, &push, error));
    CSRD_TRY(run(d, r->warm_up, error));
    CSRD_TRY(csrd_measurement_reset(d->field, error));
    for (int block = 0; block < CSRD_MOST_BLOCKS; block++) {
        csrd_bin box;
        CSRD_TRY(csrd_measurement_reset(d->mean, error));
        CSRD_TRY(run(d, r->steps / CSRD_MOST_BLOCKS, error));
        CSRD_TRY(csrd_measurement_read(d->mean, 0, 1, &box, error));
        for (int axis = 0; axis < 3; axis++)
            r->blocks[axis][block] += box.velocity[axis] / (2 * force);
    }
    return CSRD_OK;
}

/* The part of a cell's flow that does not reverse with the force shows the size of its noise.
 * Returns the square of its change of density. */
static double compare(const csrd_darcy_cell *forward, const csrd_bin *backward, darcy_round *r)
{
    double flow[3], rest[3];
    for (int axis = 0; axis < 3; axis++) {
        flow[axis] = (forward->velocity[axis] - backward->velocity[axis]) / 2;
        rest[axis] = (forward->velocity[axis] + backward->velocity[axis]) / 2;
    }
    r->peak = fmax(r->peak, sqrt(csrd_dot(flow, flow)));
    r->noise = fmax(r->noise, sqrt(csrd_dot(rest, rest)));
    return pow((forward->density - backward->density) / (forward->density + backward->density), 2);
}

/* Keeps the forward field, or compares the backward one with it. Cells that are over half solid are
 * too noisy for that. */
static csrd_status read_field(csrd_darcy *d, darcy_round *r, bool is_forward, csrd_error *error)
{
    const double density = csrd_number_density(&d->medium.fluid->options.model);
    double squares = 0, cells = 0;
    csrd_bin bins[BINS_AT_ONCE];
    for (int64_t i = 0; i < d->field->bins; i++) {
        const int64_t count = (int64_t)fmin(BINS_AT_ONCE, (double)(d->field->bins - i));
        if (i % BINS_AT_ONCE == 0)
            CSRD_TRY(csrd_measurement_read(d->field, i, count, bins, error));
        const csrd_bin *bin = &bins[i % BINS_AT_ONCE];
        if (is_forward) {
            d->forward[i] = (csrd_darcy_cell){
                bin->density, {bin->velocity[0], bin->velocity[1], bin->velocity[2]}};
        } else if (d->forward[i].density + bin->density > density) {
            squares += compare(&d->forward[i], bin, r);
            cells++;
        }
    }
    r->compression = cells > 0 ? sqrt(squares / cells) : INFINITY;
    return CSRD_OK;
}

/* The root mean square of a coordinate about the middle of the box. */
static double spread_of(const csrd_medium *medium, int axis)
{
    return medium->fluid->lattice.length[axis] / sqrt(12);
}

static double kT_of(const csrd_medium *medium)
{
    return medium->fluid->options.model.mass * pow(medium->theory.sound_speed_isothermal, 2);
}

static csrd_status run_round(csrd_darcy *d, darcy_round *r, csrd_error *error)
{
    CSRD_TRY(run_one_way(d, r, r->force, error));
    CSRD_TRY(read_field(d, r, true, error));
    CSRD_TRY(run_one_way(d, r, -r->force, error));
    CSRD_TRY(read_field(d, r, false, error));
    /* Noise can make it seem more than the whole drop in pressure would give across one throat. */
    r->compression =
        fmin(r->compression, r->force * spread_of(&d->medium, r->axis) / kT_of(&d->medium));
    return CSRD_OK;
}

/* What a round shows --------------------------------------------------------------------------- */

static double fastest_linear_flow(const csrd_medium *medium, int axis)
{
    return fmin(CSRD_FASTEST_FLOW * medium->theory.sound_speed_isothermal,
                MOST_REYNOLDS * medium->theory.kinematic_viscosity / medium->throat[axis]);
}

/* The force over the strongest in the linear range, if the fastest cell has this `speed`. */
static double strength(const csrd_medium *medium, const darcy_round *r, double speed)
{
    return fmax(speed / fastest_linear_flow(medium, r->axis), r->compression / MOST_COMPRESSION);
}

static double wanted_strength(const csrd_permeability_options *options)
{
    return options->drive * sqrt(fmin(options->tolerance / TOLERANCE_AT_LIMITS, 1));
}

/* In steps, of a shear wave across the throat, and of a compression that viscosity holds back. */
static double viscous_lifetime(const csrd_medium *medium, int axis)
{
    const double nu = medium->theory.kinematic_viscosity;
    return fmax(pow(medium->throat[axis] / CSRD_PI, 2) / nu,
                nu / pow(medium->theory.sound_speed_isothermal, 2)) /
           medium->fluid->options.model.dt;
}

/* The flow also needs the time in which the force gives it its momentum, and that in which it
 * carries the solvent that its change of density takes. */
static double warm_up_needed(const csrd_medium *medium, const darcy_round *r, csrd_mean along)
{
    const csrd_model *model = &medium->fluid->options.model;
    const double mobility = fmax(along.value, along.error);
    const double filling = r->compression * spread_of(medium, r->axis) / (mobility * r->force);
    return LIFETIMES * fmax(viscous_lifetime(medium, r->axis),
                            fmax(model->mass * mobility, filling) / model->dt);
}

static verdict judge(const csrd_darcy *d, const darcy_round *r)
{
    verdict v;
    for (int axis = 0; axis < 3; axis++)
        v.mobility[axis] = csrd_mean_of(CSRD_MOST_BLOCKS, r->blocks[axis]);
    v.warm_up = warm_up_needed(&d->medium, r, v.mobility[r->axis]);
    if (csrd_drifts(CSRD_MOST_BLOCKS, r->blocks[r->axis]))
        v.warm_up = fmax(v.warm_up, 2 * r->warm_up);
    const double least = strength(&d->medium, r, r->peak - r->noise);
    v.not_steady = v.warm_up > SLACK * r->warm_up;
    v.too_fast = least > SLACK;
    v.counts = !v.not_steady && least <= SLACK * wanted_strength(&d->options);
    return v;
}

/* Returns whether it took the round. */
static bool take_round(average *a, const darcy_round *r, const verdict *v)
{
    if (!a->latest.counts)
        *a = (average){0};
    else if (!v->counts)
        return false;
    const double weight = r->force * r->force * r->steps;
    a->weight += weight;
    for (int axis = 0; axis < 3; axis++) {
        a->sum[axis] += weight * v->mobility[axis].value;
        a->variance[axis] += pow(weight * v->mobility[axis].error, 2);
    }
    a->independent = fmax(a->independent, v->mobility[r->axis].independent);
    a->latest = *v;
    return true;
}

/* The variance over what the tolerance allows. */
static double excess_variance(const csrd_darcy *d, const average *a, int axis)
{
    return a->variance[axis] / pow(d->options.tolerance * a->sum[axis], 2);
}

static bool is_too_short(const csrd_darcy *d, const average *a, int axis)
{
    return !(excess_variance(d, a, axis) <= 1) || a->independent < CSRD_LEAST_INDEPENDENT;
}

/* The next round ------------------------------------------------------------------------------- */

/* Poiseuille's flow in the throat at half the limit, if the density can bear that at all. */
static darcy_round first_round(const csrd_darcy *d, int axis)
{
    const csrd_medium *medium = &d->medium;
    const double viscous = 4 * medium->fluid->options.model.mass *
                           medium->theory.kinematic_viscosity * fastest_linear_flow(medium, axis) /
                           pow(medium->throat[axis], 2);
    const double force = fmin(viscous, kT_of(medium) / medium->fluid->lattice.length[axis]);
    const double half = floor((double)(d->last_step - d->first_step) / 2);
    const double warm_up =
        fmin(ceil(LIFETIMES * viscous_lifetime(medium, axis)), floor(half / (1 + WARM_UPS)));
    const double blocks = fmax(1, floor(WARM_UPS * warm_up / LEAST_STEPS));
    return (darcy_round){axis, force * wanted_strength(&d->options), warm_up,
                         .steps = LEAST_STEPS * blocks};
}

/* Noise adds to the fastest cell's speed. So the force rises only if it could with that noise, and
 * falls only if it must without. */
static double next_force(const csrd_darcy *d, const darcy_round *r)
{
    const double wanted = wanted_strength(&d->options), most = strength(&d->medium, r, r->peak);
    const bool stays = most > wanted && strength(&d->medium, r, r->peak - r->noise) <= wanted;
    return stays ? r->force : r->force * fmin(wanted / most, MOST_GROWTH);
}

/* It aims a little beyond the tolerance, so that it is seldom luck that ends the run. */
static double steps_wanted(const csrd_darcy *d, const darcy_round *r, const average *a,
                           double force)
{
    const double lacking =
        a->weight * (SLACK * excess_variance(d, a, r->axis) - (a->latest.counts ? 1 : 0));
    return fmax(lacking / (force * force),
                a->independent < CSRD_LEAST_INDEPENDENT ? 2 * r->steps : 0);
}

/* It has no steps if too few are left. */
static darcy_round next_round(csrd_darcy *d, const darcy_round *r, const average *a, double warm_up)
{
    darcy_round next = {r->axis, next_force(d, r),
                        .warm_up = ceil(fmin(warm_up, MOST_GROWTH * r->warm_up))};
    const double wanted = steps_wanted(d, r, a, next.force);
    const int64_t now = d->medium.fluid->step;
    const double left = (double)(d->last_step - now), room = left / 2 - next.warm_up;
    const double steps = fmax(fmin(wanted, MOST_GROWTH * r->steps), WARM_UPS * next.warm_up);
    next.steps = LEAST_STEPS * fmin(ceil(steps / LEAST_STEPS), floor(room / LEAST_STEPS));
    if (next.steps < WARM_UPS * next.warm_up)
        next.steps = 0;
    d->likely_end = now + (int64_t)fmin(2 * (next.warm_up + fmax(wanted, next.steps)), left);
    return next;
}

/* One axis ------------------------------------------------------------------------------------- */

static void write_column(const csrd_medium *medium, const darcy_round *r, const average *a,
                         csrd_permeability *found)
{
    const double nu = medium->theory.kinematic_viscosity;
    const double unit = medium->porosity * medium->fluid->options.model.mass * nu / a->weight;
    for (int row = 0; row < 3; row++)
        if (medium->throat[row] > 0) {
            found->tensor[row][r->axis].value = unit * a->sum[row];
            found->tensor[row][r->axis].error = unit * sqrt(a->variance[row]);
        }
    found->force[r->axis] = r->force;
    found->mach[r->axis] = r->peak / medium->theory.sound_speed_isothermal;
    found->reynolds[r->axis] = r->peak * medium->throat[r->axis] / nu;
    found->compression[r->axis] = r->compression;
}

csrd_status csrd_darcy_drive(csrd_darcy *d, int axis, csrd_permeability *found, csrd_error *error)
{
    const csrd_medium *medium = &d->medium;
    d->first_step = medium->fluid->step;
    d->likely_end = d->last_step =
        d->first_step + (d->options.most_steps - found->steps) / (d->axes - d->axes_done);
    average a = {0};
    for (darcy_round r = first_round(d, axis); r.steps > 0;) {
        CSRD_TRY(run_round(d, &r, error));
        const verdict v = judge(d, &r);
        if (take_round(&a, &r, &v))
            write_column(medium, &r, &a, found);
        if (a.latest.counts && !is_too_short(d, &a, axis))
            break;
        r = next_round(d, &r, &a, v.warm_up);
    }
    found->too_short |= is_too_short(d, &a, axis);
    found->not_steady |= a.latest.not_steady;
    found->too_fast |= a.latest.too_fast;
    found->steps += medium->fluid->step - d->first_step;
    d->axes_done++;
    return CSRD_OK;
}

csrd_status csrd_darcy_begin(csrd_darcy *d, csrd_error *error)
{
    csrd_fluid *fluid = d->medium.fluid;
    csrd_measurement_options options = csrd_measurement_defaults();
    options.every = EVERY;
    CSRD_TRY(csrd_force_create(fluid, NULL, &d->force, error));
    CSRD_TRY(csrd_measurement_create(fluid, &options, &d->mean, error));
    for (int axis = 0; axis < 3; axis++) {
        options.resolve[axis] = true;
        d->axes += d->medium.throat[axis] > 0;
    }
    CSRD_TRY(csrd_measurement_create(fluid, &options, &d->field, error));
    d->forward = csrd_allocate(d->field->bins, sizeof *d->forward);
    return csrd_comm_agree(fluid->comm,
                           d->forward ? CSRD_OK : CSRD_FAIL_MEMORY(error, "a flow field"), error);
}

void csrd_darcy_end(csrd_darcy *d)
{
    free(d->forward);
    csrd_measurement_destroy(d->field);
    csrd_measurement_destroy(d->mean);
    csrd_force_destroy(d->force);
}
