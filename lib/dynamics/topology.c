#include "dynamics/topology.h"

#include <inttypes.h>
#include <string.h>

/* In radians of a vibration in one sub-step. Verlet's method adds a quarter of its square to a
 * spring's mean squared stretch, and is unstable from 2 on. */
#define THERMAL_PHASE 0.125
#define REFINED_PHASE 0.5
#define UNSTABLE_PHASE 2.0

/* A bounce under a force errs in energy to first order in a phase: the thermal speeds that the
 * force gives in a sub-step. That warms its member by about half the phase squared, times its
 * bounces in a step if they are several. These bound the root of that product. The first is for
 * forces that are known before a step, and the second repeats a step. */
#define PRESSED_PHASE 0.09
#define MOST_PRESSED_PHASE 0.125
#define STRETCH 2 /* by which a trap's force is taken to exceed its thermal size */

#define CONTACTS 2 /* that a thing is taken to have at once */

double csrd_half_period(const csrd_lattice *lattice)
{
    double half = INFINITY;
    for (int axis = 0; axis < lattice->dim; axis++)
        half = lattice->closed[axis] ? half : fmin(half, lattice->length[axis] / 2);
    return half;
}

/* Checks --------------------------------------------------------------------------------------- */

static csrd_status check_members(const csrd_dynamics *dynamics, const csrd_force_law *law,
                                 csrd_error *error)
{
    const int arity = csrd_arity(law->options.kind);
    for (int place = 0; place < arity; place++) {
        const csrd_things things = csrd_things_in(&law->options, place);
        const int64_t count = csrd_count_of(dynamics, things);
        const int next = (place + 1) % arity;
        const bool is_alike = next != place && csrd_things_in(&law->options, next) == things;
        for (int64_t term = 0; term < law->options.count; term++) {
            const int64_t *members = &law->members[term * arity];
            const char *noun = things == CSRD_THINGS_BEADS ? "bead" : "body";
            if (members[place] < 0 || members[place] >= count)
                return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT,
                                 "term %" PRId64 " has %s %" PRId64 ", but the fluid has %" PRId64
                                 ", numbered from 0",
                                 term, noun, members[place], count);
            if (is_alike && members[place] == members[next])
                return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT,
                                 "term %" PRId64 " has %s %" PRId64 " twice", term, noun,
                                 members[place]);
        }
    }
    return CSRD_OK;
}

static double least_radius_of(const csrd_solid_shape *shape)
{
    double least = INFINITY;
    csrd_primitive_search search = {shape, (const double[3]){0}, .distance = INFINITY};
    for (const csrd_primitive *each; (each = csrd_next_primitive(&search));)
        least = fmin(least, each->radius);
    return least;
}

/* The least radius in a party. Its centre comes no nearer than that to anything. */
static double least_radius(const csrd_dynamics *dynamics, const csrd_party *party)
{
    double least = INFINITY;
    for (int64_t k = 0;
         party->things == CSRD_THINGS_BODIES && k < csrd_count_of(dynamics, party->things); k++) {
        const csrd_solid *body = csrd_body_numbered(dynamics, k);
        if (csrd_party_has(party, csrd_things_of_body(body), k))
            least =
                fmin(least,
                     body->state.motion == CSRD_MOTION_HOSTED ? 0 : least_radius_of(&body->shape));
    }
    return least < INFINITY ? least : 0;
}

static csrd_status check_reach(const csrd_dynamics *dynamics, const csrd_force_law *law,
                               csrd_error *error)
{
    const double reach = csrd_curve_reach(&law->curve), half = csrd_half_period(&dynamics->lattice);
    const double contact =
        least_radius(dynamics, &law->options.first) + least_radius(dynamics, &law->options.second);
    if (reach > half && law->options.second.things <= CSRD_THINGS_BODIES)
        return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT,
                         "the pair reaches to %g, but may reach only half a periodic side, %g; "
                         "give it a shorter cutoff",
                         reach, half);
    if (reach <= contact)
        return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT,
                         "the pair reaches to %g from a body's centre, but the hard contact is at "
                         "%g, so it would never act; give it that offset",
                         reach, contact);
    return CSRD_OK;
}

csrd_status csrd_check_parties(const csrd_dynamics *dynamics, const csrd_force_law *law,
                               csrd_error *error)
{
    return law->options.kind == CSRD_INTERACTION_PAIR ? check_reach(dynamics, law, error)
                                                      : check_members(dynamics, law, error);
}

/* Stiffness ------------------------------------------------------------------------------------ */

