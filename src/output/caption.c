#include "output/caption.h"

#include "cli/parse.h"
#include "for_command.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void caption_add(caption *said, const char *format, ...)
{
    const size_t used = strlen(said->text);
    va_list values;
    va_start(values, format);
    (void)vsnprintf(said->text + used, sizeof said->text - used, format, values);
    va_end(values);
}

caption caption_of(const csrd_model *model, const char *varied)
{
    const struct {
        const char *name, *symbol;
        double value;
    } all[] = {{"omega", "ω", model->omega},
               {"theta", "θ", model->theta},
               {"per_cell", "λ", model->per_cell},
               {"dt", "Δt", model->dt},
               {"kT", "kT", model->kT},
               {"mass", "m", model->mass},
               {"cell", "l", model->cell}};
    caption said = {""};
    caption_add(&said, "%dD %s", model->dim, csrd_collision_name(model->collision));
    for (size_t i = csrd_is_andersen(model->collision) ? 2 : 0; i < sizeof all / sizeof *all; i++)
        if (!varied || find_word(varied, all[i].name) < 0)
            caption_add(&said, ",  %s = %.4g", all[i].symbol, all[i].value);
    return said;
}

void caption_box(caption *said, const csrd_fluid_options *fluid)
{
    for (int axis = 0; axis < fluid->model.dim; axis++)
        caption_add(said, "%s%" PRId64, axis ? " × " : "\\n", fluid->box[axis]);
    caption_add(said, " cells, seed %" PRIu64 ", ", fluid->seed);
    if (fluid->precision == CSRD_PRECISION_SINGLE)
        caption_add(said, "single precision, ");
}
