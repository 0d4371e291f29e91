#include "wall/wall.h"

#include "fluid/bath.h"
#include "site_body/site_bodies.h"
#include "surface/density.h"
#include "surface/face.h"

struct csrd_wall {
    csrd_attachment attachment;
    csrd_face face;
};

csrd_wall_options csrd_wall_defaults(void)
{
    return (csrd_wall_options){.axis = CSRD_Z, .side = CSRD_LOW};
}

static void archive_options(void *options, csrd_archive *archive)
{
    csrd_wall_options *stored = options;
    stored->axis = (csrd_axis)csrd_archive_int(archive, (int)stored->axis);
    stored->side = (csrd_side)csrd_archive_int(archive, (int)stored->side);
    csrd_face_archive_options(stored, archive);
}

static void archive_all_options(void *options, csrd_archive *archive)
{
    archive_options(options, archive);
    csrd_conversion_archive(&((csrd_wall_options *)options)->conversion, archive);
}

static int number_of(const csrd_wall_options *options)
{
    return 2 * (int)options->axis + (int)options->side;
}

static csrd_status check(const csrd_fluid *fluid, const csrd_wall_options *options,
                         csrd_error *error)
{
    CSRD_CHECK_RESERVED(options, error);
    CSRD_TRY(csrd_check_axis(options->axis, fluid->lattice.dim, error));
    CSRD_TRY(csrd_check_integer("side", (int)options->side, CSRD_LOW, CSRD_HIGH, error));
    if (options->velocity[options->axis] != 0)
        return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT,
                         "velocity[%d] is %g, but must be 0: a wall slides only along itself",
                         (int)options->axis, options->velocity[options->axis]);
    return csrd_face_check(fluid, options, error);
}

/* `owner` is the wall that is to have these options, or NULL for a new one. */
static csrd_status check_face(const csrd_fluid *fluid, const csrd_wall_options *options,
                              const csrd_wall *owner, csrd_error *error)
{
    CSRD_TRY(check(fluid, options, error));
    const csrd_surfaces *surfaces = csrd_surfaces_find(fluid);
    if ((surfaces ? surfaces->scene.faces[number_of(options)] : NULL) ==
        (owner ? &owner->face : NULL))
        return CSRD_OK;
    return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT, "axis and side name the %s face of %c, %s",
                     options->side == CSRD_LOW ? "low" : "high", "xyz"[options->axis],
                     owner ? "but a wall cannot change its face" : "which has a wall already");
}

static csrd_status admit(const csrd_fluid *fluid, const csrd_wall_options *options,
                         const csrd_wall *owner, csrd_wall_options *taken, csrd_error *error)
{
    CSRD_TRY_ON_ALL(fluid->comm, check_face(fluid, options, owner, error), error);
    *taken = *options;
    if (fluid->lattice.dim == 2)
        taken->velocity[2] = 0;
    return csrd_attachment_check_same(fluid, archive_all_options, taken, error);
}

static bool is_no_slip(const csrd_face *face)
{
    return face && !face->options.slip;
}

/* Couette flow is linear if two no-slip walls face each other, and any others let it slip past. */
static void note_shear(csrd_fluid *fluid)
{
    csrd_face *const *faces = csrd_surfaces_find(fluid)->scene.faces;
    int gripping = 0, axis = 0;
    for (int number = 0; number < CSRD_FIRST_OBSTACLE; number++) {
        gripping += is_no_slip(faces[number]);
        axis = is_no_slip(faces[number]) ? number / 2 : axis;
    }
    const csrd_face *low = faces[2 * axis], *high = faces[2 * axis + 1];
    fluid->shear = (csrd_linear_flow){.axis = axis};
    if (gripping != 2 || !is_no_slip(low) || !is_no_slip(high))
        return;
    for (int along = 0; along < 3; along++)
        if (!fluid->lattice.closed[along])
            fluid->shear.slope[along] =
                (high->options.velocity[along] - low->options.velocity[along]) /
                (double)fluid->lattice.cells[axis];
}

