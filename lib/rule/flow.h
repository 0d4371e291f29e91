/* Vector code for the SRD rules that conserve angular momentum. They sum the same moments, and a
 * scale factor acts on the motion about the rigid one that fits best, W, which holds all that is
 * conserved. */
#ifndef CSRD_LIB_RULE_FLOW_H
#define CSRD_LIB_RULE_FLOW_H

#include "rule/inertia.h"

enum {
    FLOW = CSRD_LENGTH_MOMENTS, /* r_a v_b, at 3a + b */
    MOMENTS = FLOW + 9,
    WIDTH = SLOTS_FOR(MOMENTS)
};

VEC_INLINE void find(const vec r[3], const vec v[3], const vec noise[3], vec *moments)
{
    (void)noise;
    find_length_moments(r, moments);
    UNROLLED
    for (int k = 0; k < 9; k++)
        moments[FLOW + k] = r[k / 3] * v[k % 3];
}

#define LAYOUT ((moment_layout){MOMENTS, CSRD_LENGTH_MOMENTS, find, false})

DEFINE_MOMENT_LOOPS(flow, LAYOUT)

/* The sums of s_a v_b, with s the offset from the centre of mass. */
VEC_INLINE void find_flow(const csrd_cell_totals *totals, const cell_shape *shape, int i,
                          vec flow[3][3])
{
    UNROLLED
    for (int k = 0; k < 9; k++)
        flow[k / 3][k % 3] = vec_load(&totals->moments[FLOW + k][i]) -
                             shape->centre[k / 3] * vec_load(&totals->momentum[k % 3][i]);
}

static void fit(const csrd_cell_totals *totals, int count, int dim, csrd_cell_centres *centres)
{
    for (int i = 0; i < count; i += LANES) {
        const cell_shape shape = shape_of(totals, i);
        vec flow[3][3], spin[3], momentum[3], mean[3];
        find_flow(totals, &shape, i, flow);
        const vec angular_momentum[3] = {flow[1][2] - flow[2][1], flow[2][0] - flow[0][2],
                                         flow[0][1] - flow[1][0]};
        fit_spin(&shape, angular_momentum, spin);
        load_rows(totals->momentum, i, momentum);
        load_rows((const double(*)[CSRD_BATCH])centres->velocity, i, mean);
        vec_store(&centres->thermal[i], vec_load(&totals->squares[i]) - vec_dot(momentum, mean) -
                                            vec_dot(angular_momentum, spin));
        /* A pair is not scaled: the energy of its one degree is too often lost in rounding. */
        const vec particles = vec_load(&totals->particles[i]);
        vec_store(&centres->freedom[i], vec_keep(vec_less(vec_all(2), particles),
                                                 (double)dim * particles - 3.0 * (dim - 1)));
        UNROLLED
        for (int axis = 0; axis < 3; axis++)
            vec_store(&centres->spin[axis][i], spin[axis]);
    }
}

VEC_INLINE void load_rotations(const csrd_decision *decision, int i, vec q[4])
{
    const double *quaternions[LANES];
    UNROLLED
    for (int lane = 0; lane < LANES; lane++)
        quaternions[lane] = decision->rotations[i + lane].quaternion;
    vec_load_slots(quaternions, q);
}

/* Stores W in slot `number` of the records and the next. The first has room for one `more`. */
VEC_INLINE void store_best_fit(const csrd_cell_centres *centres, const cell_shape *shape, int i,
                               csrd_cell *cells, int number, vec more)
{
    vec mean[3], spin[3], velocity[3];
    load_rows(centres->velocity, i, mean);
    load_rows(centres->spin, i, spin);
    velocity_at_centre(shape, mean, spin, velocity);
    store_slot(cells, WIDTH, i, number, velocity, more);
    store_slot(cells, WIDTH, i, number + 1, spin, vec_all(0));
}

/* (R − 1)·v, from the quaternion times √2. */
VEC_INLINE void change_by_rotation(const vec q[4], const vec v[3], vec change[3])
{
    vec once[3], twice[3];
    vec_cross(q, v, once);
    vec_cross(q, once, twice);
    UNROLLED
    for (int axis = 0; axis < 3; axis++)
        change[axis] = q[3] * once[axis] + twice[axis];
}

/* How a rule collides the vector of particles from `i` on, whose records are `at`. */
typedef void vector_collision(double *const at[LANES], const vec r[3], vec v[3], bool rescales);

/* A record has so many `slots`, and with a scale factor two more for W. */
VEC_INLINE void collide_chunk(vector_collision *collide_vector, int slots, csrd_binning b,
                              csrd_chunk *chunk, const csrd_binned *binned, const void *records,
                              bool rescales)
{
    const int width = rescales ? slots + 2 : slots;
    const size_t count = (size_t)binned->count;
    const void *next = binned->next;
    for (size_t i = 0; i < count; i += LANES) {
        double *at[LANES];
        vec r[3], v[3], centre[4], velocity[4], spin[4], best[3];
        if (i % CSRD_GROUP == 0)
            fetch_ahead(next, 0, LINES_IN_COLLIDE, i / CSRD_GROUP);
        fetch_records(records, width, chunk->cell, i, count);
        find_records(records, width, &chunk->cell[i], at);
        load_offsets(&b, chunk, i, r);
        load_vectors(&chunk->velocity, i, v);
        collide_vector(at, r, v, rescales);
        if (rescales) {
            load_slot(at, 0, centre);
            load_slot(at, slots, velocity);
            load_slot(at, slots + 1, spin);
            rigid_at(velocity, spin, r, best);
        }
        UNROLLED
        for (int axis = 0; axis < 3; axis++)
            vec_store(&chunk->velocity.along[axis][i],
                      rescales ? v[axis] + centre[3] * (v[axis] - best[axis]) : v[axis]);
    }
}

/* Defines a rule's `collide`, with one build of the loop for scale factors and one without. */
#define DEFINE_COLLIDE(collide_vector, slots)                                                      \
    static void collide(const csrd_binning *binning, void *chunk, const csrd_binned *binned,       \
                        const void *records, bool rescales)                                        \
    {                                                                                              \
        if (rescales)                                                                              \
            collide_chunk(collide_vector, slots, *binning, chunk, binned, records, true);          \
        else                                                                                       \
            collide_chunk(collide_vector, slots, *binning, chunk, binned, records, false);         \
    }

/* What such a rule's csrd_rule begins with, if its records have so many `slots`. */
#define FLOW_RULE(slots)                                                                           \
    .width = WIDTH, .moments = MOMENTS, .lengths = CSRD_LENGTH_MOMENTS,                            \
    .record_slots = {slots, (slots) + 2}, .rotation = CSRD_ROTATION_RECORDED, .bin = flow_bin,     \
    .list_moments = flow_list, .total = flow_total, .fit = fit

#endif
