#include "dynamics/terms.h"

#include "dynamics/topology.h"
#include "dynamics/vicinity.h"

#include <string.h>

static inline void begin(csrd_term *term, const csrd_interaction *interaction, int ends)
{
    term->interaction = interaction;
    term->ends = ends;
    term->is_sound = true;
    term->distance = term->energy = 0;
}

static inline bool is_sound_at(const csrd_interaction *interaction, double square)
{
    return square >= interaction->sound.low && square <= interaction->sound.high;
}

/* Sets the forces of a potential, whose `distance` has this `gradient` at the first end. */
static void push_apart(csrd_term *term, double distance, const double gradient[3])
{
    term->distance = distance;
    term->is_sound = distance >= 0 && is_sound_at(term->interaction, distance * distance);
    if (!term->is_sound)
        return;
    const csrd_curve_point at = csrd_curve_at(&term->interaction->law.curve, distance);
    term->is_sound = at.slope <= term->interaction->allowed_pull;
    term->energy = at.energy;
    for (int axis = 0; axis < 3; axis++)
        term->end[0].force[axis] = -(term->end[1].force[axis] = at.slope * gradient[axis]);
}

/* The same for the `way` to the first end from the second. */
static void push_along(csrd_term *term, const double way[3])
{
    const double distance = csrd_length(way), per = distance > 0 ? 1 / distance : 0;
    push_apart(term, distance, (const double[]){way[0] * per, way[1] * per, way[2] * per});
}

/* Among beads ---------------------------------------------------------------------------------- */

/* Arms are from the second bead. */
static inline void begin_among_beads(const csrd_dynamics *dynamics, const int32_t *indices,
                                     csrd_term *term)
{
    const double *middle = dynamics->arrays.places[indices[1]];
    for (int k = 0; k < term->ends; k++) {
        csrd_term_end *end = &term->end[k];
        end->things = CSRD_THINGS_BEADS;
        end->index = indices[k];
        for (int axis = 0; axis < 3; axis++)
            end->arm[axis] = dynamics->arrays.places[indices[k]][axis] - middle[axis];
        if (k != 1)
            csrd_shorten(&dynamics->lattice, end->arm);
    }
}

static void bend(csrd_term *term)
{
    const double *back = term->end[0].arm, *ahead = term->end[2].arm;
    const double squares[2] = {csrd_dot(back, back), csrd_dot(ahead, ahead)};
    const bool first_is_sound = is_sound_at(term->interaction, squares[0]);
    term->is_sound = first_is_sound && is_sound_at(term->interaction, squares[1]);
    if (!term->is_sound) {
        term->distance = sqrt(squares[first_is_sound]);
        return;
    }
    const double strength = term->interaction->law.options.strength;
    const double per_lengths = 1 / sqrt(squares[0] * squares[1]);
    const double cosine = csrd_dot(back, ahead) * per_lengths; /* −1 if it is straight */
    const double along[2] = {cosine / squares[0], cosine / squares[1]};
    term->energy = strength * (1 + cosine);
    for (int axis = 0; axis < 3; axis++) {
        term->end[0].force[axis] = strength * (along[0] * back[axis] - per_lengths * ahead[axis]);
        term->end[2].force[axis] = strength * (along[1] * ahead[axis] - per_lengths * back[axis]);
        term->end[1].force[axis] = -(term->end[0].force[axis] + term->end[2].force[axis]);
    }
}

static void propel(csrd_term *term)
{
    const double *back = term->end[0].arm, square = csrd_dot(back, back);
    term->distance = sqrt(square);
    term->is_sound = is_sound_at(term->interaction, square);
    const double half =
        square > 0 ? term->interaction->law.options.strength / 2 / term->distance : 0;
    for (int axis = 0; axis < 3; axis++)
        term->end[0].force[axis] = term->end[1].force[axis] = -half * back[axis];
}

static void walk_among_beads(const csrd_term_walk *walk, const csrd_interaction *interaction,
                             const csrd_indices *terms)
{
    const csrd_interaction_kind kind = interaction->law.options.kind;
    const double reach = csrd_curve_reach(&interaction->law.curve);
    const int ends = kind == CSRD_INTERACTION_BENDING ? 3 : 2;
    csrd_term term;
    for (int64_t k = 0; k < terms->count; k += ends) {
        begin(&term, interaction, ends);
        begin_among_beads(walk->dynamics, &terms->items[k], &term);
        const double *way = term.end[0].arm;
        if (kind == CSRD_INTERACTION_BENDING)
            bend(&term);
        else if (kind == CSRD_INTERACTION_PROPULSION)
            propel(&term);
        else if (kind == CSRD_INTERACTION_BOND || csrd_dot(way, way) < reach * reach)
            push_along(&term, way);
        else
            continue;
        walk->take(walk->context, &term);
    }
}