/* `face` is the wall's own, or NULL as it goes. */
static void put_on_face(csrd_wall *wall, csrd_face *face)
{
    csrd_fluid *fluid = wall->attachment.fluid;
    csrd_face **faces = csrd_surfaces_find(fluid)->scene.faces;
    const int number = number_of(&wall->face.options);
    faces[number] = face;
    fluid->lattice.closed[number / 2] = face || faces[number ^ 1];
    note_shear(fluid);
}

static csrd_status attach(csrd_fluid *fluid, const csrd_wall_options *options, csrd_wall **wall,
                          csrd_error *error)
{
    csrd_wall_options taken = csrd_wall_defaults();
    csrd_surfaces *surfaces;
    CSRD_TRY(csrd_fluid_check_unsheared(fluid, "walls", error));
    CSRD_TRY(admit(fluid, options ? options : &taken, NULL, &taken, error));
    CSRD_TRY(csrd_surfaces_of(fluid, &surfaces, error));
    csrd_wall_ledger *ledgers = csrd_allocate_zeroed(fluid->options.threads, sizeof *ledgers);
    csrd_status status = ledgers ? CSRD_OK : CSRD_FAIL_MEMORY(error, "a wall");
    *wall = csrd_attachment_create(fluid, &csrd_wall_kind, sizeof **wall, &status, error);
    if (!*wall) {
        free(ledgers);
        return status;
    }
    (*wall)->face.ledgers = ledgers;
    csrd_face_take_options(&(*wall)->face, &taken);
    put_on_face(*wall, &(*wall)->face);
    return CSRD_OK;
}

/* An obstacle's grid wraps round a periodic axis, which behind a wall would leave false surfaces.
 */
static csrd_status check_obstacles(const csrd_fluid *fluid, int axis, csrd_error *error)
{
    const csrd_surfaces *surfaces = csrd_surfaces_find(fluid);
    if (!surfaces || axis < 0 || axis > 2 || fluid->lattice.closed[axis])
        return CSRD_OK;
    const csrd_scene *scene = &surfaces->scene;
    CSRD_EACH_OBSTACLE (number, scene)
        if (scene->faces[number]->grid->voxels[axis] > 1)
            return CSRD_FAIL(error, CSRD_ERROR_STATE,
                             "an obstacle was made while %c was periodic; make the walls first",
                             "xyz"[axis]);
    return CSRD_OK;
}

static csrd_status close_axis(csrd_fluid *fluid, int axis, csrd_error *error)
{
    CSRD_TRY(csrd_surfaces_close_axis(csrd_surfaces_find(fluid), axis, error));
    CSRD_EACH_OF_KIND (each, fluid->attachments, &csrd_site_bodies_kind)
        csrd_site_bodies_close(each, axis);
    return CSRD_OK;
}

csrd_status csrd_wall_create(csrd_fluid *fluid, const csrd_wall_options *options, csrd_wall **wall,
                             csrd_error *error)
{
    CSRD_BEGIN_CREATE(fluid, wall, error);
    const csrd_axis axis = options ? options->axis : csrd_wall_defaults().axis;
    const bool was_periodic = csrd_fluid_is_periodic(fluid, axis);
    CSRD_TRY_ON_ALL(fluid->comm, check_obstacles(fluid, (int)axis, error), error);
    CSRD_TRY(attach(fluid, options, wall, error));
    const csrd_status status = was_periodic ? close_axis(fluid, (int)axis, error) : CSRD_OK;
    *wall = csrd_attachment_finish(*wall, status);
    return status;
}

csrd_status csrd_wall_set_options(csrd_wall *wall, const csrd_wall_options *options,
                                  csrd_error *error)
{
    CSRD_TRY(csrd_attachment_check(wall, "wall", error));
    csrd_wall_options taken;
    CSRD_TRY(admit(wall->attachment.fluid, options, wall, &taken, error));
    csrd_face_take_options(&wall->face, &taken);
    note_shear(wall->attachment.fluid);
    return CSRD_OK;
}

