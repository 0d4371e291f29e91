/* Marsaglia and Tsang's gamma variates: d·(1 + y)³ for a normal y of variance 1/(9d), where d is
 * the shape less 1/3. One is accepted if the logarithm of a uniform number is below 3d times the
 * tail of the series of log(1 + y) from y⁴ on. */
#include "kernel/gamma.h"

#include "kernel/vector_math.h"

enum {
    VECTORS = CSRD_BATCH / LANES
};

/* A cell's second word gives its upper bits to an angle, and these to the test of acceptance. */
#define TEST_BITS 12

/* The work is done in stages short enough for a core to overlap. */
typedef struct candidates {
    _Alignas(64) double d[CSRD_BATCH];
    float y[CSRD_BATCH];
    uint32_t tests[CSRD_BATCH];
    csrd_chunk_marks unsure;
} candidates;

_Static_assert(CSRD_BATCH == CSRD_CHUNK, "marks have a bit for each cell");

/* sin(πx/2) for x from −1 to 1, to the last digit or two of a float. */
VEC_INLINE vec_floats sine_of(vec_floats x)
{
    const vec_floats angle = x * (float)(CSRD_PI / 2), y = angle * angle, z = y * y;
    return angle + angle * y *
                       (y * (1.0F / 120) - 1.0F / 6 +
                        z * (y * (1.0F / 362880) - 1.0F / 5040 - z * (1.0F / 39916800)));
}

/* Bounds on both sides of the test accept all but a few in a thousand without any logarithm. */
static void draw_candidates(const csrd_gamma_batch *batch, int vectors, candidates *c)
{
    vec_bits words[VECTORS][2];
    vec_floats radii[VECTORS / 2];
    vec_cell_random_run(csrd_cell_random_open(batch->seed, batch->purpose, batch->step), batch->ids,
                        vectors, words);
    for (int i = 0; i < vectors * LANES; i += LANES)
        vec_store(&c->d[i], vec_load(&batch->shapes[i]) - 1.0 / 3);
    if (vectors % 2 != 0) {
        vec_store(&c->d[vectors * LANES], vec_all(1));
        memset(words[vectors], 0, sizeof *words);
    }
    for (int k = 0; k < vectors; k += 2)
        radii[k / 2] = floats_squared_radii(words_from_low_halves(words[k][0], words[k + 1][0]));
    c->unsure = (csrd_chunk_marks){0};
    for (int k = 0, i = 0; k < vectors; k += 2, i += FLOAT_LANES) {
        const vec_words word = words_from_low_halves(words[k][1], words[k + 1][1]);
        const vec_words test = word & ((1 << TEST_BITS) - 1);
        const vec_floats d = floats_narrow(vec_load(&c->d[i]), vec_load(&c->d[i + LANES]));
        const vec_floats turn = to_floats((vec_halves)((word ^ test) | 1 << (TEST_BITS - 1)));
        const vec_floats y = vec_sqrt_floats(radii[k / 2] / (9 * d)) * sine_of(turn * 0x1p-31F);
        const vec_floats room = 1 + (vec_floats)((vec_halves)y & (vec_halves)y >> 31);
        const vec_floats least_left = to_floats((vec_halves)test) * (1.0F / (1 << TEST_BITS));
        vec_store(&c->y[i], (vec)y);
        vec_store(&c->tests[i], (vec)test);
        csrd_chunk_mark(
            &c->unsure, i,
            words_sign_bits((vec_words)(least_left * room - 0.751F * d * (y * y) * (y * y))));
    }
}

/* The exact test, and a fresh variate if it fails. */
static double settle(const csrd_gamma_batch *batch, const candidates *c, int i)
{
    csrd_random random = csrd_random_open(batch->seed, batch->purpose, batch->step, batch->ids[i]);
    const double d = c->d[i], y = c->y[i];
    const double left = (c->tests[i] + csrd_random_uniform(&random)) / (1 << TEST_BITS);
    if (y > -1 && log1p(-left) < 3 * d * (log1p(y) - y + y * y / 2 - y * y * y / 3))
        return d * (1 + y) * (1 + y) * (1 + y);
    return csrd_random_gamma(&random, batch->shapes[i]);
}

void CSRD_SIMD(csrd_draw_gammas)(const csrd_gamma_batch *batch, double variates[CSRD_BATCH])
{
    const int count = batch->count;
    candidates c;
    draw_candidates(batch, (count + LANES - 1) / LANES, &c);
    for (int i = 0; i < count; i += LANES) {
        const vec root = 1 + vec_widen_floats(&c.y[i]);
        vec_store(&variates[i], vec_load(&c.d[i]) * vec_larger_size(root, root) * root * root);
    }
    while (csrd_chunk_has_marks(&c.unsure)) {
        const int i = csrd_chunk_take_lowest_mark(&c.unsure);
        if (i < count)
            variates[i] = settle(batch, &c, i);
    }
}
