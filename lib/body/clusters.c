#include "body/clusters.h"

#include <string.h>

#define LATEST 8 /* so many are searched for the same spheres */

/* It has no stray bytes, and no part that the fluid does not use. */
static void copy_sphere(const csrd_sphere *from, int dim, csrd_sphere *to)
{
    memset(to, 0, sizeof *to);
    memcpy(to->position, from->position, (size_t)dim * sizeof *to->position);
    to->radius = from->radius;
    to->slip = from->slip;
    to->kT = from->kT;
    to->layer = from->layer;
    to->conversion.chance = from->conversion.chance;
    to->conversion.reactant = from->conversion.reactant;
    to->conversion.product = from->conversion.product;
}

static bool has_spheres(const csrd_cluster *cluster, int dim, int64_t count,
                        const csrd_sphere *spheres)
{
    bool has = cluster && cluster->spheres.count == count;
    for (int64_t k = 0; has && k < count; k++) {
        csrd_sphere copy;
        copy_sphere(&spheres[k], dim, &copy);
        has =
            memcmp((const char *)&copy, (const char *)&cluster->spheres.items[k], sizeof copy) == 0;
    }
    return has;
}

static void destroy(csrd_cluster *cluster)
{
    if (cluster)
        csrd_cluster_free(cluster);
    free(cluster);
}

const csrd_cluster *csrd_clusters_find(csrd_clusters *clusters, const csrd_lattice *lattice,
                                       const csrd_cluster *old, int64_t count,
                                       const csrd_sphere *spheres)
{
    if (has_spheres(old, lattice->dim, count, spheres))
        return old;
    for (int64_t k = clusters->list.count - 1; k >= 0 && k >= clusters->list.count - LATEST; k--)
        if (has_spheres(clusters->list.items[k], lattice->dim, count, spheres))
            return clusters->list.items[k];
    csrd_cluster *made = csrd_allocate_zeroed(1, sizeof *made);
    csrd_sphere *own = made ? CSRD_EXTEND(&made->spheres, count) : NULL;
    for (int64_t k = 0; own && k < count; k++)
        copy_sphere(&spheres[k], lattice->dim, &own[k]);
    csrd_cluster **place =
        own && csrd_cluster_complete(made, lattice) ? CSRD_EXTEND(&clusters->list, 1) : NULL;
    if (place)
        return *place = made;
    destroy(made);
    return NULL;
}

/* Waiting until they have doubled, and number a share of the bodies, keeps the cost for each low.
 */
void csrd_clusters_prune(csrd_clusters *clusters, const csrd_solid *bodies, int64_t count)
{
    if (clusters->list.count <= 2 * clusters->in_use + LATEST + count / 64)
        return;
    for (const csrd_solid *body = bodies; body < bodies + count; body++)
        if (body->shape.spheres > 0)
            ((csrd_cluster *)body->shape.cluster)->is_in_use = true;
    clusters->in_use = 0;
    for (int64_t k = 0; k < clusters->list.count; k++) {
        csrd_cluster *each = clusters->list.items[k];
        if (!each->is_in_use) {
            destroy(each);
            continue;
        }
        each->is_in_use = false;
        clusters->list.items[clusters->in_use++] = each;
    }
    clusters->list.count = clusters->in_use;
}

void csrd_clusters_free(csrd_clusters *clusters)
{
    for (int64_t k = 0; k < clusters->list.count; k++)
        destroy(clusters->list.items[k]);
    CSRD_FREE_LIST(&clusters->list);
}
