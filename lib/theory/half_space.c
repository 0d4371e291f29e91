/* The surface slides at a unit speed, and a weak friction in the fluid makes its flow die away as
 * one of the profiles does. The force on the surface is then viscosity · rate / (1 + rate ·
 * slip).
 *
 * The unknowns are two Hermite moments, the velocity along the surface and the shear stress, before
 * and after a collision. Galerkin's method solves for them in the profiles. The force is stationary
 * in that solution, so few profiles suffice; further moments move a slip length by under 0.002 cell
 * wherever a mean free path is under a cell. */
#include "theory/half_space.h"

#include "theory/collision.h"

#include <string.h>

enum {
    VELOCITY = 0,
    STRESS = CSRD_PROFILES,
    FIELDS = 2 * CSRD_PROFILES,
    BEFORE = 0,
    AFTER = FIELDS,
    UNKNOWNS = 2 * FIELDS,
    GIVEN = UNKNOWNS /* the column of the right-hand side */
};

/* A longer flight, or a stress that is carried further, would outreach the profiles. */
#define LONGEST_PATH 2.0
#define LONGEST_MEMORY 4.0

#define RATE csrd_profile_rates

typedef double complex equations[UNKNOWNS][UNKNOWNS + 1];

/* A flow's tangent at this height is to meet the surface at rest. */
#define TANGENT_HEIGHT 2.0
#define EDDY_OCTAVES 24

/* The share of the modes of velocity that carry a shear stress: vortices, and sound by how long it
 * lasts beside them. Under an angular rule the viscosity along a wave is twice that across it, and
 * under a plain one the two are alike. */
static double share_in_shear(const csrd_model *model)
{
    const double dim = model->dim, vortices = dim * dim - 2,
                 sound = csrd_is_angular(model->collision) ? 1 : 2;
    return (vortices + sound) / (dim * (dim + 2));
}

/* Beyond molecular chaos, thermal eddies carry stress too: the long-time tail. The surface damps
 * them, so the fluid next to it is thinner than at the tangent's height, and that is a slip.
 *
 * An eddy starts as wide as a cell or a mean free path, and spreads as heat does beside a cold
 * wall. Once its variance is 2τ, it gives (4πτ)^(−d/2) · (1 − exp(−z²/τ)) at the height z. */
static double complex find_eddy_slip(const csrd_model *model, const csrd_half_space *space)
{
    const double top = TANGENT_HEIGHT, youngest = 1.0 / 6 + space->free_path * space->free_path;
    const double in_shear = share_in_shear(model);
    double at_top = 0,
           lacking = 0; /* the eddies' viscosity there, and the integral of what is less below */
    for (int octave = 0; octave < EDDY_OCTAVES; octave++) {
        const double tau = youngest * exp2(octave + 0.5), reach = top / sqrt(tau);
        const double weight = in_shear * space->path * space->path / (2 * model->per_cell) *
                              log(2) * tau * pow(4 * CSRD_PI * tau, -model->dim / 2.0);
        at_top -= weight * expm1(-reach * reach);
        lacking += weight * (sqrt(CSRD_PI * tau) / 2 * erf(reach) - top * exp(-reach * reach));
    }
    /* Both are yet to be divided by the viscosity that spreads an eddy, which includes the eddies'
     * own. */
    const double half = creal(space->viscosity[0]) / 2,
                 spreading = half + sqrt(half * half + at_top);
    return lacking / (spreading * space->viscosity[0] + at_top);
}

/* The friction that makes a profile an exact solution in the bulk, over its rate
 * squared. A flight and a collision must together leave its velocity and its stress as they were.
 */
static double complex find_viscosity(const csrd_half_space *space, int a)
{
    const csrd_cut_height *whole = &space->cells.layers[CSRD_LAYERS - 1];
    const double squared = whole->momentum[a] * whole->momentum[a], x = RATE[a] * space->path;
    const double spread = squared * exp(2 * RATE[a] * csrd_layer_height(CSRD_LAYERS - 1)) - 1;
    const double complex by_collision =
        spread * whole->loss[a][a] / (whole->product[a][a] - squared);
    const double complex kept =
        exp(x * x / 2) * (1 - whole->stress_loss[a][a] / whole->product[a][a]);
    const double complex by_flight =
        x * x * exp(-x * x / 2) * kept / (1 - kept) - expm1(-x * x / 2);
    return (by_collision + by_flight) / (RATE[a] * RATE[a]);
}

