/* Under srd and andersen the collisional stress is Γ·∇u, which is not symmetric. It drives the same
 * flow as a symmetric stress does, but its traction on a curved surface differs.
 *
 * A no-slip body lacks the torque −V·(tr Γ − Γᵀ)·Ω, which collisions of solvent inside it would
 * have given. They act at random offsets in a cell, so a random offset in the levers of the pinned
 * cells gives the same. The map stays orthogonal, and that brings the noise which matches the
 * friction.
 *
 * A slip body lacks a friction of Γ times its curvature, which a few pinned cells give it.
 *
 * A container needs the opposite sign of both, and no map that keeps equilibrium has that. So only
 * its ledger gets the torque, about the axes on which its spin is held. */
#include "surface/pin/conditions.h"

#include "surface/shape/cluster.h"
#include "theory/pinning.h"

#define MOST_SOLVED 1024

/* In radii. Only a sphere that is almost buried in its cluster would have more. */
#define LONGEST_JITTER 4.0

static const csrd_pin_turn no_turn;

static bool is_same_fluid(const csrd_bulk *one, const csrd_bulk *other)
{
    const csrd_model *a = &one->model, *b = &other->model;
    return a->theta == b->theta && a->omega == b->omega && a->per_cell == b->per_cell &&
           a->dt == b->dt && one->thermostat == other->thermostat &&
           one->theta_varies == other->theta_varies;
}

static bool choose(csrd_conditions *conditions, const csrd_bulk *bulk, csrd_surface_type type)
{
    const csrd_bulk rounded = csrd_round_bulk(bulk);
    for (int64_t k = conditions->solved.count - 1; k >= 0; k--) {
        const csrd_solved_choice *known = &conditions->solved.items[k];
        if (known->type == type && is_same_fluid(&known->bulk, &rounded)) {
            conditions->choices[type] = known->choice;
            return true;
        }
    }
    if (!csrd_choose_pinning(&rounded, type, &conditions->choices[type]))
        return false;
    conditions->solved.count %= MOST_SOLVED;
    csrd_solved_choice *added = CSRD_EXTEND(&conditions->solved, 1);
    if (added)
        *added = (csrd_solved_choice){rounded, type, conditions->choices[type]};
    return added;
}

/* The mean square of a particle's offset along an axis, in cells, that would make a pinned cell
 * drag as a cell of the bulk does. */
static double bulk_spread(const csrd_bulk *bulk, const csrd_axial *pinned)
{
    const double in_bulk = creal(csrd_shear_loss(bulk, bulk->model.per_cell, pinned->plane));
    return (in_bulk < 2 * creal(pinned->plane) ? in_bulk / creal(pinned->plane) : 2) / 12;
}

static bool lacks_traction(const csrd_fluid *fluid, const csrd_surface *surface, bool slips)
{
    return fluid->rule->lengths == 0 && surface->shape.kind->measure &&
           !(surface->shape.hollow && (slips || csrd_is_zero(surface->spin)));
}

/* A cell that must keep its momentum along a cylinder loses, on average, all of the rest, whatever
 * its rotation. This is the share of that which the cylinder needs. */
static double loss_across(const csrd_solid_shape *cylinder, const csrd_axial *pinned)
{
    return cylinder->axis == CSRD_Z ? creal(pinned->plane)
                                    : (creal(pinned->plane) + pinned->parallel) / 2;
}

typedef struct setting {
    csrd_conditions *conditions;
    const csrd_plan *plan;
    csrd_axial pinned;
    double spread;
    bool is_chosen[CSRD_SURFACE_TYPES];
} setting;

static void add_traction(const setting *s, const csrd_solid_shape *shape, int32_t part,
                         csrd_condition *condition)
{
    const csrd_lattice *lattice = &s->plan->fluid->lattice;
    const csrd_pin_choice *choice = condition->choice;
    const csrd_measures sizes = shape->spheres > 0 ? shape->cluster->shares.items[part]
                                                   : shape->kind->measure(shape, lattice);
    const double cell = lattice->cell, flat = sizes.area * choice->volume * cell;
    const double curved = sizes.curvature * choice->volume_per_curvature * cell * cell;
    const double pinned_volume = fmax(flat + (shape->hollow ? -curved : curved), flat / 2);
    const double per_pinned = flat > 0 ? s->spread * cell * cell / pinned_volume : 0;
    if (shape->hollow) {
        condition->torque_per_mass = cell * cell / 12 * shape->radius * sizes.area / pinned_volume;
    } else if (!condition->slips) {
        condition->jitter = fmin(sqrt(per_pinned * sizes.volume / choice->strength),
                                 LONGEST_JITTER * shape->radius);
    } else if (shape->kind->is_endless) {
        condition->drag_chance = per_pinned * sizes.curvature * loss_across(shape, &s->pinned);
    } else {
        condition->turn = &choice->slip_turn;
        condition->drag_chance = per_pinned * sizes.curvature / (lattice->dim - 1);
    }
}

