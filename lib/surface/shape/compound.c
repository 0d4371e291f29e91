#include "surface/shape/compound.h"

#include "surface/shape/survey.h"

/* In girths. A stride that is shorter than the first errs by less than rounding. One that does not
 * fall is at least the second, in which a path can dip by its square. */
#define LAST_STRIDE 2e-8
#define LEAST_STRIDE 1e-7

const csrd_primitive *csrd_compound_nearest(const csrd_solid_shape *shape,
                                            const csrd_matrix *rotation, const double offset[3],
                                            double *height, double normal[3])
{
    double own[3], own_normal[3];
    csrd_rotate_back(rotation, offset, own);
    const csrd_primitive *nearest =
        shape->tree ? csrd_nearest_ball(shape->tree, own, height) : &shape->primitive;
    if (!nearest)
        return NULL;
    *height = csrd_primitive_height(nearest, own, own_normal);
    csrd_rotate(rotation, own_normal, normal);
    return nearest;
}

/* Points in flight ----------------------------------------------------------------------------- */

/* A point's way to a level: how far that is, against the `normal`, and the most that it curves
 * toward the point. */
typedef struct way_to_level {
    double distance, normal[3], curvature;
} way_to_level;

/* From above, a level lies behind a plane that touches it. From below it lies beyond a ball that
 * does, which is as curved as the primitive is anywhere. */
CSRD_INLINE way_to_level find_way(const csrd_level *level, const double own[3])
{
    const csrd_primitive *p = level->primitive;
    if (level->height == 0) {
        const csrd_height_bounds bounds = csrd_bound_height(p, own);
        return (way_to_level){
            bounds.over_plane, {bounds.normal[0], bounds.normal[1], bounds.normal[2]}, 0};
    }
    way_to_level way = {0};
    const double height = csrd_primitive_height(p, own, way.normal);
    way.distance = height - level->height;
    if (!level->from_below)
        return way;
    const double sharpest = fmin(p->radius * p->radius / p->axial, p->axial * p->axial / p->radius);
    const double from_centre = fmax(0, sharpest + height), radius = from_centre - way.distance;
    way.distance *= -(radius + from_centre) / (2 * radius);
    way.curvature = 1 / radius;
    for (int axis = 0; axis < 3; axis++)
        way.normal[axis] *= -from_centre / radius;
    return way;
}

/* Seen from the body, a path bends by the force and by the frame's turning. Each stride goes to the
 * root of a quadratic that is never above the distance from the level. It cannot pass a hit, and
 * the strides converge on one as Newton's do. */
CSRD_INLINE double time_to_level(const csrd_surface *body, const csrd_level *level,
                                 const csrd_path *relative, const csrd_pose *first, double limit)
{
    const csrd_turning *turning = &body->turning;
    const double size = body->shape.radius, girth = body->shape.girth, spin = turning->top_spin;
    const double pull = csrd_sum_of_sizes(relative->acceleration);
    const double gained = pull > 0 ? sqrt(pull * size) : 0; /* in a stride, at most */
    const csrd_pose *pose = first;
    csrd_pose later;
    for (double time = relative->time;;) {
        double x[3], v[3], own[3], normal[3], carried[3];
        csrd_path_at(relative, time, x, v);
        csrd_rotate_back(&pose->rotation, x, own);
        const way_to_level way = find_way(level, own);
        csrd_rotate(&pose->rotation, way.normal, normal);
        csrd_cross(pose->spin, x, carried);
        const double rate = csrd_dot(normal, v) - csrd_dot(normal, carried);
        const double fastest = csrd_sum_of_sizes(v) + gained,
                     farthest = csrd_sum_of_sizes(x) + size;
        const double speed = fastest + spin * farthest;
        const double bend = pull + spin * (fastest + speed) + turning->top_spin_change * farthest +
                            way.curvature * speed * speed;
        const double stride = csrd_time_to_fall(way.distance, rate, -bend);
        if (rate < 0 && stride * speed <= LAST_STRIDE * girth)
            return time + stride;
        const double next = time + (stride * fastest > size ? size / fastest
                                    : stride * speed > LEAST_STRIDE * girth || rate < 0
                                        ? stride
                                        : LEAST_STRIDE * girth / speed);
        if (!(next <= limit && stride < INFINITY))
            return INFINITY;
        time = next > time ? next : nextafter(time, INFINITY);
        if (pose == first)
            later = *first;
        pose = &later;
        csrd_turning_advance(turning, time, &later);
    }
}

double csrd_time_to_offset(const csrd_surface *body, const csrd_level *level,
                           const csrd_path *relative, const csrd_pose *pose, double limit)
{
    return time_to_level(body, level, relative, pose, limit);
}

static double time_to_primitive(const csrd_surface *body, const csrd_primitive *primitive,
                                const csrd_path *relative, const csrd_pose *pose, double limit)
{
    return time_to_level(body, &(csrd_level){.primitive = primitive}, relative, pose, limit);
}

double csrd_time_to_compound(const csrd_surface *body, const csrd_image *image,
                             const csrd_path *path, double limit)
{
    const csrd_path relative = csrd_path_seen_from(&body->centre.path, image, path);
    csrd_pose room;
    const csrd_pose *pose = csrd_pose_at(&body->turning, relative.time, &room);
    if (!body->shape.tree)
        return time_to_primitive(body, &body->shape.primitive, &relative, pose, limit);
    double own[3], soonest = INFINITY;
    csrd_rotate_back(&pose->rotation, relative.position, own);
    csrd_primitive_search search = {&body->shape, own,
                                    .distance = csrd_reach_until(body, &relative, limit)};
    for (const csrd_primitive *each; (each = csrd_next_primitive(&search));)
        soonest =
            fmin(soonest, time_to_primitive(body, each, &relative, pose, fmin(soonest, limit)));
    return soonest;
}

