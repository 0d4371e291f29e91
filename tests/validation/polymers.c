/* Chains, trapped bodies and soft spheres in equilibrium, against Monte Carlo and exact results.
 * The fluid and the sub-step are the defaults. */
#include "support/polymers.h"
#include "support/blocks.h"

#include <gsl/gsl_randist.h>
#include <stdio.h>

/* What the default sub-step adds to a spring's mean squared stretch. */
#define VERLET (0.125 * 0.125 / 4)

static double wca(double r, double sigma)
{
    const double sixth = pow(sigma / r, 6);
    return sixth > 0.5 ? 4 * sixth * (sixth - 1) + 1 : 0;
}

static double distance(const double a[3], const double b[3])
{
    return sqrt(pow(a[0] - b[0], 2) + pow(a[1] - b[1], 2) + pow(a[2] - b[2], 2));
}

static csrd_fluid *held_fluid(csrd_fluid_options options, double theta)
{
    options.model.theta = theta;
    csrd_fluid *fluid = new_fluid(options);
    (void)new_thermostat(fluid);
    return fluid;
}

static void compare(const char *name, const double *simulated, const double *sampled)
{
    const block_mean found = mean_of_blocks(simulated, 1), expected = mean_of_blocks(sampled, 1);
    printf("    %s: %.3f ± %.3f, and %.3f ± %.3f by Monte Carlo\n", name, found.value, found.error,
           expected.value, expected.error);
    assert_near(found.value, expected.value, 4 * hypot(found.error, expected.error));
}

/* The size of a chain -------------------------------------------------------------------------- */

enum {
    LENGTH = 16,
    CHAINS = 12
};

#define RADIUS 2.0

/* A chain is free, or a FENE bond joins its first bead to a point on a wall or on a free sphere. */
typedef enum setting {
    FREE,
    ON_WALL,
    ON_SPHERE
} setting;

/* In a frame where that point is the origin, and the solid lies below it along y. */
typedef struct chain {
    int dim;
    setting where;
    double at[LENGTH][3];
} chain;

static double height_of(setting where, const double point[3])
{
    return where == ON_SPHERE ? distance(point, (const double[]){0, -RADIUS, 0}) - RADIUS
                              : point[CSRD_Y];
}

static double energy_of(const chain *c)
{
    double energy = 0;
    for (int i = 0; i < LENGTH; i++) {
        const double bond = distance(c->at[i], i > 0 ? c->at[i - 1] : (const double[3]){0});
        if (bond >= 1.5 || (c->where != FREE && height_of(c->where, c->at[i]) < 0))
            return INFINITY;
        energy -= 33.75 * log(1 - bond * bond / 2.25);
        for (int j = 0; j < i; j++)
            energy +=
                fabs(c->at[i][0] - c->at[j][0]) < 1.2 ? wca(distance(c->at[i], c->at[j]), 1) : 0;
    }
    return energy;
}

/* Shifts all beads from one on, or reflects them in a plane through it. */
static chain moved(chain c, gsl_rng *random)
{
    const int pivot = (int)gsl_rng_uniform_int(random, LENGTH);
    const double shift = gsl_rng_uniform(random) < 0.5 ? 0.1 * gsl_rng_uniform(random) : 0;
    double normal[3] = {0};
    gsl_ran_dir_nd(random, c.dim, normal);
    for (int i = LENGTH - 1; i >= pivot; i--) {
        double over = 0;
        for (int axis = 0; axis < 3; axis++)
            over += normal[axis] * (c.at[i][axis] - c.at[pivot][axis]);
        for (int axis = 0; axis < 3; axis++)
            c.at[i][axis] += (shift > 0 ? shift : -2 * over) * normal[axis];
    }
    return c;
}

/* Adds a `share` of its squared radius of gyration, and of its last bead's height. */
static void measure(const chain *c, double share, double *size, double *height)
{
    for (int i = 0; i < LENGTH; i++)
        for (int j = 0; j < i; j++)
            *size += share * pow(distance(c->at[i], c->at[j]) / LENGTH, 2);
    *height += share * height_of(c->where, c->at[LENGTH - 1]);
}

