/* Pinning a cell under any rule but plain SRD.
 *
 * An angular rule pins it to the whole rigid motion of a body, and the body takes the cell's true
 * change of angular momentum. So the total is conserved, and fluid that turns with a body feels
 * nothing. An Andersen rule is a rotation too, if its noise is counted as velocities that it swaps
 * with the particles', so the same mean of before and after keeps equilibrium. */
#include "surface/pin.h"
#include "thermostat/thermostat.h"

#include <string.h>

/* What a unit of a body's spin × radius is as a spin of the cell's field. */
static double spin_per_motion(const csrd_fluid *fluid, const csrd_surface *surface)
{
    return csrd_is_angular(fluid->options.model.collision) && !csrd_surface_is_fixed(surface)
               ? fluid->lattice.cell / surface->centre.radius
               : 0;
}

static csrd_rigid motion_of(const csrd_fluid *fluid, const csrd_surface *surface,
                            const double velocity[3], const double extra_spin[3])
{
    csrd_rigid motion;
    for (int axis = 0; axis < 3; axis++) {
        motion.velocity[axis] = velocity[axis];
        motion.spin[axis] = spin_per_motion(fluid, surface) *
                            (surface->spin[axis] * surface->centre.radius + extra_spin[axis]);
    }
    return motion;
}

/* For each unit of mass. The fit's rounding, of 1e-14, would err by over 1e-7 of a cell's energy.
 */
#define LEAST_INERTIA 1e-7

/* Whether over two particles lie so nearly on a line that the spin about it is ill defined. That
 * does not depend on their velocities, so leaving them alone keeps equilibrium. */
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

/* The rule's own loops find the cell's thermal motion, as they will when they decide it. */
static double redraw(const csrd_fluid *fluid, const csrd_surface *surface,
                     const csrd_cell_total *total, csrd_pin *pin, csrd_rigid *best_fit)
{
    csrd_cell_totals totals;
    csrd_cell_centres centres;
    for (int lane = 0; lane < CSRD_MOST_LANES; lane++) {
        totals.particles[lane] = total->particles;
        totals.mass[lane] = total->mass;
        totals.squares[lane] = total->squares;
        for (int axis = 0; axis < 3; axis++)
            totals.momentum[axis][lane] = total->momentum[axis];
        for (int k = 0; k < fluid->rule->moments; k++)
            totals.moments[k][lane] = total->moments[k];
    }
    fluid->loops->average(&totals, 1, &centres);
    fluid->rule->fit(&totals, 1, fluid->lattice.dim, &centres);
    double carried[3];
    for (int axis = 0; axis < 3; axis++)
        best_fit->spin[axis] = centres.spin[axis][0];
    csrd_cross(best_fit->spin, &total->moments[CSRD_MOMENT_OFFSET], carried);
    for (int axis = 0; axis < 3; axis++)
        best_fit->velocity[axis] = centres.velocity[axis][0] - carried[axis] / total->mass;
    if (!csrd_pin_can_redraw(fluid, total, centres.thermal[0], centres.freedom[0]) ||
        (csrd_is_angular(fluid->options.model.collision) && fluid->lattice.dim == 3 &&
         is_nearly_a_line(total)))
        return 0;
    csrd_random random =
        csrd_random_open(fluid->options.seed, CSRD_RANDOM_CUT_CELL, fluid->step, pin->id);
    return csrd_pin_redraw(surface, centres.thermal[0],
                           csrd_random_gamma(&random, centres.freedom[0] / 2), pin);
}

/* A pinned cell's noise has the temperature that it would have had anyway. */
static double noise_scale(const csrd_plan *plan, uint64_t id)
{
    return sqrt(csrd_thermostats_kT(plan, id) / plan->fluid->options.model.kT);
}

/* The push on a body's motions, times `factor`, from a cell that is pinned `about`. */
static void find_push(const csrd_grip *grip, const csrd_rigid *about, const double lever[3],
                      double per_motion, double factor, double push[MOTIONS])
{
    const csrd_rigid lost = csrd_grip_loss(grip, about);
    csrd_cross(lever, lost.velocity, &push[3]);
    for (int axis = 0; axis < 3; axis++) {
        push[axis] = factor * lost.velocity[axis];
        push[3 + axis] = factor * (push[3 + axis] + per_motion * lost.spin[axis]);
    }
}

static void find_response(csrd_grip grip, const double lever[3], double per_motion,
                          double *response)
{
    memset(grip.momentum, 0, sizeof grip.momentum);
    memset(grip.flow, 0, sizeof grip.flow);
    for (int j = 0; j < MOTIONS; j++) {
        double unit[MOTIONS] = {0};
        unit[j] = 1;
        csrd_rigid motion;
        csrd_cross(&unit[3], lever, motion.velocity);
        for (int axis = 0; axis < 3; axis++) {
            motion.velocity[axis] += unit[axis];
            motion.spin[axis] = per_motion * unit[3 + axis];
        }
        find_push(&grip, &motion, lever, per_motion, -1, &response[MOTIONS * j]);
    }
}

void csrd_pin_weigh_grip(const csrd_scene *scene, const double quaternion[4], csrd_pin *pin,
                         double terms[TERMS])
{
    const csrd_fluid *fluid = scene->fluid;
    const csrd_surface *surface = csrd_scene_surface(scene, pin->surface);
    const bool is_warm = surface->kT > 0 && !fluid->rule->redraws;
    const double per_speed = 1 / fluid->thermal_speed, per_motion = spin_per_motion(fluid, surface);
    double moments[CSRD_MOST_MOMENTS];
    csrd_cell_total total;
    csrd_total_cell(scene->plan, pin->cell, is_warm, moments, &total);
    csrd_rigid best_fit = {0};
    memset(terms, 0, TERMS * sizeof *terms);
    if (is_warm)
        terms[HEAT] = redraw(fluid, surface, &total, pin, &best_fit) * per_speed * per_speed;
    if (fluid->rule->redraws)
        pin->centre.scale_less_one = noise_scale(scene->plan, pin->id) - 1;
    if (surface->slip)
        return;
    csrd_grip grip;
    fluid->rule->find_grip(&total, quaternion, 1 + pin->centre.scale_less_one, &best_fit, &grip);
    const csrd_rigid about = motion_of(fluid, surface, pin->centre.velocity, (const double[3]){0});
    find_push(&grip, &about, pin->lever, per_motion, per_speed, &terms[PUSH]);
    if (surface->recoils)
        find_response(grip, pin->lever, per_motion, &terms[RESPONSE]);
}

void csrd_pin_record(const csrd_scene *scene, const csrd_pin *pin, const double velocity[3],
                     const double half[MOTIONS])
{
    const csrd_fluid *fluid = scene->fluid;
    uint64_t ids[CSRD_MOST_LANES] = {pin->id};
    csrd_cell_collision drawn[CSRD_MOST_LANES];
    if (fluid->rule->rotation != CSRD_ROTATION_NONE)
        csrd_draw_rotations(fluid, &scene->plan->collision, ids, 1, drawn);
    const csrd_rigid about =
        motion_of(fluid, csrd_scene_surface(scene, pin->surface), velocity, &half[3]);
    fluid->rule->pin(drawn[0].quaternion, 1 + pin->centre.scale_less_one, &about,
                     csrd_cells_at(fluid->cells, pin->cell));
}
