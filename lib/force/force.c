#include "force/force.h"

#include "fluid/bath.h"
#include "force/loops.h"
#include "force/velocity.h"

#include <inttypes.h>
#include <string.h>

#define MOST_FIELD_POINTS (INT64_C(1) << 32)
#define MOST_DRAG 10.0 /* over dt */

struct csrd_force {
    csrd_attachment attachment;
    csrd_force_options options; /* its field is `table` */
    double *table;
};

csrd_force_options csrd_force_defaults(void)
{
    return (csrd_force_options){.field_size = {1, 1, 1}, .bead_type = CSRD_ALL_LABELS};
}

/* Clears what a 2D fluid or a missing table leaves unused. */
static csrd_force_options tidied(csrd_force_options options, int dim)
{
    if (dim == 2) {
        options.uniform[2] = options.amplitude[2] = 0;
        options.waves[2] = 0;
        options.rotation[0] = options.rotation[1] = options.magnetic[0] = options.magnetic[1] = 0;
    }
    for (int axis = options.field ? dim : 0; axis < 3; axis++)
        options.field_size[axis] = 1;
    return options;
}

static int64_t table_length(const csrd_force_options *options)
{
    return 3 * options->field_size[0] * options->field_size[1] * options->field_size[2];
}

static csrd_status check_sizes(const csrd_force_options *options, csrd_error *error)
{
    static const char *const waves[] = {"waves[0]", "waves[1]", "waves[2]"};
    static const char *const sizes[] = {"field_size[0]", "field_size[1]", "field_size[2]"};
    for (int axis = 0; axis < 3; axis++) {
        CSRD_TRY(csrd_check_integer(waves[axis], options->waves[axis], -CSRD_LONGEST_SIDE,
                                    CSRD_LONGEST_SIDE, error));
        CSRD_TRY(csrd_check_integer(sizes[axis], options->field_size[axis], 1, CSRD_LONGEST_SIDE,
                                    error));
    }
    return csrd_check_integer("the number of points in field_size", table_length(options) / 3, 1,
                              MOST_FIELD_POINTS, error);
}

static csrd_status check_on_bodies(csrd_on_bodies choice, csrd_error *error)
{
    return csrd_check_integer("on_bodies", (int)choice, CSRD_ON_BODIES_AUTO, CSRD_ON_BODIES_NEVER,
                              error);
}

/* A step checks how far the sum of the forces turns each thing. */
static csrd_status check_velocity_part(const csrd_fluid *fluid, const csrd_force_options *options,
                                       csrd_error *error)
{
    const csrd_model *model = &fluid->options.model;
    CSRD_TRY(csrd_check_vector("rotation", options->rotation, 3, CSRD_PI / 2 / model->dt, error));
    CSRD_TRY(
        csrd_check_vector("magnetic", options->magnetic, 3, 1e30 * model->mass / model->dt, error));
    CSRD_TRY(csrd_check_real("drag", options->drag, 0, MOST_DRAG / model->dt, error));
    CSRD_TRY(csrd_check_real("drag_kT", options->drag_kT, 0, CSRD_HOTTEST * model->kT, error));
    CSRD_TRY(csrd_check_integer("felt_by", (int)options->felt_by, 0, CSRD_FELT_BY_SPECIES, error));
    CSRD_TRY(
        csrd_check_integer("bead_type", options->bead_type, CSRD_ALL_LABELS, INT32_MAX, error));
    if (options->bead_type > 0 && options->felt_by != CSRD_FELT_BY_BEADS)
        return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT,
                         "bead_type is set, so felt_by must be CSRD_FELT_BY_BEADS");
    if (options->felt_by == CSRD_FELT_BY_SPECIES && csrd_depends_on_velocity(options))
        return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT,
                         "rotation, magnetic or drag is set, but a force on one species cannot "
                         "depend on velocity");
    if ((options->felt_by == CSRD_FELT_BY_BEADS || options->felt_by == CSRD_FELT_BY_BODIES) &&
        (options->field || !csrd_is_zero(options->uniform) || !csrd_is_zero(options->amplitude)))
        return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT,
                         "felt_by leaves out the solvent, but uniform, amplitude and field act on "
                         "that alone; pull beads and bodies by an interaction");
    return CSRD_OK;
}

static csrd_status check_species(const csrd_force_options *options, csrd_error *error)
{
    if (options->species != 0 && options->felt_by != CSRD_FELT_BY_SPECIES)
        return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT,
                         "species is set, so felt_by must be CSRD_FELT_BY_SPECIES");
    return csrd_check_integer("species", options->species, 0, CSRD_SPECIES_LIMIT - 1, error);
}

