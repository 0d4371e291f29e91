#include "support/suspension.h"

#include "support/sheared.h"
#include "support/site_bodies.h"

#include <stdlib.h>

csrd_body body_of_shape(const csrd_model *model, int shape, double particles)
{
    static csrd_sphere spheres[3];
    const double cell = model->cell;
    spheres[0] = (csrd_sphere){0.7 * cell, {0.7 * cell}};
    spheres[1] = (csrd_sphere){0.5 * cell, {-0.6 * cell, 0.4 * cell}, .slip = true};
    spheres[2] =
        (csrd_sphere){0.5 * cell, {-0.4 * cell, -0.7 * cell, 0.3 * cell * (model->dim - 2)}};
    csrd_body body = shape == 0   ? free_body(CSRD_SHAPE_SPHERE, 0.8 * cell, 0)
                     : shape == 1 ? free_body(CSRD_SHAPE_CAPSULE, 0.6 * cell, 1.5 * cell)
                     : shape == 2 ? free_body(CSRD_SHAPE_SPHEROID, 0.7 * cell, 1.4 * cell)
                     : shape == 3 ? free_body(CSRD_SHAPE_SPHEROID, 1.2 * cell, 0.6 * cell)
                                  : free_cluster(3, spheres);
    body.mass = particles * model->mass;
    return body;
}

csrd_bodies *new_suspension(csrd_fluid *fluid, int count, double particles)
{
    const csrd_model model = fluid_model(fluid);
    csrd_body *list = calloc(count, sizeof *list);
    ck_assert_ptr_nonnull(list);
    for (int k = 0; k < count; k++)
        list[k] = body_of_shape(&model, k % SOLID_SHAPES, particles);
    csrd_bodies *bodies = new_bodies(fluid, 0, NULL);
    assert_ok(csrd_bodies_scatter(bodies, 1, count, list, &test_error));
    assert_ok(csrd_bodies_carve(bodies, count, list, &test_error));
    free(list);
    return bodies;
}

void coat_suspension(csrd_bodies *bodies, csrd_layer layer, csrd_conversion conversion)
{
    const int64_t count = csrd_bodies_count(bodies);
    csrd_body *list = calloc(count, sizeof *list);
    csrd_sphere spheres[3];
    assert_ok(csrd_bodies_get(bodies, 0, count, list, &test_error));
    for (csrd_body *body = list; body < list + count; body++) {
        for (int k = 0; k < body->sphere_count; k++) {
            spheres[k] = body->spheres[k];
            spheres[k].layer = k == 1 ? (csrd_layer){0} : layer;
            spheres[k].conversion = conversion;
        }
        body->spheres = spheres;
        body->layer = body->sphere_count > 0 ? (csrd_layer){0} : layer;
        body->conversion = body->sphere_count > 0 ? (csrd_conversion){0} : conversion;
    }
    assert_ok(csrd_bodies_set(bodies, 0, count, list, &test_error));
    free(list);
}

double suspension_energy(csrd_fluid *fluid, const csrd_bodies *bodies)
{
    double energy = fluid_totals(fluid).energy, turning[3];
    for (int64_t k = 0; k < csrd_bodies_count(bodies); k++) {
        const csrd_body body = body_of(bodies, k);
        compound_spin_momentum(&body, fluid_model(fluid).dim, turning);
        energy += (body.mass * dot(body.velocity, body.velocity) + dot(turning, body.spin)) / 2;
    }
    return energy;
}

/* The rows are the box's edges, which lean under a shear. */
typedef struct periods {
    box_shape box;
    double edges[3][3];
} periods;

static void find_way(const periods *p, const double from[3], const double to[3], double way[3])
{
    for (int axis = 0; axis < 3; axis++)
        way[axis] = to[axis] - from[axis];
    for (int k = 0; k < 2 * p->box.dim; k++) {
        const int edge = k % p->box.dim;
        const double laps = p->box.is_periodic[edge] * rint(way[edge] / p->edges[edge][edge]);
        for (int axis = 0; axis < 3; axis++)
            way[axis] -= laps * p->edges[edge][axis];
    }
}

