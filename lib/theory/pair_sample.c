/* Each cell is collided with and without its last particle, which is the pair's second. Both have
 * the same rotation, so their difference has little scatter. Particle 0 is the first, and particle
 * 1 stands for all others. */
#include "theory/pair_sample.h"

#include <string.h>

/* For each sign of theta. */
#define CELLS 3000

#define FOLLOWED 12

typedef struct sampler {
    const csrd_sampling *sampling;
    csrd_pair_sample *sums;
    bool is_mirrored;
    int lower[CSRD_PAIR_SIZE], axis[CSRD_PAIR_SIZE]; /* each monomial is one times a component */
    int times[CSRD_PAIR_MONOMIALS][2][3];            /* a pair monomial times a component */
    /* Of a term of another particle's image, the share that counts for the first of the pair. */
    double shares[CSRD_IMAGE_TERMS];
} sampler;

/* The tables ----------------------------------------------------------------------------------- */

static void list_shapes(csrd_pair_sample *sums)
{
    const int along_z = sums->basis->dim == 3 ? CSRD_SHAPES : 1;
    for (int k = 0; k < CSRD_SHAPES * CSRD_SHAPES * along_z; k++) {
        const int shape[3] = {k % CSRD_SHAPES, k / CSRD_SHAPES % CSRD_SHAPES,
                              k / (CSRD_SHAPES * CSRD_SHAPES)};
        if (csrd_degree_of_shapes(shape) <= CSRD_PAIR_DEGREE)
            memcpy(sums->shape[sums->shapes++], shape, sizeof shape);
    }
}

static void list_monomials(csrd_pair_sample *sums, int index[CSRD_PAIR_SIZE][CSRD_PAIR_SIZE])
{
    const csrd_monomials *basis = sums->basis;
    int count = 0;
    for (int degree = 0; degree <= CSRD_PAIR_DEGREE; degree++) {
        for (int k = 0; k < basis->count * basis->count; k++) {
            const int i = k / basis->count, j = k % basis->count;
            if (basis->at[i].degree + basis->at[j].degree != degree)
                continue;
            sums->factors[count][0] = i;
            sums->factors[count][1] = j;
            index[i][j] = count++;
        }
        sums->first[degree + 1] = count;
    }
    for (int m = 1; m < basis->count; m++) {
        const int *first = &sums->first[basis->at[m].degree];
        sums->start[m + 1] = sums->start[m] + first[1] - first[0];
    }
}

static void start_tables(sampler *s)
{
    const csrd_monomials *basis = s->sums->basis;
    int index[CSRD_PAIR_SIZE][CSRD_PAIR_SIZE];
    list_shapes(s->sums);
    list_monomials(s->sums, index);
    for (int m = 1; m < basis->count; m++)
        while (csrd_monomial_pick(basis, m, 1 + s->axis[m], &s->lower[m]) == 0)
            s->axis[m]++;
    for (int m = 1; m < basis->count; m++) {
        const int degree = basis->at[m].degree, *first = &s->sums->first[degree];
        for (int p = first[0]; p < first[1]; p++)
            s->shares[s->sums->start[m] + p - first[0]] =
                (double)basis->at[s->sums->factors[p][0]].degree / degree;
    }
    for (int p = 0; p < s->sums->first[CSRD_PAIR_DEGREE]; p++)
        for (int b = 0; b < basis->dim; b++) {
            const int i = s->sums->factors[p][0], j = s->sums->factors[p][1];
            s->times[p][0][b] = index[csrd_monomial_times(basis, i, 1 + b)][j];
            s->times[p][1][b] = index[i][csrd_monomial_times(basis, j, 1 + b)];
        }
}

/* One cell ------------------------------------------------------------------------------------- */

/* The images of particle i's monomials, times `weight`, for the velocities of so many `givers`. */
static void substitute(const sampler *s, const csrd_influence *influences, int givers, int i,
                       double weight, double images[CSRD_IMAGE_TERMS])
{
    const csrd_pair_sample *sums = s->sums;
    const csrd_monomials *basis = sums->basis;
    memset(images, 0, CSRD_IMAGE_TERMS * sizeof *images);
    csrd_square blocks[2];
    for (int giver = 0; giver < givers; giver++)
        blocks[giver] = csrd_block_of(&influences[giver], i);
    for (int m = 1; m < basis->count; m++) {
        const int *first = &sums->first[basis->at[m].degree], to = sums->start[m] - first[0];
        const double *lower = s->lower[m] > 0 ? &images[sums->start[s->lower[m]]] : &weight;
        for (int p = first[-1]; p < first[0]; p++)
            for (int giver = 0; giver < givers && lower[p - first[-1]] != 0; giver++)
                for (int b = 0; b < basis->dim; b++)
                    images[to + s->times[p][giver][b]] +=
                        lower[p - first[-1]] * blocks[giver].at[s->axis[m]][b];
    }
}

typedef double two __attribute__((vector_size(16), aligned(8), may_alias));

static void add_scaled(int count, double factor, const double *from, double *to)
{
    for (int k = 0; k < count; k += 2)
        *(two *)&to[k] += factor * *(const two *)&from[k];
}

/* A cell's collision with the second particle, and without it. */
typedef struct two_maps {
    csrd_cell_map with, without;
} two_maps;

