/* The host's calls, and an obstacle in a checkpoint. */
#include "obstacle/voxels.h"

#include "dynamics/follow.h"
#include "fluid/bath.h"
#include "surface/density.h"
#include "surface/face.h"
#include "surface/shape/shapes.h"

#include <inttypes.h>
#include <string.h>

#define FARTHEST_POINT 1e12 /* cells */

struct csrd_obstacle {
    csrd_face face;
    csrd_distance_grid grid;
};

csrd_obstacle_options csrd_obstacle_defaults(void)
{
    return (csrd_obstacle_options){0};
}

static void archive_options(void *options, csrd_archive *archive)
{
    csrd_face_archive_options(options, archive);
    csrd_conversion_archive(&((csrd_wall_options *)options)->conversion, archive);
    csrd_layer_archive(&((csrd_wall_options *)options)->layer, archive);
}

static csrd_status check(const csrd_fluid *fluid, const csrd_distance_grid *grid,
                         const csrd_obstacle_options *options, csrd_wall_options *taken,
                         csrd_error *error)
{
    CSRD_CHECK_RESERVED(options, error);
    *taken = (csrd_wall_options){.slip = options->slip,
                                 .kT = options->kT,
                                 .conversion = options->conversion,
                                 .layer = options->layer};
    memcpy(taken->velocity, options->velocity,
           (size_t)fluid->lattice.dim * sizeof *taken->velocity);
    memcpy(taken->fractions, options->fractions, sizeof taken->fractions);
    CSRD_TRY(csrd_face_check(fluid, taken, error));
    return csrd_grid_check_sliding(grid, &fluid->lattice, taken->velocity, error);
}

static csrd_status admit(const csrd_obstacle *obstacle, const csrd_obstacle_options *options,
                         csrd_wall_options *taken, csrd_error *error)
{
    const csrd_fluid *fluid = obstacle->face.owner.attachment.fluid;
    CSRD_TRY_ON_ALL(fluid->comm, check(fluid, &obstacle->grid, options, taken, error), error);
    return csrd_attachment_check_same(fluid, archive_options, taken, error);
}

csrd_status csrd_obstacle_set_options(csrd_obstacle *obstacle, const csrd_obstacle_options *options,
                                      csrd_error *error)
{
    CSRD_TRY(csrd_attachment_check(obstacle, "obstacle", error));
    csrd_wall_options taken = {0};
    CSRD_TRY(admit(obstacle, options, &taken, error));
    return csrd_face_change_options(&obstacle->face, &taken, error);
}

/* Collective. Attaches one that has no shape yet, and so is not in the scene. */
static csrd_status attach(csrd_fluid *fluid, csrd_obstacle **obstacle, csrd_error *error)
{
    if (csrd_span_size(csrd_solids_of(fluid)->obstacles) == CSRD_MOST_OBSTACLES)
        return CSRD_FAIL(
            error, CSRD_ERROR_STATE,
            "the fluid has %d obstacles, which is the most; join some into one geometry",
            CSRD_MOST_OBSTACLES);
    csrd_status status = CSRD_OK;
    *obstacle = csrd_owner_create(fluid, &csrd_obstacle_kind, sizeof **obstacle,
                                  CSRD_ORDER_OBSTACLES, "obstacles", &status, error);
    return status;
}

/* Collective. Completes one whose grid has its values, and makes that a solid. */
static csrd_status enter_scene(csrd_obstacle *obstacle, csrd_error *error)
{
    csrd_owner *owner = &obstacle->face.owner;
    const csrd_fluid *fluid = owner->attachment.fluid;
    const int64_t *voxels = obstacle->grid.voxels;
    obstacle->face.group = &owner->group;
    csrd_solid *solid =
        csrd_solids_grow(&owner->surfaces->solids, &owner->group, 1, fluid->options.threads);
    if (solid)
        solid->shape = (csrd_solid_shape){&csrd_grid_shape,
                                          .varies = {voxels[0] > 1, voxels[1] > 1, voxels[2] > 1},
                                          .grid = &obstacle->grid};
    const bool is_ready = solid && csrd_grid_survey(&obstacle->grid, fluid);
    return csrd_comm_agree(fluid->comm, is_ready ? CSRD_OK : CSRD_FAIL_MEMORY(error, "an obstacle"),
                           error);
}

static csrd_status check_same_shape(const csrd_fluid *fluid, const csrd_distance_grid *grid,
                                    csrd_error *error)
{
    if (!fluid->comm)
        return CSRD_OK;
    const size_t size = (size_t)csrd_grid_voxel_count(grid->voxels) * sizeof *grid->values;
    const uint64_t hash =
        csrd_hash_bytes(grid->values, size) ^ csrd_hash_bytes(grid->voxels, sizeof grid->voxels);
    return csrd_comm_check_same(fluid->comm, hash, "geometry", error);
}

