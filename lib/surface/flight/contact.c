/* A gap closes no faster than a known speed, so a stride in which it cannot close passes no
 * contact. Such strides never arrive, and there is no bound on the gap's second derivative: between
 * rods that are nearly parallel it has none. So each stride is at least a short one, and one that
 * ends in an overlap, or may hold one, is searched. */
#include "surface/flight/contact.h"

#include "surface/shape/distance.h"

/* In cells, of the surfaces' motion. An overlap that comes and goes unseen in the shortest stride
 * is under 1e-5 cell deep. An obstacle's steepness is known only near its surface. */
#define SHORTEST_STRIDE 0.005
#define LONGEST_STRIDE_AT_OBSTACLE 0.5

#define MOST_ITERATIONS 200

typedef struct instant {
    double time;
    csrd_pose poses[2];
    csrd_gap gap;
    double rate; /* of its width */
} instant;

double csrd_steepest_gap(const csrd_lattice *lattice, const csrd_surface *surface)
{
    return surface->shape.kind->has_creases
               ? fmax(1, csrd_grid_steepest(surface->shape.grid, lattice->closed))
               : 1;
}

static double start_of(const csrd_pair *pair)
{
    return fmax(pair->surfaces[0]->centre.path.time, pair->surfaces[1]->centre.path.time);
}

/* Moves an instant on, and finds its gap if that is less than `enough`. */
static void look(const csrd_pair *pair, double time, double enough, instant *now)
{
    csrd_placed placed[2];
    double velocities[2][3];
    for (int k = 0; k < 2; k++) {
        const csrd_surface *surface = pair->surfaces[k];
        placed[k] = (csrd_placed){&surface->shape, .rotation = &now->poses[k].rotation};
        csrd_path_at(&surface->centre.path, time, placed[k].position, velocities[k]);
        if (surface->shape.kind->is_compound)
            csrd_turning_advance(&surface->turning, time, &now->poses[k]);
    }
    for (int axis = 0; axis < 3; axis++) {
        placed[1].position[axis] += pair->image.offset[axis] + pair->image.velocity[axis] * time;
        velocities[1][axis] += pair->image.velocity[axis];
    }
    now->time = time;
    now->gap = csrd_find_gap(&pair->scene->lattice, &placed[0], &placed[1], enough);
    now->rate = 0;
    for (int k = 0; k < 2; k++) {
        double carried[3];
        csrd_cross(now->poses[k].spin, now->gap.levers[k], carried);
        now->rate += (k == 0 ? 1 : -1) *
                     (csrd_dot(now->gap.slope, velocities[k]) + csrd_dot(now->gap.slope, carried));
    }
}

/* The spin of a round surface moves it along no normal, so its pose is left at zeros. */
static instant first_instant(const csrd_pair *pair, double enough)
{
    instant first = {0};
    for (int k = 0; k < 2; k++)
        if (pair->surfaces[k]->shape.kind->is_compound)
            first.poses[k] = pair->surfaces[k]->turning.start;
    look(pair, start_of(pair), enough, &first);
    return first;
}

csrd_gap csrd_pair_gap(const csrd_pair *pair, double enough)
{
    return first_instant(pair, enough).gap;
}

/* At most how fast the gap closes, for the rest of the flight. */
static double closing_speed(const csrd_pair *pair)
{
    const csrd_surface *first = pair->surfaces[0], *second = pair->surfaces[1];
    csrd_path relative =
        csrd_path_seen_from(&second->centre.path, &pair->image, &first->centre.path);
    for (int axis = 0; axis < 3; axis++) {
        const double varies = first->shape.varies[axis] * second->shape.varies[axis];
        relative.velocity[axis] *= varies;
        relative.acceleration[axis] *= varies;
    }
    return csrd_steepest_gap(&pair->scene->lattice, first) *
           (csrd_length(relative.velocity) + csrd_swing_speed(first) + csrd_swing_speed(second) +
            csrd_length(relative.acceleration) * (pair->scene->duration - relative.time));
}

typedef struct search {
    const csrd_pair *pair;
    double level;    /* the gap at which they touch: 0, unless they began with less */
    double rounding; /* of a gap */
    double enough;
} search;

