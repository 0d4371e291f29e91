#include <csrd/probe.h>

#include "fluid/kicks.h"
#include "fluid/visit.h"
#include "solute/ball.h"
#include "solute/sort.h"

#include <inttypes.h>

#define FARTHEST 1e12 /* cells */
#define DIGIT_BITS 8

/* Where a particle was found, which holds until the fluid's revision changes. */
typedef struct sighting {
    uint64_t tag;
    const csrd_packing *packing;
    void *chunk;
    int i;
} sighting;

static inline double velocity_of(const sighting *seen, int axis)
{
    return csrd_packed_velocity(seen->packing, seen->chunk, seen->i, axis);
}

struct csrd_probe {
    csrd_attachment attachment;
    csrd_list sightings, neighbours; /* of the last search, in the same order */
    csrd_list fresh, spare;          /* sightings of a search that may yet fail */
    uint64_t revision;
    bool has_searched;
};

static void release(csrd_attachment *attachment)
{
    csrd_probe *probe = (csrd_probe *)attachment;
    CSRD_FREE_LISTS(&probe->sightings, &probe->neighbours, &probe->fresh, &probe->spare);
}

static const csrd_attachment_kind probe_kind = {.name = "probe", .release = release};

csrd_status csrd_probe_create(csrd_fluid *fluid, csrd_probe **probe, csrd_error *error)
{
    CSRD_BEGIN_CREATE(fluid, probe, error);
    csrd_status status = CSRD_OK;
    *probe = csrd_attachment_create(fluid, &probe_kind, sizeof **probe, &status, error);
    return status;
}

void csrd_probe_destroy(csrd_probe *probe)
{
    csrd_attachment_destroy(probe);
}

/* Finding -------------------------------------------------------------------------------------- */

static csrd_status make_ball(const csrd_lattice *lattice, const double point[3], double radius,
                             csrd_ball *ball, csrd_error *error)
{
    static const char *const names[] = {"point[0]", "point[1]", "point[2]"};
    const double farthest = FARTHEST * lattice->cell;
    CSRD_REQUIRE(point, error);
    CSRD_TRY(csrd_check_real("radius", radius, 0, farthest, error));
    *ball = (csrd_ball){.radius = radius, .period = {INFINITY, INFINITY, INFINITY}};
    for (int axis = 0; axis < 3 && axis < lattice->dim; axis++) {
        const double origin = lattice->origin[axis];
        CSRD_TRY(
            csrd_check_real(names[axis], point[axis], origin - farthest, origin + farthest, error));
        ball->centre[axis] = point[axis];
        if (!lattice->closed[axis]) {
            ball->centre[axis] = csrd_lattice_confine(lattice, axis, point[axis]);
            ball->period[axis] = lattice->length[axis];
        }
    }
    return CSRD_OK;
}

static csrd_status check_clear_of_shear(const csrd_fluid *fluid, const double point[3],
                                        double radius, csrd_error *error)
{
    const int axis = fluid->lattice.slide.gradient;
    const double low = fluid->lattice.origin[axis], high = low + fluid->lattice.length[axis];
    if (fluid->lattice.slide.exists && (point[axis] - radius < low || point[axis] + radius > high))
        return CSRD_FAIL(error, CSRD_ERROR_STATE,
                         "the search reaches from %c = %g to %g, but under Lees-Edwards shear it "
                         "must stay between the sliding faces, at %g and %g",
                         "xyz"[axis], point[axis] - radius, point[axis] + radius, low, high);
    return CSRD_OK;
}

/* The square of the gap along one axis between a tile and the ball's centre, erring low. */
static double gap_squared(const csrd_lattice *lattice, const csrd_tile *tile, const csrd_ball *ball,
                          int axis)
{
    const double slack = 0.01; /* cells: more than rounding, even at the farthest point allowed */
    const double half = (double)(tile->high[axis] - tile->low[axis]) / 2;
    const double middle = lattice->origin[axis] + ((double)tile->low[axis] + half) * lattice->cell;
    const double gap = fabs(csrd_lattice_nearest(lattice, axis, middle - ball->centre[axis])) -
                       (half + slack) * lattice->cell;
    return gap > 0 ? gap * gap : 0;
}

