#include "wall/wall.h"

#include "fluid/bath.h"
#include "surface/density.h"
#include "surface/face.h"
#include "surface/shape/shapes.h"

struct csrd_wall {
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
    csrd_layer_archive(&((csrd_wall_options *)options)->layer, archive);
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
    if (owner ? number_of(options) == number_of(&owner->face.options)
              : !csrd_solids_of(fluid)->has_wall[number_of(options)])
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

static bool is_no_slip(const csrd_solid *wall)
{
    return wall && !wall->boundary.slip;
}

/* Couette flow is linear if two no-slip walls face each other, and any others let it slip past. */
static void note_shear(csrd_fluid *fluid)
{
    const csrd_solids *solids = csrd_solids_of(fluid);
    int no_slip = 0, axis = 0;
    for (int face = 0; face < CSRD_FACES; face++) {
        no_slip += is_no_slip(csrd_wall_on(solids, face));
        axis = is_no_slip(csrd_wall_on(solids, face)) ? face / 2 : axis;
    }
    const csrd_solid *low = csrd_wall_on(solids, 2 * axis),
                     *high = csrd_wall_on(solids, 2 * axis + 1);
    fluid->shear = (csrd_linear_flow){.axis = axis};
    if (no_slip != 2 || !is_no_slip(low) || !is_no_slip(high))
        return;
    for (int along = 0; along < 3; along++)
        if (!fluid->lattice.closed[along])
            fluid->shear.slope[along] =
                (high->boundary.sliding[along] - low->boundary.sliding[along]) /
                (double)fluid->lattice.cells[axis];
}

/* Puts a mirror on a face that has no plane. False if memory ran out. */
static bool add_plane(csrd_solids *solids, const csrd_fluid *fluid, int face)
{
    if (csrd_span_size(solids->faces[face].span) > 0)
        return true;
    csrd_solid *plane = csrd_solids_grow(solids, &solids->faces[face], 1, fluid->options.threads);
    if (!plane)
        return false;
    const int axis = face / 2, side = face % 2;
    plane->shape =
        (csrd_solid_shape){&csrd_plane_shape, .axis = axis, .facing = side == CSRD_HIGH ? -1 : 1};
    plane->shape.varies[axis] = 1;
    plane->state.position[axis] = fluid->lattice.origin[axis] + side * fluid->lattice.length[axis];
    plane->boundary.slip = true;
    return true;
}

static csrd_status attach(csrd_fluid *fluid, const csrd_wall_options *options, csrd_wall **wall,
                          csrd_error *error)
{
    csrd_wall_options taken = csrd_wall_defaults();
    CSRD_TRY(admit(fluid, options ? options : &taken, NULL, &taken, error));
    const int number = number_of(&taken);
    csrd_status status = CSRD_OK;
    csrd_face *face = csrd_owner_create(fluid, &csrd_wall_kind, sizeof **wall, (csrd_order)number,
                                        "walls", &status, error);
    if (!face)
        return status;
    csrd_solids *solids = &face->owner.surfaces->solids;
    face->group = &solids->faces[number];
    face->options = taken;
    if (!add_plane(solids, fluid, number) || !add_plane(solids, fluid, number ^ 1))
        status = CSRD_FAIL_MEMORY(error, "a wall");
    status = csrd_comm_agree(fluid->comm, status, error);
    *wall = csrd_attachment_finish(face, status);
    CSRD_TRY(status);
    solids->has_wall[number] = fluid->lattice.closed[taken.axis] = true;
    csrd_ledger_reset(&csrd_face_solid(face)->ledger, fluid);
    csrd_face_take_options(face, &taken);
    note_shear(fluid);
    return CSRD_OK;
}

/* An obstacle's grid wraps round a periodic axis, which behind a wall would leave false surfaces.
 */
static csrd_status check_obstacles(const csrd_fluid *fluid, int axis, csrd_error *error)
{
    const csrd_solids *solids = csrd_solids_of(fluid);
    if (axis < 0 || axis > 2 || fluid->lattice.closed[axis])
        return CSRD_OK;
    CSRD_EACH (number, solids->obstacles)
        if (solids->list.items[number].shape.varies[axis] > 0)
            return CSRD_FAIL(error, CSRD_ERROR_STATE,
                             "an obstacle was made while %c was periodic; make the walls first",
                             "xyz"[axis]);
    return CSRD_OK;
}

static csrd_status make_way(const csrd_face *face, bool closes_axis, csrd_error *error)
{
    csrd_surfaces *surfaces = face->owner.surfaces;
    const bool has_layer = csrd_face_solid(face)->has_new_layer = face->options.layer.width > 0;
    const csrd_status status =
        closes_axis ? csrd_surfaces_close_axis(surfaces, (int)face->options.axis, error)
        : has_layer ? csrd_surfaces_carve(surfaces, csrd_count_solids(&surfaces->solids), error)
                    : CSRD_OK;
    csrd_face_solid(face)->has_new_layer = false;
    return status;
}

csrd_status csrd_wall_create(csrd_fluid *fluid, const csrd_wall_options *options, csrd_wall **wall,
                             csrd_error *error)
{
    CSRD_BEGIN_CREATE(fluid, wall, error);
    const csrd_axis axis = options ? options->axis : csrd_wall_defaults().axis;
    const bool was_periodic = csrd_fluid_is_periodic(fluid, axis);
    CSRD_TRY_ON_ALL(fluid->comm, check_obstacles(fluid, (int)axis, error), error);
    CSRD_TRY(attach(fluid, options, wall, error));
    const csrd_status status = *wall ? make_way(&(*wall)->face, was_periodic, error) : CSRD_OK;
    *wall = csrd_attachment_finish(*wall, status);
    return status;
}

csrd_status csrd_wall_set_options(csrd_wall *wall, const csrd_wall_options *options,
                                  csrd_error *error)
{
    CSRD_TRY(csrd_attachment_check(wall, "wall", error));
    csrd_wall_options taken;
    CSRD_TRY(admit(wall->face.owner.attachment.fluid, options, wall, &taken, error));
    CSRD_TRY(csrd_face_change_options(&wall->face, &taken, error));
    note_shear(wall->face.owner.attachment.fluid);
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
    return csrd_face_get_uptake(&wall->face, uptake, error);
}

csrd_status csrd_wall_reset(csrd_wall *wall, csrd_error *error)
{
    CSRD_TRY(csrd_attachment_check(wall, "wall", error));
    csrd_ledger_reset(&csrd_face_solid(&wall->face)->ledger, wall->face.owner.attachment.fluid);
    return CSRD_OK;
}

csrd_status csrd_wall_claim(csrd_fluid *fluid, csrd_wall **wall, csrd_error *error)
{
    return csrd_attachment_claim(fluid, &csrd_wall_kind, "wall", wall, error);
}

void csrd_wall_destroy(csrd_wall *wall)
{
    const csrd_fluid *fluid = wall ? wall->face.owner.attachment.fluid : NULL;
    const csrd_axis axis = wall ? wall->face.options.axis : CSRD_X;
    const bool had_layer = wall && wall->face.options.layer.width > 0;
    csrd_attachment_destroy(wall);
    if (fluid)
        csrd_surfaces_remove_wall(csrd_surfaces_find(fluid), (int)axis, had_layer);
}

static void save(csrd_attachment *self, csrd_archive *archive)
{
    csrd_wall *wall = (csrd_wall *)self;
    csrd_page total = csrd_face_total(&wall->face);
    archive_options(&wall->face.options, archive);
    csrd_face_archive_ledger(&total, archive);
}

static csrd_status load(csrd_fluid *fluid, csrd_archive *archive, csrd_error *error)
{
    csrd_wall_options options = csrd_wall_defaults();
    csrd_page total = {0};
    archive_options(&options, archive);
    csrd_face_archive_ledger(&total, archive);
    CSRD_TRY(csrd_archive_status(archive, error));
    csrd_wall *wall = NULL;
    CSRD_TRY(attach(fluid, &options, &wall, error)); /* what was stored has seen its axis close */
    if (wall)
        csrd_face_restore(&wall->face, &total);
    return CSRD_OK;
}

static bool save_more(csrd_attachment *self, csrd_archive *archive)
{
    csrd_face *face = &((csrd_wall *)self)->face;
    csrd_page total = csrd_face_total(face);
    const csrd_sum *coarse = total.takings.contacts[1];
    const csrd_conversion *conversion = &face->options.conversion;
    csrd_face_archive_more(&face->options, &total, archive);
    return coarse[0] || coarse[1] || coarse[2] || conversion->chance != 0 || conversion->reactant ||
           conversion->product;
}

static csrd_status load_more(csrd_attachment *self, csrd_archive *archive, csrd_error *error)
{
    csrd_face *face = &((csrd_wall *)self)->face;
    csrd_page total = csrd_face_solid(face)->ledger.pages[0];
    csrd_face_archive_more(&face->options, &total, archive);
    CSRD_TRY(csrd_archive_status(archive, error));
    csrd_face_restore(face, &total);
    csrd_face_take_options(face, &face->options);
    return csrd_check_conversion(&face->options.conversion, error);
}

/* Its plane becomes a mirror, or both go if the axis has no other wall. */
static void detached(csrd_attachment *self)
{
    csrd_face *face = (csrd_face *)self;
    csrd_solids *solids = &face->owner.surfaces->solids;
    const int number = number_of(&face->options);
    const bool stays_closed = solids->has_wall[number ^ 1];
    solids->has_wall[number] = false;
    self->fluid->lattice.closed[number / 2] = stays_closed;
    if (stays_closed)
        csrd_face_solid(face)->boundary = (csrd_boundary){.slip = true};
    for (int side = 0; !stays_closed && side < 2; side++) {
        csrd_group *plane = &solids->faces[number ^ side];
        csrd_solids_remove(solids, plane, 0, csrd_span_size(plane->span));
    }
    csrd_owner_detached(self);
    note_shear(self->fluid);
}

const csrd_attachment_kind csrd_wall_kind = {
    .name = "wall",
    .save = save,
    .load = load,
    .sequels = {{save_more, load_more}, {csrd_face_save_layer, csrd_face_load_layer}},
    .detached = detached};
