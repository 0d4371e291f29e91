/* Deciding what a collision does in each cell, and handing that to the tiles. */
#include "fluid/pass.h"

#include "base/parallel.h"

#include <string.h>

/* If a factor is very near a simple fraction, products tend to round one way. The bias is about a
 * tenth of a last digit, divided by the denominator squared and by the distance in last digits. */
static bool rounds_with_bias(double factor)
{
    for (int denominator = 1; denominator <= 128; denominator++) {
        const double numerator = round(factor * denominator);
        const double distance = fabs(factor - numerator / denominator);
        if (numerator != 0 && distance * denominator * denominator < 4e-4)
            return distance > 1e-12 || (denominator & (denominator - 1)) != 0;
    }
    return false;
}

/* Rounding errors cancel as long as the cells multiply by many different numbers, so each component
 * of the quaternion must range widely. About a fixed axis none does, and near θ = 0 or π one does
 * not. At θ = 0 itself that one is known exactly. */
static bool suits_floats(const csrd_model *model)
{
    const double range = fabs(sin(model->omega / 2)), least = 0.01;
    return model->dim == 3 && range * fabs(cos(model->theta / 2)) > least &&
           (model->theta == 0 ? !rounds_with_bias(M_SQRT2 * cos(model->omega / 2))
                              : range * fabs(sin(model->theta / 2)) > least);
}

void csrd_fluid_take_angles(csrd_fluid *fluid)
{
    const csrd_model *model = &fluid->options.model;
    fluid->rotations = (csrd_rotation_rule){.dim = model->dim,
                                            .cos_omega = M_SQRT2 * cos(model->omega / 2),
                                            .sin_omega = M_SQRT2 * sin(model->omega / 2),
                                            .cos_theta = cos(model->theta / 2),
                                            .sin_theta = sin(model->theta / 2),
                                            .suits_floats = suits_floats(model)};
}

static const csrd_rotation_loops *loops_of(const csrd_fluid *fluid)
{
    return CSRD_SIMD_PICK(fluid->options.kernel, csrd_rotation_loops);
}

static bool has_theta_map(const csrd_fluid *fluid)
{
    CSRD_EACH_ATTACHMENT (each, fluid, set_theta)
        return true;
    return false;
}

csrd_rotation_rule csrd_fluid_coming_rotations(const csrd_fluid *fluid)
{
    csrd_rotation_rule rule = fluid->rotations;
    rule.suits_floats &= !has_theta_map(fluid); /* which may give any angle */
    return rule;
}

/* Draws up to CSRD_BATCH rotations by omega, and follows each by its cell's own theta. */
static void draw_twisted(const csrd_fluid *fluid, csrd_rotation_rule rule, const double shift[3],
                         const uint64_t *ids, int count, csrd_rotations *rotations)
{
    double centres[CSRD_BATCH][3];
    csrd_half_angle thetas[CSRD_BATCH];
    for (int i = 0; i < count; i++) {
        csrd_lattice_cell_centre(&fluid->lattice, ids[i], shift, centres[i]);
        thetas[i] = (csrd_half_angle){rule.cos_theta, rule.sin_theta};
    }
    CSRD_EACH_ATTACHMENT (each, fluid, set_theta)
        each->kind->set_theta(each, (const double(*)[3])centres, count, thetas);
    rule.cos_theta = 1;
    rule.sin_theta = 0;
    loops_of(fluid)->draw(&rule, ids, count, rotations);
    double(*q)[CSRD_BATCH] = rotations->quaternion;
    for (int i = 0; i < count; i++) {
        const double x = q[0][i], y = q[1][i], z = q[2][i], w = q[3][i];
        const double c = thetas[i].cosine, s = thetas[i].sine;
        q[0][i] = c * x - s * y;
        q[1][i] = c * y + s * x;
        q[2][i] = c * z + s * w;
        q[3][i] = c * w - s * z;
    }
}

