/* Drawing the cells' rotations. */
#include "fluid/inside.h"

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
    *fluid->rotations = (csrd_rotation_rule){.dim = model->dim,
                                             .cos_omega = M_SQRT2 * cos(model->omega / 2),
                                             .sin_omega = M_SQRT2 * sin(model->omega / 2),
                                             .cos_theta = cos(model->theta / 2),
                                             .sin_theta = sin(model->theta / 2),
                                             .suits_floats = suits_floats(model)};
}

/* The theta of each of up to CSRD_BATCH cells. */
static void find_thetas(const csrd_fluid *fluid, const csrd_collision_plan *collision,
                        const uint64_t *ids, int count, csrd_half_angle *thetas)
{
    for (int i = 0; i < count; i++)
        thetas[i] =
            (csrd_half_angle){collision->rotations.cos_theta, collision->rotations.sin_theta};
    if (!collision->has_theta_map)
        return;
    double centres[CSRD_BATCH][3];
    for (int i = 0; i < count; i++)
        csrd_lattice_cell_centre(&fluid->lattice, ids[i], collision->shift, centres[i]);
    CSRD_EACH_ATTACHMENT (each, fluid, set_theta)
        each->kind->set_theta(each, (const double(*)[3])centres, count, thetas);
}

/* Follows each of their rotations by it. */
static void twist(const csrd_fluid *fluid, const csrd_collision_plan *collision,
                  const uint64_t *ids, int count, csrd_cell_collision *collisions)
{
    csrd_half_angle thetas[CSRD_BATCH];
    find_thetas(fluid, collision, ids, count, thetas);
    for (int i = 0; i < count; i++) {
        double *q = collisions[i].quaternion;
        const double x = q[0], y = q[1], z = q[2], w = q[3];
        const double c = thetas[i].cosine, s = thetas[i].sine;
        q[0] = c * x - s * y;
        q[1] = c * y + s * x;
        q[2] = c * z + s * w;
        q[3] = c * w - s * z;
    }
}

/* The records are of the type csrd_single_collision if they are `in_floats`. */
static void draw(const csrd_fluid *fluid, const csrd_collision_plan *collision, bool in_floats,
                 uint64_t *ids, int count, void *records)
{
    const csrd_rotation_loops *loops = CSRD_SIMD_PICK(fluid->options.kernel, csrd_rotation_loops);
    csrd_rotation_rule rule = collision->rotations;
    rule.random = csrd_cell_random_open(fluid->options.seed, CSRD_RANDOM_ROTATION, collision->step);
    if (collision->has_theta_map) {
        rule.cos_theta = 1;
        rule.sin_theta = 0;
    }
    for (int i = count; i % (in_floats ? CSRD_GROUP : CSRD_MOST_LANES) != 0; i++)
        ids[i] = 0;
    for (int done = 0; done < count; done += CSRD_BATCH) {
        const int now = count - done < CSRD_BATCH ? count - done : CSRD_BATCH;
        if (in_floats)
            loops->draw_singles(&rule, ids + done, now, (csrd_single_collision *)records + done);
        else
            loops->draw(&rule, ids + done, now, (csrd_cell_collision *)records + done);
        if (collision->has_theta_map)
            twist(fluid, collision, ids + done, now, (csrd_cell_collision *)records + done);
    }
}

void csrd_draw_rotations(const csrd_fluid *fluid, const csrd_collision_plan *collision,
                         uint64_t *ids, int count, csrd_cell_collision *collisions)
{
    draw(fluid, collision, false, ids, count, collisions);
}

void csrd_draw_phases(const csrd_fluid *fluid, const csrd_collision_plan *collision,
                      const uint64_t *ids, int count, csrd_cell_phases *phases)
{
    csrd_half_angle thetas[CSRD_BATCH];
    const int padded = csrd_round_up_to_lanes(count);
    find_thetas(fluid, collision, ids, padded, thetas);
    for (int i = 0; i < padded; i++) {
        phases->cosine[i] = thetas[i].cosine * thetas[i].cosine - thetas[i].sine * thetas[i].sine;
        phases->sine[i] = 2 * thetas[i].cosine * thetas[i].sine;
    }
    CSRD_SIMD_PICK(fluid->options.kernel, csrd_rotation_loops)
        ->toss(csrd_cell_random_open(fluid->options.seed, CSRD_RANDOM_COIN, collision->step), ids,
               count, phases->coin);
}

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

void csrd_redraw_window(const csrd_fluid *fluid, const csrd_tile *tile, csrd_worker *worker)
{
    const csrd_collision_plan *pending = fluid->pending;
    const csrd_window window = window_of(fluid, tile);
    fluid->loops->name_window(&window, worker->cell_ids);
    if (csrd_tile_slides(tile, &fluid->lattice, &pending->sliding))
        name_sliding_cells(&fluid->lattice, &pending->sliding, tile, worker->cell_ids);
    draw(fluid, pending, pending->rule->for_doubles != NULL, worker->cell_ids, tile->window_size,
         worker->records);
}
