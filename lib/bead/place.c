/* Chains and stars in 3D are random walks whose overlaps are then pushed apart. That would leave
 * rings knotted and linked, and in 2D it would leave crossings. So those start as specks and
 * inflate, by steps so small that no bond can pass through another. Either way, a molecule that is
 * stuck starts again somewhere else. */
#include "bead/batch.h"

#include <gsl/gsl_interp.h>
#include <inttypes.h>
#include <string.h>

#define START_ATTEMPTS 50000
#define STEP_ATTEMPTS 64
#define FRUITLESS_RESTARTS 12

/* In the size of a bead. */
#define FINAL_TOLERANCE 0.02
#define INFLATING_TOLERANCE 0.05
#define SPECK 0.2          /* the radius of a molecule at first */
#define JIGGLE 0.08        /* which lets it buckle */
#define LONGEST_STRIDE 0.2 /* of a bead, as its molecule grows */
#define FASTEST_GROWTH 0.04

static double draw_length(csrd_bead_batch *batch)
{
    const double chance = csrd_random_uniform(&batch->random);
    const size_t below = gsl_interp_bsearch(batch->chance_below, chance, 0, CSRD_BOND_LENGTHS - 1);
    return ((double)below + 1.5) * batch->longest_bond / CSRD_BOND_LENGTHS;
}

static void draw_direction(csrd_bead_batch *batch, double direction[3])
{
    for (int axis = 0; axis < 3; axis++)
        direction[axis] =
            axis < batch->dynamics->lattice.dim ? csrd_random_normal(&batch->random) : 0;
    const double length = csrd_length(direction);
    for (int axis = 0; axis < 3; axis++)
        direction[axis] /= length;
}

/* A unit vector at right angles to another. */
static void draw_across(csrd_bead_batch *batch, const double along[3], double across[3])
{
    draw_direction(batch, across);
    const double part = csrd_dot(across, along);
    for (int axis = 0; axis < 3; axis++)
        across[axis] -= part * along[axis];
    const double length = csrd_length(across);
    for (int axis = 0; axis < 3; axis++)
        across[axis] /= length;
}

/* The next bond's direction after `last`, with the weight of the bending energy as it is in 3D. */
static void draw_turn(csrd_bead_batch *batch, const double last[3], double direction[3])
{
    const double stiffness =
        batch->options->bending / batch->dynamics->attachment.fluid->options.model.kT;
    const double chance = csrd_random_uniform(&batch->random), size = fabs(stiffness);
    const double cosine =
        size > 0 ? copysign(1, stiffness) * (1 + log1p(chance * expm1(-2 * size)) / size)
                 : 2 * chance - 1;
    draw_across(batch, last, direction);
    for (int axis = 0; axis < 3; axis++)
        direction[axis] =
            cosine * last[axis] + sqrt(fmax(0, 1 - cosine * cosine)) * direction[axis];
}

/* Whether no bead of a grid is within `distance`. */
static bool is_clear_of(csrd_bead_batch *batch, const csrd_point_grid *grid, const double place[3],
                        double distance)
{
    for (int32_t k = csrd_batch_search(batch, grid, place); k-- > 0;)
        if (batch->dynamics->runs->squares.items[k] < distance * distance)
            return false;
    return true;
}

/* A place outside the solids, and `apart` from the beads that are in the grids. */
static csrd_status draw_start(csrd_bead_batch *batch, int64_t molecule, double apart,
                              double place[3], csrd_error *error)
{
    const csrd_lattice *lattice = &batch->dynamics->lattice;
    if (batch->options->starts) {
        memcpy(place, &batch->options->starts[3 * molecule], (size_t)lattice->dim * sizeof *place);
        return CSRD_OK;
    }
    for (int attempt = 0; attempt < START_ATTEMPTS; attempt++) {
        for (int axis = 0; axis < lattice->dim; axis++)
            place[axis] =
                lattice->origin[axis] + lattice->length[axis] * csrd_random_uniform(&batch->random);
        if (csrd_batch_worst_shortfall(batch, place, apart) <= -apart / 2 &&
            is_clear_of(batch, &batch->earlier, place, apart) &&
            is_clear_of(batch, &batch->own, place, apart))
            return CSRD_OK;
    }
    return CSRD_FAIL(error, CSRD_ERROR_RANGE,
                     "the solids and the beads leave no room for the molecules");
}

/* It gives up once the molecules that are stuck no longer get fewer. */
typedef struct restarts {
    int64_t fewest;
    int fruitless;
} restarts;

static csrd_status allow_restart(restarts *so_far, int64_t stuck, csrd_error *error)
{
    const bool gains = so_far->fewest == 0 || 10 * stuck < 9 * so_far->fewest;
    so_far->fruitless = gains ? 0 : so_far->fruitless + 1;
    so_far->fewest = gains ? stuck : so_far->fewest;
    if (so_far->fruitless < FRUITLESS_RESTARTS)
        return CSRD_OK;
    return CSRD_FAIL(error, CSRD_ERROR_RANGE,
                     "no room was found for %" PRId64 " of the molecules; take fewer or smaller "
                     "beads or fewer arms, or keep their starts apart",
                     stuck);
}

