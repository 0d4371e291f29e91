#include "support/polymers.h"

#include "fluid/fluid.h"
#include "interaction/interaction.h"

csrd_potential kg_bond(const csrd_fluid *fluid)
{
    const csrd_model model = fluid_model(fluid);
    return potential_of(CSRD_POTENTIAL_FENE, 30 * model.kT / (model.cell * model.cell),
                        1.5 * model.cell);
}

csrd_potential kg_pair(const csrd_fluid *fluid)
{
    return potential_of(CSRD_POTENTIAL_WCA, fluid_model(fluid).kT, fluid_model(fluid).cell);
}

csrd_interaction *new_interaction(csrd_fluid *fluid, csrd_interaction_options options)
{
    csrd_interaction *made;
    assert_ok(csrd_interaction_create(fluid, &options, &made, &test_error));
    return made;
}

csrd_interaction *new_pair(csrd_fluid *fluid, csrd_things first, csrd_things second,
                           csrd_potential potential)
{
    csrd_interaction_options options = csrd_interaction_defaults(CSRD_INTERACTION_PAIR);
    options.first.things = first;
    options.second.things = second;
    options.potential = potential;
    return new_interaction(fluid, options);
}

csrd_interaction_options terms_of(csrd_interaction_kind kind, int64_t count, const int64_t *members)
{
    csrd_interaction_options options = csrd_interaction_defaults(kind);
    options.count = count;
    options.members = members;
    return options;
}

csrd_beads *new_beads(csrd_fluid *fluid, int64_t count, const csrd_bead *list)
{
    csrd_beads *beads;
    assert_ok(csrd_beads_create(fluid, count, list, &beads, &test_error));
    return beads;
}

csrd_polymer_options polymers_of(const csrd_fluid *fluid, csrd_architecture architecture,
                                 int64_t count, int64_t length)
{
    csrd_polymer_options options = csrd_polymer_defaults();
    options.architecture = architecture;
    options.count = count;
    options.length = length;
    options.bond = kg_bond(fluid);
    return options;
}

csrd_beads *new_polymers(csrd_fluid *fluid, csrd_polymer_options options)
{
    csrd_beads *beads = new_beads(fluid, 0, NULL);
    new_pair(fluid, CSRD_THINGS_BEADS, CSRD_THINGS_BEADS, kg_pair(fluid));
    assert_ok(csrd_beads_grow(beads, &options, NULL, &test_error));
    return beads;
}

csrd_bead *all_beads(csrd_beads *beads)
{
    csrd_bead *list = calloc(csrd_beads_count(beads) + 1, sizeof *list);
    assert_ok(csrd_beads_get(beads, 0, csrd_beads_count(beads), list, &test_error));
    return list;
}

csrd_molecule *all_molecules(csrd_beads *beads, int64_t *count)
{
    assert_ok(csrd_beads_count_molecules(beads, count, &test_error));
    csrd_molecule *list = calloc(*count + 1, sizeof *list);
    assert_ok(csrd_beads_get_molecules(beads, 0, *count, list, &test_error));
    return list;
}

double potential_energy(csrd_fluid *fluid)
{
    double total = 0, energy;
    CSRD_EACH_OF_KIND (each, fluid->attachments, &csrd_interactions_kind) {
        assert_ok(csrd_interaction_get_energy((csrd_interaction *)each, &energy, &test_error));
        total += energy;
    }
    return total;
}

csrd_totals totals_with_beads(csrd_fluid *fluid, csrd_beads *beads, const csrd_bodies *bodies)
{
    csrd_totals totals = bodies ? totals_with_bodies(fluid, bodies) : fluid_totals(fluid);
    csrd_bead *list = beads ? all_beads(beads) : NULL;
    for (int64_t k = 0; list && k < csrd_beads_count(beads); k++)
        for (int axis = 0; axis < 3; axis++) {
            totals.momentum[axis] += list[k].mass * list[k].velocity[axis];
            totals.energy += list[k].mass * list[k].velocity[axis] * list[k].velocity[axis] / 2;
        }
    free(list);
    return totals;
}

