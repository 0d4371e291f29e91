/* The host's handle on the fluid's sliding faces. */
#include "shear/shear.h"

#include "dynamics/follow.h"
#include "fluid/images.h"
#include "fluid/kicks.h"

#include "surface/surfaces.h"

struct csrd_shear {
    csrd_attachment attachment;
    csrd_shear_options options;
};

csrd_shear_options csrd_shear_defaults(void)
{
    return (csrd_shear_options){.flow = CSRD_X, .gradient = CSRD_Y};
}

static void archive_options(void *options, csrd_archive *archive)
{
    csrd_shear_options *stored = options;
    stored->flow = (csrd_axis)csrd_archive_int(archive, (int)stored->flow);
    stored->gradient = (csrd_axis)csrd_archive_int(archive, (int)stored->gradient);
    csrd_archive_reals(archive, &stored->rate, 1);
}

static csrd_status check_options(const csrd_fluid *fluid, const csrd_shear_options *options,
                                 csrd_error *error)
{
    CSRD_CHECK_RESERVED(options, error);
    const int last = fluid->lattice.dim - 1;
    CSRD_TRY(csrd_check_integer("flow", (int)options->flow, 0, last, error));
    CSRD_TRY(csrd_check_integer("gradient", (int)options->gradient, 0, last, error));
    if (options->flow == options->gradient)
        return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT,
                         "flow and gradient are both %c, but must differ", "xyz"[options->flow]);
    const double most = fluid->speed_limit / fluid->lattice.length[options->gradient];
    return csrd_check_real("rate", options->rate, -most, most, error);
}

static csrd_status check_same(const csrd_fluid *fluid, const csrd_shear_options *options,
                              csrd_error *error)
{
    CSRD_TRY_ON_ALL(fluid->comm, check_options(fluid, options, error), error);
    csrd_shear_options copy = *options;
    return csrd_attachment_check_same(fluid, archive_options, &copy, error);
}

static csrd_status check_is_plain(csrd_fluid *fluid, int gradient, csrd_error *error)
{
    if (fluid->lattice.slide.exists)
        return CSRD_FAIL(error, CSRD_ERROR_STATE,
                         "the fluid has a shear already, so it cannot have Lees-Edwards shear");
    return csrd_surfaces_check_can_slide(fluid, gradient, error);
}

static csrd_image *sliding_image(const csrd_shear *shear)
{
    return &shear->attachment.fluid->lattice.above[shear->options.gradient];
}

static void take_rate(csrd_shear *shear, double rate)
{
    csrd_fluid *fluid = shear->attachment.fluid;
    shear->options.rate = rate;
    sliding_image(shear)->velocity[shear->options.flow] =
        rate * fluid->lattice.length[shear->options.gradient];
    fluid->shear = (csrd_linear_flow){.axis = fluid->lattice.slide.gradient, .is_uniform = true};
    fluid->shear.slope[fluid->lattice.slide.flow] = rate * fluid->lattice.cell;
}

/* It adds no flow to the velocities, since those from a checkpoint have it already. */
static csrd_status attach(csrd_fluid *fluid, const csrd_shear_options *options, csrd_shear **shear,
                          csrd_error *error)
{
    CSRD_TRY(check_same(fluid, options, error));
    csrd_status status = check_is_plain(fluid, (int)options->gradient, error);
    *shear = csrd_attachment_create(fluid, &csrd_shear_kind, sizeof **shear, &status, error);
    if (!*shear)
        return status != CSRD_OK ? status : CSRD_ERROR_MEMORY;
    (*shear)->options = *options;
    fluid->lattice.slide = (csrd_slide){true, (int)options->gradient, (int)options->flow};
    take_rate(*shear, options->rate);
    return CSRD_OK;
}

typedef struct linear_flow {
    const csrd_shear *shear;
    double rate;
} linear_flow;

static void add_to_chunk(void *context, const csrd_chunk_visit *visit)
{
    const linear_flow added = *(const linear_flow *)context;
    const csrd_fluid *fluid = added.shear->attachment.fluid;
    const csrd_axis flow = added.shear->options.flow, gradient = added.shear->options.gradient;
    const double middle = fluid->lattice.origin[gradient] + fluid->lattice.length[gradient] / 2;
    csrd_chunk *chunk = csrd_visit_chunk(visit, CSRD_MOTIONS | CSRD_TAGS);
    double *velocities = chunk->velocity.along[flow];
    for (int i = 0; i < visit->count; i++)
        velocities[i] = csrd_kicked(fluid, chunk->tag[i], velocities[i],
                                    added.rate * (chunk->position.along[gradient][i] - middle),
                                    sliding_image(added.shear)->velocity[flow]);
    csrd_visit_store_velocities(visit);
}

/* Adds a linear flow to the motion of the bodies that the solvent moves. Any other gets only the
 * velocity of its image of the box, so that it stays as it is in the box itself. That is all that
 * any gets `by_images`. */