static void sample_chain(int dim, setting where, double sizes[BLOCKS], double heights[BLOCKS])
{
    enum {
        MOVES = 200000
    };
    gsl_rng *random = gsl_rng_alloc(gsl_rng_mt19937);
    chain now = {dim, where};
    for (int i = 0; i < LENGTH; i++)
        now.at[i][CSRD_Y] = 0.1 + 0.97 * i;
    double energy = energy_of(&now);
    for (int move = -MOVES; move < BLOCKS * MOVES; move++) {
        const chain tried = moved(now, random);
        const double new_energy = energy_of(&tried);
        if (gsl_rng_uniform(random) < exp(energy - new_energy)) {
            now = tried;
            energy = new_energy;
        }
        if (move >= 0 && move % 10 == 0)
            measure(&now, 10.0 / MOVES, &sizes[move / MOVES], &heights[move / MOVES]);
    }
    gsl_rng_free(random);
}

/* Each chain has a type of its own and feels only itself, so one run gives many. Their points are
 * spread over the solid. */
static csrd_beads *grow_chains(csrd_fluid *fluid, setting where, const csrd_bodies *bodies)
{
    csrd_beads *beads = new_beads(fluid, 0, NULL);
    for (int k = 0; k < CHAINS; k++) {
        csrd_interaction_options pair = csrd_interaction_defaults(CSRD_INTERACTION_PAIR);
        pair.first = pair.second = (csrd_party){CSRD_THINGS_BEADS, k, 1};
        pair.potential = kg_pair(fluid);
        new_interaction(fluid, pair);
        const double arms[2][3] = {{0}, {RADIUS * cos(k), RADIUS * sin(k)}},
                     root[3] = {k, 0, 5 * k};
        double start[3] = {root[0], 0.1, root[2]};
        for (int axis = 0; bodies && axis < 3; axis++)
            start[axis] = body_of(bodies, 0).position[axis] + 1.05 * arms[1][axis];
        csrd_polymer_options options = polymers_of(fluid, CSRD_ARCHITECTURE_CHAIN, 1, LENGTH);
        options.type = k;
        options.starts = where == FREE ? NULL : start;
        assert_ok(csrd_beads_grow(beads, &options, NULL, &test_error));
        csrd_interaction_options tether =
            terms_of(bodies ? CSRD_INTERACTION_BOND : CSRD_INTERACTION_TRAP, 1,
                     (const int64_t[]){k * LENGTH, 0});
        tether.second.things = CSRD_THINGS_BODIES;
        tether.potential = kg_bond(fluid);
        tether.points = bodies ? *arms : root;
        if (where != FREE)
            new_interaction(fluid, tether);
    }
    return beads;
}

static void measure_beads(csrd_beads *beads, const csrd_bodies *bodies, chain c, double share,
                          double sums[3])
{
    csrd_bead *list = all_beads(beads);
    const csrd_body sphere = bodies ? body_of(bodies, 0) : (csrd_body){0};
    for (int k = 0; k < CHAINS * LENGTH; k++) {
        for (int axis = 0; axis < 3; axis++) {
            c.at[k % LENGTH][axis] =
                list[k].position[axis] - sphere.position[axis] - (axis == CSRD_Y) * sphere.radius;
            sums[2] +=
                share * list[k].mass * pow(list[k].velocity[axis], 2) / (CHAINS * LENGTH * c.dim);
        }
        if (k % LENGTH == LENGTH - 1)
            measure(&c, share / CHAINS, &sums[0], &sums[1]);
    }
    free(list);
}

