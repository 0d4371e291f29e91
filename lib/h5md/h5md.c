/* The public calls: they gather on every rank, and keep HDF5 quiet while rank 0 writes. */
#include <csrd/particles.h>

#include "base/error.h"
#include "base/memory.h"
#include "base/parameters.h"
#include "base/strided.h"
#include "h5md/frame.h"

#include <inttypes.h>
#include <string.h>

/* Runs a statement with HDF5's error printing off, and then puts the host's setting back. */
#define QUIETLY(statement)                                                                         \
    H5E_BEGIN_TRY                                                                                  \
    {                                                                                              \
        statement;                                                                                 \
    }                                                                                              \
    H5E_END_TRY

struct csrd_h5md {
    bool writes; /* on this rank */
    csrd_h5file file;
    int64_t every;
    int64_t images_since; /* -1 if the layout has no images */
    int64_t renumberings; /* the fluid's, at the latest frame */
    int64_t *ids;         /* NULL for the first ones */
    csrd_layout layout;
    csrd_frame_buffers buffers;
};

csrd_h5md_options csrd_h5md_defaults(void)
{
    return (csrd_h5md_options){.every = 1, .count = CSRD_ALL_PARTICLES};
}

void csrd_h5md_destroy(csrd_h5md *h5md)
{
    if (!h5md)
        return;
    if (h5md->writes)
        QUIETLY(csrd_h5file_close(&h5md->file));
    free(h5md->ids);
    free(h5md->layout.series);
    csrd_frame_buffers_free(&h5md->buffers);
    free(h5md);
}

static csrd_status check_arguments(const csrd_fluid *fluid, const char *path,
                                   csrd_h5md_options *options, csrd_h5md **h5md, csrd_error *error)
{
    const int64_t particles = csrd_fluid_particle_count(fluid);
    CSRD_REQUIRE(path, error);
    CSRD_REQUIRE(h5md, error);
    CSRD_CHECK_RESERVED(options, error);
    CSRD_TRY(csrd_check_integer("mode", options->mode, CSRD_H5MD_NEW, CSRD_H5MD_RECOVER, error));
    CSRD_TRY(csrd_check_integer("every", options->every, 1, INT64_MAX, error));
    CSRD_TRY(csrd_check_integer("count", options->count, options->ids ? 0 : CSRD_ALL_PARTICLES,
                                particles, error));
    if (options->count == CSRD_ALL_PARTICLES)
        options->count = particles;
    CSRD_TRY(csrd_check_units(options->length_unit, options->time_unit, error));
    return csrd_parameters_check(options->parameters, error);
}

static csrd_status count_parts(const csrd_fluid *fluid, int64_t solvent,
                               const csrd_h5md_extras *extras, csrd_layout *layout,
                               csrd_error *error)
{
    CSRD_TRY(csrd_layout_count(layout, solvent, extras, error));
    if (!extras || layout->counts[CSRD_PART_SOLUTES] == 0)
        return CSRD_OK;
    if (csrd_fluid_rank(fluid) > 0)
        return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT,
                         "rank %d has solutes to write, but must leave them all to rank 0",
                         csrd_fluid_rank(fluid));
    csrd_fluid_options options;
    CSRD_TRY(csrd_fluid_get_options(fluid, &options, error));
    return csrd_solutes_check(options.model.dim, extras->solutes, error);
}

static csrd_status allocate(const csrd_fluid *fluid, const csrd_h5md_options *options,
                            csrd_h5md **made, csrd_error *error)
{
    csrd_h5md *self = *made = csrd_allocate_zeroed(1, sizeof *self);
    if (!self)
        return CSRD_FAIL_MEMORY(error, "a trajectory");
    self->every = options->every;
    CSRD_TRY(count_parts(fluid, options->count, options->extras, &self->layout, error));
    self->ids = options->ids ? csrd_allocate(options->count, sizeof *self->ids) : NULL;
    bool has_images = options->ids || options->count <= csrd_fluid_tracked_count(fluid);
    for (int64_t i = 0; self->ids && i < options->count; i++) {
        self->ids[i] = options->ids[i];
        has_images &= self->ids[i] < csrd_fluid_tracked_count(fluid);
    }
    self->images_since = has_images && options->count > 0 ? csrd_fluid_tracked_since(fluid) : -1;
    if ((options->ids && !self->ids) || !csrd_frame_buffers_init(&self->buffers, options->count) ||
        !csrd_layout_list(&self->layout, has_images))
        return CSRD_FAIL_MEMORY(error, "a trajectory's frame");
    return CSRD_OK;
}

