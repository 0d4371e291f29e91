#include "checkpoint/description.h"

#include "checkpoint/attachments.h"
#include "fluid/inside.h"
#include "fluid/species.h"

#include <float.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

typedef struct fluid_state {
    csrd_fluid_options options;
    int64_t step, flights;
    double shift[3];
} fluid_state;

static void archive_state(csrd_archive *archive, fluid_state *state)
{
    csrd_fluid_options *options = &state->options;
    csrd_model *model = &options->model;
    model->dim = csrd_archive_int(archive, model->dim);
    double *const reals[] = {&model->omega, &model->theta, &model->per_cell, &model->dt,
                             &model->kT,    &model->mass,  &model->cell};
    for (size_t i = 0; i < sizeof reals / sizeof *reals; i++)
        csrd_archive_reals(archive, reals[i], 1);
    csrd_archive_integers(archive, options->box, 3);
    csrd_archive_reals(archive, options->origin, 3);
    csrd_archive_word(archive, &options->seed);
    csrd_archive_flag(archive, &options->grid_shift);
    csrd_archive_flag(archive, &options->empty);
    csrd_archive_integers(archive, &state->step, 1);
    csrd_archive_integers(archive, &state->flights, 1);
    csrd_archive_reals(archive, state->shift, 3);
}

typedef struct section_name {
    char text[CSRD_SECTION_NAME_BYTES];
} section_name;

/* Those that continue the section "wall" are "wall 2", "wall 3" and so on. */
static section_name name_of_sequel(const char *first, int index)
{
    section_name name;
    (void)snprintf(name.text, sizeof name.text, "%s %d", first, index + 2);
    return name;
}

static void write_attachment(csrd_attachment *each, csrd_section_writer *writer)
{
    each->kind->save(each, &writer->archive);
    csrd_section_finish(writer, each->kind->name);
    for (int k = 0; k < CSRD_MOST_SEQUELS && each->kind->sequels[k].save; k++)
        if (each->kind->sequels[k].save(each, &writer->archive))
            csrd_section_finish(writer, name_of_sequel(each->kind->name, k).text);
        else
            csrd_section_drop(writer);
}

static void archive_density(csrd_archive *archive, csrd_fluid *fluid)
{
    csrd_archive_flag(archive, &fluid->density.keeps_solvent);
    csrd_archive_reals(archive, &fluid->density.restored, 1);
    csrd_archive_integers(archive, &fluid->renumberings, 1);
}

static void archive_mixture(csrd_archive *archive, csrd_mixture *mixture, csrd_sum *chemical_work)
{
    csrd_archive_flag(archive, &mixture->exists);
    csrd_archive_integers(archive, mixture->counts, CSRD_DISTINCT_SPECIES);
    csrd_archive_reals(archive, mixture->cells, CSRD_DISTINCT_SPECIES);
    csrd_archive_reals(archive, &mixture->kT, 1);
    csrd_archive_sums(archive, chemical_work, 1);
}

csrd_status csrd_description_write(csrd_fluid *fluid, csrd_section_writer *writer,
                                   csrd_error *error)
{
    csrd_archive *archive = &writer->archive;
    fluid_state state = {.options = fluid->options, .step = fluid->step, .flights = fluid->flights};
    memcpy(state.shift, fluid->pending->shift, sizeof state.shift);
    archive_state(archive, &state);
    csrd_section_finish(writer, "fluid");
    if (state.options.model.collision != CSRD_COLLISION_SRD) {
        (void)csrd_archive_int(archive, (int)state.options.model.collision);
        csrd_section_finish(writer, "collision");
    }
    if (state.options.precision != CSRD_PRECISION_DOUBLE) {
        (void)csrd_archive_int(archive, (int)state.options.precision);
        csrd_section_finish(writer, "precision");
    }
    if (fluid->streamed > 0) {
        csrd_archive_reals(archive, &fluid->streamed, 1);
        csrd_section_finish(writer, "fluid 2");
    }
    if (fluid->density.keeps_solvent || fluid->density.restored > 0 || fluid->renumberings > 0) {
        archive_density(archive, fluid);
        csrd_section_finish(writer, "fluid 3");
    }
    csrd_sum chemical_work = csrd_total_chemical_work(fluid);
    if (fluid->mixture.exists || chemical_work != 0) {
        archive_mixture(archive, &fluid->mixture, &chemical_work);
        csrd_section_finish(writer, "fluid 4");
    }

    CSRD_EACH_ATTACHMENT (each, fluid, save) {
        if (csrd_stored_kind(each->kind->name) != each->kind)
            return CSRD_FAIL(error, CSRD_ERROR_STATE, "a checkpoint cannot hold a %s",
                             each->kind->name);
        write_attachment(each, writer);
    }
    return csrd_comm_agree(fluid->comm, csrd_section_writer_status(writer, error), error);
}