/* Busy scenes ---------------------------------------------------------------------------------- */

enum {
    GRAFTS = 2,
    GRAFT_LENGTH = 5
};

static csrd_potential with_offset(csrd_potential potential, double cells)
{
    potential.offset = cells * CELL;
    return potential;
}

static void add_walls(polymer_scene *s, double kT)
{
    for (int side = 0; side < 2; side++) {
        csrd_wall_options wall = face_options(CSRD_Y, side);
        wall.slip = side;
        wall.kT = side ? 0 : kT;
        s->walls[side] = new_wall(s->fluid, wall);
    }
    csrd_interaction_options floor = csrd_interaction_defaults(CSRD_INTERACTION_PAIR);
    floor.first = (csrd_party){CSRD_THINGS_BEADS, 1, 1};
    floor.second = (csrd_party){CSRD_THINGS_WALLS, 2 * CSRD_Y + CSRD_LOW, 1};
    floor.potential = potential_of(CSRD_POTENTIAL_WCA, FLUID_KT, 0.7 * CELL);
    new_interaction(s->fluid, floor);
}

static void add_fixed(polymer_scene *s)
{
    add_walls(s, 0);
    const figure post = round_figure(2, (const double[]){9, 4, 0}, 1.3);
    s->obstacle = obstacle_like(s->fluid, post, NULL);
    const csrd_body sphere = scaled_sphere(3, 4, 4, 1.5);
    s->bodies = new_bodies(s->fluid, 1, &sphere);
    new_pair(s->fluid, CSRD_THINGS_BEADS, CSRD_THINGS_OBSTACLES,
             potential_of(CSRD_POTENTIAL_WCA, FLUID_KT, 0.6 * CELL));
}

static void add_free(polymer_scene *s)
{
    csrd_body spheres[] = {weighing(scaled_sphere(3, 4, 4, 1.5), 120),
                           weighing(scaled_sphere(7.2, 4.5, 4, 1.2), 60),
                           weighing(scaled_sphere(10.6, 3, 4.5, 1), 8)};
    spheres[1].slip = true;
    s->bodies = new_bodies(s->fluid, COUNT_OF(spheres), spheres);
    csrd_interaction_options coat = csrd_interaction_defaults(CSRD_INTERACTION_PAIR);
    coat.second = (csrd_party){CSRD_THINGS_BODIES, 1, 1};
    coat.potential = with_offset(potential_of(CSRD_POTENTIAL_WCA, FLUID_KT, 0.6 * CELL), 1.2);
    new_interaction(s->fluid, coat);
    new_pair(s->fluid, CSRD_THINGS_BODIES, CSRD_THINGS_BODIES,
             with_offset(potential_of(CSRD_POTENTIAL_WCA, FLUID_KT, 1.5 * CELL), 2));
}

static void graft(polymer_scene *s)
{
    const csrd_body core = body_of(s->bodies, 0);
    double starts[GRAFTS][3], anchors[GRAFTS][2][3] = {0};
    int64_t members[GRAFTS][2];
    for (int k = 0; k < GRAFTS; k++) {
        memcpy(starts[k], core.position, sizeof starts[k]);
        anchors[k][1][CSRD_Y] = k ? core.radius : -core.radius;
        starts[k][CSRD_Y] += 1.1 * anchors[k][1][CSRD_Y];
        members[k][0] = k * GRAFT_LENGTH;
        members[k][1] = 0;
    }
    csrd_polymer_options hairs =
        polymers_of(s->fluid, CSRD_ARCHITECTURE_CHAIN, GRAFTS, GRAFT_LENGTH);
    hairs.starts = *starts;
    assert_ok(csrd_beads_grow(s->beads, &hairs, NULL, &test_error));
    csrd_interaction_options roots = terms_of(CSRD_INTERACTION_BOND, GRAFTS, *members);
    roots.second.things = CSRD_THINGS_BODIES;
    roots.potential = kg_bond(s->fluid);
    roots.points = **anchors;
    new_interaction(s->fluid, roots);
}

