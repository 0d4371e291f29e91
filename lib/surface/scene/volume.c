/* The volume that solids leave free. A body that roams counts whole, wherever it is now. The others
 * may overlap each other and the walls, so they are sampled, with points that are spread far more
 * evenly than random ones. The points depend on the box alone, so that the volumes before and after
 * a change share their errors. */
#include "surface/scene/volume.h"

#include "surface/scene/expel.h"
#include "surface/shape/distance.h"

/* The volume is then right to about a part in a thousand. */
static double points_for(double cells)
{
    return fmin(fmin(512 * cells, 0x1p18 + 8 * cells), 0x1p22);
}

static void find_point(const csrd_lattice *lattice, int64_t number, double point[3])
{
    /* The inverse powers of the roots of x³ = x + 1 and x⁴ = x + 1, times 2^64. */
    static const uint64_t strides[2][3] = {
        {0xC13FA9A902A6328F, 0x91E10DA5C79E7B1C, 0},
        {0xD1B54A32D192ED03, 0xABC98388FB8FAC02, 0x8CB92BA72F3D8DD7}};
    for (int axis = 0; axis < 3; axis++) {
        const double share =
            csrd_uniform_from_bits((uint64_t)number * strides[lattice->dim == 3][axis]);
        point[axis] =
            axis < lattice->dim ? lattice->origin[axis] + lattice->length[axis] * share : 0;
    }
}

static bool stays(const csrd_solid *body)
{
    return !csrd_solid_roams(body);
}

static bool cover_with_obstacles(csrd_scene *scene, int32_t count)
{
    const csrd_lattice *lattice = &scene->fluid->lattice;
    const int64_t points = (int64_t)points_for(csrd_lattice_volume(lattice));
    if (count > 0 && !CSRD_RESERVE(&scene->is_covered, points))
        return false;
    for (int32_t k = count < scene->sampled_obstacles ? 0 : scene->sampled_obstacles; k < count;
         k++) {
        const csrd_solid *obstacle = csrd_scene_solid(scene, scene->solids->obstacles.first + k);
        for (int64_t number = 0; number < points; number++) {
            double point[3];
            find_point(lattice, number, point);
            bool *is_covered = &scene->is_covered.items[number];
            *is_covered = (k > 0 && *is_covered) ||
                          csrd_distance_at(obstacle->shape.grid, lattice, point, NULL) <= 0;
        }
    }
    scene->sampled_obstacles = count;
    return true;
}

static csrd_status sample(csrd_scene *scene, int32_t obstacles, double effort, double *cells,
                          csrd_error *error)
{
    const int64_t points = (int64_t)(effort * points_for(*cells));
    csrd_envelopes images = {0};
    int64_t found = 0;
    bool ok = cover_with_obstacles(scene, obstacles);
    for (int64_t number = 0; ok && number < points; number++) {
        if (obstacles > 0 && scene->is_covered.items[number])
            continue;
        double point[3], depth;
        find_point(&scene->fluid->lattice, number, point);
        ok = csrd_scene_depth(scene, point, 0, &images, &depth);
        found += depth < 0;
    }
    CSRD_FREE_LIST(&images);
    *cells *= (double)found / (double)points;
    return ok ? CSRD_OK : CSRD_FAIL_MEMORY(error, "the solids' volume");
}

csrd_status csrd_find_free_cells(csrd_scene *scene, csrd_solid_counts first, double effort,
                                 double *cells, csrd_error *error)
{
    const csrd_lattice *lattice = &scene->fluid->lattice;
    double roaming = 0;
    bool any_stays = first.obstacles > 0;
    for (int32_t i = 0; i < first.bodies; i++) {
        const csrd_solid *body = csrd_scene_solid(scene, scene->solids->bodies.first + i);
        any_stays |= stays(body);
        roaming += stays(body) ? 0 : csrd_displaced_volume(body, lattice);
    }
    *cells = csrd_lattice_volume(lattice);
    if (any_stays) {
        CSRD_TRY(csrd_scene_set_some(scene, (csrd_solid_counts){.bodies = first.bodies}, stays, 0,
                                     error));
        CSRD_TRY(sample(scene, first.obstacles, effort, cells, error));
    }
    *cells = fmax(0, *cells - roaming / pow(lattice->cell, lattice->dim));
    return CSRD_OK;
}
