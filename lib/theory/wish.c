/* From a ratio of odd to even viscosity and a Schmidt number back to a fluid. At each pair of
 * angles the time step is solved for the Schmidt number, and theta is raised until the ratio is
 * reached. */
#include <csrd/theory.h>

#include "base/error.h"
#include "base/model.h"
#include "theory/collision.h"
#include "theory/predict.h"

#define DEGREE (CSRD_PI / 180)
#define THETA_STEP (10 * DEGREE)
#define TOLERANCE 2e-3
#define MOST_TRIES 12

/* With fewer, its theory gives odd parts that are not there. */
#define LEAST_PER_CELL_FOR_STRAIN 8

/* Velocities are scrambled best at the first, and a fluid is much less isotropic below the last. */
static const double omegas_in_3d[] = {130, 110, 90, 75, 60, 45, 30, 20, 0};
static const double omegas_in_2d[] = {90, 75, 60, 45, 30, 20, 0};

/* In cells. Beyond it a fluid is a gas, whose Schmidt number falls no further. */
#define LONGEST_PATH 1.0

typedef struct search {
    const csrd_wish *wish;
    const csrd_theory_options *options;
    csrd_model model; /* that was tried last */
    double ratio;     /* its ratio, or NaN if no time step gives it the Schmidt number */
    double largest;   /* in size, so far */
} search;

/* The Schmidt number falls about as the square of the step, and the secant finds how it really
 * does.
 */
static csrd_status try_theta(search *s, double theta, csrd_error *error)
{
    csrd_model *model = &s->model;
    const double longest = LONGEST_PATH * model->dt / csrd_path_in_cells(model);
    double slope = -2, last_miss = 0, last_step = 0;
    model->theta = theta;
    s->ratio = NAN;
    for (int tries = 0; tries < MOST_TRIES; tries++) {
        csrd_theory t;
        CSRD_TRY(csrd_theory_predict_some(model, s->options, CSRD_RING_DIFFUSION | CSRD_RING_STRESS,
                                          &t, error));
        const double miss = log(t.schmidt / s->wish->schmidt);
        if (fabs(miss) < TOLERANCE * (1 - TOLERANCE)) {
            s->ratio = t.viscosity_odd / t.viscosity_even;
            s->largest = fmax(s->largest, fabs(s->ratio));
            break;
        }
        if (last_step != 0)
            slope = fmin((miss - last_miss) / last_step, -0.1);
        const double dt = fmin(model->dt * exp(-miss / slope), longest);
        if (dt == model->dt)
            break;
        last_step = log(dt / model->dt);
        last_miss = miss;
        model->dt = dt;
    }
    return CSRD_OK;
}

static bool is_found(const search *s)
{
    return fabs(fabs(s->ratio) - fabs(s->wish->ratio)) <= TOLERANCE * fabs(s->wish->ratio);
}

/* A theta, and by how much its ratio exceeds the wish in size. */
typedef struct point {
    double theta, excess;
} point;

/* By false position. The end that stays has its excess halved, so that it cannot stall. */
static csrd_status close_in(search *s, point last, point other, csrd_error *error)
{
    for (int tries = 0; tries < MOST_TRIES && !is_found(s) && !isnan(s->ratio); tries++) {
        const double share = last.excess / (last.excess - other.excess);
        CSRD_TRY(try_theta(s, last.theta + share * (other.theta - last.theta), error));
        const point next = {s->model.theta, fabs(s->ratio) - fabs(s->wish->ratio)};
        other =
            (next.excess > 0) == (last.excess > 0) ? (point){other.theta, other.excess / 2} : last;
        last = next;
    }
    return CSRD_OK;
}

/* Raises theta from `first`, until the ratio is reached or has passed its peak. Before the `crest`
 * it may dip, where the kinetic odd part cancels the collisional one. Beyond it peaks are narrower.
 */