/* Chains of type 0, stiff rings of type 1 and stars of type 2, with every form of potential. */
static void grow_mixture(polymer_scene *s, int64_t each)
{
    static double bump[24];
    for (int k = 0; k < COUNT_OF(bump); k++)
        bump[k] = FLUID_KT * pow(1 - k / 23.0, 3);
    csrd_interaction_options pair = csrd_interaction_defaults(CSRD_INTERACTION_PAIR);
    pair.first = pair.second = (csrd_party){CSRD_THINGS_BEADS, 1, 2};
    pair.potential = (csrd_potential){CSRD_POTENTIAL_TABLE, .cutoff = 1.8 * CELL, .table = bump,
                                      .table_size = COUNT_OF(bump)};
    new_interaction(s->fluid, pair);
    pair.first = (csrd_party){CSRD_THINGS_BEADS, 0, 1};
    pair.potential = potential_of(CSRD_POTENTIAL_SCREENED_COULOMB, 3 * FLUID_KT * CELL, 0.3 * CELL);
    new_interaction(s->fluid, pair);
    for (int type = 0; type < 3; type++) {
        csrd_polymer_options options = polymers_of(s->fluid, type, each, type == 2 ? 2 : 7);
        options.type = type;
        options.mass = (6 + 3 * type) * MASS;
        options.bending = type == 1 ? 2 * FLUID_KT : 0;
        if (type == 2)
            options.bond =
                potential_of(CSRD_POTENTIAL_HARMONIC, 60 * FLUID_KT / (CELL * CELL), CELL);
        assert_ok(csrd_beads_grow(s->beads, &options, NULL, &test_error));
    }
}

static void add_trap(polymer_scene *s, csrd_things things, int64_t member)
{
    csrd_interaction_options trap = terms_of(CSRD_INTERACTION_TRAP, 1, &member);
    trap.first.things = things;
    trap.potential = potential_of(CSRD_POTENTIAL_HARMONIC, 20 * FLUID_KT / (CELL * CELL), 0);
    trap.velocity[CSRD_X] = 0.02;
    new_interaction(s->fluid, trap);
}

static void drive(polymer_scene *s)
{
    add_trap(s, CSRD_THINGS_BEADS, 3);
    csrd_interaction_options pull = terms_of(CSRD_INTERACTION_PULL, 2, (const int64_t[]){6, 20});
    pull.force[CSRD_Y] = 2;
    new_interaction(s->fluid, pull);
    csrd_interaction_options active =
        terms_of(CSRD_INTERACTION_PROPULSION, 3, (const int64_t[]){7, 8, 8, 9, 9, 10});
    active.strength = 4;
    new_interaction(s->fluid, active);
}

polymer_scene polymers_in(csrd_fluid_options options, polymer_setting setting)
{
    polymer_scene s = {.fluid = new_fluid(options)};
    csrd_shear *shear;
    csrd_force *force;
    if (setting == AMONG_FIXED)
        add_fixed(&s);
    if (setting == AMONG_ALL) {
        add_walls(&s, FLUID_KT);
        csrd_force_options push = csrd_force_defaults();
        push.uniform[CSRD_X] = 0.05;
        assert_ok(csrd_force_create(s.fluid, &push, &force, &test_error));
    }
    if (setting >= AMONG_FREE)
        add_free(&s);
    s.beads = new_beads(s.fluid, 0, NULL);
    new_pair(s.fluid, CSRD_THINGS_BEADS, CSRD_THINGS_BEADS, kg_pair(s.fluid));
    if (setting >= AMONG_FREE)
        graft(&s);
    const int64_t cells =
        options.box[0] * options.box[1] * (options.model.dim == 3 ? options.box[2] : 1);
    grow_mixture(&s, cells / 96);
    if (setting == DRIVEN_BEADS)
        drive(&s);
    if (setting == AMONG_ALL)
        add_trap(&s, CSRD_THINGS_BODIES, 1);
    if (setting == IN_SHEAR)
        assert_ok(csrd_shear_create(s.fluid, &(csrd_shear_options){CSRD_X, CSRD_Y, 0.25}, &shear,
                                    &test_error));
    return s;
}