/* With members that may be bodies -------------------------------------------------------------- */

void csrd_locate_on_body(const csrd_solid *body, const double *anchor, double position[3],
                         double arm[3])
{
    memset(arm, 0, sizeof(double[3]));
    if (anchor)
        csrd_into_box_frame(body->state.orientation, anchor, arm);
    for (int axis = 0; axis < 3; axis++)
        position[axis] = body->state.position[axis] + arm[axis];
}

static void locate(const csrd_dynamics *dynamics, csrd_things things, int64_t number,
                   const double *anchor, csrd_term_end *end, double position[3])
{
    *end = (csrd_term_end){.things = things};
    if (things == CSRD_THINGS_BEADS) {
        end->index = dynamics->index_of.items[number];
        memcpy(position, dynamics->arrays.places[end->index], sizeof(double[3]));
        return;
    }
    const csrd_solids *solids = &dynamics->surfaces->solids;
    end->index = solids->bodies.first + (int32_t)number;
    csrd_locate_on_body(&solids->list.items[end->index], anchor, position, end->arm);
}

static void hold_in_trap(const csrd_dynamics *dynamics, int64_t number, double position[3],
                         csrd_term *term)
{
    const csrd_force_law *law = &term->interaction->law;
    for (int axis = 0; axis < 3; axis++) {
        const double centre =
            law->points[number][axis] + law->options.velocity[axis] * dynamics->elapsed;
        position[axis] = law->options.along[axis] ? position[axis] - centre : 0;
    }
    push_along(term, position);
}

/* A bond with a body, a trap or a pull. */
static void take_numbered_term(const csrd_term_walk *walk, const csrd_interaction *interaction,
                               int64_t number)
{
    const csrd_force_law *law = &interaction->law;
    csrd_term term;
    double positions[2][3] = {0};
    begin(&term, interaction, law->options.kind == CSRD_INTERACTION_BOND ? 2 : 1);
    for (int place = 0; place < term.ends; place++) {
        const int64_t k = number * term.ends + place;
        locate(walk->dynamics, csrd_things_in(&law->options, place), law->members[k],
               law->anchors ? law->anchors[k] : NULL, &term.end[place], positions[place]);
    }
    if (law->options.kind == CSRD_INTERACTION_PULL) {
        memcpy(term.end->force, law->options.force, sizeof term.end->force);
        term.energy = -csrd_dot(law->options.force, positions[0]);
    } else if (law->options.kind == CSRD_INTERACTION_TRAP) {
        hold_in_trap(walk->dynamics, number, positions[0], &term);
    } else {
        for (int axis = 0; axis < 3; axis++)
            positions[0][axis] -= positions[1][axis];
        csrd_shorten(&walk->dynamics->lattice, positions[0]);
        for (int axis = 0; axis < 3; axis++)
            term.span[axis] = positions[0][axis] - term.end[0].arm[axis] + term.end[1].arm[axis];
        push_along(&term, positions[0]);
    }
    walk->take(walk->context, &term);
}

static void take_supplied(const csrd_term_walk *walk, const csrd_interaction *interaction,
                          int64_t number)
{
    csrd_term term;
    if (!walk->has_called_back)
        return;
    begin(&term, interaction, 1);
    locate(walk->dynamics, interaction->law.options.first.things, number, NULL, term.end,
           (double[3]){0});
    memcpy(term.end->force, &interaction->supplied.items[3 * number],
           (size_t)walk->dynamics->lattice.dim * sizeof(double));
    term.is_sound = csrd_length(term.end->force) <= interaction->allowed_pull;
    walk->take(walk->context, &term);
}

void csrd_walk_listed_terms(const csrd_term_walk *walk, int64_t number)
{
    const csrd_interaction *interaction = walk->dynamics->interactions.items[number];
    const csrd_interaction_options *options = &interaction->law.options;
    const csrd_indices *terms = &walk->run->terms.items[number];
    if (options->first.things != CSRD_THINGS_BEADS)
        return;
    if (options->kind == CSRD_INTERACTION_CALLBACK)
        for (int32_t index = walk->run->first; index < walk->run->end; index++)
            take_supplied(walk, interaction, walk->dynamics->arrays.ids[index]);
    else if (csrd_arity(options->kind) != 1 && csrd_is_among_beads(options))
        walk_among_beads(walk, interaction, terms);
    else
        for (int64_t k = 0; k < terms->count; k += 2)
            take_numbered_term(walk, interaction, terms->items[k + 1]);
}

