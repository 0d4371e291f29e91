#include "support/slip.h"

#include "support/figure.h"

#include <complex.h>

#define SPEED 0.8      /* of each surface */
#define HALF_SOLID 2.0 /* of the two slabs that lie back to back */
#define LAYER 1.25     /* in which the profile bends */
#define SAMPLE_EVERY 4

/* Heights are from the middle of the gap, and repeat. */
typedef struct gap {
    double normal[3], along[3], sideways[3], period;
    int side; /* of the slab that is being made */
} gap;

static double height_in(const gap *g, const double point[3])
{
    return remainder(dot(point, g->normal), g->period);
}

static double slab_distance(void *user, const double point[3])
{
    const gap *g = user;
    const double half = HALF_SOLID * 0.6, middle = g->side * (g->period / 2 - HALF_SOLID + half);
    return fabs(remainder(height_in(g, point) - middle, g->period)) - half;
}

static gap gap_across(const int indices[3], bool is_level, int dim, int64_t box[3])
{
    static const int64_t tilted_sides[] = {11, 15, 18}, other_sides[] = {8, 4, 0};
    const int tilted = indices[0] + indices[1] + indices[2];
    gap g = {.period = (double)tilted_sides[tilted - 1] / sqrt(tilted)};
    for (int axis = 0; axis < 3; axis++) {
        g.normal[axis] = indices[axis] / sqrt(tilted);
        box[axis] = axis >= dim     ? 0
                    : indices[axis] ? tilted_sides[tilted - 1]
                                    : other_sides[tilted - 1];
    }
    const double flat = hypot(g.normal[0], g.normal[1]);
    g.along[0] = flat > 0 ? -g.normal[1] / flat : 1;
    g.along[1] = flat > 0 ? g.normal[0] / flat : 0;
    cross(g.normal, g.along, g.sideways);
    if (!is_level) {
        memcpy(g.along, g.sideways, sizeof g.along);
        cross(g.normal, g.along, g.sideways);
    }
    return g;
}

/* The slope of the line that fits the flow in the middle, as a complex number. */
static double complex fit_slope(csrd_fluid *fluid, const gap *g, int samples)
{
    double complex moment = 0;
    double norm = 0;
    for (int sample = 0; sample < samples; sample++) {
        run_steps(fluid, SAMPLE_EVERY);
        snapshot all = take_snapshot(fluid);
        for (int64_t i = 0; i < all.count; i++) {
            const double height = height_in(g, all.position[i]);
            if (fabs(height) > g->period / 2 - HALF_SOLID - LAYER)
                continue;
            moment +=
                height * (dot(all.velocity[i], g->along) + I * dot(all.velocity[i], g->sideways));
            norm += height * height;
        }
        free_snapshot(&all);
    }
    return moment / norm;
}

slip_length measure_slip(csrd_model model, const int indices[3], bool is_level, double kT,
                         double block_size)
{
    int64_t box[3];
    gap g = gap_across(indices, is_level, model.dim, box);
    csrd_fluid_options options = box_options(box[0], box[1], box[2]);
    options.model = model;
    csrd_fluid *fluid = new_fluid(options);
    csrd_geometry geometry = csrd_geometry_defaults();
    geometry.distance = slab_distance;
    geometry.user = &g;
    for (g.side = -1; g.side <= 1; g.side += 2) {
        csrd_obstacle_options slab = {.kT = kT};
        for (int axis = 0; axis < 3; axis++)
            slab.velocity[axis] = g.side * SPEED * g.along[axis];
        (void)obstacle_from(fluid, geometry, &slab);
    }
    (void)new_thermostat(fluid);
    run_steps(fluid, 600);
    const int samples = (int)(block_size / SAMPLE_EVERY / (double)csrd_fluid_particle_count(fluid));
    double parts[2][BLOCKS];
    for (int block = 0; block < BLOCKS; block++) {
        const double complex slip =
            SPEED / fit_slope(fluid, &g, samples) - (g.period / 2 - HALF_SOLID);
        parts[0][block] = creal(slip);
        parts[1][block] = cimag(slip);
    }
    destroy_with_attachments(fluid);
    return (slip_length){mean_of_blocks(parts[0], 1), mean_of_blocks(parts[1], 1)};
}

void measure_seepage(csrd_fluid *fluid, double permeability, double porosity, double speed,
                     double particle_steps, block_mean flow[2])
{
    csrd_force *force;
    csrd_theory theory;
    (void)new_thermostat(fluid);
    assert_ok(csrd_fluid_get_theory(fluid, &theory, &test_error));
    const csrd_model model = fluid_model(fluid);
    const double complex viscosity = theory.viscosity_even - I * theory.viscosity_odd;
    csrd_force_options push = csrd_force_defaults();
    push.uniform[CSRD_X] = speed * porosity * cabs(viscosity) / (permeability * model.per_cell);
    assert_ok(csrd_force_create(fluid, &push, &force, &test_error));
    const int steps = (int)(particle_steps / BLOCKS / (double)csrd_fluid_particle_count(fluid));
    csrd_measurement *measurement;
    const csrd_measurement_options whole = csrd_measurement_defaults();
    assert_ok(csrd_measurement_create(fluid, &whole, &measurement, &test_error));
    double blocks[2][BLOCKS];
    run_steps(fluid, 200);
    for (int block = 0; block < BLOCKS; block++) {
        csrd_bin bin;
        assert_ok(csrd_measurement_reset(measurement, &test_error));
        run_steps(fluid, steps);
        assert_ok(csrd_measurement_read(measurement, 0, 1, &bin, &test_error));
        const double complex mean =
            (bin.velocity[CSRD_X] + I * bin.velocity[CSRD_Y]) * viscosity / cabs(viscosity);
        blocks[0][block] = creal(mean);
        blocks[1][block] = cimag(mean);
    }
    for (int part = 0; part < 2; part++)
        flow[part] = mean_of_blocks(blocks[part], speed);
    destroy_with_attachments(fluid);
}