static void draw_batch(const csrd_fluid *fluid, const csrd_rotation_rule *rule,
                       const double shift[3], const uint64_t *ids, int count,
                       csrd_cell_collision *collisions)
{
    csrd_rotations rotations;
    if (has_theta_map(fluid))
        draw_twisted(fluid, *rule, shift, ids, count, &rotations);
    else
        loops_of(fluid)->draw(rule, ids, count, &rotations);
    loops_of(fluid)->store(&rotations, count, collisions);
}

/* The collisions are of the type csrd_single_collision if it `narrows`. */
static void draw_rotations(const csrd_fluid *fluid, csrd_rotation_rule rule, int64_t step,
                           const double shift[3], uint64_t *ids, int count, bool narrows,
                           void *collisions)
{
    rule.random = csrd_cell_random_open(fluid->options.seed, CSRD_RANDOM_ROTATION, step);
    for (int i = count; i < (narrows ? csrd_round_up_to_groups : csrd_round_up_to_lanes)(count);
         i++)
        ids[i] = 0;
    for (int done = 0; done < count; done += CSRD_BATCH) {
        const int now = count - done < CSRD_BATCH ? count - done : CSRD_BATCH;
        if (narrows)
            loops_of(fluid)->draw_singles(&rule, ids + done, now,
                                          (csrd_single_collision *)collisions + done);
        else
            draw_batch(fluid, &rule, shift, ids + done, now,
                       (csrd_cell_collision *)collisions + done);
    }
}

void csrd_fluid_draw_rotations(const csrd_fluid *fluid, int64_t step, uint64_t *ids, int count,
                               csrd_cell_collision *collisions)
{
    draw_rotations(fluid, fluid->rotations, step, fluid->shift, ids, count, false, collisions);
}

/* Deciding ------------------------------------------------------------------------------------- */

static void find_totals(const csrd_fluid *fluid, int64_t first, bool fits, csrd_batch *batch)
{
    const csrd_rule *rule = fluid->rule;
    const csrd_cell *cells = csrd_cells_at(&fluid->cells, first);
    fluid->loops->total(cells, rule->width, fits ? &fluid->cells.squares[first] : NULL,
                        batch->count, fluid->scale, &batch->totals);
    if (rule->moments > 0)
        rule->total(cells, batch->count, fluid->scale, &batch->totals);
    CSRD_EACH_ATTACHMENT (each, fluid, join)
        each->kind->join(each, batch);
    fluid->loops->average(&batch->totals, batch->count, &batch->centres);
    if (fits)
        rule->fit(&batch->totals, batch->count, fluid->lattice.dim, &batch->centres);
}

void csrd_batch_name(csrd_batch *batch, const csrd_fluid *fluid, bool with_places)
{
    if (with_places ? batch->has_places : batch->has_ids)
        return;
    fluid->loops->name_cells(&fluid->lattice, &fluid->cells, batch->number * CSRD_BATCH,
                             batch->count, batch->id, with_places ? batch->place : NULL);
    batch->has_ids = true;
    batch->has_places = with_places;
}

static int batch_size(const csrd_fluid *fluid, int64_t number)
{
    const int64_t left = fluid->cells.count - number * CSRD_BATCH;
    return left < CSRD_BATCH ? (int)left : CSRD_BATCH;
}

static void decide_batch(void *context, int64_t number, int thread)
{
    const csrd_fluid *fluid = context;
    const int64_t first = number * CSRD_BATCH;
    const bool rescales = csrd_fluid_rescales(fluid);
    const bool rotates = fluid->rule->rotation == CSRD_ROTATION_RECORDED;
    csrd_cell_collision rotations[CSRD_BATCH];
    csrd_batch batch;
    batch.number = number;
    batch.count = batch_size(fluid, number);
    batch.thread = thread;
    batch.has_ids = batch.has_places = false;
    find_totals(fluid, first, rescales && !fluid->rule->redraws, &batch);
    CSRD_EACH_ATTACHMENT (each, fluid, rescale)
        each->kind->rescale(each, &batch);
    if (rotates) {
        csrd_batch_name(&batch, fluid, false);
        csrd_fluid_draw_rotations(fluid, fluid->step, batch.id, batch.count, rotations);
    }
    const csrd_decision decision = {&batch.totals, &batch.centres,     rotations,
                                    batch.count,   fluid->lattice.dim, rescales};
    fluid->rule->decide(&decision, csrd_cells_at(&fluid->cells, first));
}