/* The boxes are wider than all but one chain in a thousand. */
START_TEST(a_chain_has_its_size)
{
    enum {
        SAMPLES = 200
    };
    const int dim = _i < 4 ? 3 : 2;
    const setting where = _i == 0 ? FREE : (_i - 1) % 3;
    const double theta = (_i % 2 ? -1 : 1) * CSRD_PI / 6;
    const int side = dim == 2 ? 20 : where == ON_SPHERE ? 16 : 13;
    csrd_fluid *fluid = held_fluid(box_options(side, side, dim == 3 ? side : 0), theta);
    const csrd_body sphere = made_free(sphere_at(6, 6, 6, RADIUS), dim);
    csrd_bodies *bodies = where == ON_SPHERE ? new_bodies(fluid, 1, &sphere) : NULL;
    if (where == ON_WALL)
        new_wall(fluid, face_options(CSRD_Y, CSRD_LOW));
    csrd_beads *beads = grow_chains(fluid, where, bodies);
    double found[3][BLOCKS], sizes[BLOCKS] = {0}, heights[BLOCKS] = {0};
    for (int block = -1; block < BLOCKS; block++) {
        double sums[3] = {0};
        for (int sample = 0; sample < SAMPLES; sample++) {
            run_steps(fluid, dim == 3 ? 100 : 300);
            measure_beads(beads, bodies, (chain){dim, where}, 1.0 / SAMPLES, sums);
        }
        for (int k = 0; k < 3 && block >= 0; k++)
            found[k][block] = sums[k];
    }
    sample_chain(dim, where, sizes, heights);
    const block_mean temperature = mean_of_blocks(found[2], 1);
    printf("%dD, theta %+.2f, %s: the beads have %.4f ± %.4f kT\n", dim, theta,
           (const char *[]){"free", "on a wall", "on a free sphere"}[where], temperature.value,
           temperature.error);
    compare("squared radius of gyration", found[0], sizes);
    if (where != FREE)
        compare("height of the free end", found[1], heights);
    assert_agrees(temperature, 1, VERLET);
    destroy_with_attachments(fluid);
}
END_TEST

/* Exact results -------------------------------------------------------------------------------- */

/* Without pairs the angles are independent, so the tangents' correlation is a power of the mean
 * cosine, which is Langevin's function. */
START_TEST(a_semiflexible_chain_has_its_persistence_length)
{
    enum {
        APART = 4,
        SAMPLES = 100
    };
    const double bending = _i ? 20 : 4, cosine = 1 / tanh(bending) - 1 / bending;
    csrd_fluid *fluid = held_fluid(box_options(10, 10, 10), CSRD_PI / 6);
    csrd_polymer_options chains = polymers_of(fluid, CSRD_ARCHITECTURE_CHAIN, 20, 10);
    chains.bond = potential_of(CSRD_POTENTIAL_HARMONIC, 200, 1);
    chains.bending = bending;
    csrd_beads *beads = new_beads(fluid, 0, NULL);
    assert_ok(csrd_beads_grow(beads, &chains, NULL, &test_error));
    double lengths[BLOCKS];
    for (int block = 0; block < BLOCKS; block++) {
        double correlation = 0;
        for (int sample = 0; sample < SAMPLES; sample++) {
            run_steps(fluid, 100);
            csrd_bead *list = all_beads(beads);
            for (const csrd_bead *a = list, *b = a + APART; a < list + 200; a++, b++)
                for (int axis = 0; axis < 3 && (a - list) % 10 + APART < 9; axis++)
                    correlation += (a[1].position[axis] - a->position[axis]) *
                                   (b[1].position[axis] - b->position[axis]) /
                                   (distance(a->position, a[1].position) *
                                    distance(b->position, b[1].position));
            free(list);
        }
        lengths[block] = -APART / log(correlation / (SAMPLES * 20 * (9 - APART)));
    }
    const block_mean length = mean_of_blocks(lengths, -1 / log(cosine));
    printf("a persistence length of %.2f bonds: %.3f ± %.3f of it\n", -1 / log(cosine),
           length.value, length.error);
    assert_agrees(length, 1, VERLET);
    destroy_with_attachments(fluid);
}
END_TEST

