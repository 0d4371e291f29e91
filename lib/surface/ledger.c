#include "surface/ledger.h"

#include <string.h>

/* A hollow body lies outside the flow, so it displaces nothing. */
double csrd_body_displaced_volume(const csrd_body *body, const csrd_lattice *lattice)
{
    const double disc = body->hollow ? 0 : CSRD_PI * body->radius * body->radius;
    if (body->shape == CSRD_SHAPE_CYLINDER)
        return disc * lattice->length[body->axis];
    return lattice->dim == 3 ? disc * 4 / 3 * body->radius : disc;
}

double csrd_body_force(const csrd_body *body, const csrd_fluid *fluid,
                       const double pressure_drop[3], int axis)
{
    return body->force[axis] +
           pressure_drop[axis] * csrd_body_displaced_volume(body, &fluid->lattice);
}

double csrd_body_inertia(const csrd_body *body, int dim)
{
    const bool is_ball = dim == 3 && body->shape == CSRD_SHAPE_SPHERE;
    const double share = body->hollow ? (is_ball ? 2.0 / 3 : 1) : is_ball ? 0.4 : 0.5;
    return body->inertia > 0 ? body->inertia : share * body->mass * body->radius * body->radius;
}

static void add_momentum(csrd_momentum_sum *sum, const double momentum[3], double per_speed)
{
    for (int axis = 0; axis < 3; axis++) {
        const double term = momentum[axis] * per_speed;
        if (fabs(term) < CSRD_COARSE_UNIT)
            sum->fine[axis] += csrd_sum_term(term);
        else
            sum->coarse[axis] += csrd_sum_term(term / CSRD_COARSE_UNIT);
    }
}

double csrd_momentum_sum_value(const csrd_momentum_sum *sum, int axis)
{
    return csrd_sum_value(sum->fine[axis]) + CSRD_COARSE_UNIT * csrd_sum_value(sum->coarse[axis]);
}

void csrd_face_book(const csrd_face *face, const csrd_fluid *fluid, int thread,
                    const csrd_impact *impact)
{
    if (!face)
        return;
    csrd_wall_ledger *ledger = &face->ledgers[thread];
    const double per_speed = 1 / fluid->thermal_speed;
    add_momentum(&ledger->momentum, impact->impulse.momentum, per_speed);
    if (impact->impulse.heat != 0)
        ledger->squares += csrd_sum_term(2 * impact->impulse.heat * per_speed * per_speed);
    ledger->crushed += impact->crushes;
    if (impact->arriving_species != impact->leaving_species) {
        ledger->species[impact->arriving_species]++;
        ledger->species[impact->leaving_species]--;
    }
}

void csrd_solid_book(csrd_solid *solid, const csrd_fluid *fluid, const csrd_impact *impact)
{
    csrd_body_ledger *ledger = &solid->unsettled;
    const csrd_impulse *impulse = &impact->impulse;
    const double per_speed = 1 / fluid->thermal_speed, per_spin = per_speed / solid->body.radius;
    if (impact->is_contact) {
        add_momentum(&ledger->contacts, impulse->momentum, per_speed);
        return;
    }
    for (int axis = 0; axis < 3; axis++) {
        ledger->momentum[axis] += csrd_sum_term(impulse->momentum[axis] * per_speed);
        ledger->angular_momentum[axis] += csrd_sum_term(impulse->angular_momentum[axis] * per_spin);
    }
    ledger->heat += csrd_sum_term(impulse->heat * per_speed * per_speed);
    ledger->crushed += impact->crushes;
    ledger->converted += impact->arriving_species != impact->leaving_species;
}

void csrd_solid_credit(csrd_solid *solid, const csrd_fluid *fluid, const csrd_impulse *impulse,
                       const double contacts[3])
{
    const double mass = fluid->options.model.mass;
    solid->impulse.heat += mass * impulse->heat;
    for (int axis = 0; axis < 3; axis++) {
        solid->impulse.momentum[axis] += mass * impulse->momentum[axis];
        solid->impulse.angular_momentum[axis] += mass * impulse->angular_momentum[axis];
        solid->impulse.contact_momentum[axis] += mass * contacts[axis];
    }
}

void csrd_solids_total(const csrd_solid *solids, int64_t count, csrd_comm *comm,
                       csrd_body_ledger totals[CSRD_LEDGERS_AT_ONCE])
{
    count = count < CSRD_LEDGERS_AT_ONCE ? count : CSRD_LEDGERS_AT_ONCE;
    for (int64_t i = 0; i < count; i++)
        totals[i] = solids[i].unsettled;
    csrd_comm_add_sums(comm, (csrd_sum *)totals, count * CSRD_BODY_LEDGER_SUMS);
}

static void settle(csrd_solid *solid, const csrd_fluid *fluid, const csrd_body_ledger *total)
{
    static const csrd_body_ledger nothing;
    solid->unsettled = nothing;
    if (memcmp(total, &nothing, sizeof nothing) == 0)
        return;
    const double speed = fluid->thermal_speed;
    csrd_impulse impulse = {.heat = csrd_sum_value(total->heat) * speed * speed};
    double contacts[3];
    for (int axis = 0; axis < 3; axis++) {
        impulse.momentum[axis] = csrd_sum_value(total->momentum[axis]) * speed;
        impulse.angular_momentum[axis] =
            csrd_sum_value(total->angular_momentum[axis]) * speed * solid->body.radius;
        contacts[axis] = csrd_momentum_sum_value(&total->contacts, axis) * speed;
    }
    csrd_solid_credit(solid, fluid, &impulse, contacts);
    csrd_add_to_count(&solid->impulse.crushed, (int64_t)total->crushed);
    csrd_add_to_count(&solid->impulse.converted, (int64_t)total->converted);
}

void csrd_solids_settle(csrd_solid *solids, int64_t count, const csrd_fluid *fluid)
{
    csrd_body_ledger totals[CSRD_LEDGERS_AT_ONCE];
    for (int64_t i = 0; i < count; i++) {
        if (i % CSRD_LEDGERS_AT_ONCE == 0)
            csrd_solids_total(&solids[i], count - i, fluid->comm, totals);
        settle(&solids[i], fluid, &totals[i % CSRD_LEDGERS_AT_ONCE]);
    }
}
