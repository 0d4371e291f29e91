/* Gillespie's method in each fixed cell. Such a cell lies in one tile, so partners never have to be
 * found on another thread or rank. */
#include "reaction/state.h"

#include "base/parallel.h"
#include "surface/surfaces.h"

#include <string.h>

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
    bool reacts[CSRD_SPECIES_LIMIT];
} kinetics;

typedef struct mixture {
    uint64_t **tags;
    int64_t count;
    double confinement;                     /* the cell's volume over the fluid's in it */
    int64_t of_species[CSRD_SPECIES_LIMIT]; /* all zero between cells */
} mixture;

static double propensity(const kinetics *k, const mixture *m, int64_t number)
{
    const int *reactants = k->reactions->list[number].reactants;
    const double alone = k->chance[number] * (double)m->of_species[reactants[0]];
    if (reactants[1] == CSRD_NO_SPECIES)
        return alone;
    const int64_t partners = m->of_species[reactants[1]] - (reactants[0] == reactants[1]);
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
    const int64_t among = m->of_species[species] - (taken && csrd_tag_species(*taken) == species);
    int64_t skipped = (int64_t)(csrd_random_uniform(random) * (double)among), i = 0;
    while (i + 1 < m->count &&
           (m->tags[i] == taken || csrd_tag_species(*m->tags[i]) != species || skipped-- > 0))
        i++;
    return m->tags[i];
}

static void change_species(mixture *m, uint64_t *tag, int species)
{
    m->of_species[csrd_tag_species(*tag)]--;
    m->of_species[species]++;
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
    const double likelihood = k->pair_chance * (double)(m->count - 1);
    if (!k->solids || likelihood == 0)
        return 1;
    const int points = (int)ceil(MOST_POINTS * fmin(likelihood, 1));
    return csrd_sample_confinement(k->solids, cell, points, random, reactor);
}

/* Returns whether anything reacted. */
static bool react_in_cell(const kinetics *k, mixture *m, const int64_t cell[3],
                          csrd_reactor *reactor)
{
    const csrd_fluid *fluid = k->fluid;
    csrd_random random = csrd_random_open(fluid->options.seed, CSRD_RANDOM_REACTION, fluid->step,
                                          csrd_lattice_cell_id(&fluid->lattice, cell));
    m->confinement = confinement_of(k, m, cell, &random, reactor);
    bool has_reacted = false;
    for (double left = 1, total; (total = total_propensity(k, m)) > 0;) {
        const double uniform = csrd_random_uniform(&random);
        /* The first test spares most cells the logarithm. */
        if (1 - uniform > total * left || (left += log(uniform) / total) <= 0)
            break;
        if (!has_reacted)
            qsort(m->tags, (size_t)m->count, sizeof *m->tags, compare_tags);
        has_reacted = true;
        const int64_t number = pick_reaction(k, m, total * csrd_random_uniform(&random));
        react_once(&k->reactions->list[number], m, &random);
        reactor->events[number]++;
    }
    return has_reacted;
}

/* The cells are numbered as in the tile's window, which is larger than it needs. */
static int64_t place_in_tile(const csrd_lattice *lattice, const csrd_tile *tile, const void *chunk,
                             int i)
{
    int64_t place = 0;
    for (int axis = 2; axis >= 0; axis--)
        place = place * tile->window[axis] - tile->low[axis] +
                (int64_t)csrd_lattice_coordinate(
                    lattice, axis, csrd_packed_position(&tile->packing, chunk, i, axis));
    return place;
}

static bool list_members(const kinetics *k, const csrd_tile *tile, csrd_reactor *reactor)
{
    if (!CSRD_RESERVE(&reactor->members, tile->count) ||
        !CSRD_RESERVE(&reactor->tags, tile->count) ||
        !CSRD_RESERVE(&reactor->firsts, tile->window_size))
        return false;
    int64_t *firsts = memset(reactor->firsts.items, 0, (size_t)tile->window_size * sizeof *firsts),
            count = 0;
    csrd_reactant *members = reactor->members.items;
    for (int64_t c = 0; c < csrd_tile_chunk_count(tile); c++) {
        const void *chunk = csrd_tile_chunk(tile, c);
        for (int i = csrd_tile_chunk_size(tile, c) - 1; i >= 0; i--) {
            const uint64_t tag = csrd_packed_tag(&tile->packing, chunk, i);
            if (k->reacts[csrd_tag_species(tag)]) {
                int64_t *first = &firsts[place_in_tile(&k->fluid->lattice, tile, chunk, i)];
                members[count] = (csrd_reactant){tag, c * CSRD_CHUNK + i, *first};
                *first = ++count;
            }
        }
    }
    return true;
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
    if (!list_members(k, tile, reactor)) {
        reactor->out_of_memory = true;
        return;
    }
    csrd_reactant *members = reactor->members.items;
    mixture m = {.tags = reactor->tags.items};
    for (int place = 0; place < tile->window_size; place++) {
        m.count = 0;
        const int64_t first = reactor->firsts.items[place];
        for (int64_t i = first; i > 0; i = members[i - 1].next) {
            m.tags[m.count++] = &members[i - 1].tag;
            m.of_species[csrd_tag_species(members[i - 1].tag)]++;
        }
        if (m.count == 0)
            continue;
        const int row = place / tile->window[0];
        const int64_t cell[3] = {tile->low[0] + place % tile->window[0],
                                 tile->low[1] + row % tile->window[1],
                                 tile->low[2] + row / tile->window[1]};
        if (react_in_cell(k, &m, cell, reactor))
            for (int64_t i = first; i > 0; i = members[i - 1].next)
                store_tag(k, tile, &members[i - 1], thread);
        for (int64_t i = 0; i < m.count; i++)
            m.of_species[csrd_tag_species(*m.tags[i])] = 0;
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
    kinetics k = {.reactions = reactions,
                  .fluid = fluid,
                  .collision = &plan->collision,
                  .solids = solids_of(fluid)};
    for (int64_t number = 0; number < reactions->count; number++) {
        const csrd_reaction *each = &reactions->list[number];
        const int sides = 1 + csrd_reaction_is_pairwise(each);
        k.chance[number] =
            each->rate * fluid->streamed / (sides == 2 ? pow(model->cell, model->dim) : 1);
        k.pair_chance += sides == 2 ? k.chance[number] : 0;
        for (int side = 0; side < sides; side++)
            k.reacts[each->reactants[side]] = true;
    }
    csrd_parallel_for(fluid->team, fluid->tiles->count, react_in_tile, &k);
    for (int thread = 0; thread < reactions->threads; thread++)
        if (reactions->reactors[thread].out_of_memory)
            return CSRD_FAIL_MEMORY(error, "the reacting particles");
    return CSRD_OK;
}
