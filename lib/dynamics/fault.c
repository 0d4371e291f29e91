#include "dynamics/fault.h"

#include "dynamics/layout.h"
#include "dynamics/topology.h"
#include "dynamics/vicinity.h"

#include <stdio.h>

#define GREATEST_OVERLAP 100 /* kT */
#define WEAKEST_FENE 10      /* likewise */

typedef struct phrase {
    char text[96];
} phrase;

static int label_of(const csrd_dynamics *dynamics, const csrd_term_end *end)
{
    if (end->things == CSRD_THINGS_BEADS)
        return dynamics->arrays.ids[end->index];
    const csrd_solids *solids = &dynamics->surfaces->solids;
    for (int face = 0; end->things == CSRD_THINGS_WALLS && face < CSRD_FACES; face++)
        if (dynamics->lattice.closed[face / 2] && solids->faces[face].span.first == end->index)
            return face;
    return end->index -
           (end->things == CSRD_THINGS_OBSTACLES ? solids->obstacles : solids->bodies).first;
}

/* Such as "bead 3 and wall 0". */
static phrase name_ends(const csrd_dynamics *dynamics, const csrd_term *term)
{
    const csrd_term_end *end = term->end;
    int labels[3] = {0};
    for (int k = 0; k < term->ends; k++)
        labels[k] = label_of(dynamics, &end[k]);
    const bool are_beads = term->ends > 1 && end[1].things == CSRD_THINGS_BEADS;
    const int swap = labels[0] > labels[1];
    phrase named;
    if (term->ends == 3)
        (void)snprintf(named.text, sizeof named.text, "beads %d, %d and %d", labels[0], labels[1],
                       labels[2]);
    else if (are_beads)
        (void)snprintf(named.text, sizeof named.text, "beads %d and %d", labels[swap],
                       labels[!swap]);
    else if (term->ends == 2)
        (void)snprintf(named.text, sizeof named.text, "%s %d and %s %d", csrd_noun_for(end->things),
                       labels[0], csrd_noun_for(end[1].things), labels[1]);
    else
        (void)snprintf(named.text, sizeof named.text, "%s %d and its trap",
                       csrd_noun_for(end->things), labels[0]);
    return named;
}

/* The term that scores highest, of one interaction or of all. */
typedef struct search {
    const csrd_interaction *only;
    double (*score)(const csrd_term *term);
    double highest;
    csrd_term worst;
} search;

static void keep_worst(void *context, const csrd_term *term)
{
    search *s = context;
    if ((!s->only || term->interaction == s->only) && s->score(term) > s->highest) {
        s->highest = s->score(term);
        s->worst = *term;
    }
}

/* False if none scores above where the search starts. */
static bool find_worst(const csrd_dynamics *dynamics, search *s)
{
    for (int k = 0; k < dynamics->busy_runs; k++)
        csrd_walk_run(&(csrd_term_walk){dynamics, &dynamics->runs[k], keep_worst, s, false});
    csrd_walk_body_terms(&(csrd_term_walk){dynamics, dynamics->runs, keep_worst, s, false}, 0, 1);
    return s->worst.interaction != NULL;
}

/* How far it is beyond its sound range. */
static double excess_of(const csrd_term *term)
{
    const csrd_range sound = term->interaction->sound;
    if (term->is_sound)
        return 0;
    return 1 + fmax(0, fmax(sqrt(sound.low) - term->distance, term->distance - sqrt(sound.high)));
}

static csrd_status explain_term(const csrd_dynamics *dynamics, const csrd_term *term, double length,
                                csrd_error *error)
{
    const csrd_force_law *law = &term->interaction->law;
    const phrase ends = name_ends(dynamics, term);
    const bool has_curve = law->curve.potential.form != CSRD_POTENTIAL_NONE;
    const double half = csrd_half_period(&dynamics->lattice), distance = term->distance;
    const bool is_bond = csrd_arity(law->options.kind) > 1;
    const char *remedy = dynamics->substeps > 0 && length > 0
                             ? "take more sub-steps, or leave their number to the library"
                             : "check where they start, and any force or flow that drives them";
    if (has_curve && distance > law->curve.most)
        return CSRD_FAIL(error, CSRD_ERROR_RANGE,
                         "the bond between %s has broken: it is %g long, but its limit is %g; %s",
                         ends.text, distance, law->curve.most, remedy);
    if (is_bond && distance > CSRD_LONGEST_BOND * half)
        return CSRD_FAIL(error, CSRD_ERROR_RANGE,
                         "%s are bonded and %g apart, which is about half the box; take a larger "
                         "box or a stiffer bond",
                         ends.text, distance);
    if (law->curve.potential.form == CSRD_POTENTIAL_TABLE && distance < law->curve.least)
        return CSRD_FAIL(error, CSRD_ERROR_RANGE,
                         "%s are %g apart, but their table starts at %g; start it sooner",
                         ends.text, distance, law->curve.least);
    const csrd_potential *p = &law->curve.potential;
    if (p->form == CSRD_POTENTIAL_FENE && dynamics->substeps == 0 && length > 0 &&
        p->strength * p->length * p->length <
            WEAKEST_FENE * dynamics->attachment.fluid->options.model.kT)
        return CSRD_FAIL(error, CSRD_ERROR_RANGE,
                         "heat has taken the FENE bond between %s too near its limit; make its "
                         "strength times its squared length at least %d kT",
                         ends.text, WEAKEST_FENE);
    if (length == 0)
        return CSRD_FAIL(error, CSRD_ERROR_RANGE,
                         "%s are %g apart, where their force is past its limit; %s", ends.text,
                         distance, remedy);
    return CSRD_FAIL(error, CSRD_ERROR_RANGE,
                     "%s are %g apart, where their force is too stiff for a sub-step of %g; %s",
                     ends.text, distance, length, remedy);
}

