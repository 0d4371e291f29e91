#include "surface/face.h"

#include "fluid/bath.h"
#include "surface/density.h"

csrd_status csrd_face_check(const csrd_fluid *fluid, const csrd_wall_options *options,
                            csrd_error *error)
{
    CSRD_TRY(csrd_check_vector("velocity", options->velocity, fluid->lattice.dim,
                               fluid->speed_limit, error));
    if (!options->slip && !fluid->options.grid_shift)
        return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT,
                         "slip is false, but must be true in a fluid without the grid shift: no "
                         "cell would reach into the wall");
    CSRD_TRY(csrd_check_temperature(fluid, options->kT, error));
    CSRD_TRY(csrd_check_conversion(&options->conversion, error));
    CSRD_TRY(csrd_check_layer(&fluid->options.model, &options->layer, error));
    return csrd_check_fractions(options->fractions, true, error);
}

void csrd_face_take_options(csrd_face *face, const csrd_wall_options *options)
{
    const double *v = options->velocity;
    face->options = *options;
    csrd_face_solid(face)->boundary =
        (csrd_boundary){.slip = options->slip,
                        .kT = options->kT,
                        .sliding = {v[0], v[1], v[2]},
                        .conversion = options->conversion,
                        .fractions = face->options.fractions,
                        .species_used = csrd_fractions_used(options->fractions),
                        .layer = options->layer};
}

csrd_status csrd_face_change_options(csrd_face *face, const csrd_wall_options *options,
                                     csrd_error *error)
{
    csrd_surfaces *surfaces = face->owner.surfaces;
    const csrd_wall_options old = face->options;
    csrd_face_take_options(face, options);
    if (csrd_layers_are_equal(&old.layer, &options->layer))
        return CSRD_OK;
    if (options->layer.width == 0) {
        csrd_surfaces_note_removal(surfaces);
        return csrd_fluid_check(face->owner.attachment.fluid, error);
    }
    csrd_face_solid(face)->has_new_layer = old.layer.width == 0;
    const csrd_status status =
        old.layer.width == 0
            ? csrd_surfaces_carve(surfaces, csrd_count_solids(&surfaces->solids), error)
            : csrd_surfaces_follow_resizing(surfaces, error);
    csrd_face_solid(face)->has_new_layer = false;
    if (status != CSRD_OK)
        csrd_face_take_options(face, &old);
    return status;
}

csrd_page csrd_face_total(const csrd_face *face)
{
    csrd_page total =
        csrd_ledger_total(&csrd_face_solid(face)->ledger, face->owner.attachment.fluid);
    for (int axis = 0; axis < 3; axis++) {
        total.takings.contacts[0][axis] += total.takings.momentum[axis];
        total.takings.momentum[axis] = 0;
    }
    return total;
}

csrd_status csrd_face_get_uptake(const csrd_face *face, csrd_wall_uptake *uptake, csrd_error *error)
{
    const csrd_fluid *fluid = face->owner.attachment.fluid;
    CSRD_REQUIRE_ON_ALL(fluid->comm, uptake, error);
    const csrd_page total = csrd_face_total(face);
    *uptake = (csrd_wall_uptake){.heat = fluid->options.model.kT / 2 *
                                         csrd_sum_value(total.takings.twice_heat),
                                 .crushed = (int64_t)total.takings.crushed};
    for (int axis = 0; axis < 3; axis++)
        uptake->momentum[axis] = fluid->options.model.mass * fluid->thermal_speed *
                                 csrd_contact_momentum(&total.takings, axis);
    for (int species = 0; species < CSRD_SPECIES_LIMIT; species++)
        uptake->species[species] = (int64_t)total.species[species];
    return CSRD_OK;
}

void csrd_face_restore(csrd_face *face, const csrd_page *total)
{
    if (csrd_comm_rank(face->owner.attachment.fluid->comm) == 0)
        csrd_face_solid(face)->ledger.pages[0] = *total;
}

void csrd_face_archive_options(csrd_wall_options *options, csrd_archive *archive)
{
    csrd_archive_flag(archive, &options->slip);
    csrd_archive_reals(archive, options->velocity, 3);
    csrd_archive_reals(archive, &options->kT, 1);
    csrd_archive_reals(archive, options->fractions, CSRD_SPECIES_LIMIT);
}

void csrd_face_archive_ledger(csrd_page *total, csrd_archive *archive)
{
    csrd_archive_sums(archive, total->takings.contacts[0], 3);
    csrd_archive_sums(archive, &total->takings.twice_heat, 1);
    csrd_archive_integers(archive, (int64_t *)total->species, CSRD_SPECIES_LIMIT);
}

void csrd_face_archive_more(csrd_wall_options *options, csrd_page *total, csrd_archive *archive)
{
    uint64_t crushed = (uint64_t)total->takings.crushed;
    csrd_archive_sums(archive, total->takings.contacts[1], 3);
    csrd_archive_word(archive, &crushed);
    total->takings.crushed = crushed;
    csrd_conversion_archive(&options->conversion, archive);
}

bool csrd_face_save_layer(csrd_attachment *self, csrd_archive *archive)
{
    csrd_layer *layer = &((csrd_face *)self)->options.layer;
    csrd_layer_archive(layer, archive);
    return layer->width != 0;
}

csrd_status csrd_face_load_layer(csrd_attachment *self, csrd_archive *archive, csrd_error *error)
{
    csrd_face *face = (csrd_face *)self;
    csrd_layer_archive(&face->options.layer, archive);
    csrd_face_take_options(face, &face->options);
    return csrd_check_layer(&self->fluid->options.model, &face->options.layer, error);
}