/* Pairs with solids ---------------------------------------------------------------------------- */

/* A bead or a body that looks about it. */
typedef struct onlooker {
    const csrd_term_walk *walk;
    csrd_things things;
    int32_t index;
    int64_t label;
} onlooker;

static void take_sighting(void *context, const csrd_sighting *seen)
{
    const onlooker *own = context;
    const csrd_dynamics *dynamics = own->walk->dynamics;
    if (seen->things == own->things && seen->solid <= own->index)
        return;
    csrd_pair_search search = {{own->things, seen->things},
                               {own->label, seen->label},
                               .next = dynamics->interactions.count};
    for (int64_t k; (k = csrd_next_pair(dynamics, &search)) >= 0;) {
        const csrd_interaction *interaction = dynamics->interactions.items[k];
        if (seen->distance >= csrd_curve_reach(&interaction->law.curve))
            continue;
        csrd_term term;
        begin(&term, interaction, 2);
        term.end[0] = (csrd_term_end){own->things, .index = own->index};
        term.end[1] = (csrd_term_end){seen->things, .index = seen->solid};
        for (int axis = 0; axis < 3; axis++) {
            term.end[0].arm[axis] = own->things == CSRD_THINGS_BODIES ? seen->arms[0][axis] : 0;
            term.end[1].arm[axis] = seen->arms[1][axis];
            term.span[axis] = seen->span[axis];
        }
        push_apart(&term, seen->distance, seen->slope);
        own->walk->take(own->walk->context, &term);
    }
}

void csrd_walk_solid_pairs(const csrd_term_walk *walk)
{
    const csrd_dynamics *dynamics = walk->dynamics;
    for (int64_t k = 0;
         dynamics->surfaces && dynamics->solid_reach > 0 && k < walk->run->near_solids.count; k++) {
        const int32_t index = walk->run->near_solids.items[k];
        onlooker bead = {walk, CSRD_THINGS_BEADS, index,
                         dynamics->beads.items[dynamics->arrays.ids[index]].type};
        csrd_each_solid_near(dynamics, walk->run, dynamics->arrays.places[index], NULL,
                             dynamics->solid_reach, take_sighting, &bead);
    }
}

void csrd_walk_run(const csrd_term_walk *walk)
{
    for (int64_t k = 0; k < walk->dynamics->interactions.count; k++)
        csrd_walk_listed_terms(walk, k);
    csrd_walk_solid_pairs(walk);
}

static void walk_pairs_of_body(const csrd_term_walk *walk, int64_t number)
{
    const csrd_dynamics *dynamics = walk->dynamics;
    const csrd_solids *solids = &dynamics->surfaces->solids;
    onlooker own = {walk, CSRD_THINGS_BODIES, solids->bodies.first + (int32_t)number, number};
    const csrd_solid *body = &solids->list.items[own.index];
    if (csrd_things_of_body(body) == CSRD_THINGS_BODIES)
        csrd_each_solid_near(dynamics, walk->run, body->state.position, body, dynamics->body_reach,
                             take_sighting, &own);
}

void csrd_walk_body_terms(const csrd_term_walk *walk, int64_t share, int64_t shares)
{
    const csrd_dynamics *dynamics = walk->dynamics;
    const int64_t bodies = dynamics->envelopes.count;
    if (!dynamics->surfaces)
        return;
    for (int64_t k = 0; k < dynamics->interactions.count; k++) {
        const csrd_interaction *each = dynamics->interactions.items[k];
        const bool is_supplied = each->law.options.kind == CSRD_INTERACTION_CALLBACK;
        const int64_t terms = each->law.options.first.things != CSRD_THINGS_BODIES ? 0
                              : is_supplied                                        ? bodies
                                            : each->law.options.count;
        for (int64_t term = terms * share / shares; term < terms * (share + 1) / shares; term++)
            (is_supplied ? take_supplied : take_numbered_term)(walk, each, term);
    }
    for (int64_t k = bodies * share / shares;
         dynamics->body_reach > 0 && k < bodies * (share + 1) / shares; k++)
        walk_pairs_of_body(walk, k);
}