static csrd_status check_state(const fluid_state *state, csrd_error *error)
{
    const double greatest_shift = state->options.grid_shift ? 1 - 0x1p-30 : 0;
    CSRD_TRY(csrd_fluid_check_options(&state->options, error));
    CSRD_TRY(csrd_check_integer("step", state->step, 0, CSRD_LAST_STEP, error));
    CSRD_TRY(csrd_check_integer("flights", state->flights, 0, CSRD_LAST_STEP, error));
    for (int axis = 0; axis < 3; axis++)
        CSRD_TRY(csrd_check_real("shift", state->shift[axis], 0,
                                 axis < state->options.model.dim ? greatest_shift : 0, error));
    return CSRD_OK;
}

static csrd_status read_state(csrd_section_reader *reader, int64_t most_cells, fluid_state *state,
                              csrd_error *error)
{
    CSRD_TRY(csrd_section_peek(reader, error));
    if (strcmp(reader->section.name, "fluid") != 0)
        return CSRD_FAIL(error, CSRD_ERROR_FORMAT, "its first section is '%s', not 'fluid'",
                         reader->section.name);
    CSRD_TRY(csrd_section_open(reader, false, error));
    archive_state(&reader->archive, state);
    csrd_status status = reader->archive.failed ? CSRD_OK : check_state(state, error);
    CSRD_TRY(csrd_section_close(reader, status, error));
    const int64_t *box = state->options.box;
    int64_t cells = box[0] * box[1] * (state->options.model.dim == 3 ? box[2] : 1);
    if (cells > most_cells)
        return CSRD_FAIL(error, CSRD_ERROR_FORMAT,
                         "it claims a box of %" PRId64 " cells, past the limit of %" PRId64
                         "; raise most_cells if you trust it",
                         cells, most_cells);
    return CSRD_OK;
}

/* The fluid cannot be made without its rule and its precision, so those come right after it, unless
 * they are the defaults. */
static csrd_status read_choice(csrd_section_reader *reader, const char *name,
                               csrd_fluid_options *options, csrd_error *error)
{
    if (!csrd_sections_remain(reader))
        return CSRD_OK;
    CSRD_TRY(csrd_section_peek(reader, error));
    if (strcmp(reader->section.name, name) != 0)
        return CSRD_OK;
    CSRD_TRY(csrd_section_open(reader, false, error));
    if (strcmp(name, "collision") == 0)
        options->model.collision = (csrd_collision)csrd_archive_int(&reader->archive, 0);
    else
        options->precision = (csrd_precision)csrd_archive_int(&reader->archive, 0);
    return csrd_section_close(reader, csrd_fluid_check_options(options, error), error);
}

static csrd_status read_streamed(csrd_section_reader *reader, csrd_fluid *fluid, csrd_error *error)
{
    CSRD_TRY(csrd_section_open(reader, false, error));
    csrd_archive_reals(&reader->archive, &fluid->streamed, 1);
    const double most = 2 * (double)fluid->flights * fluid->options.model.dt;
    return csrd_section_close(
        reader, csrd_check_real("the time streamed", fluid->streamed, 0, most, error), error);
}

static csrd_status read_density(csrd_section_reader *reader, csrd_fluid *fluid, csrd_error *error)
{
    CSRD_TRY(csrd_section_open(reader, false, error));
    archive_density(&reader->archive, fluid);
    reader->archive.failed |= fluid->renumberings < 0 || fluid->renumberings > CSRD_LAST_STEP;
    csrd_fluid_options restored = fluid->options;
    if (fluid->density.restored != 0)
        restored.model.per_cell = fluid->density.restored;
    return csrd_section_close(reader, csrd_fluid_check_options(&restored, error), error);
}