double csrd_least_time_to_compound(const csrd_surface *body, const csrd_matrix *rotation,
                                   const csrd_path *path, double top_speed, double limit)
{
    double own[3], velocity[3], acceleration[3] = {0}, least = INFINITY;
    csrd_rotate_back(rotation, path->position, own);
    csrd_rotate_back(rotation, path->velocity, velocity);
    if (path->accelerates)
        csrd_rotate_back(rotation, path->acceleration, acceleration);
    const double speed =
        csrd_sum_of_sizes(velocity) + top_speed + csrd_sum_of_sizes(acceleration) * limit;
    csrd_primitive_search search = {&body->shape, own, .distance = speed * limit + 4 * body->skin};
    for (const csrd_primitive *each; (each = csrd_next_primitive(&search));) {
        const csrd_height_bounds height = csrd_bound_height(each, own);
        const double time = csrd_time_to_fall(height.over_plane - 4 * body->skin,
                                              csrd_dot(height.normal, velocity) - top_speed,
                                              csrd_dot(height.normal, acceleration));
        least = time < least ? time : least;
    }
    return least;
}

/* Cut cells ------------------------------------------------------------------------------------ */

static void claim_if_low(const csrd_surface *body, const csrd_survey *s, const int at[3],
                         const double offset[3])
{
    double height = INFINITY, normal[3];
    const csrd_primitive *nearest =
        csrd_compound_nearest(&body->shape, &body->turning.start.rotation, offset, &height, normal);
    const csrd_condition *condition = &s->conditions[nearest->part];
    height /= s->fluid->lattice.cell;
    if (condition->choice && height >= CSRD_LOWEST_CUT &&
        csrd_is_low(condition->choice, height, normal))
        csrd_survey_claim(s, condition, at, height, offset);
}

static double highest_cut(const csrd_surface *body, const csrd_survey *s)
{
    double highest = CSRD_LOWEST_CUT;
    for (int32_t part = 0; part < csrd_count_parts(body->solid); part++)
        if (s->conditions[part].choice)
            highest = fmax(highest, s->conditions[part].choice->highest);
    return highest;
}

static void find_offset(const csrd_surface *body, const csrd_survey *s, const int at[3],
                        double offset[3])
{
    for (int axis = 0; axis < 3; axis++)
        offset[axis] =
            body->shape.varies[axis] * (csrd_survey_centre(s, axis, at[axis]) - s->centre[axis]);
}

/* A height changes no faster than a point moves, so the row is crossed in strides. */
static void cut_row(const csrd_surface *body, const csrd_survey *s, double highest, int at[3])
{
    const double per_cell = 1 / s->fluid->lattice.cell;
    double offset[3];
    for (at[0] = s->low[0]; at[0] <= s->high[0]; at[0]++) {
        find_offset(body, s, at, offset);
        const double least = csrd_compound_bounds(body, offset).least * per_cell;
        const double spare = (least > 0 ? least - highest : CSRD_LOWEST_CUT - least) - 1e-6;
        if (spare > 0)
            at[0] += (int)spare;
        else
            claim_if_low(body, s, at, offset);
    }
}

/* Bounds decide for most cells. A claim's height only ranks it, so the lower bound will do. */
static void claim_near_spheroid(const csrd_surface *body, const csrd_survey *s, const int at[3],
                                const double offset[3])
{
    const double per_cell = s->fluid->lattice.per_length[0];
    const csrd_height_bounds height = csrd_compound_bounds(body, offset);
    const double low = height.over_plane * per_cell,
                 high = fmax(height.least, height.most) * per_cell;
    const csrd_pin_choice *choice = s->conditions->choice;
    if (!choice || low >= choice->highest)
        return;
    if (high < choice->lowest)
        csrd_survey_claim(s, s->conditions, at, low, offset);
    else
        claim_if_low(body, s, at, offset);
}

/* Only the cells between two ovals can be cut. */
static void cut_row_of_spheroid(const csrd_surface *body, const csrd_survey *s,
                                const csrd_oval ovals[2], int at[3])
{
    double offset[3];
    int outer[2], inner[2];
    at[0] = 0;
    find_offset(body, s, at, offset);
    csrd_oval_row(&ovals[0], offset, s->fluid->lattice.cell, outer);
    if (outer[0] > outer[1])
        return;
    csrd_oval_row(&ovals[1], offset, s->fluid->lattice.cell, inner);
    for (at[0] = outer[0] > s->low[0] ? outer[0] : s->low[0];
         at[0] <= outer[1] && at[0] <= s->high[0]; at[0]++) {
        if (at[0] >= inner[0] && at[0] <= inner[1]) {
            at[0] = inner[1];
            continue;
        }
        offset[0] = csrd_survey_centre(s, 0, at[0]) - s->centre[0];
        claim_near_spheroid(body, s, at, offset);
    }
}

void csrd_cut_compound(const csrd_surface *body, const csrd_survey *s)
{
    const double cell = s->fluid->lattice.cell, highest = highest_cut(body, s);
    const bool is_spheroid = csrd_is_spheroid(&body->shape);
    csrd_oval ovals[2] = {0};
    for (int k = 0; k < 2 && is_spheroid; k++)
        ovals[k] =
            csrd_oval_about(body, (k ? CSRD_LOWEST_CUT - 1e-6 : fmax(highest, 0) + 1e-6) * cell);
    int at[3];
    for (at[2] = s->low[2]; at[2] <= s->high[2]; at[2]++)
        for (at[1] = s->low[1]; at[1] <= s->high[1]; at[1]++)
            if (is_spheroid)
                cut_row_of_spheroid(body, s, ovals, at);
            else
                cut_row(body, s, highest, at);
}