static bool has_hit(const search *s, const instant *now)
{
    return now->gap.width < s->level - (now->rate < 0 ? 0 : s->rounding);
}

/* By Newton's method, and by bisection where that leaves the bracket. */
static double time_of_hit(const search *s, instant before, instant after)
{
    instant last = after;
    for (int k = 0; k < MOST_ITERATIONS; k++) {
        const double height = last.gap.width - s->level;
        if (last.rate < 0 && fabs(height) <= s->rounding / 4)
            return last.time;
        const double middle = before.time + (after.time - before.time) / 2;
        const double root = last.rate < 0 && k % 8 < 7 ? last.time - height / last.rate : middle;
        if (!(middle > before.time && middle < after.time))
            break;
        last = before;
        look(s->pair, root > before.time && root < after.time ? root : middle, s->enough, &last);
        *(has_hit(s, &last) ? &after : &before) = last;
    }
    return after.time;
}

/* Whether the tangents at the two ends of a stride meet below the level. */
static bool may_dip(const search *s, const instant *before, const instant *after)
{
    const double length = after->time - before->time, level = s->level - s->rounding;
    return before->rate < 0 && after->rate > 0 &&
           (before->gap.width - level) / -before->rate + (after->gap.width - level) / after->rate <
               length;
}

double csrd_time_to_contact(const csrd_pair *pair, double limit)
{
    const double cell = pair->scene->lattice.cell, duration = pair->scene->duration;
    const double speed = closing_speed(pair), range = speed * (duration - start_of(pair));
    const double rounding = pair->surfaces[0]->skin + pair->surfaces[1]->skin -
                            2 * pair->scene->fluid->position_rounding;
    const double longest =
        pair->surfaces[0]->shape.kind->has_creases ? LONGEST_STRIDE_AT_OBSTACLE * cell : INFINITY;
    search s = {pair, 0, rounding, fmin(range, longest) + SHORTEST_STRIDE * cell};
    instant now = first_instant(pair, s.enough);
    if (now.gap.width <= 0 && now.rate < 0)
        return now.time;
    for (s.level = fmin(0, now.gap.width); now.time <= limit && now.time < duration;) {
        const double height = now.gap.width - s.level;
        if (height >= speed * (duration - now.time))
            break;
        const double stride = fmax(height, SHORTEST_STRIDE * cell) / speed;
        instant next = now;
        look(pair, fmin(now.time + stride, duration), s.enough, &next);
        for (int k = 0; k < MOST_ITERATIONS && !has_hit(&s, &next) && may_dip(&s, &now, &next);
             k++) {
            const double middle = (now.time + next.time) / 2;
            next = now;
            look(pair, middle, s.enough, &next);
        }
        if (has_hit(&s, &next))
            return time_of_hit(&s, now, next);
        now = next;
        s.level = now.gap.width >= 0 ? 0 : s.level;
    }
    return INFINITY;
}

bool csrd_pair_touch(const csrd_pair *pair, csrd_contact *at, double lever[3], csrd_rebound *rule)
{
    const int own = pair->is_swapped;
    const instant now = first_instant(pair, INFINITY);
    const double length = csrd_length(now.gap.slope), per_length = (own ? -1 : 1) / length;
    if (length == 0)
        return false;
    const csrd_surface *body = pair->surfaces[own];
    double torque[3], spin[3];
    for (int axis = 0; axis < 3; axis++) {
        at->normal[axis] = now.gap.slope[axis] * per_length;
        at->lever[axis] =
            csrd_surface_is_fixed(pair->surfaces[!own]) ? 0 : now.gap.levers[!own][axis];
        at->velocity[axis] =
            body->centre.path.velocity[axis] - at->normal[axis] * now.rate / length;
        lever[axis] = now.gap.levers[own][axis];
    }
    csrd_cross(lever, at->normal, torque);
    csrd_apply(body->per_inertia, torque, spin);
    rule->turning = body->shape.kind->is_compound ? csrd_dot(torque, spin) : 0;
    return true;
}
