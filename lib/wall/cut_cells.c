/* Collisions in the cells that a wall cuts.
 *
 * Bounces carry only the kinetic fluxes across a wall; the collisional ones need virtual particles.
 * Here a cut cell gets one of infinite mass, so the cell turns about the wall's velocity. That
 * takes momentum but no heat, and needs no temperature. A wall with a temperature also draws those
 * cells' thermal energy afresh. */
#include "wall/wall.h"

/* Whether to pin a cut cell whose fluid has this depth, in cells.
 *
 * To first order, the slip length is the depth of bulk fluid whose dissipation the cut cells lack,
 * on a linear profile that vanishes at the wall. A depth s dissipates s³/3 if pinned, G·s³/12 if
 * not, and G·s/12 in the bulk, where G is the mean of (N - 1)/N. Over all shifts these balance if
 * the cells up to s⁴ = G/(4 - G) are pinned. Of all the choices that balance, taking the shallowest
 * cells comes closest to the bulk's stress, and so bends the profile least. */
static bool is_shallow(double depth, double per_cell)
{
    const double G = 1 + expm1(-per_cell) / per_cell;
    return depth * depth * depth * depth * (4 - G) < G;
}

void csrd_wall_pin(csrd_attachment *self, csrd_batch *batch)
{
    const csrd_wall *wall = (csrd_wall *)self;
    const csrd_wall_options *options = &wall->options;
    const csrd_fluid *fluid = self->fluid;
    if (options->slip && options->kT == 0)
        return;
    const bool is_low = options->side == CSRD_LOW;
    const double *place = batch->place[options->axis], shift = fluid->shift[options->axis];
    const double cut = is_low ? 0 : (double)fluid->lattice.cells[options->axis];
    if (!is_shallow(is_low ? 1 - shift : shift, fluid->options.model.per_cell))
        return;
    for (int i = 0; i < batch->count; i++) {
        if (place[i] != cut || batch->totals.particles[i] == 0 || batch->pinned_by[i])
            continue;
        batch->pinned_by[i] = self;
        for (int axis = 0; !options->slip && axis < 3; axis++)
            batch->centres.velocity[axis][i] = options->velocity[axis];
    }
}

void csrd_wall_stretch(csrd_attachment *self, csrd_batch *batch)
{
    const csrd_wall *wall = (csrd_wall *)self;
    const csrd_fluid *fluid = self->fluid;
    for (int i = 0; wall->options.kT > 0 && i < batch->count; i++) {
        if (batch->pinned_by[i] != self)
            continue;
        csrd_random random =
            csrd_random_open(fluid->options.seed, CSRD_RANDOM_WALL_CELL, fluid->step, batch->id[i]);
        double lost =
            csrd_redraw_cut_cell(fluid, batch, i, wall->options.kT, wall->options.slip, &random);
        csrd_wall_book(wall, batch->thread, (const double[3]){0}, lost);
    }
}

void csrd_wall_decided(csrd_attachment *self, const csrd_batch *batch)
{
    const csrd_wall *wall = (csrd_wall *)self;
    int pinned[CSRD_BATCH], count = 0;
    for (int i = 0; !wall->options.slip && i < batch->count; i++)
        if (batch->pinned_by[i] == self)
            pinned[count++] = i;
    if (count == 0)
        return;
    csrd_turn turns[CSRD_BATCH];
    csrd_batch_turns(self->fluid, batch, pinned, count, turns);
    for (int k = 0; k < count; k++) {
        double gain[3];
        csrd_batch_gain(batch, pinned[k], &turns[k], gain);
        csrd_wall_book(wall, batch->thread, (const double[3]){-gain[0], -gain[1], -gain[2]}, 0);
    }
}
