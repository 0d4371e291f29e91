/* Gillespie's method in each fixed cell. Such a cell lies in one tile, so partners never have to be
 * found on another thread or rank. */
#include "reaction/state.h"

#include "base/parallel.h"
#include "surface/surfaces.h"

/* Noise in a cut cell's volume matters only as far as a particle is likely to react in the step. So
 * the cell gets this many free points times that likelihood, and at least one. */
#define MOST_POINTS 256

typedef struct kinetics {
    const csrd_reactions *reactions;
    const csrd_fluid *fluid;
    const csrd_collision_plan *collision;
    const csrd_scene *solids; /* NULL if there are none */
    /* For each particle, or pair in a whole cell, over the whole time of reacting. */
    double chance[CSRD_MOST_REACTIONS];
    double pair_chance; /* the sum of those for pairs */
    csrd_census census;
    uint64_t key; /* of each cell's first random number */
} kinetics;

typedef struct mixture {
    uint64_t **tags;
    int64_t count;
    double confinement; /* the cell's volume over the fluid's in it */
    const uint16_t *column;
    uint32_t *counts;
} mixture;

static mixture mixture_at(const kinetics *k, const csrd_reactor *reactor, int place)
{
    return (mixture){reactor->tags.items, .confinement = 1, .column = k->census.column,
                     .counts = &reactor->counts.items[place * k->census.columns]};
}

static int64_t count_of(const mixture *m, int species)
{
    return m->counts[m->column[species]];
}

static double propensity(const kinetics *k, const mixture *m, int64_t number)
{
    const int *reactants = k->reactions->list[number].reactants;
    const double alone = k->chance[number] * (double)count_of(m, reactants[0]);
    if (reactants[1] == CSRD_NO_SPECIES)
        return alone;
    const int64_t partners = count_of(m, reactants[1]) - (reactants[0] == reactants[1]);
    return alone * (double)partners * m->confinement;
}

static double total_propensity(const kinetics *k, const mixture *m)
{
    double total = 0;
    for (int64_t number = 0; number < k->reactions->count; number++)
        total += propensity(k, m, number);
    return total;
}

/* Picks by propensity. Rounding must not pick a reaction whose propensity is 0. */
static int64_t pick_reaction(const kinetics *k, const mixture *m, double share)
{
    int64_t picked = 0;
    for (int64_t number = 0; number < k->reactions->count && share >= 0; number++) {
        const double own = propensity(k, m, number);
        picked = own > 0 ? number : picked;
        share -= own;
    }
    return picked;
}

/* A random particle of a species, other than `taken`, which may be NULL. */
static uint64_t *pick_particle(const mixture *m, int species, const uint64_t *taken,
                               csrd_random *random)
{
    const int64_t among = count_of(m, species) - (taken && csrd_tag_species(*taken) == species);
    int64_t skipped = (int64_t)(csrd_random_uniform(random) * (double)among), i = 0;
    while (i + 1 < m->count &&
           (m->tags[i] == taken || csrd_tag_species(*m->tags[i]) != species || skipped-- > 0))
        i++;
    return m->tags[i];
}

static void change_species(mixture *m, uint64_t *tag, int species)
{
    m->counts[m->column[csrd_tag_species(*tag)]]--;
    m->counts[m->column[species]]++;
    *tag = csrd_tag(csrd_tag_id(*tag), (uint8_t)species);
}

static void react_once(const csrd_reaction *reaction, mixture *m, csrd_random *random)
{
    uint64_t *first = pick_particle(m, reaction->reactants[0], NULL, random);
    if (csrd_reaction_is_pairwise(reaction))
        change_species(m, pick_particle(m, reaction->reactants[1], first, random),
                       reaction->products[1]);
    change_species(m, first, reaction->products[0]);
}

/* By id, so that the order in memory does not matter. */
static int compare_tags(const void *one, const void *other)
{
    const uint64_t a = **(uint64_t *const *)one, b = **(uint64_t *const *)other;
    return (a > b) - (a < b);
}

static double confinement_of(const kinetics *k, const mixture *m, const int64_t cell[3],
                             csrd_random *random, csrd_reactor *reactor)
{
    int64_t others = -1;
    for (int column = 1; column < k->census.columns; column++)
        others += m->counts[column];
    const double likelihood = k->pair_chance * (double)others;
    if (likelihood <= 0)
        return 1;
    const int points = (int)ceil(MOST_POINTS * fmin(likelihood, 1));
    return csrd_sample_confinement(k->solids, cell, points, random, reactor);
}

/* The share of the time that is left after the next reaction, or 0 if there is none. */
static double wait_for_reaction(double left, double total, double uniform)
{
    /* The first test spares most cells the logarithm. */
    return 1 - uniform > total * left ? 0 : fmax(left + log(uniform) / total, 0);
}

/* Lists a cell as reacting, if its first reaction comes in time. That takes a hash, which costs far
 * less than a stream's first number. */
