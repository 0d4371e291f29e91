/* The theory of a fluid as it stands, with what is attached to it. */
#include <csrd/theory.h>

#include "base/model.h"
#include "chirality/chirality.h"
#include "fluid/density.h"
#include "surface/surfaces.h"
#include "theory/check.h"
#include "thermostat/thermostat.h"

#include <string.h>

static bool covers_box(const csrd_fluid *fluid, const csrd_region *region)
{
    return csrd_region_bands(region, &fluid->lattice).count == 0;
}

static void note_warmth(double kT, double *least, double *most)
{
    *least = kT > 0 ? fmin(*least, kT) : *least;
    *most = fmax(*most, kT);
}

/* If all the warm surfaces have one temperature, the fluid comes to it. No-slip walls damp the
 * waves that are longer than their gap, as a box of that side would. */
static void take_surfaces(const csrd_scene *scene, csrd_model *model, int64_t box[3])
{
    double least = INFINITY, most = 0;
    for (int number = 0; number < CSRD_FIRST_OBSTACLE + scene->obstacles; number++) {
        const csrd_face *face = scene->faces[number];
        const int across = number / 2;
        note_warmth(face ? face->options.kT : 0, &least, &most);
        for (int axis = 0; face && !face->grid && !face->options.slip && axis < model->dim; axis++)
            box[axis] = (int64_t)fmin((double)box[axis],
                                      fmax(2, (double)scene->fluid->options.box[across]));
    }
    for (int32_t i = 0; i < csrd_scene_count_bodies(scene); i++)
        note_warmth(csrd_scene_solid(scene, CSRD_FIRST_BODY + i)->body.kT, &least, &most);
    if (least == most && !csrd_is_andersen(model->collision))
        model->kT = most;
}

/* Returns whether a thermostat holds every cell. The newest one rules. */
static bool take_kT(const csrd_fluid *fluid, csrd_model *model)
{
    bool is_held = false;
    for (const csrd_attachment *each = fluid->attachments; each; each = each->next) {
        csrd_thermostat_options options;
        if (each->kind == &csrd_thermostat_kind &&
            csrd_thermostat_get_options((const csrd_thermostat *)each, &options, NULL) == CSRD_OK &&
            covers_box(fluid, &options.region)) {
            model->kT = options.kT;
            is_held = true;
        }
    }
    return is_held;
}

static csrd_status take_theta(const csrd_fluid *fluid, csrd_model *model, csrd_error *error)
{
    bool is_uniform = true;
    for (const csrd_attachment *each = fluid->attachments; each; each = each->next) {
        csrd_chirality_options options;
        if (each->kind != &csrd_chirality_kind)
            continue;
        CSRD_TRY(csrd_chirality_get_options((const csrd_chirality *)each, &options, error));
        is_uniform = !options.table && covers_box(fluid, &options.region);
        model->theta = options.theta;
    }
    if (!is_uniform)
        return CSRD_FAIL(error, CSRD_ERROR_STATE,
                         "the fluid's theta varies from place to place, so it has no one theory; "
                         "use csrd_theory_predict with each theta");
    return CSRD_OK;
}

csrd_status csrd_fluid_get_theory(csrd_fluid *fluid, csrd_theory *theory, csrd_error *error)
{
    CSRD_TRY(csrd_fluid_check(fluid, error));
    csrd_model model = fluid->options.model;
    double free_cells;
    CSRD_TRY(take_theta(fluid, &model, error));
    CSRD_TRY(csrd_fluid_find_free_cells(fluid, &free_cells, error));
    model.per_cell = csrd_fluid_true_per_cell(fluid, free_cells, CSRD_DENSITY_SLACK);
    csrd_theory_options options = csrd_theory_defaults();
    memcpy(options.box, fluid->options.box, sizeof options.box);
    if (csrd_surfaces_find(fluid))
        take_surfaces(&csrd_surfaces_find(fluid)->scene, &model, options.box);
    options.thermostat = take_kT(fluid, &model);
    if (csrd_theory_check(&model, &options, NULL) != CSRD_OK)
        options.thermostat = false;
    return csrd_theory_predict(&model, &options, theory, error);
}