static csrd_status read_mixture(csrd_section_reader *reader, csrd_fluid *fluid, csrd_error *error)
{
    csrd_mixture *mixture = &fluid->mixture;
    csrd_sum chemical_work = 0;
    CSRD_TRY(csrd_section_open(reader, false, error));
    archive_mixture(&reader->archive, mixture, &chemical_work);
    fluid->workers->chemical_work = csrd_comm_rank(fluid->comm) == 0 ? chemical_work : 0;
    for (int species = 0; species < CSRD_DISTINCT_SPECIES; species++)
        reader->archive.failed |=
            mixture->counts[species] < 0 || mixture->counts[species] > CSRD_MOST_PARTICLES ||
            !(mixture->cells[species] >= 0 && mixture->cells[species] <= DBL_MAX);
    return csrd_section_close(reader, CSRD_OK, error);
}

static csrd_status read_sequel(csrd_section_reader *reader, csrd_attachment *last, int index,
                               csrd_error *error)
{
    CSRD_TRY(csrd_section_open(reader, last->kind->loads_in_pieces, error));
    return csrd_section_close(
        reader, last->kind->sequels[index].load(last, &reader->archive, error), error);
}

static csrd_status read_attachment(csrd_section_reader *reader, csrd_fluid *fluid,
                                   csrd_error *error)
{
    CSRD_TRY(csrd_section_peek(reader, error));
    const char *name = reader->section.name;
    csrd_attachment *last = fluid->attachments;
    while (last && last->next)
        last = last->next;
    if (!last && strcmp(name, "fluid 2") == 0)
        return read_streamed(reader, fluid, error);
    if (!last && strcmp(name, "fluid 3") == 0)
        return read_density(reader, fluid, error);
    if (!last && strcmp(name, "fluid 4") == 0)
        return read_mixture(reader, fluid, error);
    for (int k = 0; last && k < CSRD_MOST_SEQUELS && last->kind->sequels[k].load; k++)
        if (strcmp(name, name_of_sequel(last->kind->name, k).text) == 0)
            return read_sequel(reader, last, k, error);
    const csrd_attachment_kind *kind = csrd_stored_kind(name);
    if (!kind && reader->section.is_optional) {
        csrd_section_skip(reader);
        return CSRD_OK;
    }
    if (!kind)
        return CSRD_FAIL(error, CSRD_ERROR_FORMAT,
                         "it has a section '%s', which needs a newer libcsrd than %s", name,
                         csrd_version());
    CSRD_TRY(csrd_section_open(reader, kind->loads_in_pieces, error));
    csrd_status status = kind->load(fluid, &reader->archive, error);
    for (csrd_attachment *each = fluid->attachments; each; each = each->next)
        each->unclaimed = true;
    return csrd_section_close(reader, status, error);
}

csrd_status csrd_description_read(csrd_section_reader *reader,
                                  const csrd_checkpoint_options *options, csrd_fluid **fluid,
                                  csrd_error *error)
{
    fluid_state state = {0};
    CSRD_TRY(read_state(reader, options->most_cells, &state, error));
    CSRD_TRY(read_choice(reader, "collision", &state.options, error));
    CSRD_TRY(read_choice(reader, "precision", &state.options, error));
    csrd_fluid_options wishes = state.options;
    wishes.empty = true;
    wishes.threads = options->threads;
    wishes.kernel = options->kernel;
    wishes.decomposition = options->decomposition;
    CSRD_TRY(csrd_fluid_create(&wishes, fluid, error));

    (*fluid)->options.empty = state.options.empty;
    (*fluid)->step = state.step;
    (*fluid)->flights = state.flights;
    /* Release 1.0 did not store the time streamed. In a later file, a section replaces this. */
    (*fluid)->streamed = state.flights > 0 ? state.options.model.dt : 0;
    memcpy((*fluid)->pending->shift, state.shift, sizeof state.shift);
    while (csrd_sections_remain(reader))
        CSRD_TRY(read_attachment(reader, *fluid, error));
    return CSRD_OK;
}