static csrd_status take_shape(csrd_obstacle *obstacle, const csrd_geometry *geometry,
                              const csrd_obstacle_options *options, csrd_error *error)
{
    const csrd_fluid *fluid = obstacle->face.owner.attachment.fluid;
    csrd_distance_grid *grid = &obstacle->grid;
    CSRD_TRY_ON_ALL(fluid->comm, csrd_grid_sample(grid, &fluid->lattice, geometry, error), error);
    CSRD_TRY(check_same_shape(fluid, grid, error));
    CSRD_TRY_ON_ALL(fluid->comm, csrd_grid_inspect(grid, &fluid->lattice, geometry, error), error);
    const bool is_true = geometry->mask || csrd_grid_redistance(grid, &fluid->lattice);
    CSRD_TRY_ON_ALL(fluid->comm,
                    is_true ? CSRD_OK : CSRD_FAIL_MEMORY(error, "an obstacle's voxels"), error);
    CSRD_TRY(enter_scene(obstacle, error));
    csrd_wall_options taken = {0};
    CSRD_TRY(admit(obstacle, options, &taken, error));
    csrd_face_take_options(&obstacle->face, &taken);
    csrd_surfaces *surfaces = csrd_surfaces_find(fluid);
    csrd_solid_counts earlier = csrd_count_solids(&surfaces->solids);
    earlier.obstacles--;
    csrd_face_solid(&obstacle->face)->has_new_layer = taken.layer.width > 0;
    const csrd_status status = csrd_surfaces_carve(surfaces, earlier, error);
    csrd_face_solid(&obstacle->face)->has_new_layer = false;
    return status;
}

csrd_status csrd_obstacle_create(csrd_fluid *fluid, const csrd_geometry *geometry,
                                 const csrd_obstacle_options *options, csrd_obstacle **obstacle,
                                 csrd_error *error)
{
    CSRD_BEGIN_CREATE(fluid, obstacle, error);
    const csrd_obstacle_options defaults = csrd_obstacle_defaults();
    csrd_obstacle *made = NULL;
    csrd_status status = attach(fluid, &made, error);
    if (made)
        status = take_shape(made, geometry, options ? options : &defaults, error);
    *obstacle = csrd_attachment_finish(made, status);
    return status;
}

csrd_status csrd_obstacle_get_options(const csrd_obstacle *obstacle, csrd_obstacle_options *options,
                                      csrd_error *error)
{
    CSRD_TRY(csrd_attachment_check(obstacle, "obstacle", error));
    CSRD_REQUIRE(options, error);
    const csrd_wall_options *own = &obstacle->face.options;
    *options = (csrd_obstacle_options){
        .slip = own->slip, .kT = own->kT, .conversion = own->conversion, .layer = own->layer};
    memcpy(options->velocity, own->velocity, sizeof options->velocity);
    memcpy(options->fractions, own->fractions, sizeof options->fractions);
    return CSRD_OK;
}

csrd_status csrd_obstacle_get_distances(const csrd_obstacle *obstacle, int64_t count,
                                        const double *points, double *distances, csrd_error *error)
{
    CSRD_TRY(csrd_attachment_check(obstacle, "obstacle", error));
    CSRD_TRY(csrd_check_integer("count", count, 0, CSRD_MOST_PARTICLES, error));
    if (count == 0)
        return CSRD_OK;
    CSRD_REQUIRE(points, error);
    CSRD_REQUIRE(distances, error);
    const csrd_lattice *lattice = &obstacle->face.owner.attachment.fluid->lattice;
    for (int64_t i = 0; i < 3 * count; i++)
        if (i % 3 < lattice->dim && !(fabs(points[i]) <= FARTHEST_POINT * lattice->cell))
            return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT,
                             "point %" PRId64 " has %c = %g, but must be within %g cells", i / 3,
                             "xyz"[i % 3], points[i], FARTHEST_POINT);
    for (int64_t i = 0; i < count; i++) {
        const double point[3] = {points[3 * i], points[3 * i + 1],
                                 lattice->dim == 3 ? points[3 * i + 2] : 0};
        distances[i] = csrd_distance_at(&obstacle->grid, lattice, point, NULL);
    }
    return CSRD_OK;
}

