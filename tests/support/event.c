#include "support/event.h"

#include "fluid/density.h"
#include "surface/surfaces.h"

#include "support/distribution.h"

#include <gsl/gsl_cdf.h>
#include <stdlib.h>

csrd_fluid *new_empty_fluid(int dim)
{
    csrd_fluid_options options = box_options(SIDE, SIDE, dim == 3 ? SIDE : 0);
    options.model.mass = MASS;
    options.model.cell = CELL;
    options.model.dt = STEP;
    options.model.kT = FLUID_KT;
    options.empty = true;
    for (int axis = 0; axis < dim; axis++)
        options.origin[axis] = CORNER;
    return new_fluid(options);
}

double dot(const double a[3], const double b[3])
{
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

void cross(const double a[3], const double b[3], double product[3])
{
    for (int axis = 0; axis < 3; axis++) {
        const int next = (axis + 1) % 3, last = (axis + 2) % 3;
        product[axis] = a[next] * b[last] - a[last] * b[next];
    }
}

/* The scalar product of two velocities in a moving frame. */
static double dot_in(const double frame[3], const double a[3], const double b[3])
{
    return dot(a, b) - dot(a, frame) - dot(b, frame) + dot(frame, frame);
}

void assert_same_vector(const char *name, const double found[3], const double expected[3])
{
    for (int axis = 0; axis < 3; axis++)
        if (!(fabs(found[axis] - expected[axis]) <= ROUNDING * (1 + fabs(expected[axis]))))
            ck_abort_msg("%s along %c is %.15g, not %.15g", name, 'x' + axis, found[axis],
                         expected[axis]);
}

/* Bounces -------------------------------------------------------------------------------------- */

snapshot stream_copies(csrd_fluid *fluid, int count, const double position[3],
                       const double velocity[3])
{
    double(*positions)[3] = calloc(count, sizeof *positions);
    double(*velocities)[3] = calloc(count, sizeof *velocities);
    for (int i = 0; i < count; i++) {
        memcpy(positions[i], position, sizeof *positions);
        memcpy(velocities[i], velocity, sizeof *velocities);
    }
    assert_ok(csrd_fluid_replace(fluid, count, *positions, *velocities, NULL, &test_error));
    free(positions);
    free(velocities);
    assert_ok(csrd_fluid_stream(fluid, STEP, &test_error));
    return take_snapshot(fluid);
}

static void add_loss(loss *sum, const double before[3], const double after[3],
                     const double surface[3])
{
    for (int axis = 0; axis < 3; axis++)
        sum->momentum[axis] += MASS * (before[axis] - after[axis]);
    sum->energy += MASS / 2 * (dot_in(surface, before, before) - dot_in(surface, after, after));
}

loss loss_since(const double velocity[3], const snapshot *after, const double surface[3])
{
    loss sum = {0};
    for (int64_t i = 0; i < after->count; i++)
        add_loss(&sum, velocity, after->velocity[i], surface);
    return sum;
}

/* Tests the velocities along a unit vector, in the surface's frame, against a cumulative law. */
static void assert_component(const char *name, const snapshot *after, const double surface[3],
                             const double along[3], double (*law)(double speed, double spread))
{
    double *ranks = calloc(after->count, sizeof *ranks);
    for (int64_t i = 0; i < after->count; i++) {
        const double speed = dot(after->velocity[i], along) - dot(surface, along);
        ranks[i] = law(speed, sqrt(SURFACE_KT / MASS));
    }
    assert_uniform(name, ranks, (int)after->count);
    free(ranks);
}

/* Three unit vectors along a surface. The first lies in the xy-plane, and the last would
 * show any correlation between the other two. */
static void find_tangents(const double normal[3], double tangents[3][3])
{
    const double azimuth = atan2(normal[1], normal[0]);
    memcpy(tangents[0], (double[3]){-sin(azimuth), cos(azimuth), 0}, sizeof *tangents);
    cross(normal, tangents[0], tangents[1]);
    for (int axis = 0; axis < 3; axis++)
        tangents[2][axis] = (tangents[0][axis] + tangents[1][axis]) / sqrt(2);
}

void assert_thermal_emission(const snapshot *after, int dim, bool slip, const double incoming[3],
                             const double surface[3], const double normal[3])
{
    /* Fast particles cross a plane more often, which turns Maxwell's law into Rayleigh's. */
    assert_component("the normal speed", after, surface, normal, gsl_cdf_rayleigh_P);
    double tangents[3][3];
    find_tangents(normal, tangents);
    for (int k = 0; k < (dim == 3 ? 3 : 1); k++) {
        if (!slip)
            assert_component("a tangential speed", after, surface, tangents[k], gsl_cdf_gaussian_P);
        for (int64_t i = 0; slip && i < after->count; i++)
            assert_near(dot(after->velocity[i], tangents[k]), dot(incoming, tangents[k]), ROUNDING);
    }
}

/* Cells ---------------------------------------------------------------------------------------- */

static void find_cell_centre(csrd_fluid *fluid, int dim, const double position[3], double centre[3])
{
    csrd_grid *grid;
    double shift[3];
    assert_ok(csrd_grid_create(fluid, &grid, &test_error));
    assert_ok(csrd_grid_get_shift(grid, shift, &test_error));
    csrd_grid_destroy(grid);
    for (int axis = 0; axis < dim; axis++) {
        const double low = CORNER - shift[axis];
        centre[axis] = low + (floor((position[axis] - low) / CELL) + 0.5) * CELL;
    }
}

cell_event collide_crowd(csrd_fluid *fluid, const double position[3])
{
    static const double velocities[CROWD][3] = {
        {0.9, -0.4, 0.3}, {-0.2, 1.1, 0.7}, {1.3, 0.6, -0.5}};
    csrd_fluid_options options;
    assert_ok(csrd_fluid_get_options(fluid, &options, &test_error));
    cell_event event = {.dim = options.model.dim};
    double positions[CROWD][3] = {0};
    for (int i = 0; i < CROWD; i++)
        for (int axis = 0; axis < event.dim; axis++) {
            positions[i][axis] = position[axis];
            event.before[i][axis] = velocities[i][axis];
            event.mean[axis] += velocities[i][axis] / CROWD;
        }
    assert_ok(csrd_fluid_replace(fluid, CROWD, *positions, *event.before, NULL, &test_error));
    csrd_fluid_set_per_cell(fluid, options.model.per_cell); /* as if the box were full */
    assert_ok(csrd_fluid_collide(fluid, &test_error));
    assert_ok(csrd_fluid_read(fluid, CROWD, NULL, NULL, *event.after, NULL, &test_error));
    find_cell_centre(fluid, event.dim, position, event.centre);
    return event;
}

loss loss_in_cell(const cell_event *event, const double surface[3])
{
    loss sum = {0};
    for (int i = 0; i < CROWD; i++)
        add_loss(&sum, event->before[i], event->after[i], surface);
    return sum;
}

bool lost_momentum(const cell_event *event)
{
    const loss lost = loss_in_cell(event, event->mean);
    return sqrt(dot(lost.momentum, lost.momentum)) > ROUNDING;
}

bool lost_energy(const cell_event *event)
{
    return fabs(loss_in_cell(event, event->mean).energy) > ROUNDING;
}

double pinned_height(const csrd_fluid *fluid, const double normal[3])
{
    const csrd_pin_choice *choice =
        &csrd_surfaces_find(fluid)->pins.conditions.choices[CSRD_SURFACE_INSULATING];
    return fmin(fmax(csrd_at_normal(&choice->height, normal), choice->lowest), choice->highest);
}

double lever_jitter(const csrd_fluid *fluid)
{
    const csrd_surfaces *surfaces = csrd_surfaces_find(fluid);
    return surfaces->pins.conditions.of_parts.items[surfaces->solids.list.count - 1].jitter;
}

void assert_rotated_about(const cell_event *event, const double pivot[3])
{
    double mean[3] = {0};
    for (int k = 0; k < 3 * CROWD; k++)
        mean[k % 3] += event->after[k / 3][k % 3] / CROWD;
    assert_near(dot_in(pivot, mean, mean), dot_in(pivot, event->mean, event->mean), ROUNDING);
    for (int i = 0; i < CROWD; i++)
        for (int j = 0; j <= i; j++)
            assert_near(dot_in(mean, event->after[i], event->after[j]),
                        dot_in(event->mean, event->before[i], event->before[j]), ROUNDING);
}

double canonical_rank(const cell_event *event, const double pivot[3], int freedom)
{
    double energy = 0;
    for (int i = 0; i < CROWD; i++)
        energy += MASS / 2 * dot_in(pivot, event->after[i], event->after[i]);
    return gsl_cdf_gamma_P(energy, freedom / 2.0, SURFACE_KT);
}
