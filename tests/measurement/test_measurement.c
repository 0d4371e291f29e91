#include "support/test.h"

#include "measurement/state.h"

#include <csrd/csrd.h>

enum {
    MOST_BINS = 7 * 6 * 5,
    MOST_PARTICLES = 4 * MOST_BINS,
    SPECIES = 7
};

/* Nothing is 1, and nothing is the same along two axes. */
static csrd_fluid_options odd_units(int dim)
{
    csrd_fluid_options options = csrd_fluid_defaults();
    options.model.dim = dim;
    options.model.per_cell = 4;
    options.model.mass = 3;
    options.model.kT = 5;
    options.model.cell = 0.7;
    options.threads = 1;
    for (int axis = 0; axis < 3; axis++) {
        options.box[axis] = axis < dim ? 7 - axis : 1;
        options.origin[axis] = axis < dim ? 1.3 * axis - 2 : 0;
    }
    return options;
}

/* A third of the particles are of SPECIES, and all drift at `drift` times (1, -2, 3). */
static csrd_fluid *make_fluid(const csrd_fluid_options *options, double drift)
{
    static double velocity[MOST_PARTICLES][3];
    uint8_t species[MOST_PARTICLES];
    csrd_fluid *fluid;
    assert_ok(csrd_fluid_create(options, &fluid, &test_error));
    const int64_t count = csrd_fluid_particle_count(fluid);
    assert_ok(csrd_fluid_read(fluid, count, NULL, NULL, *velocity, NULL, &test_error));
    for (int i = 0; i < count; i++) {
        species[i] = i % 3 ? i % 2 : SPECIES;
        for (int axis = 0; axis < 3; axis++)
            velocity[i][axis] += drift * (axis == 1 ? -2 : axis + 1);
    }
    assert_ok(csrd_fluid_write(fluid, count, NULL, NULL, *velocity, species, &test_error));
    return fluid;
}

/* Bits 0 to 2 of `choice` resolve the axes, bit 3 drops the heat flux and the stress, bit 4 the
 * species, and bit 5 the stress alone. */
static csrd_measurement *measure(csrd_fluid *fluid, int choice)
{
    csrd_measurement_options options = csrd_measurement_defaults();
    for (int axis = 0; axis < 3; axis++)
        options.resolve[axis] = choice >> axis & 1;
    options.heat_flux = !(choice & 8);
    options.stress = !(choice & 40);
    options.species = choice & 16 ? CSRD_NO_SPECIES : SPECIES;
    csrd_measurement *measurement;
    assert_ok(csrd_measurement_create(fluid, &options, &measurement, &test_error));
    return measurement;
}

static int read_all(csrd_measurement *measurement, csrd_bin *bins)
{
    int64_t shape[3];
    assert_ok(csrd_measurement_get_shape(measurement, shape, &test_error));
    const int count = shape[0] * shape[1] * shape[2];
    assert_ok(csrd_measurement_read(measurement, 0, count, bins, &test_error));
    return count;
}

/* One particle at one collision. */
typedef struct sample {
    double position[3], offset[3], velocity[2][3];
    bool chosen;
} sample;

static int record_step(csrd_fluid *fluid, sample *samples)
{
    static double position[MOST_PARTICLES][3], before[MOST_PARTICLES][3], after[MOST_PARTICLES][3];
    uint8_t species[MOST_PARTICLES];
    const csrd_fluid_options *options = &fluid->options;
    const int count = csrd_fluid_particle_count(fluid);
    assert_ok(csrd_fluid_read(fluid, count, NULL, NULL, *before, NULL, &test_error));
    assert_ok(csrd_fluid_step(fluid, &test_error));
    assert_ok(csrd_fluid_read(fluid, count, NULL, *position, *after, species, &test_error));
    for (int i = 0; i < count; i++)
        for (int a = 0; a < options->model.dim; a++) {
            const double cell = options->model.cell;
            const double shifted =
                (position[i][a] - options->origin[a]) / cell + fluid->pending->shift[a];
            samples[i].position[a] = position[i][a];
            samples[i].offset[a] = (shifted - floor(shifted) - 0.5) * cell;
            samples[i].velocity[0][a] = before[i][a];
            samples[i].velocity[1][a] = after[i][a];
            samples[i].chosen = species[i] == SPECIES;
        }
    return count;
}

/* The definitions, written with velocities relative to the flow. `weight` is per volume and step.
 */
