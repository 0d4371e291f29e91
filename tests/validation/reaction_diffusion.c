/* The steady field around a sphere that turns A into B, against the diffusion equation with
 * radiation conditions. B turns back in the bulk, or on the concentric container that makes the
 * solution exact. D is the corrected theory's, and nothing is fitted. */
#include "support/blocks.h"
#include "support/bodies.h"
#include "support/chemistry.h"
#include "support/theory.h"

#include <stdio.h>

enum {
    SHELLS = 4,
    RATE = SHELLS, /* the results are the share of B in each shell, and this */
    RESULTS,
    STEPS_A_SAMPLE = 20
};

/* Flights and cut cells reach this far from a surface, so the diffusion equation starts there. */
#define SKIN 1.0

typedef struct reactor {
    const char *name;
    int collision, dim, samples_a_block;
    double omega, theta, per_cell, dt, inner, outer;
    double chance, decay; /* if B does not decay, the container turns all of it back */
} reactor;

/* A block lasts about twice as long as the field's slowest mode, or longer. What a surface does to
 * D falls as 1/per_cell, so the dense fluids are the sharp tests. But SRD lets a particle keep its
 * speed, and so a D of its own, for about per_cell/2 steps. That drops out only if all surfaces
 * absorb and nothing decays, so the other dense fluids are Andersen's. In 2D, the odd flux goes
 * round the disc and leaves the field alone. */
#define SRD CSRD_COLLISION_SRD
#define ANDERSEN CSRD_COLLISION_ANDERSEN
static const reactor reactors[] = {
    {"absorbing sphere and container", SRD, 3, 4, 2.269, 0, 40, 0.4, 4, 9, 1, 0},
    {"absorbing sphere and decay, Andersen", ANDERSEN, 3, 7, 0, 0, 40, 0.4, 4, 9, 1, 0.03},
    {"chance of 0.1 and decay, Andersen", ANDERSEN, 3, 7, 0, 0, 40, 0.4, 4, 9, 0.1, 0.03},
    {"absorbing sphere and decay, 10 a cell", SRD, 3, 7, 2.269, 0, 10, 0.4, 4, 9, 1, 0.03},
    {"absorbing disc and dish, odd fluid", SRD, 2, 15, 1.047, 0.524, 40, 0.2, 8, 16, 1, 0}};

static double shell_width(const reactor *r)
{
    return (r->outer - r->inner - 2 * SKIN) / SHELLS;
}

static csrd_fluid_options box_of(const reactor *r)
{
    const int side = 2 * (int)r->outer + 2;
    csrd_fluid_options box = box_options(side, side, r->dim == 3 ? side : 0);
    box.model = model_of(r->dim, r->omega, r->theta, r->per_cell, r->dt);
    box.model.collision = r->collision;
    for (int axis = 0; axis < r->dim; axis++)
        box.origin[axis] = -side / 2.0;
    return box;
}

/* The continuum -------------------------------------------------------------------------------- */

typedef struct mode {
    double value, slope;
} mode;

/* The falling and the rising solution of ∇²b = κ²b. In 2D, κ must be 0. */
static void modes_at(int dim, double kappa, double r, mode modes[2])
{
    const double x = kappa * r;
    if (kappa == 0) {
        modes[0] = dim == 2 ? (mode){-log(r), -1 / r} : (mode){1 / r, -1 / (r * r)};
        modes[1] = (mode){1, 0};
    } else {
        modes[0] = (mode){exp(-x) / r, -(1 + x) * exp(-x) / (r * r)};
        modes[1] = (mode){exp(x) / r, -(1 - x) * exp(x) / (r * r)};
    }
}

/* The field would reach its surface value this far inside the solid. Of a net flux J, J/2 adds to
 * the flux n/√(2π) that arrives. */
static double radiation_length(double chance, double diffusion)
{
    return diffusion * sqrt(2 * CSRD_PI) * (1 / chance - 0.5);
}

static double shell_mean(const reactor *r, double kappa, const double weights[2], int shell)
{
    const int points = 200;
    double sum = 0, volume = 0;
    for (int k = 0; k < points; k++) {
        const double radius = r->inner + SKIN + shell_width(r) * (shell + (k + 0.5) / points);
        mode m[2];
        modes_at(r->dim, kappa, radius, m);
        sum += pow(radius, r->dim - 1) * (weights[0] * m[0].value + weights[1] * m[1].value);
        volume += pow(radius, r->dim - 1);
    }
    return sum / volume;
}

/* The rate is over the density. `longer` adds to each radiation length. */
static void solve(const reactor *r, double diffusion, double longer, double results[RESULTS])
{
    const double kappa = sqrt(r->decay / diffusion);
    mode in[2], out[2];
    modes_at(r->dim, kappa, r->inner, in);
    modes_at(r->dim, kappa, r->outer, out);
    double inner[2], outer[2]; /* with the weights, these must add up to 1 and to 0 */
    for (int k = 0; k < 2; k++) {
        inner[k] = in[k].value - (radiation_length(r->chance, diffusion) + longer) * in[k].slope;
        outer[k] = r->decay > 0
                       ? out[k].slope
                       : out[k].value + (radiation_length(1, diffusion) + longer) * out[k].slope;
    }
    const double determinant = inner[0] * outer[1] - inner[1] * outer[0];
    const double weights[2] = {outer[1] / determinant, -outer[0] / determinant};
    for (int shell = 0; shell < SHELLS; shell++)
        results[shell] = shell_mean(r, kappa, weights, shell);
    const double area = r->dim * ball_volume(r->dim, r->inner) / r->inner;
    results[RATE] = -area * diffusion * (weights[0] * in[0].slope + weights[1] * in[1].slope);
}

