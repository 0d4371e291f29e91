#include "base/layer.h"

#include "base/error.h"

#define NARROWEST 0.01 /* cells */
#define WIDEST 1e6
#define DEEPEST (-20.0) /* kT */
#define HIGHEST 1e6

csrd_status csrd_check_layer(const csrd_model *model, const csrd_layer *layer, csrd_error *error)
{
    if (layer->width != 0)
        CSRD_TRY(csrd_check_real("layer.width, unless 0,", layer->width, NARROWEST * model->cell,
                                 WIDEST * model->cell, error));
    for (int species = 0; species < CSRD_LAYER_SPECIES; species++) {
        const double energy = layer->energies[species];
        if (!(energy >= DEEPEST * model->kT && energy <= HIGHEST * model->kT))
            return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT,
                             "layer.energies[%d] is %g, but must be from %g to %g", species, energy,
                             DEEPEST * model->kT, HIGHEST * model->kT);
        if (energy != 0 && layer->width == 0)
            return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT,
                             "layer.energies[%d] is %g, but the layer's width is 0", species,
                             energy);
    }
    return CSRD_OK;
}

void csrd_layer_archive(csrd_layer *layer, csrd_archive *archive)
{
    csrd_archive_reals(archive, &layer->width, 1);
    csrd_archive_reals(archive, layer->energies, CSRD_LAYER_SPECIES);
}

bool csrd_layers_are_equal(const csrd_layer *first, const csrd_layer *second)
{
    bool are = first->width == second->width;
    for (int species = 0; species < CSRD_LAYER_SPECIES; species++)
        are &= first->energies[species] == second->energies[species];
    return are;
}