static void add_sample(const csrd_model *model, const sample *s, double weight, csrd_bin *bin)
{
    bin->density += weight;
    bin->species_density += weight * s->chosen;
    for (int end = 0; end < 2; end++) {
        const double half = weight / 2, gain = weight * (end ? 1 : -1) / model->dt;
        double c[3], energy = 0;
        for (int a = 0; a < 3; a++) {
            c[a] = s->velocity[end][a] - bin->velocity[a];
            energy += model->mass * c[a] * c[a] / 2;
        }
        bin->temperature += half * energy;
        for (int b = 0; b < 3; b++) {
            bin->species_flux[b] += half * s->chosen * c[b];
            bin->heat_flux_kinetic[b] += half * energy * c[b];
            bin->heat_flux_collisional[b] += gain * energy * s->offset[b];
            for (int a = 0; a < 3; a++) {
                bin->stress_kinetic[a][b] -= half * model->mass * c[a] * c[b];
                bin->stress_collisional[a][b] -= gain * model->mass * c[a] * s->offset[b];
            }
        }
    }
}

static csrd_bin expected_bin(const csrd_fluid_options *options, int choice, const double centre[3],
                             const sample *samples, int count, int steps)
{
    const csrd_model *model = &options->model;
    csrd_bin bin = {0};
    const sample *members[3 * MOST_PARTICLES];
    int found = 0;
    double side[3], weight = 1.0 / steps;
    for (int a = 0; a < model->dim; a++) {
        side[a] = model->cell * (choice >> a & 1 ? 1 : options->box[a]);
        weight /= side[a];
        bin.centre[a] = centre[a];
    }
    for (int i = 0; i < count; i++) {
        bool inside = true;
        for (int a = 0; a < model->dim; a++)
            inside &= fabs(samples[i].position[a] - centre[a]) < side[a] / 2;
        if (inside)
            members[found++] = &samples[i];
    }
    for (int i = 0; i < found; i++)
        for (int a = 0; a < 3; a++)
            bin.velocity[a] +=
                (members[i]->velocity[0][a] + members[i]->velocity[1][a]) / 2 / found;
    for (int i = 0; i < found; i++)
        add_sample(model, members[i], weight, &bin);
    bin.temperature *= found > 1 ? 2 / (model->dim * weight * (found - 1)) : 0;
    if (choice & 8)
        memset((char *)&bin + offsetof(csrd_bin, heat_flux_kinetic), 0,
               sizeof bin - offsetof(csrd_bin, heat_flux_kinetic));
    if (choice & 32)
        memset((char *)&bin + offsetof(csrd_bin, stress_kinetic), 0,
               sizeof bin - offsetof(csrd_bin, stress_kinetic));
    if (choice & 16)
        bin.species_density = bin.species_flux[0] = bin.species_flux[1] = bin.species_flux[2] = 0;
    return bin;
}

/* The drifts put no particle, some particles and all of them past the range of the 64-bit words. */
START_TEST(bins_follow_their_definitions)
{
    enum {
        STEPS = 3,
        NUMBERS = offsetof(csrd_bin, reserved) / sizeof(double)
    };
    static sample samples[STEPS * MOST_PARTICLES];
    static csrd_bin bins[MOST_BINS];
    const csrd_fluid_options options = odd_units(_i % 5 ? 3 : 2);
    csrd_fluid *fluid = make_fluid(&options, (const double[]){0.4, 6, 15}[_i % 3]);
    csrd_measurement *measurement = measure(fluid, _i);
    memset(samples, 0, sizeof samples);
    int count = 0;
    for (int step = 0; step < STEPS; step++)
        count += record_step(fluid, &samples[count]);
    for (int i = read_all(measurement, bins) - 1; i >= 0; i--) {
        const csrd_bin expected = expected_bin(&options, _i, bins[i].centre, samples, count, STEPS);
        double got[NUMBERS], wanted[NUMBERS];
        memcpy(got, &bins[i], sizeof got);
        memcpy(wanted, &expected, sizeof wanted);
        for (int k = 0; k < NUMBERS; k++)
            if (!(fabs(got[k] - wanted[k]) < 1e-6))
                ck_abort_msg("bin %d, number %d: %.9g, not %.9g", i, k, got[k], wanted[k]);
    }
    csrd_measurement_destroy(measurement);
    csrd_fluid_destroy(fluid);
}
END_TEST

