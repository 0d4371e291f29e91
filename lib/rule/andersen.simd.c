/* The Andersen rules: each particle gets a fresh Maxwell velocity ξ, times the scale factor, plus
 * the motion that restores its cell's momentum. That is a translation, or for the angular rule a
 * rigid motion that restores the angular momentum too.
 *
 * A record is that motion's velocity and the scale factor itself, and then any spin. */
#include "rule/inertia.h"

/* The angular rule's moments. The plain rule's are ξ alone. */
enum {
    NOISE = CSRD_LENGTH_MOMENTS, /* ξ */
    TURNING = NOISE + 3,         /* r × v */
    NOISE_TURNING = TURNING + 3, /* r × ξ */
    MOMENTS = NOISE_TURNING + 3
};

VEC_INLINE void find_plain(const vec r[3], const vec v[3], const vec noise[3], vec *moments)
{
    (void)r;
    (void)v;
    UNROLLED
    for (int axis = 0; axis < 3; axis++)
        moments[axis] = noise[axis];
}

VEC_INLINE void find_angular(const vec r[3], const vec v[3], const vec noise[3], vec *moments)
{
    find_length_moments(r, moments);
    find_plain(r, v, noise, &moments[NOISE]);
    vec_cross(r, v, &moments[TURNING]);
    vec_cross(r, noise, &moments[NOISE_TURNING]);
}

#define PLAIN ((moment_layout){3, 0, find_plain, true})
#define ANGULAR ((moment_layout){MOMENTS, CSRD_LENGTH_MOMENTS, find_angular, true})

/* The rows of `old`, less the scale factor times those of `fresh`. */
VEC_INLINE void find_lacking(const double (*old)[CSRD_BATCH], const double (*fresh)[CSRD_BATCH],
                             int i, vec scale, vec lacking[3])
{
    UNROLLED
    for (int axis = 0; axis < 3; axis++)
        lacking[axis] = vec_load(&old[axis][i]) - scale * vec_load(&fresh[axis][i]);
}

VEC_INLINE void decide(moment_layout layout, const csrd_decision *decision, csrd_cell *cells)
{
    const csrd_cell_totals *totals = decision->totals;
    const int width = SLOTS_FOR(layout.moments);
    for (int i = 0; i < decision->count; i += LANES) {
        const vec scale = 1 + vec_load(&decision->centres->scale_less_one[i]);
        const vec mass = vec_load(&totals->mass[i]);
        const vec per_mass = 1 / vec_select(vec_less(vec_all(0), mass), mass, vec_all(1));
        vec momentum[3], turning[3], carried[3], spin[3], velocity[3];
        find_lacking(totals->momentum, &totals->moments[layout.lengths], i, scale, momentum);
        const vec mean[3] = {momentum[0] * per_mass, momentum[1] * per_mass,
                             momentum[2] * per_mass};
        if (layout.lengths == 0) {
            store_slot(cells, width, i, 0, mean, scale);
            continue;
        }
        fetch_next_batch(cells, width, i);
        const cell_shape shape = shape_of(totals, i);
        find_lacking(&totals->moments[TURNING], &totals->moments[NOISE_TURNING], i, scale, turning);
        vec_cross(shape.centre, momentum, carried);
        const vec about_centre[3] = {turning[0] - carried[0], turning[1] - carried[1],
                                     turning[2] - carried[2]};
        fit_spin(&shape, about_centre, spin);
        velocity_at_centre(&shape, mean, spin, velocity);
        store_slot(cells, width, i, 0, velocity, scale);
        store_slot(cells, width, i, 1, spin, vec_all(0));
    }
}

VEC_INLINE void collide_vector(bool is_angular, const csrd_binning *b, csrd_chunk *chunk, size_t i,
                               const void *records, const csrd_chunk_vectors *noise)
{
    double *at[LANES];
    vec centre[4], motion[3];
    find_records(records, 1 + is_angular, &chunk->cell[i], at);
    load_slot(at, 0, centre);
    if (is_angular) {
        vec r[3], spin[4];
        load_offsets(b, chunk, i, r);
        load_slot(at, 1, spin);
        rigid_at(centre, spin, r, motion);
    }
    UNROLLED
    for (int axis = 0; axis < 3; axis++)
        vec_store_where(vec_less(vec_all(0), centre[3]), &chunk->velocity.along[axis][i],
                        (is_angular ? motion[axis] : centre[axis]) +
                            centre[3] * vec_load(&noise->along[axis][i]));
}