void csrd_half_space_start(const csrd_bulk *bulk, csrd_flat_flow flow, csrd_half_space *space)
{
    csrd_cut_cells_find(bulk, flow, &space->cells);
    if (csrd_is_angular(bulk->model.collision))
        csrd_cut_cells_sample(bulk, space->correlated, &space->cells);
    const csrd_cut_height *whole = &space->cells.layers[CSRD_LAYERS - 1];
    const double lifetime = cabs(whole->product[0][0] / whole->stress_loss[0][0]);
    space->path =
        fmin(csrd_path_in_cells(&bulk->model), fmin(LONGEST_PATH, LONGEST_MEMORY / lifetime));
    space->free_path = space->path * lifetime;
    for (int a = 0; a < 2; a++)
        space->viscosity[a] = find_viscosity(space, a);
    space->eddy_slip = find_eddy_slip(&bulk->model, space);
}

/* The integrals of v^k exp(−x·v) over the Maxwell distribution's positive half, for k up to 3. */
static void integrate_speeds(double x, double integrals[4])
{
    integrals[0] = exp(x * x / 2) * erfc(x / sqrt(2)) / 2;
    integrals[1] = 1 / sqrt(2 * CSRD_PI) - x * integrals[0];
    integrals[2] = integrals[0] - x * integrals[1];
    integrals[3] = 2 * integrals[1] - x * integrals[2];
}

/* The equations that take the fields after a collision to those before the next. A particle that
 * has hit the surface comes from the mirror image of the fluid. */
static void set_flight(double path, csrd_reflection reflection, equations rows)
{
    double still[4], speeds[CSRD_PROFILES][4];
    integrate_speeds(0, still);
    for (int a = 0; a < CSRD_PROFILES; a++)
        integrate_speeds(RATE[a] * path, speeds[a]);
    for (int row = 0; row < FIELDS; row++) {
        const int m = row / CSRD_PROFILES, a = row % CSRD_PROFILES;
        rows[BEFORE + row][GIVEN] = (1 - reflection) * (still[m] - speeds[a][m]) / RATE[a];
        for (int column = 0; column < FIELDS; column++) {
            const int n = column / CSRD_PROFILES, b = column % CSRD_PROFILES, k = m + n;
            const double overlap = 1 / (RATE[a] + RATE[b]);
            const double direct = overlap * (speeds[a][k] + (k == 1 ? -1 : 1) * speeds[b][k]);
            const double reflected = a == b ? path * speeds[a][k + 1]
                                            : (speeds[b][k] - speeds[a][k]) / (RATE[a] - RATE[b]);
            rows[BEFORE + row][BEFORE + column] = m == n ? overlap : 0;
            rows[BEFORE + row][AFTER + column] = -direct - (n ? -1 : 1) * reflection * reflected;
        }
    }
}

/* Adds what all cells take from profile `b`, as profile `a` sees it. A turn acts on a cell's mean
 * alone. */
static void add_losses(const csrd_half_space *space, const csrd_flat_surface *surface, int a, int b,
                       equations rows)
{
    const csrd_cut_cells *cells = &space->cells;
    const csrd_cut_height *whole = &cells->layers[CSRD_LAYERS - 1];
    const double all_above = 1 / -expm1(-(RATE[a] + RATE[b]) * CSRD_LAYER_THICKNESS);
    double complex velocity = all_above * whole->loss[a][b];
    double complex stress = all_above * whole->stress_loss[a][b];
    double product = 0, relative = 0, relative_stress = 0;
    for (int number = 0; number < CSRD_LAYERS - 1; number++) {
        const csrd_cut_height *layer = &cells->layers[number];
        const double chance = surface->pinned[number];
        const double as_usual = cells->pins_mean_alone ? 1 : 1 - chance;
        velocity += as_usual * layer->loss[a][b];
        stress += as_usual * layer->stress_loss[a][b];
        product += chance * layer->product[a][b];
        relative += chance * layer->relative[a][b];
        relative_stress += chance * layer->relative_share * layer->product[a][b];
    }
    velocity += surface->loss * (product - relative);
    stress += surface->stress_loss * (product - relative_stress);
    if (!cells->pins_mean_alone) {
        velocity += cells->loss * relative;
        stress += cells->stress_loss * relative_stress;
    }
    rows[AFTER + VELOCITY + a][BEFORE + VELOCITY + b] += velocity * CSRD_LAYER_THICKNESS;
    rows[AFTER + STRESS + a][BEFORE + STRESS + b] += stress * CSRD_LAYER_THICKNESS;
}