/* Long enough for the 64-bit words to overflow, did they not spill. */
START_TEST(the_whole_box_has_the_conserved_totals)
{
    const csrd_fluid_options options = odd_units(3);
    csrd_fluid *fluid = make_fluid(&options, 4);
    csrd_measurement *measurement = measure(fluid, 0);
    assert_ok(csrd_fluid_run(fluid, 2000, NULL, &test_error));
    csrd_totals totals;
    csrd_bin bin;
    assert_ok(csrd_fluid_get_totals(fluid, &totals, &test_error));
    read_all(measurement, &bin);
    assert_near(bin.density, 4 / pow(0.7, 3), 1e-12);
    assert_near(bin.species_density, bin.density / 3, 1e-12);
    assert_near(bin.velocity[1], -8, 1e-11);
    assert_near(bin.temperature, totals.temperature * (839.0 / 840) / (1 - 1 / (2000 * 840.0)),
                1e-9);
    csrd_fluid_destroy(fluid);
    csrd_measurement_destroy(measurement);
}
END_TEST

/* Taking each step's motion about the cell's own mean would give a quarter less here. */
START_TEST(the_temperature_of_sparse_cells_is_unbiased)
{
    static csrd_bin bins[MOST_BINS];
    const csrd_fluid_options options = odd_units(3);
    csrd_fluid *fluid = make_fluid(&options, 1);
    csrd_measurement *measurement = measure(fluid, 31);
    assert_ok(csrd_fluid_run(fluid, 2000, NULL, &test_error));
    double mean = 0;
    for (int i = read_all(measurement, bins) - 1; i >= 0; i--)
        mean += bins[i].temperature / MOST_BINS;
    assert_near(mean / options.model.kT, 1, 3.0 / MOST_PARTICLES);
    csrd_measurement_destroy(measurement);
    csrd_fluid_destroy(fluid);
}
END_TEST

static void assert_same_bins(csrd_measurement *a, csrd_measurement *b)
{
    static csrd_bin first[MOST_BINS], second[MOST_BINS];
    const int count = read_all(a, first);
    ck_assert_int_eq(read_all(b, second), count);
    ck_assert_mem_eq(first, second, count * sizeof *first);
}

START_TEST(threads_paths_and_checkpoints_change_no_bit)
{
    csrd_fluid_options options = odd_units(3);
    csrd_fluid *plain = make_fluid(&options, 6);
    csrd_measurement *whole = measure(plain, _i), *restored;
    assert_ok(csrd_fluid_run(plain, 10, NULL, &test_error));

    options.threads = 2 + _i % 2;
    if (csrd_kernel_is_available(_i % 3 + 1))
        options.kernel = _i % 3 + 1;
    csrd_fluid *fluid = make_fluid(&options, 6);
    csrd_measurement *part = measure(fluid, _i);
    assert_ok(csrd_fluid_run(fluid, 4, NULL, &test_error));
    csrd_archive saved = {0};
    csrd_fluid_settle(fluid);
    csrd_measurement_kind.save(&part->attachment, &saved);
    csrd_archive cut = {.unread = saved.bytes.items, .left = (size_t)saved.bytes.count - 1};
    assert_fails(csrd_measurement_kind.load(fluid, &cut, &test_error), CSRD_ERROR_FORMAT, "short");
    csrd_archive stored = {.unread = saved.bytes.items, .left = (size_t)saved.bytes.count};
    assert_ok(csrd_measurement_kind.load(fluid, &stored, &test_error));
    part->attachment.next->unclaimed = true; /* as a checkpoint leaves it */
    assert_ok(csrd_measurement_claim(fluid, &restored, &test_error));
    assert_ok(csrd_fluid_run(fluid, 6, NULL, &test_error));
    assert_same_bins(whole, part);
    assert_same_bins(whole, restored);

    csrd_list_free(&saved.bytes);
    csrd_measurement_destroy(whole);
    csrd_measurement_destroy(part);
    csrd_measurement_destroy(restored);
    csrd_fluid_destroy(plain);
    csrd_fluid_destroy(fluid);
}
END_TEST

START_TEST(a_reset_starts_afresh_and_the_fluid_is_undisturbed)
{
    const csrd_fluid_options options = odd_units(3);
    csrd_fluid *watched = make_fluid(&options, 0), *alone = make_fluid(&options, 0);
    csrd_measurement *old = measure(watched, 2);
    assert_ok(csrd_fluid_run(watched, 3, NULL, &test_error));
    assert_ok(csrd_measurement_reset(old, &test_error));
    csrd_measurement *fresh = measure(watched, 2);
    assert_ok(csrd_fluid_run(watched, 5, NULL, &test_error));
    int64_t steps;
    assert_ok(csrd_measurement_get_samples(old, &steps, &test_error));
    ck_assert_int_eq(steps, 5);
    assert_same_bins(old, fresh);

    uint64_t hashes[2];
    assert_ok(csrd_fluid_run(alone, 8, NULL, &test_error));
    assert_ok(csrd_fluid_get_hash(watched, &hashes[0], &test_error));
    assert_ok(csrd_fluid_get_hash(alone, &hashes[1], &test_error));
    ck_assert_uint_eq(hashes[0], hashes[1]);
    csrd_measurement_destroy(old);
    csrd_measurement_destroy(fresh);
    csrd_fluid_destroy(watched);
    csrd_fluid_destroy(alone);
}
END_TEST