/* The axis of a shear's flow, if it comes after the gradient's; and otherwise 0. */
static int turn_for(const csrd_fluid *fluid)
{
    for (csrd_axis flow = CSRD_Y; flow <= CSRD_Z; flow++)
        for (csrd_axis gradient = CSRD_X; gradient < flow; gradient++)
            if (csrd_fluid_edge_slides(fluid, gradient, flow))
                return (int)flow;
    return 0;
}

static csrd_status take_mark(csrd_fluid *fluid, csrd_state_mark *mark, csrd_error *error)
{
    mark->step = csrd_fluid_step_number(fluid);
    return csrd_fluid_get_hash(fluid, &mark->hash, error);
}

static csrd_status open_file(csrd_h5md *self, csrd_fluid *fluid, const char *path,
                             csrd_metadata *metadata, csrd_error *error)
{
    /* This refuses bad ids before the file is touched. */
    CSRD_TRY(csrd_fluid_read(fluid, metadata->options.count, self->ids, NULL, NULL, NULL, error));
    CSRD_TRY(take_mark(fluid, &metadata->mark, error));
    CSRD_TRY(csrd_fluid_get_totals(fluid, &metadata->totals, error));
    metadata->renumberings = self->renumberings = csrd_fluid_renumberings(fluid);
    metadata->layout = &self->layout;
    self->layout.turn = turn_for(fluid);
    metadata->images_since = self->images_since;
    for (int axis = 0; axis < 3; axis++)
        metadata->is_periodic[axis] = csrd_fluid_is_periodic(fluid, (csrd_axis)axis);
    csrd_status status = CSRD_OK;
    self->writes = csrd_fluid_rank(fluid) == 0;
    if (self->writes)
        QUIETLY(status = csrd_h5file_open(&self->file, path, metadata,
                                          csrd_fluid_step_number(fluid), error));
    return csrd_fluid_agree(fluid, status, error);
}

csrd_status csrd_h5md_create(csrd_fluid *fluid, const char *path, const csrd_h5md_options *options,
                             csrd_h5md **h5md, csrd_error *error)
{
    if (h5md)
        *h5md = NULL;
    csrd_metadata metadata = {.options = options ? *options : csrd_h5md_defaults()};
    CSRD_TRY(csrd_fluid_get_options(fluid, &metadata.fluid, error));
    csrd_h5md *made = NULL;
    csrd_status own = check_arguments(fluid, path, &metadata.options, h5md, error);
    if (own == CSRD_OK)
        own = allocate(fluid, &metadata.options, &made, error);
    csrd_status status = csrd_fluid_agree(fluid, own, error);
    if (status == CSRD_OK && own == CSRD_OK)
        status = open_file(made, fluid, path, &metadata, error);
    if (status == CSRD_OK && h5md)
        *h5md = made;
    else
        csrd_h5md_destroy(made);
    return status;
}

const char *csrd_h5md_warning(const csrd_h5md *h5md)
{
    return h5md && *h5md->file.warning ? h5md->file.warning : NULL;
}