csrd_status csrd_obstacle_get_uptake(const csrd_obstacle *obstacle, csrd_wall_uptake *uptake,
                                     csrd_error *error)
{
    CSRD_TRY(csrd_attachment_check(obstacle, "obstacle", error));
    return csrd_face_get_uptake(&obstacle->face, uptake, error);
}

csrd_status csrd_obstacle_reset(csrd_obstacle *obstacle, csrd_error *error)
{
    CSRD_TRY(csrd_attachment_check(obstacle, "obstacle", error));
    csrd_ledger_reset(&csrd_face_solid(&obstacle->face)->ledger,
                      obstacle->face.owner.attachment.fluid);
    return CSRD_OK;
}

csrd_status csrd_obstacle_claim(csrd_fluid *fluid, csrd_obstacle **obstacle, csrd_error *error)
{
    return csrd_attachment_claim(fluid, &csrd_obstacle_kind, "obstacle", obstacle, error);
}

void csrd_obstacle_destroy(csrd_obstacle *obstacle)
{
    const csrd_fluid *fluid = obstacle ? obstacle->face.owner.attachment.fluid : NULL;
    csrd_attachment_destroy(obstacle);
    if (fluid)
        csrd_surfaces_note_removal(csrd_surfaces_find(fluid));
}

/* In a checkpoint ------------------------------------------------------------------------------ */

static void archive_heading(csrd_wall_options *options, csrd_page *ledger, int64_t voxels[3],
                            csrd_archive *archive)
{
    csrd_face_archive_options(options, archive);
    csrd_face_archive_ledger(ledger, archive);
    csrd_face_archive_more(options, ledger, archive);
    csrd_archive_integers(archive, voxels, 3);
}

static void save(csrd_attachment *self, csrd_archive *archive)
{
    csrd_obstacle *obstacle = (csrd_obstacle *)self;
    csrd_page total = csrd_face_total(&obstacle->face);
    archive_heading(&obstacle->face.options, &total, obstacle->grid.voxels, archive);
    csrd_archive_floats(archive, obstacle->grid.values,
                        csrd_grid_voxel_count(obstacle->grid.voxels));
}

static csrd_status read_grid(csrd_distance_grid *grid, const csrd_lattice *lattice,
                             const int64_t voxels[3], csrd_archive *archive, csrd_error *error)
{
    CSRD_TRY(csrd_grid_start(grid, lattice, voxels, error));
    const int64_t count = csrd_grid_voxel_count(grid->voxels);
    archive->failed |= (size_t)count > archive->left / sizeof *grid->values;
    CSRD_TRY(csrd_archive_status(archive, error));
    grid->values = csrd_allocate_large(count, sizeof *grid->values);
    if (!grid->values)
        return CSRD_FAIL_MEMORY(error, "an obstacle's voxels");
    csrd_archive_floats(archive, grid->values, count);
    for (int64_t i = 0; i < count; i++)
        archive->failed |= csrd_stored_distance(grid->values[i]) != grid->values[i];
    return csrd_archive_status(archive, error);
}

static csrd_status load(csrd_fluid *fluid, csrd_archive *archive, csrd_error *error)
{
    csrd_wall_options options = {0};
    csrd_page total = {0};
    int64_t voxels[3] = {0};
    archive_heading(&options, &total, voxels, archive);
    CSRD_TRY(csrd_archive_status(archive, error));
    CSRD_TRY(csrd_face_check(fluid, &options, error));
    if (fluid->lattice.dim == 2)
        options.velocity[2] = 0;
    csrd_obstacle *obstacle = NULL;
    const csrd_status status = attach(fluid, &obstacle, error);
    if (!obstacle)
        return status;
    CSRD_TRY_ON_ALL(fluid->comm,
                    read_grid(&obstacle->grid, &fluid->lattice, voxels, archive, error), error);
    CSRD_TRY(enter_scene(obstacle, error));
    csrd_face_take_options(&obstacle->face, &options);
    csrd_face_restore(&obstacle->face, &total);
    return CSRD_OK;
}

static void release(csrd_attachment *self)
{
    csrd_distance_grid_free(&((csrd_obstacle *)self)->grid);
}

static void detached(csrd_attachment *self)
{
    const csrd_owner *owner = (csrd_owner *)self;
    csrd_dynamics_forget(self->fluid, CSRD_THINGS_OBSTACLES,
                         owner->group.span.first - owner->surfaces->solids.obstacles.first,
                         csrd_owned_count(owner));
    csrd_owner_detached(self);
}

const csrd_attachment_kind csrd_obstacle_kind = {
    .name = "obstacle",
    .save = save,
    .load = load,
    .sequels = {{csrd_face_save_layer, csrd_face_load_layer}},
    .detached = detached,
    .release = release};