void assert_suspension_clear(csrd_fluid *fluid, const csrd_bodies *bodies)
{
    periods p = {shape_of_box(fluid)};
    assert_ok(csrd_fluid_get_edges(fluid, p.edges, &test_error));
    snapshot all = take_snapshot(fluid);
    double least = INFINITY, way[3];
    for (int64_t k = 0; k < csrd_bodies_count(bodies); k++) {
        const csrd_body body = body_of(bodies, k);
        for (int64_t i = 0; i < all.count; i++) {
            find_way(&p, body.position, all.position[i], way);
            least = fmin(least, compound_height(&body, way, NULL));
        }
        for (int64_t j = 0; j < k; j++) {
            const csrd_body other = body_of(bodies, j);
            find_way(&p, body.position, other.position, way);
            least = fmin(least, compound_gap(&body, &other, way));
        }
    }
    ck_assert_double_gt(least, -rounding(1e-9, 0x1p-22) * fluid_model(fluid).cell);
    free_snapshot(&all);
}

static void add_beads_and_a_potential(csrd_fluid *fluid)
{
    csrd_bead list[2] = {{.mass = 3}, {.mass = 5, .type = 1}};
    snapshot solvent = take_snapshot(fluid);
    for (int k = 0; k < 2; k++)
        memcpy(list[k].position, solvent.position[k], sizeof list[k].position);
    free_snapshot(&solvent);
    csrd_beads *beads;
    assert_ok(csrd_beads_create(fluid, 2, list, &beads, &test_error));
    csrd_interaction_options pair = csrd_interaction_defaults(CSRD_INTERACTION_PAIR);
    pair.first.things = pair.second.things = CSRD_THINGS_BODIES;
    pair.potential = (csrd_potential){CSRD_POTENTIAL_WCA, .strength = 0.01, .length = 1.2};
    csrd_interaction *interaction;
    assert_ok(csrd_interaction_create(fluid, &pair, &interaction, &test_error));
}

csrd_fluid *new_busy_suspension(csrd_fluid_options options, int pair, csrd_measurement **field)
{
    csrd_fluid *fluid = new_fluid(options);
    csrd_bodies *bodies = new_suspension(fluid, SOLID_SHAPES, 4);
    coat_suspension(bodies, (csrd_layer){0.4, {-0.5, 0.7}}, (csrd_conversion){0.5, 0, 1});
    add_beads_and_a_potential(fluid);
    csrd_body swimmer = body_of(bodies, 2);
    swimmer.squirm[0] = swimmer.squirm[1] = 0.3;
    swimmer.kT = 1.2;
    assert_ok(csrd_bodies_set(bodies, 2, 1, &swimmer, &test_error));
    double room[IRREGULAR_SITES][3], moments[3];
    const csrd_site_body top = asymmetric_top(&options.model, 5, moments);
    new_site_bodies(fluid, irregular_sites(0.5, room), 1, &top);
    new_shear(fluid, shear_across(pair, 0.7));
    csrd_force_options forces[2] = {csrd_force_defaults(), csrd_force_defaults()};
    forces[0].rotation[CSRD_Z] = forces[0].drag = 0.6;
    forces[1].magnetic[CSRD_Z] = 2;
    forces[1].felt_by = CSRD_FELT_BY_BEADS;
    forces[1].bead_type = 1;
    csrd_force *force;
    for (int k = 0; k < 2; k++)
        assert_ok(csrd_force_create(fluid, &forces[k], &force, &test_error));
    const csrd_measurement_options cells = {
        {true, true, true}, true, true, CSRD_NO_SPECIES, .every = 1};
    assert_ok(csrd_measurement_create(fluid, &cells, field, &test_error));
    return fluid;
}
