/* The balls of a cluster, or the sites of a body, in a binary tree of bounding balls. */
#ifndef CSRD_LIB_BALL_TREE_H
#define CSRD_LIB_BALL_TREE_H

#include "surface/solid/shape.h"

/* Its first child comes right after it. */
typedef struct csrd_ball_node {
    double centre[3], radius;
    int32_t first, count; /* of its primitives */
    int32_t second, end;  /* its other child, or 0 in a leaf; and the node after all below it */
} csrd_ball_node;

/* All zeros is empty. */
typedef struct csrd_ball_tree {
    CSRD_LIST(csrd_primitive) primitives;
    CSRD_LIST(csrd_ball_node) nodes;
} csrd_ball_tree;

/* Sorts the primitives, which must be balls, and makes the nodes. False if memory ran out. */
bool csrd_ball_tree_build(csrd_ball_tree *tree, double cell);

void csrd_ball_tree_free(csrd_ball_tree *tree);

/* Makes it a shape's tree, and sets the sizes that follow. */
void csrd_shape_take_tree(csrd_solid_shape *shape, const csrd_ball_tree *tree);

/* At least how far a point is from all in a node. */
static inline double csrd_distance_from_node(const csrd_ball_node *node, const double point[3])
{
    const double way[3] = {point[0] - node->centre[0], point[1] - node->centre[1],
                           point[2] - node->centre[2]};
    return csrd_length(way) - node->radius;
}

/* The ball over which a point is lowest, if that is below `height`, which it then lowers. Otherwise
 * NULL. */
const csrd_primitive *csrd_nearest_ball(const csrd_ball_tree *tree, const double point[3],
                                        double *height);

/* Goes through the primitives of a shape that may be within `distance` of a point. */
typedef struct csrd_primitive_search {
    const csrd_solid_shape *shape;
    const double *point;
    double distance;
    int32_t node, next, end; /* start them as zeros */
} csrd_primitive_search;

/* The next of them, or NULL. */
static inline const csrd_primitive *csrd_next_primitive(csrd_primitive_search *search)
{
    const csrd_ball_tree *tree = search->shape->tree;
    if (!tree)
        return search->next++ == 0 ? &search->shape->primitive : NULL;
    while (search->next == search->end) {
        if (search->node == tree->nodes.count)
            return NULL;
        const csrd_ball_node *node = &tree->nodes.items[search->node];
        const bool is_near = csrd_distance_from_node(node, search->point) <= search->distance;
        search->node = is_near ? search->node + 1 : node->end;
        search->next = node->first;
        search->end = node->first + (is_near && node->second == 0 ? node->count : 0);
    }
    return &tree->primitives.items[search->next++];
}

#endif