START_TEST(sparse_sampling_takes_the_multiples)
{
    const csrd_fluid_options options = odd_units(3);
    csrd_fluid *fluid = make_fluid(&options, 0);
    csrd_measurement_options third = csrd_measurement_defaults();
    third.resolve[CSRD_X] = true;
    third.every = 3;
    csrd_measurement *sparse;
    assert_ok(csrd_measurement_create(fluid, &third, &sparse, &test_error));
    assert_ok(csrd_fluid_run(fluid, 2, NULL, &test_error));
    csrd_measurement *dense = measure(fluid, 25);
    assert_ok(csrd_fluid_step(fluid, &test_error));
    assert_same_bins(sparse, dense);
    int64_t steps;
    assert_ok(csrd_fluid_run(fluid, 8, NULL, &test_error));
    assert_ok(csrd_measurement_get_samples(sparse, &steps, &test_error));
    ck_assert_int_eq(steps, 3);
    csrd_measurement_destroy(sparse);
    csrd_measurement_destroy(dense);
    csrd_fluid_destroy(fluid);
}
END_TEST

START_TEST(bad_calls_are_refused)
{
    const csrd_fluid_options options = odd_units(3);
    csrd_fluid *fluid = make_fluid(&options, 1e4);
    csrd_measurement_options bad = csrd_measurement_defaults();
    csrd_measurement *m;
    csrd_bin bin;
    csrd_error *e = &test_error;
    bad.every = 0;
    assert_fails(csrd_measurement_create(fluid, &bad, &m, e), CSRD_ERROR_ARGUMENT, "every");
    bad.every = 1;
    bad.species = 256;
    assert_fails(csrd_measurement_create(fluid, &bad, &m, e), CSRD_ERROR_ARGUMENT, "species");
    assert_fails(csrd_measurement_claim(fluid, &m, e), CSRD_ERROR_STATE, "no restored");
    m = measure(fluid, 1);
    assert_fails(csrd_measurement_read(m, 0, 1, &bin, e), CSRD_ERROR_STATE, "no collision");
    assert_ok(csrd_fluid_step(fluid, e));
    assert_fails(csrd_measurement_read(m, -1, 1, &bin, e), CSRD_ERROR_ARGUMENT, "first");
    assert_fails(csrd_measurement_read(m, 7, 1, &bin, e), CSRD_ERROR_ARGUMENT, "count");
    assert_fails(csrd_measurement_read(m, 0, 1, NULL, e), CSRD_ERROR_ARGUMENT, "bins");
    assert_fails(csrd_measurement_read(m, 0, 1, &bin, e), CSRD_ERROR_RANGE, "faster");
    csrd_fluid_destroy(fluid);
    assert_fails(csrd_measurement_reset(m, e), CSRD_ERROR_STATE, "destroyed");
    csrd_measurement_destroy(m);
}
END_TEST

START_TEST(each_failed_allocation_is_reported)
{
    const csrd_fluid_options options = odd_units(3);
    const csrd_measurement_options defaults = csrd_measurement_defaults();
    csrd_fluid *fluid = make_fluid(&options, 0);
    bool failed = true;
    for (long successes = 0; failed; successes++) {
        csrd_measurement *measurement;
        fail_allocation_after(successes);
        const csrd_status status = csrd_measurement_create(fluid, &defaults, &measurement, NULL);
        failed = stop_failing_allocations();
        ck_assert_int_eq(status, failed ? CSRD_ERROR_MEMORY : CSRD_OK);
        ck_assert(failed == !measurement);
        csrd_measurement_destroy(measurement);
    }
    csrd_fluid_destroy(fluid);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("measurement", &tests);
    tcase_add_loop_test(tests, bins_follow_their_definitions, 0, 64);
    tcase_add_test(tests, the_whole_box_has_the_conserved_totals);
    tcase_add_test(tests, the_temperature_of_sparse_cells_is_unbiased);
    tcase_add_loop_test(tests, threads_paths_and_checkpoints_change_no_bit, 0, 12);
    tcase_add_test(tests, a_reset_starts_afresh_and_the_fluid_is_undisturbed);
    tcase_add_test(tests, sparse_sampling_takes_the_multiples);
    tcase_add_test(tests, bad_calls_are_refused);
    tcase_add_test(tests, each_failed_allocation_is_reported);
    return suite;
}