static csrd_status scan_theta(search *s, double first, double crest, csrd_error *error)
{
    point below = {0, -fabs(s->wish->ratio)};
    double last = 0;
    for (double theta = first; theta < CSRD_PI - THETA_STEP / 4;) {
        CSRD_TRY(try_theta(s, theta, error));
        const point here = {theta, fabs(s->ratio) - fabs(s->wish->ratio)};
        if (here.excess >= 0 || is_found(s))
            return close_in(s, here, below, error);
        if (theta > crest && fabs(s->ratio) < last)
            break;
        last = fabs(s->ratio);
        below = isnan(here.excess) ? below : here;
        theta += theta < crest ? THETA_STEP : THETA_STEP / 2;
    }
    return CSRD_OK;
}

/* The collisional viscosity alone has the ratio tan(θ/2) under srd-strain. */
static csrd_status search_strain(search *s, csrd_error *error)
{
    if (s->model.per_cell < LEAST_PER_CELL_FOR_STRAIN)
        return CSRD_FAIL(
            error, CSRD_ERROR_RANGE,
            "per_cell is %g, but a fluid that conserves angular momentum is sought under "
            "srd-strain, which needs at least %d",
            s->model.per_cell, LEAST_PER_CELL_FOR_STRAIN);
    s->model.collision = CSRD_COLLISION_SRD_STRAIN;
    s->model.omega = DEGREE * (s->model.dim == 3 ? omegas_in_3d : omegas_in_2d)[0];
    return scan_theta(s, fmin(2 * atan(fabs(s->wish->ratio)), 120 * DEGREE), 145 * DEGREE, error);
}

/* Under srd it has at most c/√(1 − c²), where c is what the random rotation keeps of a velocity. */
static csrd_status search_plain(search *s, csrd_error *error)
{
    s->model.collision = CSRD_COLLISION_SRD;
    for (const double *omega = s->model.dim == 3 ? omegas_in_3d : omegas_in_2d;
         *omega > 0 && !is_found(s); omega++) {
        s->model.omega = DEGREE * *omega;
        const csrd_damping c = csrd_damping_of(&s->model, 1);
        const double most = fabs(1 - c.loss) / sqrt(c.loss * c.rest);
        if (most + CSRD_ANGLE_TOLERANCE > fabs(s->wish->ratio) || omega[1] == 0)
            CSRD_TRY(scan_theta(s, s->wish->ratio == 0 ? 0 : THETA_STEP, 95 * DEGREE, error));
    }
    return CSRD_OK;
}

static csrd_status refuse(const search *s, csrd_error *error)
{
    const csrd_wish *wish = s->wish;
    return CSRD_FAIL(
        error, CSRD_ERROR_RANGE,
        "the wished ratio is %g, but at a Schmidt number of %g and %g a cell, %s reaches "
        "only about %.2g; raise schmidt or per_cell",
        wish->ratio, wish->schmidt, s->model.per_cell, csrd_collision_name(s->model.collision),
        s->largest);
}

csrd_status csrd_theory_find_fluid(const csrd_wish *wish, const csrd_model *like,
                                   const csrd_theory_options *options, csrd_model *found,
                                   csrd_error *error)
{
    CSRD_CHECK_RESERVED(wish, error);
    CSRD_REQUIRE(found, error);
    CSRD_TRY(csrd_check_real("ratio", wish->ratio, -1000, 1000, error));
    CSRD_TRY(csrd_check_real("schmidt", wish->schmidt, 1, 1e6, error));
    search s = {wish, options, like ? *like : csrd_model_defaults(), .ratio = NAN};
    CSRD_TRY(csrd_model_check(&s.model, error));
    s.model.dt *= 0.2 / sqrt(wish->schmidt) / csrd_path_in_cells(&s.model);
    CSRD_TRY(wish->angular_momentum ? search_strain(&s, error) : search_plain(&s, error));
    if (!is_found(&s))
        return refuse(&s, error);
    s.model.theta *= s.ratio * wish->ratio < 0 ? -1 : 1;
    *found = s.model;
    return CSRD_OK;
}