START_TEST(a_trapped_body_has_equipartition)
{
    const struct {
        int dim, samples;
        double radius, stiffness, dt;
    } traps[] = {{3, 3000, 2, 100, 0.1},
                 {3, 300, 1, 3000, 0.1},
                 {3, 1000, 2, 100, 1},
                 {2, 16000, 2, 100, 0.1}};
    const int dim = traps[_i].dim, count = dim == 3 ? 8 : 4, samples = traps[_i].samples;
    csrd_fluid_options options = box_options(10, 10, dim == 3 ? 10 : 0);
    options.model.dt = traps[_i].dt;
    csrd_fluid *fluid = held_fluid(options, CSRD_PI / 6);
    csrd_body spheres[8];
    for (int k = 0; k < count; k++)
        spheres[k] = made_free(
            sphere_at(5 * (k & 1), 5 * (k >> 1 & 1), 5 * (k >> 2), traps[_i].radius), dim);
    new_bodies(fluid, count, spheres);
    csrd_interaction_options trap =
        terms_of(CSRD_INTERACTION_TRAP, count, (const int64_t[]){0, 1, 2, 3, 4, 5, 6, 7});
    trap.first.things = CSRD_THINGS_BODIES;
    trap.potential = potential_of(CSRD_POTENTIAL_HARMONIC, traps[_i].stiffness, 0);
    new_interaction(fluid, trap);
    run_steps(fluid, 1000);
    double squares[BLOCKS] = {0};
    for (int sample = 0; sample < BLOCKS * samples; sample++) {
        run_steps(fluid, traps[_i].dt < 1 ? 10 : 1);
        squares[sample / samples] += 2 * potential_energy(fluid) / (samples * dim * count);
    }
    int64_t substeps;
    assert_ok(csrd_fluid_get_substeps(fluid, &substeps, &test_error));
    const block_mean found = mean_of_blocks(squares, 1);
    printf("%dD, radius %g, k = %g, dt = %g, %d sub-steps: k<x²> is %.4f ± %.4f kT\n", dim,
           traps[_i].radius, traps[_i].stiffness, traps[_i].dt, (int)substeps, found.value,
           found.error);
    assert_agrees(found, 1, VERLET);
    destroy_with_attachments(fluid);
}
END_TEST

/* With no thermostat, the error of the integrator is all that changes the energy. It is the least
 * that a heating of under 1% in 100,000 steps asks. */
START_TEST(a_solution_hardly_heats_itself)
{
    const double steps = 50000;
    csrd_fluid *fluid = new_fluid(box_options(10, 10, 10));
    if (_i == 2)
        new_wall(fluid, face_options(CSRD_Y, CSRD_LOW));
    csrd_beads *beads =
        new_polymers(fluid, polymers_of(fluid, CSRD_ARCHITECTURE_CHAIN, _i == 1 ? 20 : 10, 40));
    const double before = totals_with_beads(fluid, beads, NULL).energy + potential_energy(fluid);
    run_steps(fluid, steps);
    const double gained =
        totals_with_beads(fluid, beads, NULL).energy + potential_energy(fluid) - before;
    const double warming = gained / fluid_totals(fluid).energy * 1e5 / steps;
    printf("%.1f bead a cell%s: it warms by %.2f%% in 100,000 steps\n",
           csrd_beads_count(beads) / 1e3, _i == 2 ? " between walls" : "", 100 * warming);
    assert_near(warming, 0, 0.01);
    destroy_with_attachments(fluid);
}
END_TEST

/* Soft spheres --------------------------------------------------------------------------------- */

enum {
    SPHERES = 30,
    EDGE = 12,
    SHELLS = 6
};

/* Hard cores of radius 1, with a screened charge. */
static double repulsion(double r)
{
    return r < 2 ? INFINITY : r < 5 ? 150 * (exp(-r / 0.8) / r - exp(-5 / 0.8) / 5) : 0;
}

static double periodic_distance(const double a[3], const double b[3])
{
    return sqrt(pow(remainder(a[0] - b[0], EDGE), 2) + pow(remainder(a[1] - b[1], EDGE), 2) +
                pow(remainder(a[2] - b[2], EDGE), 2));
}

