#include "h5md/frame.h"

#include "base/error.h"
#include "base/memory.h"
#include "base/strided.h"

#include <string.h>

/* Each block takes a scan of the fluid's ids. */
#define BLOCKS 8
#define LEAST_BLOCK 16384

#define EXTRAS_AT_ONCE 256

bool csrd_frame_buffers_init(csrd_frame_buffers *buffers, int64_t count)
{
    const int64_t size = count <= LEAST_BLOCK           ? count
                         : count / BLOCKS < LEAST_BLOCK ? LEAST_BLOCK
                                                        : count / BLOCKS + 1;
    *buffers = (csrd_frame_buffers){size, csrd_allocate(size, sizeof *buffers->ids),
                                    csrd_allocate(size, sizeof(double[3])),
                                    csrd_allocate(size, sizeof(double[3])), csrd_allocate(size, 1)};
    return buffers->ids && buffers->position && buffers->velocity && buffers->species;
}

void csrd_frame_buffers_free(csrd_frame_buffers *buffers)
{
    free(buffers->ids);
    free(buffers->position);
    free(buffers->velocity);
    free(buffers->species);
}

static void turn_vectors(double *values, int64_t count, int turn)
{
    for (double *v = values; v < values + 3 * count; v += 3)
        memcpy(v, (double[3]){v[turn], v[(turn + 1) % 3], v[(turn + 2) % 3]}, sizeof(double[3]));
}

/* It overwrites `values` if the series has a copy with permuted axes. */
static void put_series(csrd_h5file *file, const csrd_series *series, int64_t first, int64_t count,
                       void *values)
{
    const int turn = file->layout->turn;
    csrd_h5file_put(file, series, first, count, values);
    if (!series[1].is_turned || turn == 0)
        return;
    turn_vectors(values, series->element == CSRD_ELEMENT_EDGES ? 3 : count, turn);
    double rows[3][3];
    for (int row = 0; series->element == CSRD_ELEMENT_EDGES && row < 3; row++)
        memcpy(rows[row], (double(*)[3])values + (row + turn) % 3, sizeof *rows);
    csrd_h5file_put(file, &series[1], first, count,
                    series->element == CSRD_ELEMENT_EDGES ? rows : values);
}

static void put(const csrd_frame *frame, csrd_element element, int64_t first, int64_t count,
                void *values)
{
    if (frame->file)
        put_series(frame->file, csrd_series_find(frame->layout, CSRD_PART_SOLVENT, element), first,
                   count, values);
}

static csrd_status put_solvent(const csrd_frame *frame, int64_t first, int64_t count,
                               csrd_error *error)
{
    const csrd_frame_buffers *b = frame->buffers;
    for (int64_t i = 0; i < count; i++)
        b->ids[i] = frame->ids ? frame->ids[first + i] : first + i;
    CSRD_TRY(
        csrd_fluid_read(frame->fluid, count, b->ids, b->position, b->velocity, b->species, error));
    put(frame, CSRD_ELEMENT_POSITION, first, count, b->position);
    put(frame, CSRD_ELEMENT_VELOCITY, first, count, b->velocity);
    put(frame, CSRD_ELEMENT_SPECIES, first, count, b->species);
    if (!csrd_series_find(frame->layout, CSRD_PART_SOLVENT, CSRD_ELEMENT_IMAGE))
        return CSRD_OK;
    void *images = b->position;
    CSRD_TRY(csrd_fluid_read_images(frame->fluid, count, b->ids, images, error));
    put(frame, CSRD_ELEMENT_IMAGE, first, count, images);
    return CSRD_OK;
}

static csrd_status put_observables(const csrd_frame *frame, csrd_model model, csrd_error *error)
{
    csrd_totals totals;
    double edges[3][3];
    CSRD_TRY(csrd_fluid_get_totals(frame->fluid, &totals, error));
    CSRD_TRY(csrd_fluid_get_edges(frame->fluid, edges, error));
    double time = (double)csrd_fluid_step_number(frame->fluid) * model.dt;
    double *const values[] = {*edges,       &totals.temperature, totals.momentum,
                              &model.omega, &model.theta,        &totals.energy,
                              &time};
    for (csrd_element each = CSRD_ELEMENT_EDGES; each < CSRD_ELEMENT_STEP; each++)
        put(frame, each, 0, 0, values[each - CSRD_ELEMENT_EDGES]);
    return CSRD_OK;
}

/* Solutes, beads and bodies -------------------------------------------------------------------- */

/* One of them, by element. */
typedef struct state {
    double of[CSRD_ELEMENT_EDGES][4];
} state;

static void read_solute(const csrd_solutes *solutes, int dim, int64_t i, state *s)
{
    for (int axis = 0; axis < dim; axis++) {
        s->of[CSRD_ELEMENT_POSITION][axis] =
            csrd_strided_get(solutes->position[axis], solutes->position_stride, i);
        s->of[CSRD_ELEMENT_VELOCITY][axis] =
            csrd_strided_get(solutes->velocity[axis], solutes->velocity_stride, i);
    }
    *s->of[CSRD_ELEMENT_MASS] = solutes->masses
                                    ? csrd_strided_get(solutes->masses, solutes->mass_stride, i)
                                    : solutes->mass;
}

