#include "dynamics/follow.h"

#include "dynamics/topology.h"

#include <string.h>

typedef struct removal {
    csrd_things things;
    int64_t first, count;
} removal;

/* How many of the numbers below `label` are left. */
static int64_t moved_down(const removal *gone, int64_t label)
{
    return label <= gone->first                ? label
           : label < gone->first + gone->count ? gone->first
                                               : label - gone->count;
}

static void forget_in_party(const removal *gone, csrd_party *party)
{
    const csrd_things things =
        party->things == CSRD_THINGS_CONTAINERS ? CSRD_THINGS_BODIES : party->things;
    if (things != gone->things || things == CSRD_THINGS_BEADS)
        return;
    const int64_t label = moved_down(gone, party->label);
    if (party->count != CSRD_ALL_LABELS)
        party->count = moved_down(gone, party->label + party->count) - label;
    party->label = label;
}

static void forget_members(const removal *gone, csrd_force_law *law)
{
    const int arity = csrd_arity(law->options.kind);
    int64_t kept = 0;
    for (int64_t k = 0; k < law->options.count * arity; k += arity) {
        bool stays = true;
        for (int place = 0; place < arity; place++) {
            const int64_t member = law->members[k + place], to = kept * arity + place;
            const bool is_affected = csrd_things_in(&law->options, place) == gone->things;
            stays &= !is_affected || member < gone->first || member >= gone->first + gone->count;
            law->members[to] = is_affected ? moved_down(gone, member) : member;
            if (law->points)
                memmove(law->points[to], law->points[k + place], sizeof *law->points);
            if (law->anchors)
                memmove(law->anchors[to], law->anchors[k + place], sizeof *law->anchors);
        }
        kept += stays;
    }
    law->options.count = kept;
}

void csrd_dynamics_forget(csrd_fluid *fluid, csrd_things things, int64_t first, int64_t count)
{
    csrd_dynamics *dynamics = csrd_dynamics_find(fluid);
    const removal gone = {things, first, count};
    if (!dynamics || count == 0)
        return;
    csrd_dynamics_reopen(dynamics);
    for (int64_t k = 0; k < dynamics->interactions.count; k++) {
        csrd_force_law *law = &dynamics->interactions.items[k]->law;
        forget_members(&gone, law);
        if (law->options.kind == CSRD_INTERACTION_PAIR) {
            forget_in_party(&gone, &law->options.first);
            forget_in_party(&gone, &law->options.second);
        }
    }
}

static void keep_anchor(const double before[4], const double now[4], double anchor[3])
{
    double arm[3];
    if (before[0] == now[0] && before[1] == now[1] && before[2] == now[2] && before[3] == now[3])
        return;
    csrd_into_box_frame(before, anchor, arm);
    csrd_into_own_frame(now, arm, anchor);
}

void csrd_dynamics_keep_anchors(const csrd_fluid *fluid, int64_t first, int64_t count,
                                const csrd_solid *before)
{
    const csrd_dynamics *dynamics = csrd_dynamics_find(fluid);
    for (int64_t k = 0; dynamics && k < dynamics->interactions.count; k++) {
        const csrd_force_law *law = &dynamics->interactions.items[k]->law;
        for (int64_t end = 0; law->anchors && end < 2 * law->options.count; end++) {
            const int64_t body = law->members[end];
            if (csrd_things_in(&law->options, (int)(end % 2)) == CSRD_THINGS_BODIES &&
                body >= first && body < first + count)
                keep_anchor(before[body - first].state.orientation,
                            csrd_body_numbered(dynamics, body)->state.orientation,
                            law->anchors[end]);
        }
    }
}

/* Shear ---------------------------------------------------------------------------------------- */

/* Adds `rate` times the height over the box's middle to each bead's velocity along the flow. That
 * height may be taken `by_images`, in whole sides. */
static void add_flow(csrd_dynamics *dynamics, double rate, bool by_images)
{
    const csrd_lattice *lattice = &dynamics->attachment.fluid->lattice;
    const csrd_bead_arrays *arrays = &dynamics->arrays;
    const int gradient = lattice->slide.gradient, flow = lattice->slide.flow;
    const double side = lattice->length[gradient], middle = lattice->origin[gradient] + side / 2;
    for (int64_t k = 0; k < (dynamics->is_whole ? dynamics->beads.count : arrays->own); k++) {
        csrd_bead_state *bead = &dynamics->beads.items[k];
        const double height =
            (dynamics->is_whole ? bead->position : arrays->places[k])[gradient] - middle;
        *(dynamics->is_whole ? &bead->velocity[flow] : &arrays->velocity[flow][k]) +=
            rate * (by_images ? side * floor(height / side + 0.5) : height);
    }
    dynamics->is_laid_out = false;
}

void csrd_dynamics_add_shear(csrd_fluid *fluid, double rate)
{
    csrd_dynamics *dynamics = csrd_dynamics_find(fluid);
    if (dynamics)
        add_flow(dynamics, rate, false);
}

void csrd_dynamics_end_shear(csrd_fluid *fluid)
{
    csrd_dynamics *dynamics = csrd_dynamics_find(fluid);
    const csrd_slide slide = fluid->lattice.slide;
    const csrd_image *image = &fluid->lattice.above[slide.gradient];
    if (!dynamics)
        return;
    add_flow(dynamics, -image->velocity[slide.flow] / fluid->lattice.length[slide.gradient], true);
    dynamics->may_overlap |= image->offset[slide.flow] != 0;
}
