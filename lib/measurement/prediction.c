/* The theory of a fluid as it stands, with what is attached to it. */
#include <csrd/theory.h>

#include "base/model.h"
#include "chirality/chirality.h"
#include "fluid/density.h"
#include "surface/surfaces.h"
#include "theory/check.h"
#include "thermostat/thermostat.h"

#include <string.h>

/* No-slip walls damp the waves that are longer than their gap, as a box of that side would. */
static void take_walls(const csrd_fluid *fluid, int64_t box[3])
{
    const csrd_solids *solids = csrd_solids_of(fluid);
    CSRD_EACH (number, solids->walls) {
        const csrd_solid *wall = &solids->list.items[number];
        const double gap = fmax(2, (double)fluid->options.box[wall->shape.axis]);
        for (int axis = 0; !wall->boundary.slip && axis < fluid->lattice.dim; axis++)
            box[axis] = (int64_t)fmin((double)box[axis], gap);
    }
}

csrd_status csrd_fluid_get_theory(csrd_fluid *fluid, csrd_theory *theory, csrd_error *error)
{
    CSRD_TRY(csrd_fluid_check(fluid, error));
    csrd_model model = fluid->options.model;
    double free_cells = 0; /* which leaves per_cell as it is */
    if (!csrd_theta_is_uniform(fluid, &model.theta))
        return CSRD_FAIL(error, CSRD_ERROR_STATE,
                         "the fluid's theta varies from place to place, so it has no one theory; "
                         "use csrd_theory_predict with each theta");
    if (!fluid->mixture.exists)
        CSRD_TRY(csrd_fluid_find_free_cells(fluid, &free_cells, error));
    model.per_cell = csrd_fluid_true_per_cell(fluid, free_cells, CSRD_DENSITY_SLACK);
    csrd_theory_options options = csrd_theory_defaults();
    memcpy(options.box, fluid->options.box, sizeof options.box);
    take_walls(fluid, options.box);
    model.kT = csrd_steady_kT(fluid, csrd_solids_of(fluid));
    options.thermostat = csrd_thermostat_holds_all(fluid, &model.kT);
    if (csrd_theory_check(&model, &options, NULL) != CSRD_OK)
        options.thermostat = false;
    return csrd_theory_predict(&model, &options, theory, error);
}