static csrd_status check(const csrd_fluid *fluid, const csrd_force_options *options,
                         csrd_error *error)
{
    const csrd_model *model = &fluid->options.model;
    const double most = model->mass * fluid->speed_limit / model->dt;
    CSRD_TRY(csrd_check_vector("uniform", options->uniform, 3, most, error));
    CSRD_TRY(csrd_check_vector("amplitude", options->amplitude, 3, most, error));
    CSRD_TRY(csrd_check_real("phase", options->phase, -2 * CSRD_PI, 2 * CSRD_PI, error));
    CSRD_TRY(check_on_bodies(options->on_bodies, error));
    CSRD_TRY(check_velocity_part(fluid, options, error));
    CSRD_TRY(check_species(options, error));
    CSRD_TRY(check_sizes(options, error));
    for (int64_t i = 0; options->field && i < table_length(options); i++)
        if (i % 3 < model->dim && !(fabs(options->field[i]) <= most))
            return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT,
                             "field[%" PRId64 "] is %g, but must be from %g to %g", i,
                             options->field[i], -most, most);
    return CSRD_OK;
}

/* Everything but the table's values. Returns whether there is a table. */
static bool archive_options(csrd_force_options *options, csrd_archive *archive)
{
    bool has_table = options->field;
    csrd_archive_reals(archive, options->uniform, 3);
    csrd_archive_reals(archive, options->amplitude, 3);
    csrd_archive_integers(archive, options->waves, 3);
    csrd_archive_reals(archive, &options->phase, 1);
    csrd_archive_integers(archive, options->field_size, 3);
    csrd_archive_flag(archive, &has_table);
    return has_table;
}

static void save(csrd_attachment *force, csrd_archive *archive)
{
    csrd_force *self = (csrd_force *)force;
    if (archive_options(&self->options, archive))
        csrd_archive_reals(archive, self->table, table_length(&self->options));
}

static bool save_on_bodies(csrd_attachment *self, csrd_archive *archive)
{
    return csrd_archive_int(archive, (int)((csrd_force *)self)->options.on_bodies) !=
           CSRD_ON_BODIES_AUTO;
}

static bool save_velocity_part(csrd_attachment *self, csrd_archive *archive)
{
    csrd_force_options *options = &((csrd_force *)self)->options;
    csrd_archive_reals(archive, options->rotation, 3);
    csrd_archive_reals(archive, options->magnetic, 3);
    csrd_archive_reals(archive, &options->drag, 1);
    csrd_archive_reals(archive, &options->drag_kT, 1);
    options->felt_by = (csrd_felt_by)csrd_archive_int(archive, (int)options->felt_by);
    options->bead_type = csrd_archive_int(archive, options->bead_type);
    return csrd_depends_on_velocity(options) || options->drag_kT != 0 ||
           options->felt_by != CSRD_FELT_BY_ALL;
}

static bool save_species(csrd_attachment *self, csrd_archive *archive)
{
    int64_t *species = &((csrd_force *)self)->options.species;
    csrd_archive_integers(archive, species, 1);
    return *species != 0;
}

static void write_whole_force(void *force, csrd_archive *archive)
{
    save(force, archive);
    (void)save_on_bodies(force, archive);
    (void)save_velocity_part(force, archive);
    (void)save_species(force, archive);
}

static csrd_status copy_checked(const csrd_fluid *fluid, const csrd_force_options *options,
                                const csrd_force *old, csrd_force *copy, csrd_error *error)
{
    CSRD_CHECK_RESERVED(options, error);
    copy->options = tidied(*options, fluid->lattice.dim);
    /* Options from csrd_force_get_options point to the table in use, which must then stay. */
    const bool keeps_table = options->field && options->field == old->table;
    if (keeps_table &&
        memcmp(copy->options.field_size, old->options.field_size, sizeof options->field_size) != 0)
        return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT,
                         "field_size has changed, but field is still the force's own table");
    CSRD_TRY(check(fluid, &copy->options, error));
    copy->table = keeps_table ? old->table : NULL;
    if (keeps_table || !options->field)
        return CSRD_OK;
    int64_t length = table_length(&copy->options);
    copy->table = csrd_allocate(length, sizeof *copy->table);
    if (!copy->table)
        return CSRD_FAIL_MEMORY(error, "the force's field");
    copy->options.field = memcpy(copy->table, options->field, (size_t)length * sizeof *copy->table);
    return CSRD_OK;
}

csrd_status csrd_force_set_options(csrd_force *force, const csrd_force_options *options,
                                   csrd_error *error)
{
    CSRD_TRY(csrd_attachment_check(force, "force", error));
    const csrd_fluid *fluid = force->attachment.fluid;
    csrd_force next = {.attachment = force->attachment};
    csrd_status status =
        csrd_comm_agree(fluid->comm, copy_checked(fluid, options, force, &next, error), error);
    if (status == CSRD_OK)
        status = csrd_attachment_check_same(fluid, write_whole_force, &next, error);
    if (next.table != force->table)
        free(status == CSRD_OK ? force->table : next.table);
    if (status == CSRD_OK)
        *force = next;
    return status;
}

