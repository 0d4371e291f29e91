/* The ready-made shapes, as true signed distances. */
#include "obstacle/voxels.h"

/* A channel's grid has one voxel along its third axis, so the other two can afford many. */
#define VOXELS_TO_A_CELL 8
#define LEAST_WAVE 4.0 /* cells */

/* A cosine's nearest point is found among this many, and then among as many around that one. */
#define SAMPLES 32
#define REFINEMENTS 4

csrd_channel csrd_channel_defaults(csrd_channel_kind kind)
{
    return (csrd_channel){.kind = kind,
                          .along = CSRD_X,
                          .across = CSRD_Y,
                          .width = 12,
                          .amplitude = 2,
                          .throat = 4,
                          .length = 8,
                          .waves = 1};
}

/* A wall at the height middle + swing · cos(number · x). */
typedef struct cosine {
    double middle, swing, number;
} cosine;

/* Positive below it. */
static double distance_below(cosine wall, double x, double y)
{
    const double gap = wall.middle + wall.swing * cos(wall.number * x) - y;
    double best = x, least = gap * gap, range = fmin(fabs(gap), CSRD_PI / wall.number);
    for (int round = 0; round < REFINEMENTS; round++, range *= 2.0 / SAMPLES) {
        const double around = best;
        for (int i = 0; i <= SAMPLES; i++) {
            const double at = around + range * (2.0 * i / SAMPLES - 1);
            const double rise = wall.middle + wall.swing * cos(wall.number * at) - y;
            const double squared = (at - x) * (at - x) + rise * rise;
            best = squared < least ? at : best;
            least = squared < least ? squared : least;
        }
    }
    return copysign(sqrt(least), gap);
}

/* The signed distance from a rectangle, given how far beyond its sides a point is along each axis.
 */
static double distance_from_rectangle(double x, double y)
{
    return hypot(fmax(x, 0), fmax(y, 0)) + fmin(fmax(x, y), 0);
}

typedef struct placed {
    const csrd_channel *channel;
    const csrd_lattice *lattice;
} placed;

/* x counts from the box's low face, and y from its middle. */
static double distance_in_plane(const placed *p, double x, double y)
{
    const csrd_channel *c = p->channel;
    const double side = p->lattice->length[c->along],
                 number = 2 * CSRD_PI * (double)c->waves / side;
    if (c->kind == CSRD_CHANNEL_SLIT_PORE)
        return distance_from_rectangle(fabs(x - side / 2) - c->length / 2, c->width / 2 - fabs(y));
    if (c->kind == CSRD_CHANNEL_CONSTRICTION)
        return distance_below(
            (cosine){(c->width + c->throat) / 4, (c->width - c->throat) / 4, number}, x, fabs(y));
    return fmin(distance_below((cosine){c->width / 2, c->amplitude, number}, x, y),
                distance_below((cosine){c->width / 2, -c->amplitude, number}, x, -y));
}

static double distance_to_channel(void *user, const double point[3])
{
    const placed *p = user;
    const csrd_axis along = p->channel->along, across = p->channel->across;
    return distance_in_plane(p, point[along] - p->lattice->origin[along],
                             point[across] - p->lattice->origin[across] -
                                 p->lattice->length[across] / 2);
}

/* On a steep flank the walls are much closer than `width`, and the voxels would close the gap. */
static csrd_status check_flanks(const csrd_channel *c, const csrd_lattice *lattice,
                                csrd_error *error)
{
    const double slope = 2 * CSRD_PI * (double)c->waves * c->amplitude / lattice->length[c->along];
    const double gap = c->width / hypot(1, slope), least = 2 * lattice->cell / VOXELS_TO_A_CELL;
    if (gap < least)
        return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT,
                         "the gap between the flanks is %g, which is too thin to resolve: it must "
                         "be %g; raise width, or lower amplitude or waves",
                         gap, least);
    return CSRD_OK;
}

static csrd_status check_sizes(const csrd_channel *c, const csrd_lattice *lattice,
                               csrd_error *error)
{
    const double cell = lattice->cell, room = lattice->length[c->across] - cell;
    CSRD_TRY(csrd_check_real("width", c->width, cell / 2, room, error));
    if (c->kind == CSRD_CHANNEL_SLIT_PORE)
        return csrd_check_real("length", c->length, cell, lattice->length[c->along] - cell, error);
    CSRD_TRY(csrd_check_integer("waves", c->waves, 1,
                                (int64_t)((double)lattice->cells[c->along] / LEAST_WAVE), error));
    if (c->kind == CSRD_CHANNEL_CONSTRICTION)
        return csrd_check_real("throat", c->throat, cell / 2, c->width, error);
    CSRD_TRY(csrd_check_real("amplitude", c->amplitude, 0, (room - c->width) / 2, error));
    return check_flanks(c, lattice, error);
}

static csrd_status check(const csrd_channel *channel, const csrd_lattice *lattice,
                         csrd_error *error)
{
    CSRD_CHECK_RESERVED(channel, error);
    CSRD_TRY(csrd_check_integer("kind", (int)channel->kind, 0, CSRD_CHANNEL_SLIT_PORE, error));
    CSRD_TRY(csrd_check_integer("along", (int)channel->along, 0, lattice->dim - 1, error));
    CSRD_TRY(csrd_check_integer("across", (int)channel->across, 0, lattice->dim - 1, error));
    if (channel->along == channel->across)
        return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT,
                         "along and across are both %c, but must differ", "xyz"[channel->along]);
    return check_sizes(channel, lattice, error);
}

csrd_status csrd_obstacle_create_channel(csrd_fluid *fluid, const csrd_channel *channel,
                                         const csrd_obstacle_options *options,
                                         csrd_obstacle **obstacle, csrd_error *error)
{
    CSRD_BEGIN_CREATE(fluid, obstacle, error);
    CSRD_TRY_ON_ALL(fluid->comm, check(channel, &fluid->lattice, error), error);
    placed p = {channel, &fluid->lattice};
    /* The checks above keep the channel wide enough, and a thin crest is not a mistake. */
    csrd_geometry geometry = {
        .distance = distance_to_channel, .user = &p, .voxels = {1, 1, 1}, .allow_thin = true};
    geometry.voxels[channel->along] = VOXELS_TO_A_CELL * fluid->lattice.cells[channel->along];
    geometry.voxels[channel->across] = VOXELS_TO_A_CELL * fluid->lattice.cells[channel->across];
    return csrd_obstacle_create(fluid, &geometry, options, obstacle, error);
}