static csrd_status explain_speed(const csrd_dynamics *dynamics, csrd_error *error)
{
    const csrd_bead_arrays *arrays = &dynamics->arrays;
    const double limit = dynamics->attachment.fluid->speed_limit;
    for (int32_t index = 0; index < arrays->own; index++)
        for (int axis = 0; axis < 3; axis++)
            if (fabs(arrays->velocity[axis][index]) > limit)
                return CSRD_FAIL(error, CSRD_ERROR_RANGE,
                                 "bead %d has reached the velocity %g, past the limit of %g; is a "
                                 "force too large?",
                                 (int)arrays->ids[index], arrays->velocity[axis][index], limit);
    return CSRD_OK;
}

csrd_status csrd_explain_fault(csrd_dynamics *dynamics, double length, csrd_error *error)
{
    search s = {.score = excess_of};
    const csrd_status status = find_worst(dynamics, &s)
                                   ? explain_term(dynamics, &s.worst, length, error)
                                   : explain_speed(dynamics, error);
    CSRD_TRY_ON_ALL(dynamics->attachment.fluid->comm, status, error);
    /* The vector loops round a little differently. */
    return CSRD_FAIL(error, CSRD_ERROR_RANGE, "a force is just too stiff for a sub-step of %g",
                     length);
}

/* Energies ------------------------------------------------------------------------------------- */

static double pair_energy_of(const csrd_term *term)
{
    if (term->interaction->law.options.kind != CSRD_INTERACTION_PAIR)
        return 0;
    return term->is_sound ? term->energy : INFINITY;
}

csrd_status csrd_check_overlaps(csrd_dynamics *dynamics, csrd_error *error)
{
    const csrd_fluid *fluid = dynamics->attachment.fluid;
    search s = {.score = pair_energy_of, .highest = GREATEST_OVERLAP * fluid->options.model.kT};
    csrd_status status = CSRD_OK;
    if (find_worst(dynamics, &s))
        status = CSRD_FAIL(error, CSRD_ERROR_RANGE,
                           "%s start %g apart, where their pair has over %d kT; move them apart, "
                           "%s, or start with a softer one",
                           name_ends(dynamics, &s.worst).text, s.worst.distance, GREATEST_OVERLAP,
                           s.worst.end->things == CSRD_THINGS_BEADS
                               ? "make the pair and any shear before you grow molecules"
                               : "scatter them with a gap");
    CSRD_TRY(csrd_check_runs(dynamics, error));
    return csrd_comm_agree(fluid->comm, status, error);
}

typedef struct energy_sum {
    csrd_term_walk walk;
    search faults;
    csrd_sum sum; /* in kT */
} energy_sum;

/* Each bead has an equal share of a term, so it does not matter who works that out. */
static void add_energy(void *context, const csrd_term *term)
{
    energy_sum *total = context;
    const csrd_fluid *fluid = total->walk.dynamics->attachment.fluid;
    if (term->interaction != total->faults.only)
        return;
    keep_worst(&total->faults, term);
    int beads = 0, own = 0;
    for (const csrd_term_end *end = term->end; end < term->end + term->ends; end++) {
        beads += end->things == CSRD_THINGS_BEADS;
        own += end->things == CSRD_THINGS_BEADS && csrd_run_owns(total->walk.run, end->index);
    }
    const double energy = term->energy / fluid->options.model.kT;
    if (beads > 0)
        total->sum += (csrd_sum)own * csrd_sum_term(energy / beads);
    else if (csrd_comm_rank(fluid->comm) == 0)
        total->sum += csrd_sum_term(energy);
}

csrd_status csrd_sum_energy(csrd_dynamics *dynamics, const csrd_interaction *interaction,
                            double *energy, csrd_error *error)
{
    const csrd_fluid *fluid = dynamics->attachment.fluid;
    energy_sum total = {{dynamics, NULL, add_energy, &total, false},
                        .faults = {interaction, .score = excess_of}};
    for (int k = 0; k < dynamics->busy_runs; k++) {
        total.walk.run = &dynamics->runs[k];
        csrd_walk_run(&total.walk);
    }
    csrd_walk_body_terms(&total.walk, 0, 1);
    CSRD_TRY(csrd_check_runs(dynamics, error));
    CSRD_TRY_ON_ALL(fluid->comm,
                    total.faults.worst.interaction
                        ? explain_term(dynamics, &total.faults.worst, 0, error)
                        : CSRD_OK,
                    error);
    csrd_comm_add_sums(fluid->comm, &total.sum, 1);
    *energy = csrd_sum_value(total.sum) * fluid->options.model.kT;
    return CSRD_OK;
}