csrd_status csrd_force_create(csrd_fluid *fluid, const csrd_force_options *options,
                              csrd_force **force, csrd_error *error)
{
    CSRD_BEGIN_CREATE(fluid, force, error);
    csrd_status status = CSRD_OK;
    csrd_force *made =
        csrd_attachment_create(fluid, &csrd_force_kind, sizeof *made, &status, error);
    const csrd_force_options defaults = csrd_force_defaults();
    if (made)
        status = csrd_force_set_options(made, options ? options : &defaults, error);
    *force = csrd_attachment_finish(made, status);
    return status;
}

csrd_status csrd_force_get_options(const csrd_force *force, csrd_force_options *options,
                                   csrd_error *error)
{
    CSRD_TRY(csrd_attachment_check(force, "force", error));
    CSRD_REQUIRE(options, error);
    *options = force->options;
    return CSRD_OK;
}

csrd_status csrd_force_claim(csrd_fluid *fluid, csrd_force **force, csrd_error *error)
{
    return csrd_attachment_claim(fluid, &csrd_force_kind, "force", force, error);
}

void csrd_force_destroy(csrd_force *force)
{
    csrd_attachment_destroy(force);
}

const csrd_force_options *csrd_options_of_force(const csrd_attachment *force)
{
    return &((const csrd_force *)force)->options;
}

bool csrd_any_depends_on_velocity(const csrd_plan *plan)
{
    bool any = false;
    CSRD_EACH_OF_KIND (each, plan->forces, &csrd_force_kind)
        any |= csrd_depends_on_velocity(csrd_options_of_force(each));
    return any;
}

void csrd_forces_accelerate(const csrd_plan *plan, const csrd_chunk_visit *visit,
                            csrd_chunk_vectors *half_kick)
{
    csrd_force_loop *kick = CSRD_SIMD_PICK(plan->fluid->options.kernel, csrd_force_kick);
    CSRD_EACH_OF_KIND (each, plan->forces, &csrd_force_kind)
        kick(plan->fluid, &((csrd_force *)each)->options, visit, plan->duration,
             each == plan->forces ? NULL : half_kick, half_kick);
}

bool csrd_forces_kick_evenly(const csrd_plan *plan, double half_kick[3])
{
    const double factor = csrd_half_kick_per_force(plan->fluid, plan->duration);
    half_kick[0] = half_kick[1] = half_kick[2] = 0;
    CSRD_EACH_OF_KIND (each, plan->forces, &csrd_force_kind) {
        const csrd_force_options *force = &((csrd_force *)each)->options;
        if (csrd_force_has_wave(force) || force->field || force->felt_by == CSRD_FELT_BY_SPECIES)
            return false;
        for (int axis = 0; axis < 3; axis++)
            half_kick[axis] += factor * force->uniform[axis];
    }
    return true;
}

void csrd_forces_spare_bodies(csrd_fluid *fluid)
{
    CSRD_EACH_OF_KIND (each, fluid->attachments, &csrd_force_kind)
        ((csrd_force *)each)->options.on_bodies = CSRD_ON_BODIES_NEVER;
}

static csrd_status load(csrd_fluid *fluid, csrd_archive *archive, csrd_error *error)
{
    csrd_force_options options = csrd_force_defaults();
    bool has_table = archive_options(&options, archive);
    CSRD_TRY(csrd_archive_status(archive, error));
    CSRD_TRY(has_table ? check_sizes(&options, error) : CSRD_OK);
    double *table = NULL;
    csrd_status status =
        has_table ? csrd_archive_read_table(archive, table_length(&options), "field", &table, error)
                  : CSRD_OK;
    status = csrd_comm_agree(fluid->comm, status, error);
    options.field = table;
    csrd_force *force;
    if (status == CSRD_OK)
        status = csrd_force_create(fluid, &options, &force, error);
    free(table);
    return status;
}

static csrd_status load_on_bodies(csrd_attachment *self, csrd_archive *archive, csrd_error *error)
{
    csrd_on_bodies *choice = &((csrd_force *)self)->options.on_bodies;
    *choice = (csrd_on_bodies)csrd_archive_int(archive, 0);
    return check_on_bodies(*choice, error);
}

static csrd_status load_velocity_part(csrd_attachment *self, csrd_archive *archive,
                                      csrd_error *error)
{
    csrd_force_options *options = &((csrd_force *)self)->options;
    (void)save_velocity_part(self, archive);
    *options = tidied(*options, self->fluid->lattice.dim);
    return check_velocity_part(self->fluid, options, error);
}

static csrd_status load_species(csrd_attachment *self, csrd_archive *archive, csrd_error *error)
{
    (void)save_species(self, archive);
    return check_species(&((csrd_force *)self)->options, error);
}

static void release(csrd_attachment *self)
{
    free(((csrd_force *)self)->table);
}

const csrd_attachment_kind csrd_force_kind = {.name = "force",
                                              .save = save,
                                              .load = load,
                                              .sequels = {{save_on_bodies, load_on_bodies},
                                                          {save_velocity_part, load_velocity_part},
                                                          {save_species, load_species}},
                                              .release = release};