csrd_status csrd_wall_get_options(const csrd_wall *wall, csrd_wall_options *options,
                                  csrd_error *error)
{
    CSRD_TRY(csrd_attachment_check(wall, "wall", error));
    CSRD_REQUIRE(options, error);
    *options = wall->face.options;
    return CSRD_OK;
}

csrd_status csrd_wall_get_uptake(const csrd_wall *wall, csrd_wall_uptake *uptake, csrd_error *error)
{
    CSRD_TRY(csrd_attachment_check(wall, "wall", error));
    return csrd_face_get_uptake(&wall->face, wall->attachment.fluid, uptake, error);
}

csrd_status csrd_wall_reset(csrd_wall *wall, csrd_error *error)
{
    CSRD_TRY(csrd_attachment_check(wall, "wall", error));
    csrd_face_reset(&wall->face, wall->attachment.fluid);
    return CSRD_OK;
}

csrd_status csrd_wall_claim(csrd_fluid *fluid, csrd_wall **wall, csrd_error *error)
{
    CSRD_REQUIRE(wall, error);
    csrd_status status;
    *wall = csrd_attachment_claim(fluid, &csrd_wall_kind, &status, error);
    return status;
}

void csrd_wall_destroy(csrd_wall *wall)
{
    const csrd_fluid *fluid = wall ? wall->attachment.fluid : NULL;
    const csrd_axis axis = wall ? wall->face.options.axis : CSRD_X;
    csrd_attachment_destroy(wall);
    if (csrd_fluid_is_periodic(fluid, axis))
        csrd_surfaces_open_axis(csrd_surfaces_find(fluid), (int)axis);
}

static void save(csrd_attachment *self, csrd_archive *archive)
{
    csrd_wall *wall = (csrd_wall *)self;
    csrd_wall_ledger total = csrd_face_total(&wall->face, self->fluid);
    archive_options(&wall->face.options, archive);
    csrd_face_archive_ledger(&total, archive);
}

static csrd_status load(csrd_fluid *fluid, csrd_archive *archive, csrd_error *error)
{
    csrd_wall_options options = csrd_wall_defaults();
    csrd_wall_ledger total = {0};
    archive_options(&options, archive);
    csrd_face_archive_ledger(&total, archive);
    CSRD_TRY(csrd_archive_status(archive, error));
    csrd_wall *wall;
    CSRD_TRY(attach(fluid, &options, &wall, error)); /* what was stored has seen its axis close */
    if (wall)
        csrd_face_restore(&wall->face, fluid, &total);
    return CSRD_OK;
}

static bool save_more(csrd_attachment *self, csrd_archive *archive)
{
    csrd_face *face = &((csrd_wall *)self)->face;
    csrd_wall_ledger total = csrd_face_total(face, self->fluid);
    const csrd_sum *coarse = total.momentum.coarse;
    const csrd_conversion *conversion = &face->options.conversion;
    csrd_face_archive_more(&face->options, &total, archive);
    return coarse[0] || coarse[1] || coarse[2] || conversion->chance != 0 || conversion->reactant ||
           conversion->product;
}

static csrd_status load_more(csrd_attachment *self, csrd_archive *archive, csrd_error *error)
{
    csrd_face *face = &((csrd_wall *)self)->face;
    csrd_wall_ledger total = face->ledgers[0];
    csrd_face_archive_more(&face->options, &total, archive);
    CSRD_TRY(csrd_archive_status(archive, error));
    csrd_face_restore(face, self->fluid, &total);
    return csrd_check_conversion(&face->options.conversion, error);
}

static void detached(csrd_attachment *self)
{
    put_on_face((csrd_wall *)self, NULL);
}

static void release(csrd_attachment *self)
{
    free(((csrd_wall *)self)->face.ledgers);
}

const csrd_attachment_kind csrd_wall_kind = {.name = "wall",
                                             .save = save,
                                             .load = load,
                                             .sequels = {{save_more, load_more}},
                                             .detached = detached,
                                             .release = release};