static csrd_status check_frame(const csrd_h5md *self, const csrd_fluid *fluid,
                               const csrd_h5md_extras *extras, csrd_error *error)
{
    csrd_layout now;
    CSRD_TRY(count_parts(fluid, self->layout.counts[CSRD_PART_SOLVENT], extras, &now, error));
    for (int part = 0; self->writes && part < CSRD_MOST_PARTS; part++)
        if (now.counts[part] != self->layout.counts[part])
            return CSRD_FAIL(error, CSRD_ERROR_STATE,
                             "the frame has %" PRId64 " for %s, but the file was made with %" PRId64
                             "; start another trajectory",
                             now.counts[part], csrd_part_group(part).text,
                             self->layout.counts[part]);
    if (self->writes && now.forms != self->layout.forms)
        return CSRD_FAIL(error, CSRD_ERROR_STATE,
                         "the bodies' shapes are not those that the file was made with; start "
                         "another trajectory");
    if (self->images_since >= 0 && self->images_since != csrd_fluid_tracked_since(fluid))
        return CSRD_FAIL(error, CSRD_ERROR_STATE,
                         "the fluid's image counts have stopped or started afresh, as they do with "
                         "new ids, so its paths would break; start another trajectory");
    if (self->writes && self->file.frames > 0 && self->layout.counts[CSRD_PART_SOLVENT] > 0 &&
        self->renumberings != csrd_fluid_renumberings(fluid))
        return CSRD_FAIL(error, CSRD_ERROR_STATE,
                         "the particles have new ids, as after a solid is made, so the file would "
                         "follow other ones; start another trajectory");
    if (self->writes && csrd_fluid_step_number(fluid) < self->file.last_step)
        return CSRD_FAIL(error, CSRD_ERROR_STATE,
                         "the fluid is at step %" PRId64
                         ", but the trajectory has reached step %" PRId64,
                         csrd_fluid_step_number(fluid), self->file.last_step);
    return CSRD_OK;
}

/* The ranks gather a frame even if the file has it already, which only rank 0 knows. */
static csrd_status append(csrd_h5md *self, csrd_fluid *fluid, const csrd_h5md_extras *extras,
                          csrd_error *error)
{
    const int64_t step = csrd_fluid_step_number(fluid);
    csrd_h5file *file = self->writes && step > self->file.last_step ? &self->file : NULL;
    csrd_status status = check_frame(self, fluid, extras, error);
    if (status == CSRD_OK && file)
        status = csrd_h5file_prepare(file, error);
    CSRD_TRY(csrd_fluid_agree(fluid, status, error));
    self->renumberings = csrd_fluid_renumberings(fluid);
    if (file && turn_for(fluid) != 0 && turn_for(fluid) != self->layout.turn && !*file->warning)
        (void)snprintf(file->warning, sizeof file->warning,
                       "'%.400s' is older than the shear, so MDAnalysis will misread its box",
                       file->path);
    status = csrd_frame_put(
        &(csrd_frame){file, &self->layout, &self->buffers, self->ids, fluid, extras}, error);
    if (status == CSRD_OK && file)
        status = csrd_h5file_finish(file, step, error);
    else if (file)
        csrd_h5file_abandon(file);
    return csrd_fluid_agree(fluid, status, error);
}

csrd_status csrd_h5md_write_with(csrd_h5md *h5md, csrd_fluid *fluid, const csrd_h5md_extras *extras,
                                 csrd_error *error)
{
    CSRD_REQUIRE(h5md, error);
    CSRD_REQUIRE(fluid, error);
    csrd_status status = CSRD_OK;
    if (csrd_fluid_step_number(fluid) % h5md->every != 0)
        return status;
    if (!h5md->writes) /* it never starts HDF5 */
        return append(h5md, fluid, extras, error);
    QUIETLY(status = append(h5md, fluid, extras, error));
    return status;
}

csrd_status csrd_h5md_write(csrd_h5md *h5md, csrd_fluid *fluid, csrd_error *error)
{
    return csrd_h5md_write_with(h5md, fluid, NULL, error);
}

csrd_status csrd_h5md_sync(csrd_h5md *h5md, csrd_fluid *fluid, csrd_error *error)
{
    CSRD_REQUIRE(h5md, error);
    csrd_fluid_options options;
    CSRD_TRY(csrd_fluid_get_options(fluid, &options, error));
    csrd_state_mark mark;
    CSRD_TRY(take_mark(fluid, &mark, error));
    csrd_status status = CSRD_OK;
    if (h5md->writes)
        QUIETLY(status = csrd_h5file_sync(&h5md->file, &options.model, mark, error));
    return csrd_fluid_agree(fluid, status, error);
}
