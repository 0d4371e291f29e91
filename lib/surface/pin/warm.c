/* A surface with a temperature redraws the thermal energy of its cut cells. */
#include "surface/pin/pin.h"

#include "fluid/bath.h"
#include "kernel/gamma.h"

/* For each unit of mass. Below it, a fit's rounding of 1e-14 would be over 1e-7 of the energy. */
#define LEAST_INERTIA 1e-7

/* Whether over two particles lie so nearly on a line that the spin about it is ill defined.
 * That does not depend on their velocities, so leaving them alone keeps equilibrium. */
static bool is_nearly_a_line(const csrd_cell_total *total)
{
    const double *offset = &total->moments[CSRD_MOMENT_OFFSET];
    double trace = 0, squares = 0;
    for (int a = 0; a < 3; a++)
        for (int b = a; b < 3; b++) {
            const double spread =
                total->moments[csrd_spread_moment(a, b)] - offset[a] * offset[b] / total->mass;
            trace += a == b ? spread : 0;
            squares += (a == b ? 1 : 2) * spread * spread;
        }
    return total->particles > 2 &&
           (trace * trace - squares) / 2 < LEAST_INERTIA * total->mass * trace;
}

static void set_column(csrd_cell_totals *columns, int k, const csrd_cell_total *total, int moments)
{
    columns->particles[k] = total->particles;
    columns->mass[k] = total->mass;
    columns->squares[k] = total->squares;
    for (int axis = 0; axis < 3; axis++)
        columns->momentum[axis][k] = total->momentum[axis];
    for (int moment = 0; moment < moments; moment++)
        columns->moments[moment][k] = total->moments[moment];
}

/* The rule's own loops find each cell's thermal motion, as they will when they decide it. Then each
 * gets a gamma variate whose shape is half of its freedom. */
void csrd_draw_energies(const csrd_fluid *fluid, const csrd_pin *pins, int count,
                        csrd_pin_batch *batch)
{
    csrd_cell_centres *fits = &batch->fits;
    const int padded = csrd_round_up_to_lanes(count);
    for (int k = 0; k < padded; k++)
        set_column(&batch->columns, k, &batch->totals[k < count ? k : 0], fluid->rule->moments);
    fluid->loops->average(&batch->columns, count, fits);
    fluid->rule->fit(&batch->columns, count, fluid->lattice.dim, fits);
    for (int k = 0; k < padded; k++) {
        for (int axis = 0;
             k < count && pins[k].pinning.scales_about_pin && axis < fluid->lattice.dim; axis++) {
            const double drift = fits->velocity[axis][k] - pins[k].pinning.about.velocity[axis];
            fits->thermal[k] += batch->totals[k].mass * drift * drift;
            fits->freedom[k]++;
        }
        batch->shapes[k] = k < count && fits->freedom[k] > 2 ? fits->freedom[k] / 2 : 1;
    }
    csrd_gamma_drawer *draw_gammas = CSRD_SIMD_PICK(fluid->options.kernel, csrd_draw_gammas);
    draw_gammas(&(csrd_gamma_batch){fluid->options.seed, CSRD_RANDOM_CUT_CELL, fluid->step, count,
                                    batch->ids, batch->shapes},
                batch->gammas);
}

void csrd_find_best_fit(const csrd_pin_batch *batch, int k, csrd_rigid *best_fit)
{
    const csrd_cell_total *total = &batch->totals[k];
    double carried[3];
    for (int axis = 0; axis < 3; axis++)
        best_fit->spin[axis] = batch->fits.spin[axis][k];
    csrd_cross(best_fit->spin, &total->moments[CSRD_MOMENT_OFFSET], carried);
    for (int axis = 0; axis < 3; axis++)
        best_fit->velocity[axis] = batch->fits.velocity[axis][k] - carried[axis] / total->mass;
}

/* With under three degrees of freedom the energy is too often tiny, and scaling it would scale its
 * rounding.
 */
double csrd_redraw(const csrd_fluid *fluid, const csrd_pin_batch *batch, int k, double kT,
                   csrd_pin *pin)
{
    const csrd_cell_total *total = &batch->totals[k];
    const double thermal = batch->fits.thermal[k], target = 2 * kT * batch->gammas[k];
    const double rounding =
        CSRD_LEAST_THERMAL_QUANTA * csrd_square_quantum(fluid->cells->scale) * total->particles +
        CSRD_LEAST_THERMAL_SHARE * total->squares;
    if (batch->fits.freedom[k] < 3 || !(thermal > rounding) ||
        (fluid->rule->lengths > 0 && fluid->lattice.dim == 3 && is_nearly_a_line(total)))
        return 0;
    pin->pinning.scale_less_one = sqrt(target / thermal) - 1;
    return (thermal - target) / 2;
}