static void try_cell(const kinetics *k, const int64_t cell[3], int place, csrd_reactor *reactor)
{
    const csrd_fluid *fluid = k->fluid;
    mixture m = mixture_at(k, reactor, place);
    double total = total_propensity(k, &m);
    if (total == 0)
        return;
    const uint64_t id = csrd_lattice_cell_id(&fluid->lattice, cell);
    csrd_reacting_cell *made = &reactor->cells.items[reactor->cells.count];
    if (k->solids) {
        made->random = csrd_random_open(fluid->options.seed, CSRD_RANDOM_REACTION, fluid->step, id);
        m.confinement = confinement_of(k, &m, cell, &made->random, reactor);
        total = total_propensity(k, &m);
    }
    const double left =
        wait_for_reaction(1, total, csrd_uniform_from_bits(csrd_mix(csrd_mix(id) ^ k->key)));
    if (left == 0)
        return;
    *made = (csrd_reacting_cell){place, m.confinement, left,
                                 .random = k->solids ? made->random
                                                     : csrd_random_open(fluid->options.seed,
                                                                        CSRD_RANDOM_REACTION,
                                                                        fluid->step, id)};
    reactor->reacting.items[place] = (uint16_t)++reactor->cells.count;
}

static void try_cells(const kinetics *k, const csrd_tile *tile, csrd_reactor *reactor)
{
    int place = 0;
    for (int z = 0; z < tile->window[2]; z++)
        for (int y = 0; y < tile->window[1]; y++)
            for (int x = 0; x < tile->window[0]; x++)
                try_cell(k, (const int64_t[]){tile->low[0] + x, tile->low[1] + y, tile->low[2] + z},
                         place++, reactor);
}

static void react_in_cell(const kinetics *k, csrd_reacting_cell *cell, csrd_reactor *reactor)
{
    mixture m = mixture_at(k, reactor, cell->place);
    m.confinement = cell->confinement;
    for (int64_t i = cell->first; i > 0; i = reactor->members.items[i - 1].next)
        m.tags[m.count++] = &reactor->members.items[i - 1].tag;
    qsort(m.tags, (size_t)m.count, sizeof *m.tags, compare_tags);
    for (double left = cell->left, total = total_propensity(k, &m); left > 0;) {
        const int64_t number = pick_reaction(k, &m, total * csrd_random_uniform(&cell->random));
        react_once(&k->reactions->list[number], &m, &cell->random);
        reactor->events[number]++;
        total = total_propensity(k, &m);
        left = total > 0 ? wait_for_reaction(left, total, csrd_random_uniform(&cell->random)) : 0;
    }
}

static void store_tag(const kinetics *k, const csrd_tile *tile, const csrd_reactant *member,
                      int thread)
{
    if (k->collision->book_relabelling) {
        const csrd_particle before = csrd_tile_get(tile, member->number);
        k->collision->book_relabelling(k->fluid, thread, &before, member->tag);
    }
    csrd_tile_set_tag(tile, member->number, member->tag);
}

static void react_in_tile(void *context, int64_t index, int thread)
{
    const kinetics *k = context;
    const csrd_tile *tile = &k->fluid->tiles->tile[index];
    csrd_reactor *reactor = &k->reactions->reactors[thread];
    bool ok = csrd_take_census(k->fluid, &k->census, tile, thread, reactor);
    if (ok)
        try_cells(k, tile, reactor);
    ok = ok && (reactor->cells.count == 0 || csrd_list_reactants(&k->census, tile, reactor));
    reactor->out_of_memory |= !ok;
    for (int64_t n = 0; ok && n < reactor->cells.count; n++) {
        csrd_reacting_cell *cell = &reactor->cells.items[n];
        react_in_cell(k, cell, reactor);
        for (int64_t i = cell->first; i > 0; i = reactor->members.items[i - 1].next)
            store_tag(k, tile, &reactor->members.items[i - 1], thread);
    }
}

/* NULL if there are no solids. The collision has just brought their positions up to date. */
static const csrd_scene *solids_of(const csrd_fluid *fluid)
{
    const csrd_surfaces *surfaces = csrd_surfaces_find(fluid);
    return surfaces && csrd_scene_has_solids(&surfaces->scene) ? &surfaces->scene : NULL;
}

csrd_status csrd_reactions_run(const csrd_plan *plan, csrd_error *error)
{
    const csrd_reactions *reactions = (csrd_reactions *)plan->reactions;
    const csrd_fluid *fluid = plan->fluid;
    const csrd_model *model = &fluid->options.model;
    kinetics k = {
        .reactions = reactions,
        .fluid = fluid,
        .collision = &plan->collision,
        .solids = solids_of(fluid),
        .census.columns = 1,
        .key =
            csrd_cell_random_open(fluid->options.seed, CSRD_RANDOM_REACTION, fluid->step).offset};
    for (int64_t number = 0; number < reactions->count; number++) {
        const csrd_reaction *each = &reactions->list[number];
        const int sides = 1 + csrd_reaction_is_pairwise(each);
        k.chance[number] =
            each->rate * fluid->streamed / (sides == 2 ? pow(model->cell, model->dim) : 1);
        k.pair_chance += sides == 2 ? k.chance[number] : 0;
        for (int side = 0; side < sides; side++)
            if (k.census.column[each->reactants[side]] == 0)
                k.census.column[each->reactants[side]] = (uint16_t)k.census.columns++;
    }
    csrd_parallel_for(fluid->team, fluid->tiles->count, react_in_tile, &k);
    for (int thread = 0; thread < reactions->threads; thread++)
        if (reactions->reactors[thread].out_of_memory)
            return CSRD_FAIL_MEMORY(error, "the reacting particles");
    return CSRD_OK;
}