/* Returns the force that the pinned cells would put on a fluid at rest. */
static double complex set_collision(const csrd_half_space *space, const csrd_flat_surface *surface,
                                    double complex friction, equations rows)
{
    const double complex pull = surface->loss * CSRD_LAYER_THICKNESS;
    for (int a = 0; a < CSRD_PROFILES; a++)
        for (int b = 0; b < CSRD_PROFILES; b++) {
            const double overlap = 1 / (RATE[a] + RATE[b]);
            for (int field = 0; field < FIELDS; field += CSRD_PROFILES) {
                rows[AFTER + field + a][AFTER + field + b] = overlap;
                rows[AFTER + field + a][BEFORE + field + b] =
                    overlap * (field == VELOCITY ? friction - 1 : -1);
            }
            add_losses(space, surface, a, b, rows);
        }
    double mass = 0;
    for (int number = 0; number < CSRD_LAYERS - 1; number++) {
        const csrd_cut_height *layer = &space->cells.layers[number];
        mass += surface->pinned[number] * layer->mass;
        for (int a = 0; a < CSRD_PROFILES; a++)
            rows[AFTER + VELOCITY + a][GIVEN] +=
                pull * (surface->pinned[number] * layer->momentum[a]);
    }
    return pull * mass;
}

/* Gauss–Jordan. Flights and collisions never amplify, so no pivot is small. GSL's LU allocates. */
static void solve(equations rows)
{
    for (int pivot = 0; pivot < UNKNOWNS; pivot++) {
        const double complex per_pivot = 1 / rows[pivot][pivot];
        for (int column = pivot; column <= GIVEN; column++)
            rows[pivot][column] *= per_pivot;
        for (int row = 0; row < UNKNOWNS; row++) {
            const double complex factor = rows[row][pivot];
            for (int column = pivot; row != pivot && factor != 0 && column <= GIVEN; column++)
                rows[row][column] -= factor * rows[pivot][column];
        }
    }
}

typedef struct solution {
    double complex slip; /* that the force gives: the true one, plus the rate times the leak */
    double complex by_bounces; /* their share of the force */
} solution;

/* For the friction under which profile `a` is the flow far away. */
static solution solve_for(const csrd_half_space *space, const csrd_flat_surface *surface, int a)
{
    equations rows = {{0}};
    set_flight(space->path, surface->reflection, rows);
    double complex pins =
        set_collision(space, surface, space->viscosity[a] * RATE[a] * RATE[a], rows);
    double complex bounces = (1 - surface->reflection) * space->path / sqrt(2 * CSRD_PI);
    double complex drive[UNKNOWNS];
    for (int row = 0; row < UNKNOWNS; row++)
        drive[row] = rows[row][GIVEN];
    solve(rows);
    /* A flow takes off each force as much as that drives it when time runs backward. */
    for (int k = 0; k < FIELDS; k++) {
        pins -= drive[AFTER + k] * rows[BEFORE + k][GIVEN];
        bounces -= (k < STRESS ? 1 : -1) * drive[BEFORE + k] * rows[AFTER + k][GIVEN];
    }
    return (solution){space->viscosity[a] / (pins + bounces) - 1 / RATE[a],
                      bounces / (pins + bounces)};
}

double complex csrd_half_space_slip(const csrd_half_space *space, const csrd_flat_surface *surface)
{
    return solve_for(space, surface, 0).slip + space->eddy_slip;
}

/* The friction here acts in the collision. A real force acts in the flight, so half of its impulse
 * comes too late to move the fluid that pinned cells stop, and too early for what bounces. */
double csrd_half_space_leak(const csrd_half_space *space, const csrd_flat_surface *surface)
{
    const solution far = solve_for(space, surface, 0), near = solve_for(space, surface, 1);
    return creal((near.slip - far.slip) / (RATE[1] - RATE[0]) +
                 space->viscosity[0] * (far.by_bounces - 0.5));
}
