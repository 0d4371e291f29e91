/* The steady flow that the theory predicts across a channel, or in uniform shear. */
#include <csrd/theory.h>

#include "force/force.h"
#include "force/velocity.h"
#include "measurement/state.h"
#include "surface/surfaces.h"

#include <string.h>

/* Beyond this share, the viscosity is no longer that of the theory's temperature. */
#define MOST_HEATING 0.05

#define NO_THEORY(error, reason)                                                                   \
    CSRD_FAIL(error, CSRD_ERROR_STATE, "no theory gives this flow: " reason)

/* The flow at the share s of the way across is low + s · rise + s (1 - s) · bend. */
typedef struct parabola {
    double low[3], rise[3], bend[3];
} parabola;

static csrd_status add_up_forces(const csrd_fluid *fluid, double force[3], csrd_error *error)
{
    for (const csrd_attachment *each = fluid->attachments; each; each = each->next) {
        csrd_force_options options;
        if (each->kind != &csrd_force_kind)
            continue;
        CSRD_TRY(csrd_force_get_options((const csrd_force *)each, &options, error));
        if (csrd_depends_on_velocity(&options))
            return NO_THEORY(error, "a force depends on velocity");
        if (options.felt_by == CSRD_FELT_BY_SPECIES)
            return NO_THEORY(error, "a force acts on one species");
        if (options.field || !csrd_is_zero(options.amplitude))
            return NO_THEORY(error, "a force varies from place to place");
        for (int axis = 0; axis < fluid->lattice.dim; axis++)
            force[axis] += options.uniform[axis];
    }
    return CSRD_OK;
}

static csrd_status take_walls(const csrd_fluid *fluid, int across, parabola *flow,
                              csrd_error *error)
{
    for (int face = 0; face < CSRD_FACES; face++) {
        const csrd_solid *wall = csrd_wall_on(csrd_solids_of(fluid), face);
        if (face / 2 == across ? !wall || wall->boundary.slip : wall != NULL)
            return NO_THEORY(error, "it needs two no-slip walls across its axis, and no others");
        for (int axis = 0; wall && axis < 3; axis++) {
            flow->low[axis] += face % 2 == CSRD_LOW ? wall->boundary.sliding[axis] : 0;
            flow->rise[axis] += (face % 2 == CSRD_LOW ? -1 : 1) * wall->boundary.sliding[axis];
        }
    }
    return CSRD_OK;
}

static csrd_status check_temperature(csrd_measurement *m, double kT, csrd_error *error)
{
    double heat = 0, particles = 0;
    for (int64_t layer = 0; layer < m->bins; layer++) {
        csrd_bin bin;
        CSRD_TRY(csrd_measurement_read(m, layer, 1, &bin, error));
        heat += bin.density * bin.temperature;
        particles += bin.density;
    }
    return fabs(heat - kT * particles) <= MOST_HEATING * kT * particles
               ? CSRD_OK
               : NO_THEORY(error, "the fluid is not at the temperature of its theory");
}

/* Pressure balances the stress across the channel, which leaves two equations, or one in 2D. */
static csrd_status find_bend(csrd_measurement *m, int across, const double force[3], parabola *flow,
                             csrd_error *error)
{
    csrd_fluid *fluid = m->attachment.fluid;
    const csrd_model *model = &fluid->options.model;
    const int a = (across + 1) % model->dim, b = model->dim == 3 ? (across + 2) % 3 : CSRD_Z;
    csrd_theory theory;
    if (force[a] == 0 && force[b] == 0)
        return CSRD_OK;
    CSRD_TRY_ON_ALL(fluid->comm, csrd_fluid_get_theory(fluid, &theory, error), error);
    CSRD_TRY(check_temperature(m, model->mass * pow(theory.sound_speed_isothermal, 2), error));
    const double unit = theory.viscosity_tensor[a][across][a][across];
    const double ab = theory.viscosity_tensor[a][across][b][across] / unit;
    const double ba = theory.viscosity_tensor[b][across][a][across] / unit;
    const double bb = model->dim == 3 ? theory.viscosity_tensor[b][across][b][across] / unit : 1;
    const double factor = csrd_number_density(model) * pow(fluid->lattice.length[across], 2) /
                          (2 * unit * (bb - ab * ba));
    flow->bend[a] = factor * (bb * force[a] - ab * force[b]);
    flow->bend[b] = factor * (force[b] - ba * force[a]);
    return CSRD_OK;
}

