#include "surface/solid/ledger.h"

#include "base/invariant.h"

#include <string.h>

#define COARSE_UNIT 0x1p64

static void add_contact(csrd_takings *takings, int axis, double term)
{
    const bool is_coarse = fabs(term) >= COARSE_UNIT;
    takings->contacts[is_coarse][axis] += csrd_sum_term(is_coarse ? term / COARSE_UNIT : term);
}

double csrd_contact_momentum(const csrd_takings *takings, int axis)
{
    return csrd_sum_value(takings->contacts[0][axis]) +
           COARSE_UNIT * csrd_sum_value(takings->contacts[1][axis]);
}

void csrd_ledger_book(csrd_ledger *ledger, const csrd_fluid *fluid, double radius, int thread,
                      const csrd_impact *impact)
{
    const csrd_impulse *impulse = &impact->impulse;
    CSRD_INVARIANT(thread >= 0 && thread < fluid->options.threads);
    CSRD_INVARIANT(isfinite(csrd_dot(impulse->momentum, impulse->momentum) + impulse->heat));
    CSRD_INVARIANT(fluid->lattice.dim == 3 || impulse->momentum[CSRD_Z] == 0);
    csrd_takings *takings = ledger->pages ? &ledger->pages[thread].takings : &ledger->unsettled;
    const double per_speed = 1 / fluid->thermal_speed;
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++)
        if (impact->is_contact)
            add_contact(takings, axis, impulse->momentum[axis] * per_speed);
        else
            takings->momentum[axis] += csrd_sum_term(impulse->momentum[axis] * per_speed);
    for (int axis = 0; radius > 0 && axis < 3; axis++) {
        const double term = impulse->angular_momentum[axis] * (per_speed / radius);
        if (impact->is_contact)
            add_contact(takings, 3 + axis, term);
        else
            takings->angular_momentum[axis] += csrd_sum_term(term);
    }
    if (impulse->heat != 0)
        takings->twice_heat += 2 * csrd_sum_term(impulse->heat * per_speed * per_speed);
    if (impact->crushes)
        takings->crushed++;
    if (impact->arriving_species == impact->leaving_species)
        return;
    takings->converted++;
    if (ledger->pages) {
        ledger->pages[thread].species[impact->arriving_species]++;
        ledger->pages[thread].species[impact->leaving_species]--;
    }
}

void csrd_ledger_book_moment(csrd_ledger *ledger, const csrd_fluid *fluid, double radius,
                             const csrd_impact *impact)
{
    const double per_unit = 1 / (fluid->thermal_speed * radius);
    for (int k = 0; k < 9 && radius > 0; k++) {
        const double term = impact->impulse.momentum[k / 3] * impact->lever[k % 3] * per_unit;
        ledger->unsettled.moment[k / 3][k % 3] +=
            csrd_sum_term(fmax(-COARSE_UNIT, fmin(term, COARSE_UNIT)));
    }
}

void csrd_ledger_credit(csrd_ledger *ledger, const csrd_fluid *fluid, const csrd_impulse *impulse,
                        const csrd_impulse *contacts)
{
    if (ledger->pages) {
        if (csrd_comm_rank(fluid->comm) > 0) /* the ranks' pages are added up */
            return;
        csrd_ledger_book(ledger, fluid, 0, 0, &(csrd_impact){.impulse = *impulse});
        for (int axis = 0; axis < 3; axis++)
            add_contact(&ledger->pages->takings, axis,
                        contacts->momentum[axis] / fluid->thermal_speed);
        return;
    }
    const double mass = fluid->options.model.mass;
    csrd_body_impulse *settled = &ledger->settled;
    settled->heat += mass * impulse->heat;
    for (int axis = 0; axis < 3; axis++) {
        settled->momentum[axis] += mass * impulse->momentum[axis];
        settled->angular_momentum[axis] += mass * impulse->angular_momentum[axis];
        settled->contact_momentum[axis] += mass * contacts->momentum[axis];
        settled->contact_angular_momentum[axis] += mass * contacts->angular_momentum[axis];
    }
}

void csrd_ledger_settle(csrd_ledger *ledger, const csrd_fluid *fluid, double radius,
                        const csrd_takings *total)
{
    static const csrd_takings nothing;
    CSRD_INVARIANT(!ledger->pages);
    ledger->unsettled = nothing;
    if (memcmp(total, &nothing, sizeof nothing) == 0)
        return;
    const double speed = fluid->thermal_speed;
    csrd_impulse impulse = {.heat = csrd_sum_value(total->twice_heat) / 2 * speed * speed};
    csrd_impulse contacts = {0};
    for (int axis = 0; axis < 3; axis++) {
        impulse.momentum[axis] = csrd_sum_value(total->momentum[axis]) * speed;
        impulse.angular_momentum[axis] =
            csrd_sum_value(total->angular_momentum[axis]) * speed * radius;
        contacts.momentum[axis] = csrd_contact_momentum(total, axis) * speed;
        contacts.angular_momentum[axis] = csrd_contact_momentum(total, 3 + axis) * speed * radius;
        for (int other = 0; other < 3; other++)
            ledger->moment[axis][other] +=
                csrd_sum_value(total->moment[axis][other]) * speed * radius;
    }
    csrd_ledger_credit(ledger, fluid, &impulse, &contacts);
    csrd_add_to_count(&ledger->settled.crushed, (int64_t)total->crushed);
    csrd_add_to_count(&ledger->settled.converted, (int64_t)total->converted);
}

csrd_page csrd_ledger_total(const csrd_ledger *ledger, const csrd_fluid *fluid)
{
    csrd_page total = {0};
    csrd_sum *sums = (csrd_sum *)&total.takings;
    for (const csrd_page *page = ledger->pages; page < ledger->pages + fluid->options.threads;
         page++) {
        for (int k = 0; k < CSRD_TAKINGS_SUMS; k++)
            sums[k] += ((const csrd_sum *)&page->takings)[k];
        for (int species = 0; species < CSRD_SPECIES_LIMIT; species++)
            total.species[species] += page->species[species];
    }
    csrd_comm_add_sums(fluid->comm, sums, CSRD_TAKINGS_SUMS);
    csrd_comm_reduce(fluid->comm, total.species, CSRD_SPECIES_LIMIT, CSRD_REDUCE_SUM);
    return total;
}

void csrd_ledger_reset(csrd_ledger *ledger, const csrd_fluid *fluid)
{
    *ledger = (csrd_ledger){.pages = ledger->pages};
    if (ledger->pages)
        memset(ledger->pages, 0, (size_t)fluid->options.threads * sizeof *ledger->pages);
}