/* Walks ---------------------------------------------------------------------------------------- */

/* How badly a step of a `length` from `parent` ends: in a solid, through one, or in the bead
 * before.
 */
static double badness_of(csrd_bead_batch *batch, int64_t parent, const double direction[3],
                         double length)
{
    const int64_t before = csrd_batch_parent(batch, parent);
    double end[3], middle[3], back[3];
    for (int axis = 0; axis < 3; axis++) {
        end[axis] = batch->places[parent][axis] + length * direction[axis];
        middle[axis] = (end[axis] + batch->places[parent][axis]) / 2;
        back[axis] = before >= 0 ? end[axis] - batch->places[before][axis] : INFINITY;
    }
    const double through =
        batch->options->starts && before < 0 ? 0 : csrd_batch_worst_shortfall(batch, middle, 0);
    return fmax(0, csrd_batch_worst_shortfall(batch, end, 0)) + fmax(0, through) +
           fmax(0, batch->contacts[batch->options->type] - csrd_length(back)) / 4;
}

static void take_step(csrd_bead_batch *batch, int64_t bead)
{
    const int64_t parent = csrd_batch_parent(batch, bead),
                  before = csrd_batch_parent(batch, parent);
    double last[3], best[3] = {0}, least = INFINITY;
    for (int axis = 0; before >= 0 && axis < 3; axis++)
        last[axis] =
            (batch->places[parent][axis] - batch->places[before][axis]) / batch->lengths[parent];
    for (int attempt = 0; attempt < STEP_ATTEMPTS && least > 0; attempt++) {
        double direction[3];
        if (before >= 0 && attempt < STEP_ATTEMPTS / 2)
            draw_turn(batch, last, direction);
        else
            draw_direction(batch, direction);
        const double badness = badness_of(batch, parent, direction, batch->lengths[bead]);
        if (badness < least)
            memcpy(best, direction, sizeof best);
        least = fmin(least, badness);
    }
    for (int axis = 0; axis < 3; axis++)
        batch->places[bead][axis] = batch->places[parent][axis] + batch->lengths[bead] * best[axis];
}

static csrd_status walk(csrd_bead_batch *batch, csrd_error *error)
{
    restarts so_far = {0};
    memset(batch->is_stuck, true, (size_t)batch->options->count * sizeof *batch->is_stuck);
    for (int64_t stuck = 1; stuck > 0;) {
        for (int64_t bead = 0; bead < batch->count; bead++) {
            batch->scales[bead] = 1;
            if (!batch->is_stuck[bead / batch->size])
                continue;
            if (bead % batch->size == 0)
                CSRD_TRY(draw_start(batch, bead / batch->size, 0, batch->places[bead], error));
            else
                take_step(batch, bead);
        }
        CSRD_TRY(csrd_batch_pack(batch, FINAL_TOLERANCE, &stuck, error));
        CSRD_TRY(stuck > 0 ? allow_restart(&so_far, stuck, error) : CSRD_OK);
    }
    return CSRD_OK;
}

/* Inflation ------------------------------------------------------------------------------------ */

/* A molecule's radius when it is stretched out, as a circle or as spokes, in bonds. */
static double stretched_radius(const csrd_polymer_options *options)
{
    const double length = (double)options->length;
    return options->architecture == CSRD_ARCHITECTURE_RING ? 0.5 / sin(CSRD_PI / length) : length;
}

/* Packs single beads, each of which marks the place of a molecule, at the start of `places`. */
static csrd_status place_marks(csrd_bead_batch *batch, csrd_error *error)
{
    const csrd_polymer_options *options = batch->options;
    const int64_t size = batch->size;
    csrd_polymer_options marks = *options;
    marks.architecture = CSRD_ARCHITECTURE_CHAIN;
    batch->options = &marks;
    batch->size = 1;
    batch->count = options->count;
    const csrd_status status = walk(batch, error);
    batch->options = options;
    batch->size = size;
    batch->count = size * options->count;
    return status;
}

/* It lies in the plane of two unit vectors. */
static void lay_speck(csrd_bead_batch *batch, int64_t molecule, const double centre[3],
                      const double along[3], const double across[3])
{
    const csrd_polymer_options *options = batch->options;
    const double scale = fmin(1, SPECK * csrd_batch_bead_size(batch) /
                                     (batch->mean_bond * stretched_radius(options)));
    const double bond = scale * batch->mean_bond;
    for (int64_t place = 0; place < batch->size; place++) {
        double radius = bond * (double)place, turns = 0;
        batch->scales[molecule * batch->size + place] = scale;
        if (options->architecture == CSRD_ARCHITECTURE_RING) {
            radius = bond * stretched_radius(options);
            turns = (double)place / (double)batch->size;
        } else if (options->architecture == CSRD_ARCHITECTURE_STAR && place > 0) {
            const int64_t arm = (place - 1) / options->length;
            radius = bond * (double)(place - arm * options->length);
            turns = (double)arm / (double)options->arms;
        }
        for (int axis = 0; axis < 3; axis++)
            batch->places[molecule * batch->size + place][axis] =
                centre[axis] + radius * (cos(2 * CSRD_PI * turns) * along[axis] +
                                         sin(2 * CSRD_PI * turns) * across[axis]);
    }
}