/* The acceleration of a member under a unit force, at its `anchor` if that is not NULL. */
static double mobility_of(const csrd_dynamics *dynamics, csrd_things things, int64_t number,
                          const double *anchor)
{
    if (things == CSRD_THINGS_BEADS)
        return 1 / dynamics->beads.items[number].mass;
    const csrd_solid *body = csrd_body_numbered(dynamics, number);
    if (!csrd_solid_recoils(body))
        return 0;
    const double(*per)[3] = body->principal.per_inertia;
    const double turning = fmax(per[0][0], fmax(per[1][1], per[2][2]));
    return 1 / body->state.mass + (anchor ? csrd_dot(anchor, anchor) * turning : 0);
}

/* What one term adds to the row of a member in the matrix of spring constants, in size. Their sum
 * bounds the frequencies, by Gershgorin's theorem. */
static double stiffness_in(const csrd_force_law *law, int place)
{
    switch (law->options.kind) {
    case CSRD_INTERACTION_BOND:
        return 2 * law->curve.stiffness;
    case CSRD_INTERACTION_TRAP:
        return law->curve.stiffness;
    case CSRD_INTERACTION_BENDING:
        return (place == 1 ? 8 : 4) * fabs(law->options.strength) / (law->span * law->span);
    default:
        return 0;
    }
}

/* Adds to the squared frequency of each of its members that is of these `things`. Returns their
 * greatest mobility. */
static double add_terms(const csrd_dynamics *dynamics, const csrd_force_law *law,
                        csrd_things things, double *squares)
{
    const int arity = csrd_arity(law->options.kind);
    double greatest = 0;
    for (int place = 0; place < arity; place++) {
        if (csrd_things_in(&law->options, place) != things)
            continue;
        const double stiffness = stiffness_in(law, place);
        for (int64_t k = place; k < law->options.count * arity; k += arity) {
            const double mobility = mobility_of(dynamics, things, law->members[k],
                                                law->anchors ? law->anchors[k] : NULL);
            squares[law->members[k]] += stiffness * mobility;
            greatest = fmax(greatest, mobility);
        }
    }
    return greatest;
}

/* The same for an interaction without members, of which only the stiffest counts. */
static double raise_contacts(const csrd_dynamics *dynamics, const csrd_force_law *law,
                             csrd_things things, double *squares)
{
    const csrd_interaction_options *options = &law->options;
    const bool is_pair = options->kind == CSRD_INTERACTION_PAIR;
    const double stiffness = 2 * CONTACTS * (is_pair ? law->curve.stiffness : options->strength);
    double greatest = 0;
    for (int64_t k = 0, count = csrd_count_of(dynamics, things); k < count; k++) {
        const bool is_bead = things == CSRD_THINGS_BEADS;
        const int64_t label = is_bead ? dynamics->beads.items[k].type : k;
        const csrd_things own =
            is_bead ? things : csrd_things_of_body(csrd_body_numbered(dynamics, k));
        if (is_pair ? !csrd_party_has(&options->first, own, label) &&
                          !csrd_party_has(&options->second, own, label)
                    : options->first.things != things)
            continue;
        const csrd_solid *body = is_bead || !is_pair ? NULL : csrd_body_numbered(dynamics, k);
        const double agility = body && csrd_solid_recoils(body) ? body->principal.agility : 0;
        const double mobility = mobility_of(dynamics, things, k, NULL) + agility * agility;
        squares[k] = fmax(squares[k], stiffness * mobility);
        greatest = fmax(greatest, mobility);
    }
    return greatest;
}

/* Of the fastest thermal vibration among beads or bodies. It sets the interactions' mobilities. */
static csrd_status find_frequency(csrd_dynamics *dynamics, csrd_things things, double *frequency,
                                  csrd_error *error)
{
    const int64_t count = csrd_count_of(dynamics, things);
    dynamics->scratch.count = 0;
    double *squares = CSRD_EXTEND(&dynamics->scratch, count), greatest = 0;
    if (!squares)
        return CSRD_FAIL_MEMORY(error, "the interactions");
    memset(squares, 0, (size_t)count * sizeof *squares);
    for (int has_members = 0; has_members < 2; has_members++)
        for (int64_t k = 0; k < dynamics->interactions.count; k++) {
            csrd_interaction *each = dynamics->interactions.items[k];
            if ((csrd_arity(each->law.options.kind) > 0) == has_members)
                each->mobility[things] = (has_members ? add_terms : raise_contacts)(
                    dynamics, &each->law, things, squares);
        }
    for (int64_t k = 0; k < count; k++)
        greatest = fmax(greatest, squares[k]);
    *frequency = sqrt(greatest);
    return CSRD_OK;
}

