/* Replicas would each solve for the same pins, which takes an angular rule longer than their steps.
 * The linker sends the library's calls here (see make/tests.mk), but for macOS's, which cannot. */
#include "support/test.h"

#include "theory/pinning.h"

#ifndef __APPLE__
typedef bool choosing(const csrd_bulk *bulk, csrd_surface_type type, csrd_pin_choice *choice);
choosing __real_csrd_choose_pinning, __wrap_csrd_choose_pinning;

bool __wrap_csrd_choose_pinning(const csrd_bulk *bulk, csrd_surface_type type,
                                csrd_pin_choice *choice)
{
    static _Thread_local struct {
        double key[8];
        csrd_pin_choice choice;
    } last[CSRD_SURFACE_TYPES];
    const csrd_model *model = &bulk->model;
    const double key[8] = {model->dim,      model->collision, model->omega,     model->theta,
                           model->per_cell, model->dt,        bulk->thermostat, bulk->theta_varies};
    bool is_known = !may_fail_allocation();
    for (int k = 0; k < COUNT_OF(key); k++)
        is_known &= key[k] == last[type].key[k];
    if (is_known) {
        *choice = last[type].choice;
        return true;
    }
    if (!__real_csrd_choose_pinning(bulk, type, choice))
        return false;
    memcpy(last[type].key, key, sizeof key);
    last[type].choice = *choice;
    return true;
}
#endif