/* It points away from a solid that it starts on. */
static void make_speck(csrd_bead_batch *batch, int64_t molecule, const double place[3])
{
    const double centre[3] = {place[0], place[1], place[2]},
                 radius = SPECK * csrd_batch_bead_size(batch);
    double along[3] = {1}, across[3], least = INFINITY;
    for (int attempt = 0; attempt < STEP_ATTEMPTS && least > -radius / 2; attempt++) {
        double direction[3], end[3];
        draw_direction(batch, direction);
        for (int axis = 0; axis < 3; axis++)
            end[axis] = centre[axis] + radius * direction[axis];
        const double shortfall = csrd_batch_worst_shortfall(batch, end, radius);
        if (shortfall < least)
            memcpy(along, direction, sizeof along);
        least = fmin(least, shortfall);
    }
    draw_across(batch, along, across);
    lay_speck(batch, molecule, centre, along, across);
}

/* About the radius of a molecule as a coil. */
static double coiled_radius(const csrd_bead_batch *batch)
{
    const csrd_model *model = &batch->dynamics->attachment.fluid->options.model;
    const double bonds = stretched_radius(batch->options), flory = 3.0 / (model->dim + 2);
    return batch->mean_bond *
           fmin(bonds, sqrt(1 + fabs(batch->options->bending) / model->kT) * pow(bonds, flory));
}

/* At first only the bonds grow, so a speck crumples. Once it has about the shape of a coil it grows
 * as a whole, about its middle or its pinned bead. Returns its new scale. */
static double swell(csrd_bead_batch *batch, int64_t first, double coiled)
{
    const double size = csrd_batch_bead_size(batch), before = batch->scales[first];
    const bool is_coiled = before * coiled >= SPECK * size;
    const double rate =
        is_coiled ? fmin(FASTEST_GROWTH, LONGEST_STRIDE * size / coiled) : FASTEST_GROWTH;
    const double scale = fmin(1, before * (1 + rate)), growth = is_coiled ? scale / before - 1 : 0;
    const int64_t counted = batch->options->starts ? 1 : batch->size;
    double(*beads)[3] = &batch->places[first];
    for (int axis = 0; axis < batch->dynamics->lattice.dim && before < 1; axis++) {
        double middle = 0;
        for (int64_t k = 0; k < counted; k++)
            middle += beads[k][axis] / (double)counted;
        for (int64_t k = batch->options->starts != NULL; k < batch->size; k++)
            beads[k][axis] += growth * (beads[k][axis] - middle) +
                              csrd_batch_uniform(batch, JIGGLE * before * size);
    }
    for (int64_t k = 0; k < batch->size; k++)
        batch->scales[first + k] = scale;
    return scale;
}

static csrd_status restart_specks(csrd_bead_batch *batch, csrd_error *error)
{
    const double apart = (0.5 + SPECK) * batch->contacts[batch->options->type];
    for (int64_t molecule = 0; molecule < batch->options->count; molecule++) {
        double place[3] = {0};
        if (!batch->is_stuck[molecule])
            continue;
        csrd_batch_fill_grid(batch, apart);
        CSRD_TRY(draw_start(batch, molecule, apart, place, error));
        make_speck(batch, molecule, place);
    }
    return CSRD_OK;
}

static csrd_status inflate(csrd_bead_batch *batch, csrd_error *error)
{
    const double coiled = coiled_radius(batch);
    restarts so_far = {0};
    CSRD_TRY(place_marks(batch, error));
    for (int64_t molecule = batch->options->count - 1; molecule >= 0; molecule--)
        make_speck(batch, molecule, batch->places[molecule]);
    for (double least = 0; least < 1;) {
        int64_t stuck = 0;
        least = 1;
        for (int64_t first = 0; first < batch->count; first += batch->size)
            least = fmin(least, swell(batch, first, coiled));
        batch->done = fmax(batch->done, least / 2);
        CSRD_TRY(csrd_batch_pack(batch, least < 1 ? INFLATING_TOLERANCE : FINAL_TOLERANCE, &stuck,
                                 error));
        if (stuck == 0)
            continue;
        least = 0;
        CSRD_TRY(allow_restart(&so_far, stuck, error));
        CSRD_TRY(restart_specks(batch, error));
    }
    return CSRD_OK;
}

csrd_status csrd_batch_place(csrd_bead_batch *batch, csrd_error *error)
{
    for (int64_t bead = 0; batch->size > 1 && bead < batch->count; bead++)
        batch->lengths[bead] = draw_length(batch);
    const bool can_cross_in_2d = batch->dynamics->lattice.dim == 2 && batch->size > 1 &&
                                 batch->contacts[batch->options->type] > 0;
    return batch->options->architecture == CSRD_ARCHITECTURE_RING || can_cross_in_2d
               ? inflate(batch, error)
               : walk(batch, error);
}