static bool set_condition(setting *s, const csrd_surface *surface, int32_t part,
                          csrd_condition *condition)
{
    const csrd_fluid *fluid = s->plan->fluid;
    const csrd_boundary *boundary = csrd_boundary_of(surface->solid, part);
    const bool lacks = lacks_traction(fluid, surface, boundary->slip);
    *condition =
        (csrd_condition){.slips = boundary->slip,
                         .kT = fluid->rule->redraws ? 0 : boundary->kT / surface->solvent_mass};
    if (condition->slips && !lacks && condition->kT == 0)
        return true;
    const csrd_surface_type type = surface->shape.kind->is_porous ? CSRD_SURFACE_POROUS
                                   : boundary->kT > 0             ? CSRD_SURFACE_WARM
                                                                  : CSRD_SURFACE_INSULATING;
    if (!s->is_chosen[type] && !choose(s->conditions, &s->plan->bulk, type))
        return false;
    s->is_chosen[type] = true;
    condition->choice = &s->conditions->choices[type];
    condition->turn = condition->slips ? &no_turn : &condition->choice->turn;
    if (lacks)
        add_traction(s, &surface->shape, part, condition);
    return true;
}

bool csrd_conditions_set(csrd_conditions *conditions, const csrd_scene *scene,
                         const csrd_plan *plan)
{
    const csrd_fluid *fluid = scene->fluid;
    setting s = {conditions, plan, .pinned = csrd_pinned_loss(&plan->bulk.model)};
    s.spread = bulk_spread(&plan->bulk, &s.pinned);
    conditions->key =
        csrd_cell_random_open(fluid->options.seed, CSRD_RANDOM_PIN, fluid->step).offset;
    for (int k = 0; k < 2; k++)
        conditions->bulk_loss[k] =
            creal(csrd_shear_loss(&plan->bulk, plan->bulk.model.per_cell, k));
    conditions->bulk_loss[1] -= conditions->bulk_loss[0];
    conditions->hand = copysign(1, sin(plan->bulk.model.theta));
    conditions->of_parts.count = 0;
    bool ok = CSRD_RESERVE(&conditions->first, scene->solids->list.count);
    for (int32_t number = 0; ok && number < scene->solids->list.count; number++) {
        const csrd_surface *surface = csrd_scene_surface(scene, number);
        const int32_t parts = csrd_count_parts(surface->solid);
        conditions->first.items[number] = conditions->of_parts.count;
        csrd_condition *own = CSRD_EXTEND(&conditions->of_parts, parts);
        ok = own;
        for (int32_t part = 0; ok && part < parts; part++)
            ok = set_condition(&s, surface, part, &own[part]);
    }
    return ok;
}

void csrd_conditions_free(csrd_conditions *conditions)
{
    CSRD_FREE_LISTS(&conditions->of_parts.any, &conditions->first.any, &conditions->solved.any);
}

/* The torque of the symmetric stress's further traction, R·(Ω n·Γn − Γᵀn n·Ω). Taken cell by cell,
 * it follows the part of the container that is wet, and the mass and the θ that are there. */
void csrd_find_container_torque(const csrd_conditions *conditions, const csrd_surface *container,
                                const csrd_condition *condition, const double lever[3],
                                const double own[3][3], double torque[3])
{
    const double *spin = container->spin, per_square = 1 / csrd_dot(lever, lever);
    double dragged[3]; /* Γᵀ times the lever */
    for (int a = 0; a < 3; a++)
        dragged[a] = conditions->bulk_loss[0] * lever[a] +
                     conditions->bulk_loss[1] *
                         (own[0][a] * lever[0] + own[1][a] * lever[1] + own[2][a] * lever[2]);
    for (int a = 0; a < 3; a++)
        torque[a] =
            container->per_inertia[a][a] != 0
                ? 0
                : condition->torque_per_mass * per_square *
                      (spin[a] * csrd_dot(lever, dragged) - dragged[a] * csrd_dot(lever, spin));
}