/* The thermal speeds that a unit force gives an interaction's members in unit time, if they have a
 * solid to bounce off. */
static double pressing_rate(const csrd_dynamics *dynamics, const csrd_interaction *interaction)
{
    const int64_t solids = dynamics->surfaces ? dynamics->surfaces->solids.bodies.end : 0;
    const double mobility = fmax(solids > 0 ? interaction->mobility[CSRD_THINGS_BEADS] : 0,
                                 solids > 1 ? interaction->mobility[CSRD_THINGS_BODIES] : 0);
    return sqrt(mobility / dynamics->attachment.fluid->options.model.kT);
}

static double usual_outside_force(const csrd_force_law *law, double kT)
{
    switch (law->options.kind) {
    case CSRD_INTERACTION_PULL:
        return csrd_length(law->options.force);
    case CSRD_INTERACTION_PROPULSION:
        return fabs(law->options.strength);
    case CSRD_INTERACTION_TRAP:
        return STRETCH * sqrt(law->curve.stiffness * kT);
    default:
        return 0;
    }
}

csrd_status csrd_count_substeps(csrd_dynamics *dynamics, int64_t *substeps, csrd_error *error)
{
    double frequency = 0;
    if (dynamics->loads_solids)
        CSRD_TRY(find_frequency(dynamics, CSRD_THINGS_BODIES, &frequency, error));
    const csrd_model *model = &dynamics->attachment.fluid->options.model;
    double per_time = fmax(frequency, dynamics->bead_frequency) / THERMAL_PHASE;
    for (int64_t k = 0; k < dynamics->interactions.count; k++) {
        const csrd_interaction *each = dynamics->interactions.items[k];
        const double rate =
            usual_outside_force(&each->law, model->kT) * pressing_rate(dynamics, each);
        per_time = fmax(per_time, rate * sqrt(fmax(1, rate * model->dt)) / PRESSED_PHASE);
    }
    const double needed = ceil(per_time * model->dt);
    if (dynamics->substeps == 0 && needed > CSRD_MOST_SUBSTEPS)
        return CSRD_FAIL(error, CSRD_ERROR_RANGE,
                         "the stiffest force needs %g sub-steps in a step, but the limit is %d; "
                         "soften it, or give its beads or bodies more mass",
                         needed, CSRD_MOST_SUBSTEPS);
    *substeps = dynamics->substeps > 0 ? dynamics->substeps : (int64_t)fmax(1, needed);
    return CSRD_OK;
}

static csrd_range sound_range(const csrd_dynamics *dynamics, const csrd_force_law *law,
                              double stiffness)
{
    const csrd_interaction_kind kind = law->options.kind;
    const double force = CSRD_GREATEST_FORCE / CSRD_FORCE_QUANTUM * dynamics->force_quantum;
    const double bending = kind == CSRD_INTERACTION_BENDING ? fabs(law->options.strength) : 0;
    csrd_range range = {fmax(sqrt(4 * bending / stiffness), 2 * bending / force), INFINITY};
    if (law->curve.potential.form != CSRD_POTENTIAL_NONE)
        range = csrd_curve_within_stiffness(&law->curve, stiffness, force);
    if (csrd_arity(kind) > 1)
        range.high = fmin(range.high, CSRD_LONGEST_BOND * csrd_half_period(&dynamics->lattice));
    return (csrd_range){range.low * range.low, range.high * range.high};
}

/* Where forces on beads set the sub-step, their thermal size is at the limit already, so they get
 * twice as much. */
static double allowed_pull(const csrd_dynamics *dynamics, const csrd_interaction *interaction,
                           double length)
{
    const csrd_interaction_options *options = &interaction->law.options;
    const double rate = pressing_rate(dynamics, interaction);
    const bool is_of_beads =
        options->first.things == CSRD_THINGS_BEADS && options->kind != CSRD_INTERACTION_TRAP;
    if (dynamics->substeps > 0 || csrd_is_central_among_beads(options) || rate * length == 0)
        return INFINITY;
    const double dt = dynamics->attachment.fluid->options.model.dt;
    const double in_a_step = (is_of_beads ? 2 : 1) * MOST_PRESSED_PHASE * dt / length;
    return fmin(in_a_step, cbrt(in_a_step * in_a_step)) / (rate * dt);
}