static csrd_status read_body(const csrd_bodies *bodies, int64_t i, state *s, csrd_error *error)
{
    csrd_body body;
    CSRD_TRY(csrd_bodies_get(bodies, i, 1, &body, error));
    memcpy(s->of[CSRD_ELEMENT_POSITION], body.position, sizeof body.position);
    memcpy(s->of[CSRD_ELEMENT_VELOCITY], body.velocity, sizeof body.velocity);
    memcpy(s->of[CSRD_ELEMENT_ORIENTATION], body.heading, sizeof body.heading);
    memcpy(s->of[CSRD_ELEMENT_SPIN], body.spin, sizeof body.spin);
    *s->of[CSRD_ELEMENT_MASS] = body.mass;
    *s->of[CSRD_ELEMENT_RADIUS] = body.radius;
    *s->of[CSRD_ELEMENT_AXIAL] = body.axial;
    memcpy(s->of[CSRD_ELEMENT_LATERAL], body.lateral, sizeof body.lateral);
    return CSRD_OK;
}

static csrd_status read_site_body(const csrd_site_bodies *bodies, int64_t i, state *s,
                                  csrd_error *error)
{
    csrd_site_body body;
    CSRD_TRY(csrd_site_bodies_get(bodies, i, 1, &body, error));
    memcpy(s->of[CSRD_ELEMENT_POSITION], body.position, sizeof body.position);
    memcpy(s->of[CSRD_ELEMENT_VELOCITY], body.velocity, sizeof body.velocity);
    memcpy(s->of[CSRD_ELEMENT_ORIENTATION], body.orientation, sizeof body.orientation);
    memcpy(s->of[CSRD_ELEMENT_SPIN], body.spin, sizeof body.spin);
    *s->of[CSRD_ELEMENT_MASS] = body.mass;
    return CSRD_OK;
}

static csrd_status read_state(const csrd_h5md_extras *extras, int part, int dim, int64_t i,
                              state *s, csrd_error *error)
{
    *s = (state){0};
    if (part == CSRD_PART_BODIES)
        return read_body(extras->bodies, i, s, error);
    if (part != CSRD_PART_SOLUTES)
        return read_site_body(extras->site_bodies[part - CSRD_PART_SITE_BODIES], i, s, error);
    read_solute(extras->solutes, dim, i, s);
    return CSRD_OK;
}

static csrd_status put_extras(const csrd_frame *frame, int part, int dim, int64_t first,
                              int64_t count, csrd_error *error)
{
    state states[EXTRAS_AT_ONCE];
    for (int64_t i = 0; i < count; i++)
        CSRD_TRY(read_state(frame->extras, part, dim, first + i, &states[i], error));
    for (csrd_element element = 0; element < CSRD_ELEMENT_EDGES; element++) {
        const csrd_series *series = csrd_series_find(frame->layout, part, element);
        if (!series)
            continue;
        const int64_t width = series->width > 0 ? series->width : 1;
        double values[4 * EXTRAS_AT_ONCE];
        for (int64_t k = 0; k < count * width; k++)
            values[k] = states[k / width].of[element][k % width];
        put_series(frame->file, series, first, count, values);
    }
    return CSRD_OK;
}

/* Collective. */
static csrd_status put_beads(const csrd_frame *frame, int64_t first, int64_t count,
                             csrd_error *error)
{
    csrd_bead beads[EXTRAS_AT_ONCE];
    double positions[EXTRAS_AT_ONCE][3], velocities[EXTRAS_AT_ONCE][3], masses[EXTRAS_AT_ONCE];
    uint8_t types[EXTRAS_AT_ONCE];
    CSRD_TRY(csrd_beads_get(frame->extras->beads, first, count, beads, error));
    for (int64_t i = 0; i < count; i++) {
        memcpy(positions[i], beads[i].position, sizeof *positions);
        memcpy(velocities[i], beads[i].velocity, sizeof *velocities);
        masses[i] = beads[i].mass;
        types[i] = (uint8_t)beads[i].type;
    }
    void *const values[] = {[CSRD_ELEMENT_POSITION] = positions,
                            [CSRD_ELEMENT_VELOCITY] = velocities,
                            [CSRD_ELEMENT_SPECIES] = types,
                            [CSRD_ELEMENT_MASS] = masses};
    for (csrd_element each = 0; frame->file && each <= CSRD_ELEMENT_MASS; each++)
        if (values[each])
            put_series(frame->file, csrd_series_find(frame->layout, CSRD_PART_BEADS, each), first,
                       count, values[each]);
    return CSRD_OK;
}

csrd_status csrd_frame_put(const csrd_frame *frame, csrd_error *error)
{
    csrd_fluid_options options;
    CSRD_TRY(csrd_fluid_get_options(frame->fluid, &options, error));
    CSRD_TRY(put_observables(frame, options.model, error));
    for (int part = 0; part < frame->layout->parts; part++) {
        const bool is_collective = part == CSRD_PART_SOLVENT || part == CSRD_PART_BEADS;
        const int64_t all = frame->file || is_collective ? frame->layout->counts[part] : 0;
        const int64_t size = part == CSRD_PART_SOLVENT ? frame->buffers->size : EXTRAS_AT_ONCE;
        for (int64_t first = 0; first < all; first += size) {
            const int64_t count = all - first < size ? all - first : size;
            CSRD_TRY(part == CSRD_PART_SOLVENT ? put_solvent(frame, first, count, error)
                     : part == CSRD_PART_BEADS
                         ? put_beads(frame, first, count, error)
                         : put_extras(frame, part, options.model.dim, first, count, error));
        }
    }
    if (frame->file && !frame->file->has_failed)
        frame->file->has_failed =
            !csrd_metadata_note_angles(frame->file->file, &options.model) ||
            (frame->file->frames == 0 &&
             !csrd_metadata_note_ids(frame->file->file, csrd_fluid_renumberings(frame->fluid)));
    return CSRD_OK;
}