static bool needs_only_means(const csrd_fluid *fluid)
{
    for (const csrd_attachment *each = fluid->attachments; each; each = each->next)
        if (each->kind->join || each->kind->rescale)
            return false;
    return csrd_rule_is_plain(fluid->rule);
}

static void average_batch(void *context, int64_t number, int thread)
{
    (void)thread;
    const csrd_fluid *fluid = context;
    fluid->loops->average_in_place(csrd_cells_at(&fluid->cells, number * CSRD_BATCH),
                                   batch_size(fluid, number), fluid->scale.quantum);
}

void csrd_fluid_decide_cells(csrd_fluid *fluid)
{
    int64_t batches = (fluid->cells.count + CSRD_BATCH - 1) / CSRD_BATCH;
    csrd_parallel_for(fluid->team, batches, needs_only_means(fluid) ? average_batch : decide_batch,
                      fluid);
    /* Vectors run into the padding, which must stay empty. */
    memset(csrd_cells_at(&fluid->cells, fluid->cells.count), 0,
           CSRD_CELLS_PADDING * (size_t)fluid->cells.width * sizeof(csrd_cell));
    CSRD_EACH_ATTACHMENT (each, fluid, amend_cells)
        each->kind->amend_cells(each);
}

/* A tile's window ------------------------------------------------------------------------------ */

static csrd_window window_of(const csrd_fluid *fluid, const csrd_tile *tile)
{
    const csrd_lattice *lattice = &fluid->lattice;
    csrd_window window;
    for (int axis = 0; axis < 3; axis++) {
        int64_t unit[3] = {0}, last = tile->low[axis] + tile->window[axis] - 1;
        unit[axis] = 1;
        uint64_t step = window.term_step[axis] = csrd_lattice_cell_id(lattice, unit);
        window.sides[axis] = tile->window[axis];
        window.first_term[axis] = step * (uint64_t)tile->low[axis];
        window.last_term[axis] = step * (uint64_t)csrd_lattice_wrap(lattice, axis, last);
    }
    return window;
}

/* Gives the window's sliding cells the ids of those that they are part of. */
static void name_sliding_cells(const csrd_lattice *lattice, const csrd_sliding_layer *sliding,
                               const csrd_tile *tile, uint64_t *ids)
{
    const int stride[3] = {1, tile->window[0], tile->window[0] * tile->window[1]};
    const int flow = sliding->flow, third = 3 - flow - sliding->gradient;
    ids += (tile->window[sliding->gradient] - 1) * stride[sliding->gradient];
    for (int along = 0; along < tile->window[flow]; along++) {
        int64_t cell[3] = {0};
        cell[flow] = csrd_sliding_cell(lattice, sliding, tile->low[flow] + along, true);
        for (int across = 0; across < tile->window[third]; across++) {
            cell[third] = csrd_lattice_wrap(lattice, third, tile->low[third] + across);
            ids[along * stride[flow] + across * stride[third]] =
                csrd_lattice_cell_id(lattice, cell);
        }
    }
}

void csrd_fluid_redraw_window(const csrd_fluid *fluid, const csrd_tile *tile, csrd_worker *worker)
{
    const csrd_pending *pending = &fluid->pending;
    const csrd_window window = window_of(fluid, tile);
    fluid->loops->name_window(&window, worker->cell_ids);
    if (csrd_tile_slides(tile, &fluid->lattice, &pending->sliding))
        name_sliding_cells(&fluid->lattice, &pending->sliding, tile, worker->cell_ids);
    draw_rotations(fluid, pending->rotations, pending->step, pending->shift, worker->cell_ids,
                   tile->window_size, csrd_fluid_rotates_floats(fluid), worker->records);
}