void csrd_set_sound_ranges(csrd_dynamics *dynamics, double length)
{
    const double phase = dynamics->substeps > 0 ? UNSTABLE_PHASE : REFINED_PHASE;
    for (int64_t k = 0; k < dynamics->interactions.count; k++) {
        csrd_interaction *each = dynamics->interactions.items[k];
        const int ends = each->law.options.kind == CSRD_INTERACTION_TRAP ? 1 : 2;
        const double mobility = ends * fmax(each->mobility[0], each->mobility[1]);
        const double per_stiffness = mobility * length * length / (phase * phase);
        const double stiffness = per_stiffness > 0 ? 1 / per_stiffness : INFINITY;
        if (stiffness != each->allowed_stiffness)
            each->sound = sound_range(dynamics, &each->law, stiffness);
        each->allowed_stiffness = stiffness;
        each->allowed_pull = allowed_pull(dynamics, each, length);
    }
}

/* Each bead's terms ---------------------------------------------------------------------------- */

/* Counts them if `list` is NULL. */
static void enter_memberships(const csrd_dynamics *dynamics, int64_t *first, csrd_membership *list)
{
    for (int32_t k = 0; k < dynamics->interactions.count; k++) {
        const csrd_force_law *law = &dynamics->interactions.items[k]->law;
        const int arity = csrd_arity(law->options.kind);
        for (int place = 0; place < arity; place++)
            for (int32_t term = 0; csrd_things_in(&law->options, place) == CSRD_THINGS_BEADS &&
                                   term < law->options.count;
                 term++) {
                const int64_t bead = law->members[(int64_t)term * arity + place];
                if (list)
                    list[first[bead + 1]++] = (csrd_membership){k, term};
                else
                    first[bead + 2]++;
            }
    }
}

csrd_status csrd_list_memberships(csrd_dynamics *dynamics, csrd_error *error)
{
    const int64_t count = dynamics->beads.count;
    if (dynamics->has_topology)
        return CSRD_OK;
    for (int64_t k = 0; k < dynamics->interactions.count; k++)
        CSRD_TRY(check_members(dynamics, &dynamics->interactions.items[k]->law, error));
    if (!CSRD_RESERVE(&dynamics->first_membership, count + 2))
        return CSRD_FAIL_MEMORY(error, "the interactions");
    int64_t *first =
        memset(dynamics->first_membership.items, 0, (size_t)(count + 2) * sizeof *first);
    enter_memberships(dynamics, first, NULL);
    for (int64_t bead = 2; bead < count + 2; bead++)
        first[bead] += first[bead - 1];
    if (!CSRD_RESERVE(&dynamics->memberships, first[count + 1] + 1))
        return CSRD_FAIL_MEMORY(error, "the interactions");
    enter_memberships(dynamics, first, dynamics->memberships.items);
    return CSRD_OK;
}

static void note_needs(csrd_dynamics *dynamics, csrd_interaction *interaction)
{
    const csrd_interaction_options *options = &interaction->law.options;
    dynamics->loads_solids |= !csrd_is_among_beads(options);
    dynamics->has_callbacks |= options->kind == CSRD_INTERACTION_CALLBACK;
    interaction->allowed_stiffness = interaction->mobility[CSRD_THINGS_BODIES] = 0;
    if (options->kind != CSRD_INTERACTION_PAIR)
        return;
    double *reach = options->first.things != CSRD_THINGS_BEADS ? &dynamics->body_reach
                    : csrd_is_among_beads(options)             ? &dynamics->pair_reach
                                                               : &dynamics->solid_reach;
    *reach = fmax(*reach, csrd_curve_reach(&interaction->law.curve));
}

csrd_status csrd_topology_update(csrd_dynamics *dynamics, csrd_error *error)
{
    if (dynamics->has_topology)
        return CSRD_OK;
    dynamics->pair_reach = dynamics->solid_reach = dynamics->body_reach = 0;
    dynamics->loads_solids = dynamics->has_callbacks = false;
    for (int64_t k = 0; k < dynamics->interactions.count; k++) {
        csrd_interaction *each = dynamics->interactions.items[k];
        if (each->law.options.kind == CSRD_INTERACTION_PAIR)
            CSRD_TRY(check_reach(dynamics, &each->law, error));
        note_needs(dynamics, each);
    }
    CSRD_TRY(csrd_list_memberships(dynamics, error));
    CSRD_TRY(find_frequency(dynamics, CSRD_THINGS_BEADS, &dynamics->bead_frequency, error));
    dynamics->has_topology = true;
    return CSRD_OK;
}