static bool note_marked(csrd_list *sightings, const csrd_chunk_visit *visit, csrd_chunk_marks marks)
{
    for (int word = 0; word < CSRD_CHUNK / 64; word++)
        for (uint64_t bits = marks.words[word]; bits; bits &= bits - 1) {
            const int i = 64 * word + __builtin_ctzll(bits);
            if (i >= visit->count)
                return true;
            sighting *seen = csrd_list_extend(sightings, 1, sizeof *seen);
            if (!seen)
                return false;
            *seen = (sighting){csrd_visit_tag(visit, i), &visit->tile->packing, visit->stored, i};
        }
    return true;
}

static bool scan_tile(csrd_probe *probe, const csrd_tile *tile, const csrd_ball *ball)
{
    csrd_ball_scan *mark = CSRD_SIMD_PICK(probe->attachment.fluid->options.kernel, csrd_ball_mark);
    csrd_view view;
    view.loops = probe->attachment.fluid->loops;
    for (int64_t c = 0, chunks = csrd_tile_chunk_count(tile); c < chunks; c++) {
        const csrd_chunk_visit visit = csrd_visit_start(tile, c, &view, 0);
        const csrd_chunk *chunk = csrd_visit_chunk(&visit, CSRD_POSITIONS);
        const bool fetches = c + 1 < chunks && chunk == visit.stored;
        const csrd_chunk *next = fetches ? csrd_tile_chunk(tile, c + 1) : chunk;
        if (!note_marked(&probe->fresh, &visit, mark(ball, chunk, visit.count, next)))
            return false;
    }
    return true;
}

/* Skips whole planes and rows of tiles that the ball does not reach. */
static bool scan_tiles(csrd_probe *probe, const csrd_ball *ball)
{
    const csrd_lattice *lattice = &probe->attachment.fluid->lattice;
    const csrd_tiles *tiles = probe->attachment.fluid->tiles;
    const int64_t *across = tiles->across;
    probe->fresh.count = 0;
    for (int64_t z = 0; z < across[2]; z++) {
        const csrd_tile *plane = &tiles->tile[z * across[1] * across[0]];
        const double in_plane = ball->radius * ball->radius - gap_squared(lattice, plane, ball, 2);
        for (int64_t y = 0; in_plane > 0 && y < across[1]; y++) {
            const csrd_tile *row = &plane[y * across[0]];
            const double in_row = in_plane - gap_squared(lattice, row, ball, 1);
            for (int64_t x = 0; in_row > 0 && x < across[0]; x++)
                if (gap_squared(lattice, &row[x], ball, 0) < in_row &&
                    !scan_tile(probe, &row[x], ball))
                    return false;
        }
    }
    return true;
}

static bool sort_by_id(csrd_probe *probe)
{
    if (!csrd_list_reserve(&probe->fresh, probe->fresh.count, sizeof(sighting)) ||
        !csrd_list_reserve(&probe->spare, probe->fresh.count, sizeof(sighting)))
        return false;
    const uint64_t beyond_last = csrd_tag(probe->attachment.fluid->particles, 0);
    int64_t starts[(1 << DIGIT_BITS) + 2];
    csrd_digit digit = {__builtin_ctzll(csrd_tag(1, 0)), (1 << DIGIT_BITS) - 1, 1 << DIGIT_BITS};
    for (; digit.shift < 64 && beyond_last >> digit.shift; digit.shift += DIGIT_BITS)
        csrd_sort_by_digit(&probe->fresh, &probe->spare, sizeof(sighting), digit, starts);
    return true;
}

/* Makes the fresh sightings the probe's result. */
static void publish(csrd_probe *probe, const csrd_ball *ball)
{
    const csrd_fluid *fluid = probe->attachment.fluid;
    const csrd_list found = probe->fresh;
    probe->fresh = probe->sightings;
    probe->sightings = found;
    probe->revision = fluid->revision;
    probe->has_searched = true;
    for (int64_t k = 0; k < found.count; k++) {
        const sighting seen = ((const sighting *)found.items)[k];
        csrd_neighbour *neighbour = (csrd_neighbour *)probe->neighbours.items + k;
        static const csrd_neighbour blank;
        *neighbour = blank;
        neighbour->id = csrd_tag_id(seen.tag);
        neighbour->species = csrd_tag_species(seen.tag);
        for (int axis = 0; axis < 3; axis++) {
            const double offset =
                csrd_packed_position(seen.packing, seen.chunk, seen.i, axis) - ball->centre[axis];
            neighbour->offset[axis] = csrd_lattice_nearest(&fluid->lattice, axis, offset);
            neighbour->velocity[axis] = velocity_of(&seen, axis);
        }
    }
}