VEC_INLINE void collide(bool is_angular, const csrd_binning *binning, csrd_chunk *chunk, int count,
                        const void *records, const void *next)
{
    const csrd_binning b = *binning;
    csrd_chunk_vectors noise;
    CSRD_SIMD(csrd_draw_noise)(binning, chunk, 0, count, &noise);
    for (size_t i = 0; i < (size_t)count; i += LANES) {
        if (i % CSRD_GROUP == 0)
            fetch_ahead(next, 0, LINES_IN_COLLIDE, i / CSRD_GROUP);
        collide_vector(is_angular, &b, chunk, i, records, &noise);
    }
}

/* A pinned cell's particles get U(r) + ξ, and so lose v − ξ − U(r). Only the part of its flow that
 * turns is known, and only that matters. */
static void resist(bool is_angular, const csrd_cell_total *total, const csrd_pinning *pinning,
                   csrd_resistance *resistance)
{
    const double *moments = total->moments, scale = 1 + pinning->scale_less_one;
    csrd_resistance_start(total, pinning, 0, is_angular, resistance);
    for (int a = 0; a < 3; a++) {
        resistance->momentum[a] -= scale * moments[(is_angular ? NOISE : 0) + a];
        if (is_angular)
            resistance->flow[(a + 1) % 3][(a + 2) % 3] =
                moments[TURNING + a] - scale * moments[NOISE_TURNING + a];
    }
}

static void pin(const csrd_pinning *pinning, csrd_cell *record)
{
    const csrd_rigid *about = &pinning->about;
    const double scale = 1 + pinning->scale_less_one;
    record[0].centre =
        (csrd_cell_centre){{about->velocity[0], about->velocity[1], about->velocity[2]}, scale};
    record[1].centre = (csrd_cell_centre){{about->spin[0], about->spin[1], about->spin[2]}, 0};
}

/* Makes a rule of the functions above. */
#define DEFINE_RULE(name, layout, moment_count, is_angular)                                        \
    DEFINE_MOMENT_LOOPS(name, layout)                                                              \
    static void name##_decide(const csrd_decision *decision, csrd_cell *cells)                     \
    {                                                                                              \
        decide(layout, decision, cells);                                                           \
    }                                                                                              \
    static void name##_collide(const csrd_binning *binning, void *chunk,                           \
                               const csrd_binned *binned, const void *records, bool rescales)      \
    {                                                                                              \
        (void)rescales;                                                                            \
        collide(is_angular, binning, chunk, binned->count, records, binned->next);                 \
    }                                                                                              \
    static void name##_resist(const csrd_cell_total *total, const csrd_pinning *pinning,           \
                              const csrd_rigid *best_fit, csrd_resistance *resistance)             \
    {                                                                                              \
        (void)best_fit;                                                                            \
        resist(is_angular, total, pinning, resistance);                                            \
    }                                                                                              \
    const csrd_rule CSRD_SIMD(name) = {.width = SLOTS_FOR(moment_count),                           \
                                       .moments = (moment_count),                                  \
                                       .lengths = (is_angular) ? CSRD_LENGTH_MOMENTS : 0,          \
                                       .record_slots = {1 + (is_angular), 1 + (is_angular)},       \
                                       .redraws = true,                                            \
                                       .bin = name##_bin,                                          \
                                       .list_moments = name##_list,                                \
                                       .total = name##_total,                                      \
                                       .decide = name##_decide,                                    \
                                       .collide = name##_collide,                                  \
                                       .resist = name##_resist,                                    \
                                       .pin = pin}

DEFINE_RULE(csrd_andersen, PLAIN, 3, false);
DEFINE_RULE(csrd_andersen_angular, ANGULAR, MOMENTS, true);
