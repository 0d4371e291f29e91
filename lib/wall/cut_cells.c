/* Collisions in the cells that a wall cuts.
 *
 * Bounces carry only the kinetic fluxes across a wall; the collisional ones need virtual particles.
 * Here a cut cell gets one of infinite mass, so the cell turns about the wall's velocity. That
 * takes momentum but no heat, and needs no temperature. It happens with a chance of twice the
 * cell's solid fraction, at which the stress on a linear profile that vanishes at the wall is the
 * bulk's to within 7%. A wall with a temperature also draws those cells' thermal energy afresh. */
#include "wall/wall.h"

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
    const double chance = 2 * (is_low ? shift : 1 - shift);
    for (int i = 0; i < batch->count; i++) {
        if (place[i] != cut || batch->totals.particles[i] == 0 || batch->pinned_by[i])
            continue;
        csrd_random random =
            csrd_random_open(fluid->options.seed, CSRD_RANDOM_WALL_CELL, fluid->step, batch->id[i]);
        random.draw = csrd_wall_face(wall);
        if (chance < 1 && csrd_random_uniform(&random) >= chance)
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
        random.draw = 8; /* past those that chose the cell */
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