/* Nothing holds a sheared box still, so its line goes through whatever drift it was given. */
static csrd_status find_line(csrd_measurement *m, int across, parabola *flow, csrd_error *error)
{
    const csrd_fluid *fluid = m->attachment.fluid;
    const int along = fluid->lattice.slide.flow;
    flow->rise[along] = fluid->shear.slope[along] * (double)fluid->lattice.cells[across];
    int64_t samples;
    CSRD_TRY(csrd_measurement_get_samples(m, &samples, error));
    double momentum[3] = {0}, particles = 0;
    for (int64_t layer = 0; samples > 0 && layer < m->bins; layer++) {
        csrd_bin bin;
        CSRD_TRY(csrd_measurement_read(m, layer, 1, &bin, error));
        const double from_middle = ((double)layer + 0.5) / (double)m->bins - 0.5;
        for (int axis = 0; axis < 3; axis++)
            momentum[axis] += bin.density * (bin.velocity[axis] - from_middle * flow->rise[axis]);
        particles += bin.density;
    }
    for (int axis = 0; axis < 3; axis++)
        flow->low[axis] = (particles > 0 ? momentum[axis] / particles : 0) - flow->rise[axis] / 2;
    return CSRD_OK;
}

static csrd_status find_flow(csrd_measurement *m, int across, parabola *flow, csrd_error *error)
{
    const csrd_fluid *fluid = m->attachment.fluid;
    double force[3] = {0};
    CSRD_TRY(add_up_forces(fluid, force, error));
    if (csrd_solids_of(fluid)->list.count > csrd_solids_of(fluid)->walls.end)
        return NO_THEORY(error, "there are solids in it");
    if (fluid->mixture.exists)
        return NO_THEORY(error, "a wall has a layer");
    if (fluid->lattice.slide.exists && fluid->lattice.slide.gradient == across &&
        csrd_is_zero(force))
        return find_line(m, across, flow, error);
    if (fluid->lattice.slide.exists)
        return NO_THEORY(error, "a shear must be along its axis, with no force or wall");
    CSRD_TRY(take_walls(fluid, across, flow, error));
    return find_bend(m, across, force, flow, error);
}

csrd_status csrd_measurement_predict_flow(csrd_measurement *measurement, int64_t layers,
                                          double *velocity, csrd_error *error)
{
    CSRD_TRY(csrd_attachment_check(measurement, "measurement", error));
    CSRD_REQUIRE_ON_ALL(measurement->attachment.fluid->comm, velocity, error);
    CSRD_TRY_ON_ALL(measurement->attachment.fluid->comm,
                    csrd_check_integer("layers", layers, 1, CSRD_LONGEST_SIDE, error), error);
    const bool *resolve = measurement->options.resolve;
    const bool has_z = resolve[CSRD_Z] && measurement->attachment.fluid->lattice.dim == 3;
    if (resolve[CSRD_X] + resolve[CSRD_Y] + has_z != 1)
        return NO_THEORY(error, "the measurement must resolve one axis");
    parabola flow = {0};
    CSRD_TRY(find_flow(measurement, has_z ? CSRD_Z : resolve[CSRD_Y], &flow, error));
    const double width = 1 / (double)layers;
    for (int64_t layer = 0; layer < layers; layer++) {
        const double s = ((double)layer + 0.5) * width;
        for (int axis = 0; axis < 3; axis++)
            velocity[3 * layer + axis] = flow.low[axis] + s * flow.rise[axis] +
                                         (s * (1 - s) - width * width / 12) * flow.bend[axis];
    }
    return CSRD_OK;
}