/* What the second particle changes, for the first and for half of the others. */
static void find_changes(const sampler *s, const two_maps *maps,
                         double changes[2][CSRD_IMAGE_TERMS])
{
    const int count = maps->with.count;
    const csrd_influence both[2] = {csrd_influence_of(&maps->with, 0),
                                    csrd_influence_of(&maps->with, count - 1)};
    const csrd_influence alone = csrd_influence_of(&maps->without, 0);
    for (int i = 0; i < 2; i++) {
        const double weight = i == 0 ? 1 : count - 2;
        double before[CSRD_IMAGE_TERMS];
        substitute(s, both, 2, i, weight, changes[i]);
        for (int k = 0; i == 1 && k < CSRD_IMAGE_TERMS; k++)
            changes[i][k] *= s->shares[k];
        substitute(s, &alone, 1, i, weight, before);
        add_scaled(CSRD_IMAGE_TERMS, -1, before, changes[i]);
    }
}

/* `weight` times each shape, for the pair of particle j and the last. */
static void weigh_shapes(const csrd_pair_sample *sums, const csrd_drawn_cell *cell, int j,
                         double weight, double weights[CSRD_PAIR_SHAPES])
{
    double along[3][CSRD_SHAPES];
    for (int axis = 0; axis < 3; axis++)
        csrd_find_shapes(cell->place[j][axis], cell->place[cell->count - 1][axis], along[axis]);
    for (int k = 0; k < sums->shapes; k++) {
        const int *shape = sums->shape[k];
        weights[k] = weight * along[0][shape[0]] * along[1][shape[1]] * along[2][shape[2]];
    }
}

static void add_images(const sampler *s, const two_maps *maps, double weight)
{
    csrd_pair_sample *sums = s->sums;
    const csrd_drawn_cell *cell = maps->with.cell;
    const int terms = sums->start[sums->basis->count], squares = sums->start[sums->basis->first[2]];
    double changes[2][CSRD_IMAGE_TERMS], weights[CSRD_PAIR_SHAPES];
    double carried[3][CSRD_IMAGE_TERMS_TO_SQUARES] = {{0}}, *own = changes[0], *half = changes[1];
    find_changes(s, maps, changes);
    for (int k = 0; k < 6; k++)
        add_scaled(CSRD_IMAGE_TERMS_TO_SQUARES - squares, cell->place[k % 2][k / 2],
                   &changes[k % 2][squares], &carried[k / 2][squares]);
    add_scaled(CSRD_IMAGE_TERMS, 1, own, half);
    weigh_shapes(sums, cell, 0, weight, weights);
    for (int k = 0; k < sums->shapes; k++)
        if (csrd_degree_of_shapes(sums->shape[k]) % 2) {
            add_scaled(3 * CSRD_IMAGE_TERMS_TO_SQUARES, weights[k], (const double *)carried,
                       (double *)sums->of[k].carried);
        } else {
            add_scaled(terms, weights[k], own, sums->of[k].own);
            add_scaled(terms, weights[k], half, sums->of[k].half);
        }
}

/* The momentum that is carried decides most of a viscosity's correction. Its sum over the cell has
 * a closed form, so many particles can take the place of the first. */
static void add_carried_momentum(const sampler *s, const two_maps *maps, double weight)
{
    csrd_pair_sample *sums = s->sums;
    const int dim = sums->basis->dim;
    const int followed = maps->without.count < FOLLOWED ? maps->without.count : FOLLOWED;
    for (int j = 0; j < followed; j++) {
        csrd_square with[3], without[3];
        double change[3][CSRD_IMAGE_TERMS_TO_VELOCITIES] = {{0}}, weights[CSRD_PAIR_SHAPES] = {0};
        csrd_find_carried(&maps->with, j, with);
        csrd_find_carried(&maps->without, j, without);
        for (int b = 0; b < dim; b++)
            for (int a = 0; a < dim; a++)
                for (int c = 0; c < dim; c++)
                    change[b][sums->start[1 + a] + s->times[0][0][c] - sums->first[1]] =
                        with[b].at[a][c] - without[b].at[a][c];
        weigh_shapes(sums, maps->with.cell, j, weight / followed, weights);
        for (int k = 0; k < sums->shapes; k++)
            for (int b = 0; b < dim && csrd_degree_of_shapes(sums->shape[k]) % 2; b++)
                add_scaled(CSRD_IMAGE_TERMS_TO_VELOCITIES, weights[k], change[b],
                           sums->of[k].carried[b]);
    }
}

static void mirror(csrd_drawn_cell *cell)
{
    for (int i = 0; i < cell->count; i++)
        cell->place[i][CSRD_Y] *= -1;
    for (int a = 0; a < 3; a++) {
        cell->g.at[a][CSRD_Y] *= -1;
        cell->g.at[CSRD_Y][a] *= -1;
    }
}

static void add_cell(void *context, csrd_drawn_cell *cell, csrd_stratum weights)
{
    const sampler *s = context;
    const csrd_model *model = &s->sampling->model;
    if (s->is_mirrored)
        mirror(cell);
    two_maps maps;
    csrd_rescaling room, *rescaling = s->sampling->thermostat ? &room : NULL;
    csrd_map_cell(model, cell, cell->count, &maps.with, rescaling);
    csrd_map_cell(model, cell, cell->count - 1, &maps.without, rescaling);
    const double weight = weights.extensive / 2 * cell->count * (cell->count - 1) / model->per_cell;
    add_images(s, &maps, weight);
    add_carried_momentum(s, &maps, weight);
}

/* Half of the cells are mirror images of those of the opposite theta. So what is odd in theta goes
 * smoothly to zero with it, and in 2D both signs of omega occur. */
void csrd_sample_pairs(const csrd_sampling *sampling, csrd_pair_sample *sample)
{
    sampler s = {.sampling = sampling, .sums = sample};
    start_tables(&s);
    const csrd_strata strata = csrd_strata_of(sampling);
    csrd_sampling drawn = *sampling;
    for (int hand = 0; hand < 2; hand++, drawn.model.theta *= -1) {
        s.is_mirrored = hand;
        csrd_visit_sample(&drawn, &strata, CELLS, add_cell, &s);
    }
}