/* The shells are half a cell thick, from contact on. */
static void count_pairs(const csrd_body spheres[SPHERES], double share, int block,
                        double g[SHELLS][BLOCKS])
{
    for (int i = 0; i < SPHERES; i++)
        for (int j = 0; j < i; j++) {
            const int shell =
                (int)(2 * periodic_distance(spheres[i].position, spheres[j].position) - 4);
            const double volume =
                ball_volume(3, 2.5 + shell / 2.0) - ball_volume(3, 2 + shell / 2.0);
            if (shell < SHELLS)
                g[shell][block] += share * 2 * pow(EDGE, 3) / (volume * SPHERES * (SPHERES - 1));
        }
}

static void sample_spheres(csrd_body spheres[SPHERES], double g[SHELLS][BLOCKS])
{
    enum {
        SWEEPS = 4000
    };
    gsl_rng *random = gsl_rng_alloc(gsl_rng_mt19937);
    for (int move = 0; move < BLOCKS * SWEEPS * SPHERES; move++) {
        double *place = spheres[move % SPHERES].position, tried[3], gain = 0;
        for (int axis = 0; axis < 3; axis++)
            tried[axis] = place[axis] + gsl_ran_flat(random, -1, 1);
        for (const csrd_body *other = spheres; other < spheres + SPHERES; other++)
            if (other->position != place)
                gain += repulsion(periodic_distance(tried, other->position)) -
                        repulsion(periodic_distance(place, other->position));
        if (gsl_rng_uniform(random) < exp(-gain))
            memcpy(place, tried, sizeof tried);
        if (move % SPHERES == 0)
            count_pairs(spheres, 1.0 / SWEEPS, move / (SWEEPS * SPHERES), g);
    }
    gsl_rng_free(random);
}

START_TEST(soft_spheres_have_their_pair_correlation)
{
    enum {
        SAMPLES = 300
    };
    csrd_fluid *fluid = held_fluid(box_options(EDGE, EDGE, EDGE), CSRD_PI / 6);
    csrd_bodies *bodies = new_bodies(fluid, 0, NULL);
    csrd_body spheres[SPHERES];
    for (int k = 0; k < SPHERES; k++)
        spheres[k] = made_free(sphere_at(0, 0, 0, 1), 3);
    assert_ok(csrd_bodies_scatter(bodies, 1, SPHERES, spheres, &test_error));
    assert_ok(csrd_bodies_carve(bodies, SPHERES, spheres, &test_error));
    new_pair(fluid, CSRD_THINGS_BODIES, CSRD_THINGS_BODIES,
             (csrd_potential){CSRD_POTENTIAL_SCREENED_COULOMB, 150, 0.8, 5});
    run_steps(fluid, 5000);
    double simulated[SHELLS][BLOCKS] = {0}, sampled[SHELLS][BLOCKS] = {0};
    for (int sample = 0; sample < BLOCKS * SAMPLES; sample++) {
        run_steps(fluid, 50);
        assert_ok(csrd_bodies_get(bodies, 0, SPHERES, spheres, &test_error));
        count_pairs(spheres, 1.0 / SAMPLES, sample / SAMPLES, simulated);
    }
    sample_spheres(spheres, sampled);
    puts("soft spheres, from contact on by half cells:");
    for (int shell = 0; shell < SHELLS; shell++)
        compare("g(r)", simulated[shell], sampled[shell]);
    destroy_with_attachments(fluid);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("polymers in equilibrium", &tests);
    tcase_set_timeout(tests, 1200);
    tcase_add_loop_test(tests, a_solution_hardly_heats_itself, 0, 3);
    tcase_add_loop_test(tests, a_semiflexible_chain_has_its_persistence_length, 0, 2);
    tcase_add_loop_test(tests, a_trapped_body_has_equipartition, 0, 4);
    tcase_add_test(tests, soft_spheres_have_their_pair_correlation);
    tcase_add_loop_test(tests, a_chain_has_its_size, 0, 7);
    return suite;
}
