/* Sampling the stress of bodies.
 *
 * A body carries its momentum at its centre. So whatever it takes at the end of a lever, in a
 * bounce, a cut cell or a contact, is handed on along that lever at once. The ledgers gather those
 * moments. */
#include "measurement/suspended.h"

#include "surface/shape/gap.h"
#include "surface/surfaces.h"

#define GREATEST_TERM 0x1p64 /* only a body too heavy to be moved can pass this */

/* One that has samples from before the fluid had bodies, or from a release that left them out, goes
 * on without them until it is reset. */
csrd_status csrd_prepare_to_measure_bodies(const csrd_plan *plan, csrd_error *error)
{
    csrd_scene *scene = &plan->surfaces->scene;
    const csrd_fluid *fluid = plan->fluid;
    if (csrd_span_size(csrd_all_bodies(scene->solids)) == 0)
        return CSRD_OK;
    CSRD_EACH_OF_KIND (each, fluid->attachments, &csrd_measurement_kind) {
        csrd_measurement *m = (csrd_measurement *)each;
        const bool has_begun =
            m->steps > 0 || (fluid->pending->exists && csrd_measurement_is_sampling(m));
        if (!csrd_samples_stress(m) || (has_begun && !m->of_suspended))
            continue;
        CSRD_TRY(csrd_suspended_open(m, error));
        scene->takes_moments = true;
    }
    return CSRD_OK;
}

/* Every rank knows all of the bodies, so one adds them. */
static bool takes_bodies(const csrd_measurement *m)
{
    return csrd_samples_stress(m) && m->of_suspended &&
           csrd_comm_rank(m->attachment.fluid->comm) == 0;
}

void csrd_measure_body_motion(const csrd_plan *plan)
{
    const csrd_solids *solids = &plan->surfaces->solids;
    CSRD_EACH_OF_KIND (each, plan->fluid->attachments, &csrd_measurement_kind)
        for (int32_t number = solids->bodies.first;
             number < solids->list.count && takes_bodies((csrd_measurement *)each); number++) {
            const csrd_solid *body = &solids->list.items[number];
            const double mass = body->state.mass / plan->fluid->options.model.mass;
            csrd_particle centre = {0};
            memcpy(centre.position, body->state.position, sizeof centre.position);
            memcpy(centre.velocity, body->state.velocity, sizeof centre.velocity);
            if (csrd_solid_roams(body) && mass < sqrt(GREATEST_TERM))
                (void)csrd_add_motion((csrd_measurement *)each, mass, &centre);
        }
}

/* Goes through points that stand for equal parts of a body's inside. */
typedef struct spreading {
    const csrd_measurement *m;
    const csrd_solid *body;
    csrd_matrix rotation;
    int64_t count;
    const csrd_sum (*share)[3]; /* for each, or NULL while it only counts them */
} spreading;

static void take_point(spreading *s, const double point[3])
{
    s->count++;
    csrd_suspended_sums *sums = s->share ? csrd_suspended_sums_at(s->m, point) : NULL;
    for (int k = 0; sums && k < 9; k++)
        sums->gain[k / 3][k % 3] += s->share[k / 3][k % 3];
}

static void take_sites(spreading *s)
{
    const csrd_ball_tree *tree = s->body->shape.tree;
    for (int64_t k = 0; k < tree->primitives.count; k++) {
        double point[3];
        csrd_rotate(&s->rotation, tree->primitives.items[k].centre, point);
        for (int axis = 0; axis < 3; axis++)
            point[axis] += s->body->state.position[axis];
        take_point(s, point);
    }
}

static void take_cell_if_inside(spreading *s, const int64_t cell[3])
{
    const csrd_lattice *lattice = &s->m->attachment.fluid->lattice;
    const csrd_solid_shape *shape = &s->body->shape;
    double point[3] = {0}, offset[3] = {0}, normal[3], height = 0;
    for (int axis = 0; axis < 3 && axis < lattice->dim; axis++) {
        point[axis] = lattice->origin[axis] + ((double)cell[axis] + 0.5) * lattice->cell;
        offset[axis] = point[axis] - s->body->state.position[axis];
    }
    if (shape->kind->is_compound)
        (void)csrd_compound_nearest(shape, &s->rotation, offset, &height, normal);
    else
        height = csrd_height_of_plain(shape, lattice, offset, normal);
    if (height < 0)
        take_point(s, point);
}

static void take_cells(spreading *s)
{
    const csrd_lattice *lattice = &s->m->attachment.fluid->lattice;
    const csrd_solid_shape *shape = &s->body->shape;
    int64_t low[3], high[3], cell[3];
    for (int axis = 0; axis < 3; axis++) {
        const double centre = csrd_lattice_coordinate(lattice, axis, s->body->state.position[axis]);
        const double reach = shape->varies[axis] > 0 ? shape->radius / lattice->cell : INFINITY;
        const bool is_bounded = lattice->closed[axis] || shape->varies[axis] == 0;
        low[axis] = (int64_t)fmax(floor(centre - reach), is_bounded ? 0 : -INFINITY);
        high[axis] = (int64_t)fmin(ceil(centre + reach),
                                   is_bounded ? (double)lattice->cells[axis] : INFINITY);
    }
    for (cell[2] = low[2]; cell[2] < high[2]; cell[2]++)
        for (cell[1] = low[1]; cell[1] < high[1]; cell[1]++)
            for (cell[0] = low[0]; cell[0] < high[0]; cell[0]++)
                take_cell_if_inside(s, cell);
}

static void take_inside(spreading *s)
{
    s->count = 0;
    if (s->m->bins > 1)
        (s->body->shape.kind->is_porous ? take_sites : take_cells)(s);
    if (s->count == 0)
        take_point(s, s->body->state.position);
}

static void add_moment(const csrd_measurement *m, const csrd_solid *body)
{
    const csrd_fluid *fluid = m->attachment.fluid;
    spreading s = {m, body, .rotation = csrd_rotation_matrix(body->state.orientation)};
    take_inside(&s);
    const double factor = -1 / (fluid->thermal_speed * fluid->lattice.cell * (double)s.count);
    csrd_sum share[3][3];
    for (int k = 0; k < 9; k++)
        share[k / 3][k % 3] = csrd_sum_term(
            fmax(-GREATEST_TERM, fmin(factor * body->ledger.moment[k / 3][k % 3], GREATEST_TERM)));
    s.share = (const csrd_sum(*)[3])share;
    take_inside(&s);
}

/* A hollow body lies outside the flow. */
void csrd_measure_body_impulses(const csrd_plan *plan)
{
    const csrd_solids *solids = &plan->surfaces->solids;
    CSRD_EACH (number, csrd_all_bodies(solids)) {
        csrd_solid *body = &solids->list.items[number];
        CSRD_EACH_OF_KIND (each, plan->fluid->attachments, &csrd_measurement_kind)
            if (!body->shape.hollow && takes_bodies((csrd_measurement *)each))
                add_moment((csrd_measurement *)each, body);
        memset(body->ledger.moment, 0, sizeof body->ledger.moment);
    }
}