static void add_to_bodies(const csrd_fluid *fluid, double rate, bool by_images)
{
    const csrd_solids *solids = csrd_solids_of(fluid);
    const int gradient = fluid->lattice.slide.gradient, flow = fluid->lattice.slide.flow;
    csrd_lattice added = fluid->lattice;
    const double side = added.length[gradient],
                 sliding = added.above[gradient].velocity[flow] = rate * side;
    double spin[3];
    csrd_shear_spin(&added, spin);
    CSRD_EACH (number, csrd_all_bodies(solids)) {
        csrd_solid *body = &solids->list.items[number];
        csrd_state *state = &body->state;
        state->velocity[flow] +=
            csrd_solid_yields(body, flow) && !by_images
                ? csrd_shear_flow_at(&added, state->position)
                : sliding * floor((state->position[gradient] - added.origin[gradient]) / side);
        for (int axis = 0; axis < 3 && csrd_solid_recoils(body) && !by_images; axis++)
            state->spin[axis] += state->lock_spin[axis] ? 0 : spin[axis];
    }
}

static void add_flow(const csrd_shear *shear, double rate)
{
    csrd_fluid *fluid = shear->attachment.fluid;
    csrd_dynamics_add_shear(fluid, rate);
    if (rate == 0)
        return;
    add_to_bodies(fluid, rate, false);
    csrd_fluid_visit(fluid, &(csrd_visitor){NULL, add_to_chunk, &(linear_flow){shear, rate}});
    fluid->revision++;
}

csrd_status csrd_shear_create(csrd_fluid *fluid, const csrd_shear_options *options,
                              csrd_shear **shear, csrd_error *error)
{
    CSRD_BEGIN_CREATE(fluid, shear, error);
    const csrd_shear_options defaults = csrd_shear_defaults();
    options = options ? options : &defaults;
    CSRD_TRY(attach(fluid, options, shear, error));
    add_flow(*shear, options->rate);
    return CSRD_OK;
}

csrd_status csrd_shear_set_rate(csrd_shear *shear, double rate, csrd_error *error)
{
    CSRD_TRY(csrd_attachment_check(shear, "shear", error));
    csrd_shear_options options = shear->options;
    options.rate = rate;
    CSRD_TRY(check_same(shear->attachment.fluid, &options, error));
    add_flow(shear, rate - shear->options.rate);
    take_rate(shear, rate);
    return CSRD_OK;
}

csrd_status csrd_shear_get_options(const csrd_shear *shear, csrd_shear_options *options,
                                   csrd_error *error)
{
    CSRD_TRY(csrd_attachment_check(shear, "shear", error));
    CSRD_REQUIRE(options, error);
    *options = shear->options;
    return CSRD_OK;
}

csrd_status csrd_shear_get_offset(const csrd_shear *shear, double *offset, csrd_error *error)
{
    CSRD_TRY(csrd_attachment_check(shear, "shear", error));
    CSRD_REQUIRE(offset, error);
    *offset = sliding_image(shear)->offset[shear->options.flow];
    return CSRD_OK;
}

csrd_status csrd_shear_claim(csrd_fluid *fluid, csrd_shear **shear, csrd_error *error)
{
    return csrd_attachment_claim(fluid, &csrd_shear_kind, "shear", shear, error);
}

void csrd_shear_destroy(csrd_shear *shear)
{
    csrd_attachment_destroy(shear);
}

static void save(csrd_attachment *self, csrd_archive *archive)
{
    csrd_shear *shear = (csrd_shear *)self;
    archive_options(&shear->options, archive);
    csrd_archive_reals(archive, &sliding_image(shear)->offset[shear->options.flow], 1);
}

static csrd_status load(csrd_fluid *fluid, csrd_archive *archive, csrd_error *error)
{
    csrd_shear_options options = csrd_shear_defaults();
    double offset = 0;
    archive_options(&options, archive);
    csrd_archive_reals(archive, &offset, 1);
    CSRD_TRY(csrd_archive_status(archive, error));
    csrd_shear *shear;
    CSRD_TRY(attach(fluid, &options, &shear, error));
    CSRD_TRY(csrd_check_real("offset", offset, 0, fluid->lattice.length[options.flow], error));
    sliding_image(shear)->offset[options.flow] = offset;
    return CSRD_OK;
}

static void detached(csrd_attachment *self)
{
    const csrd_shear *shear = (csrd_shear *)self;
    csrd_image *image = sliding_image(shear);
    csrd_dynamics_end_shear(self->fluid);
    add_to_bodies(self->fluid, -shear->options.rate, true);
    if (image->offset[shear->options.flow] != 0) /* the images above and below jump */
        csrd_images_stop(self->fluid);
    image->offset[shear->options.flow] = image->velocity[shear->options.flow] = 0;
    self->fluid->lattice.slide = (csrd_slide){0};
    self->fluid->shear = (csrd_linear_flow){0};
}

const csrd_attachment_kind csrd_shear_kind = {
    .name = "shear", .save = save, .load = load, .detached = detached};