/* A pinned cell collides as if it had infinitely many particles, and has their D. Cells up to a
 * depth s < 0.76 are pinned (docs/solids.md), which over all shifts is a layer of s²/2. This is the
 * length of bulk fluid that would add as much resistance. */
static double pinned_length(csrd_model model, double chaotic)
{
    model.per_cell = 1e9;
    const double pinned = predict_with(model, MOLECULAR_CHAOS).diffusion_even;
    return 0.76 * 0.76 / 2 * (chaotic / pinned - 1);
}

/* Pinned cells are allowed for, and two more things. A surface damps the flows that carry the
 * correlated part of D, and could take away all of it. And the radiation length is only the
 * diffusion approximation's: for a velocity that relaxes smoothly, Milne's problem gives
 * 1.437 D/√(kT/m) in place of 1.253. */
static void predict(const reactor *r, double expected[RESULTS], double allowance[RESULTS])
{
    const csrd_fluid_options box = box_of(r);
    const double diffusion =
        predict_with(box.model, ring_in(box.box[0], box.box[1], box.box[2])).diffusion_even;
    const double chaotic = predict_with(box.model, MOLECULAR_CHAOS).diffusion_even;
    double damped[RESULTS], layered[RESULTS];
    solve(r, diffusion, 0, expected);
    solve(r, chaotic, 0, damped);
    solve(r, diffusion, (1.437 - 1.253) * diffusion + pinned_length(box.model, chaotic), layered);
    for (int k = 0; k < RESULTS; k++)
        allowance[k] = fabs(damped[k] - expected[k]) + fabs(layered[k] - expected[k]);
    printf("%s: D = %.4f, or %.4f without correlations\n", r->name, diffusion, chaotic);
}

/* The simulation ------------------------------------------------------------------------------- */

/* Half way through a flight, since B decays all at once at its end. */
static void sample_in_a_step(const reactor *r, csrd_fluid *fluid, double counts[SHELLS][2])
{
    assert_ok(csrd_fluid_stream(fluid, r->dt / 2, &test_error));
    snapshot particles = take_snapshot(fluid);
    for (int64_t i = 0; i < particles.count; i++) {
        const double *x = particles.position[i];
        const double height = sqrt(x[0] * x[0] + x[1] * x[1] + x[2] * x[2]) - r->inner;
        const int shell = (int)floor((height - SKIN) / shell_width(r));
        if (shell >= 0 && shell < SHELLS)
            counts[shell][particles.species[i]]++;
    }
    free_snapshot(&particles);
    assert_ok(csrd_fluid_stream(fluid, r->dt / 2, &test_error));
    assert_ok(csrd_fluid_collide(fluid, &test_error));
}

static void run_block(const reactor *r, csrd_fluid *fluid, csrd_bodies *bodies, int block,
                      double results[RESULTS][BLOCKS])
{
    double counts[SHELLS][2] = {{0}};
    impulse_on(bodies, 0);
    for (int sample = 0; sample < r->samples_a_block; sample++) {
        run_steps(fluid, STEPS_A_SAMPLE - 1);
        sample_in_a_step(r, fluid, counts);
    }
    for (int shell = 0; shell < SHELLS; shell++)
        results[shell][block] = counts[shell][B] / (counts[shell][A] + counts[shell][B]);
    const double volume = ball_volume(r->dim, r->outer) - ball_volume(r->dim, r->inner);
    results[RATE][block] =
        impulse_on(bodies, 0).converted * volume /
        (csrd_fluid_particle_count(fluid) * r->samples_a_block * STEPS_A_SAMPLE * r->dt);
}

static void simulate(const reactor *r, double results[RESULTS][BLOCKS])
{
    csrd_fluid *fluid = new_fluid(box_of(r));
    csrd_body list[2] = {sphere_at(0, 0, 0, r->inner), sphere_at(0, 0, 0, r->outer)};
    list[0].conversion = (csrd_conversion){r->chance, A, B};
    list[1].conversion = (csrd_conversion){r->decay == 0, B, A};
    list[1].hollow = true;
    csrd_bodies *bodies = new_bodies(fluid, 0, NULL);
    assert_ok(csrd_bodies_carve(bodies, 2, list, &test_error));
    const csrd_reaction decay = first_order(B, A, r->decay);
    csrd_reactions *reactions = r->decay > 0 ? new_reactions(fluid, 1, &decay) : NULL;
    run_steps(fluid, 3 * r->samples_a_block * STEPS_A_SAMPLE);
    for (int block = 0; block < BLOCKS; block++)
        run_block(r, fluid, bodies, block, results);
    csrd_reactions_destroy(reactions);
    csrd_bodies_destroy(bodies);
    csrd_fluid_destroy(fluid);
}

START_TEST(the_field_and_the_rate_follow_the_diffusion_equation)
{
    double results[RESULTS][BLOCKS], expected[RESULTS], allowance[RESULTS];
    predict(&reactors[_i], expected, allowance);
    simulate(&reactors[_i], results);
    for (int k = 0; k < RESULTS; k++) {
        const block_mean found = mean_of_blocks(results[k], 1);
        if (k == RATE)
            printf("  rate / density");
        else
            printf("  B in shell %d  ", k);
        printf(" %8.4f ± %.4f against %8.4f, allowing %.4f\n", found.value, found.error,
               expected[k], allowance[k]);
    }
    (void)fflush(stdout);
    for (int k = 0; k < RESULTS; k++)
        assert_agrees(mean_of_blocks(results[k], 1), expected[k], allowance[k]);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("reaction and diffusion", &tests);
    tcase_add_loop_test(tests, the_field_and_the_rate_follow_the_diffusion_equation, 0,
                        COUNT_OF(reactors));
    return suite;
}