csrd_status csrd_probe_find(csrd_probe *probe, const double point[3], double radius,
                            csrd_neighbour **neighbours, int64_t *count, csrd_error *error)
{
    CSRD_TRY(csrd_attachment_check(probe, "probe", error));
    CSRD_REQUIRE(neighbours, error);
    CSRD_REQUIRE(count, error);
    csrd_ball ball;
    CSRD_TRY(make_ball(&probe->attachment.fluid->lattice, point, radius, &ball, error));
    CSRD_TRY(check_clear_of_shear(probe->attachment.fluid, point, radius, error));
    csrd_fluid_settle(probe->attachment.fluid);
    if (!scan_tiles(probe, &ball) || !sort_by_id(probe) ||
        !csrd_list_reserve(&probe->neighbours, probe->fresh.count, sizeof(csrd_neighbour)))
        return CSRD_FAIL_MEMORY(error, "the neighbours");
    publish(probe, &ball);
    *neighbours = probe->neighbours.items;
    *count = probe->sightings.count;
    return CSRD_OK;
}

/* Applying ------------------------------------------------------------------------------------- */

static csrd_status check_impulses(const csrd_probe *probe, double per_mass, csrd_error *error)
{
    const csrd_fluid *fluid = probe->attachment.fluid;
    const sighting *seen = probe->sightings.items;
    const csrd_neighbour *neighbours = probe->neighbours.items;
    for (int64_t k = 0; k < probe->sightings.count; k++)
        for (int axis = 0; axis < fluid->lattice.dim; axis++) {
            const double velocity =
                velocity_of(&seen[k], axis) + neighbours[k].impulse[axis] * per_mass;
            if (!(fabs(velocity) <= fluid->speed_limit))
                return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT,
                                 "neighbours[%" PRId64 "].impulse[%d] is %g, which gives particle "
                                 "%" PRId64 " the velocity %g, but that must be within ±%g",
                                 k, axis, neighbours[k].impulse[axis], csrd_tag_id(seen[k].tag),
                                 velocity, fluid->speed_limit);
        }
    return CSRD_OK;
}

csrd_status csrd_probe_apply(csrd_probe *probe, csrd_error *error)
{
    CSRD_TRY(csrd_attachment_check(probe, "probe", error));
    const csrd_fluid *fluid = probe->attachment.fluid;
    if (!probe->has_searched)
        return CSRD_FAIL(error, CSRD_ERROR_STATE, "the probe has not searched yet");
    if (probe->revision != fluid->revision)
        return CSRD_FAIL(error, CSRD_ERROR_STATE,
                         "the fluid has streamed, collided or been written since the probe's "
                         "search; search again");
    const double per_mass = 1 / fluid->options.model.mass;
    CSRD_TRY(check_impulses(probe, per_mass, error));

    for (int64_t k = 0; k < probe->sightings.count; k++) {
        sighting *seen = (sighting *)probe->sightings.items + k;
        const csrd_neighbour *neighbour = (const csrd_neighbour *)probe->neighbours.items + k;
        for (int axis = 0; axis < fluid->lattice.dim; axis++)
            csrd_pack_velocity(seen->packing, seen->chunk, seen->i, axis,
                               csrd_kicked(fluid, seen->tag, velocity_of(seen, axis),
                                           neighbour->impulse[axis] * per_mass,
                                           neighbour->offset[axis] + axis));
        /* Storing an unchanged species would undo another probe's change. */
        if (neighbour->species != csrd_tag_species(seen->tag)) {
            seen->tag = csrd_tag(csrd_tag_id(seen->tag), neighbour->species);
            csrd_pack_tag(seen->packing, seen->chunk, seen->i, seen->tag);
        }
    }
    return CSRD_OK;
}
