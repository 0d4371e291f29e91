#include "surface/shape/ball_tree.h"

/* A leaf has at most so many balls, whose centres are within so many cells along each axis. */
#define MOST_IN_A_LEAF 4
#define WIDEST_LEAF 2.0

typedef struct box {
    double low[3], high[3];
    int longest;
} box;

static box box_of_centres(const csrd_primitive *balls, int32_t count)
{
    box found = {{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}, 0};
    for (int axis = 0; axis < 3; axis++) {
        for (int32_t k = 0; k < count; k++) {
            found.low[axis] = fmin(found.low[axis], balls[k].centre[axis]);
            found.high[axis] = fmax(found.high[axis], balls[k].centre[axis]);
        }
        const int longest = found.longest;
        if (found.high[axis] - found.low[axis] > found.high[longest] - found.low[longest])
            found.longest = axis;
    }
    return found;
}

/* Moves those below `middle` to the front, and returns their number. */
static int32_t partition(csrd_primitive *balls, int32_t count, int axis, double middle)
{
    int32_t below = 0;
    for (int32_t k = 0; k < count; k++) {
        if (balls[k].centre[axis] >= middle)
            continue;
        const csrd_primitive ball = balls[k];
        balls[k] = balls[below];
        balls[below++] = ball;
    }
    return below;
}

/* NOLINTNEXTLINE(misc-no-recursion): each level halves a side, or else the count */
static bool add_node(csrd_ball_tree *tree, int32_t first, int32_t count, double cell)
{
    csrd_primitive *balls = &tree->primitives.items[first];
    const box around = box_of_centres(balls, count);
    csrd_ball_node node = {.first = first, .count = count};
    for (int axis = 0; axis < 3; axis++)
        node.centre[axis] = (around.low[axis] + around.high[axis]) / 2;
    double farthest = 0;
    for (int32_t k = 0; k < count; k++)
        farthest =
            fmax(farthest, csrd_distance_from_node(&node, balls[k].centre) + balls[k].radius);
    node.radius = farthest * (1 + 1e-12);
    const int64_t number = tree->nodes.count;
    const double width = around.high[around.longest] - around.low[around.longest];
    if (!CSRD_EXTEND(&tree->nodes, 1))
        return false;
    if (count > MOST_IN_A_LEAF || width > WIDEST_LEAF * cell) {
        const int32_t below = width > 1e-6 * cell ? partition(balls, count, around.longest,
                                                              node.centre[around.longest])
                                                  : count / 2;
        if (!add_node(tree, first, below, cell))
            return false;
        node.second = (int32_t)tree->nodes.count;
        if (!add_node(tree, first + below, count - below, cell))
            return false;
    }
    node.end = (int32_t)tree->nodes.count;
    tree->nodes.items[number] = node;
    return true;
}

bool csrd_ball_tree_build(csrd_ball_tree *tree, double cell)
{
    return add_node(tree, 0, (int32_t)tree->primitives.count, cell);
}

void csrd_ball_tree_free(csrd_ball_tree *tree)
{
    CSRD_FREE_LISTS(&tree->primitives.any, &tree->nodes.any);
}

void csrd_shape_take_tree(csrd_solid_shape *shape, const csrd_ball_tree *tree)
{
    shape->tree = tree;
    for (int64_t k = 0; k < tree->primitives.count; k++) {
        const csrd_primitive *ball = &tree->primitives.items[k];
        shape->radius = fmax(shape->radius, csrd_length(ball->centre) + ball->radius);
        shape->girth = fmax(shape->girth, ball->radius);
        for (int axis = 0; axis < 3; axis++)
            shape->extent[axis] = fmax(shape->extent[axis], fabs(ball->centre[axis]));
    }
}

typedef struct search {
    const csrd_ball_tree *tree;
    const double *point;
    const csrd_primitive *nearest;
    double height;
} search;

/* NOLINTNEXTLINE(misc-no-recursion): as deep as the tree */
static void search_node(search *s, const csrd_ball_node *node)
{
    for (int32_t k = 0; node->second == 0 && k < node->count; k++) {
        const csrd_primitive *ball = &s->tree->primitives.items[node->first + k];
        const double way[3] = {s->point[0] - ball->centre[0], s->point[1] - ball->centre[1],
                               s->point[2] - ball->centre[2]};
        const double height = csrd_length(way) - ball->radius;
        s->nearest = height < s->height ? ball : s->nearest;
        s->height = height < s->height ? height : s->height;
    }
    if (node->second == 0)
        return;
    const csrd_ball_node *children[2] = {node + 1, &s->tree->nodes.items[node->second]};
    const double distances[2] = {csrd_distance_from_node(children[0], s->point),
                                 csrd_distance_from_node(children[1], s->point)};
    const int nearer = distances[1] < distances[0];
    for (int k = 0; k < 2; k++)
        if (distances[k ^ nearer] < s->height)
            search_node(s, children[k ^ nearer]);
}

const csrd_primitive *csrd_nearest_ball(const csrd_ball_tree *tree, const double point[3],
                                        double *height)
{
    search s = {tree, point, NULL, *height};
    search_node(&s, tree->nodes.items);
    *height = s.height;
    return s.nearest;
}
