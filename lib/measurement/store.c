/* A measurement in a checkpoint. */
#include "measurement/measurement.h"

#include "measurement/watch.h"

#include <string.h>

/* Up to release 1.1, a heat flux alone was stored with only the first terms. Since then it has them
 * all, so it is stored as if with `stress`, and a later section says that this was not asked for.
 */
enum {
    HEAT_TERMS = 12,
    STRESS_TERMS = CSRD_FLUX_TERMS - HEAT_TERMS
};

static bool lacks_stress(const csrd_measurement_options *options)
{
    return options->heat_flux && !options->stress;
}

/* As if those samples had had no shear stress, which is how they were read then. */
static void make_up_stress(const csrd_tally_rule *rule, csrd_sum *sums)
{
    static const int pairs[3][2] = {{0, 1}, {0, 2}, {1, 2}};
    const double *quantum = rule->quantum, particles = (double)sums[rule->terms];
    memset(&sums[HEAT_TERMS], 0, STRESS_TERMS * sizeof *sums);
    for (int k = 0; k < 3 && particles > 0; k++) {
        double product = 1 / (2 * particles * quantum[HEAT_TERMS + k]);
        for (int end = 0; end < 2; end++)
            product *= (double)(csrd_signed_sum)sums[CSRD_TERM_VELOCITY + pairs[k][end]] *
                       quantum[CSRD_TERM_VELOCITY];
        sums[HEAT_TERMS + k] = (csrd_sum)(csrd_signed_sum)fmin(fmax(product, -0x1p126), 0x1p126);
    }
}

void csrd_measurement_archive_bin(const csrd_measurement *m, csrd_archive *archive, csrd_sum *sums)
{
    if (!archive->unread || !lacks_stress(&m->options)) {
        csrd_archive_sums(archive, sums, m->rule.terms + 1);
        return;
    }
    csrd_archive_sums(archive, sums, HEAT_TERMS);
    csrd_archive_sums(archive, &sums[CSRD_FLUX_TERMS], m->rule.terms + 1 - CSRD_FLUX_TERMS);
    make_up_stress(&m->rule, sums);
}

/* Stored in order: the flags resolve[3], heat_flux and stress, species, every, steps, and the flag
 * for a particle that was too fast. Then for each bin, as 128-bit sums, its terms in the order of
 * tally.h and its number of particles. A term of degree d in velocity counts in units of 2^(d (e +
 * 5) - 45), where 2^e is the thermal speed rounded down to a power of two. */
static void archive_head(csrd_archive *archive, csrd_measurement_options *options, int64_t *steps,
                         bool *too_fast)
{
    for (int axis = 0; axis < 3; axis++)
        csrd_archive_flag(archive, &options->resolve[axis]);
    csrd_archive_flag(archive, &options->heat_flux);
    csrd_archive_flag(archive, &options->stress);
    options->species = csrd_archive_int(archive, options->species);
    csrd_archive_integers(archive, &options->every, 1);
    csrd_archive_integers(archive, steps, 1);
    csrd_archive_flag(archive, too_fast);
}

void csrd_measurement_save(csrd_attachment *self, csrd_archive *archive)
{
    csrd_measurement *m = (csrd_measurement *)self;
    bool too_fast = csrd_measurement_is_too_fast(m);
    csrd_measurement_options stored = m->options;
    stored.stress |= stored.heat_flux;
    archive_head(archive, &stored, &m->steps, &too_fast);
    csrd_bin_sums sums[CSRD_GATHERED_BINS];
    for (int64_t first = 0; first < m->bins; first += CSRD_GATHERED_BINS) {
        const int count = (int)fmin((double)(m->bins - first), CSRD_GATHERED_BINS);
        csrd_measurement_gather(m, first, count, sums);
        for (int i = 0; i < count && csrd_comm_rank(self->fluid->comm) == 0; i++)
            csrd_measurement_archive_bin(m, archive, sums[i]);
        csrd_archive_flush(archive);
    }
}

csrd_status csrd_measurement_load(csrd_fluid *fluid, csrd_archive *archive, csrd_error *error)
{
    csrd_measurement_options options = csrd_measurement_defaults();
    int64_t steps = 0, shape[3];
    bool too_fast = false;
    archive_head(archive, &options, &steps, &too_fast);
    const int width = csrd_tally_rule_for(fluid, &options).terms + 1 -
                      (lacks_stress(&options) ? STRESS_TERMS : 0);
    const int64_t stored_bins = (int64_t)(archive->left / sizeof(csrd_sum)) / width;
    archive->failed |= stored_bins < csrd_measurement_find_shape(fluid, options.resolve, shape) ||
                       steps < 0 || steps > CSRD_LAST_STEP ||
                       csrd_measurement_check_options(&options, NULL) != CSRD_OK;
    CSRD_TRY(csrd_archive_status(archive, error));

    csrd_measurement *m;
    const csrd_status status = csrd_measurement_create(fluid, &options, &m, error);
    if (!m)
        return status;
    m->steps = steps;
    m->tallies[0].too_fast = too_fast;
    for (int64_t bin = 0; bin < m->bins; bin++) {
        csrd_bin_sums sums = {0};
        csrd_measurement_archive_bin(m, archive, sums);
        csrd_measurement_deposit(m, bin, sums);
    }
    return csrd_archive_status(archive, error);
}

bool csrd_measurement_save_history(csrd_attachment *self, csrd_archive *archive)
{
    csrd_measurement *m = (csrd_measurement *)self;
    csrd_archive_reals(archive, &m->extra_steps, 1);
    csrd_archive_flag(archive, &m->options.errors);
    if (m->history) {
        csrd_history_update(m);
        csrd_history_archive(m, archive);
    }
    return m->extra_steps != 0 || m->history;
}

csrd_status csrd_measurement_load_history(csrd_attachment *self, csrd_archive *archive,
                                          csrd_error *error)
{
    csrd_measurement *m = (csrd_measurement *)self;
    csrd_archive_reals(archive, &m->extra_steps, 1);
    csrd_archive_flag(archive, &m->options.errors);
    if (m->options.errors) {
        CSRD_TRY(csrd_history_start(m, error));
        csrd_history_archive(m, archive);
    }
    return csrd_check_real("the extra time", m->extra_steps, -(double)m->steps, 0x1p126, error);
}

bool csrd_measurement_save_watch(csrd_attachment *self, csrd_archive *archive)
{
    csrd_measurement *m = (csrd_measurement *)self;
    bool hides_stress = lacks_stress(&m->options);
    csrd_archive_flag(archive, &hides_stress);
    csrd_watch_archive(&m->watch, archive);
    return hides_stress || m->watch.looks > 0;
}

csrd_status csrd_measurement_load_watch(csrd_attachment *self, csrd_archive *archive,
                                        csrd_error *error)
{
    csrd_measurement *m = (csrd_measurement *)self;
    bool hides_stress = false;
    csrd_archive_flag(archive, &hides_stress);
    m->options.stress &= !(hides_stress && m->options.heat_flux);
    csrd_watch_archive(&m->watch, archive);
    return csrd_watch_check(&m->watch, error);
}
