/* The volume that solids leave free. A body that roams counts whole, wherever it is now. The others
 * may overlap each other and the walls, so they are sampled, with points that are spread far more
 * evenly than random ones. The points depend on the box alone, so that the volumes before and after
 * a change share their errors. */
#include "surface/density.h"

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

static bool is_fixed(const csrd_body *body, int dim)
{
    return !csrd_body_roams(body, dim);
}

static csrd_status sample(csrd_surfaces *surfaces, int64_t bodies, double effort, double *cells,
                          csrd_error *error)
{
    csrd_scene *scene = &surfaces->scene;
    const csrd_lattice *lattice = &scene->fluid->lattice;
    CSRD_TRY(csrd_scene_set_some(scene, bodies, is_fixed, 0, error));
    const int64_t points = (int64_t)(effort * points_for(*cells));
    int64_t found = 0;
    for (int64_t number = 0; number < points; number++) {
        double point[3], depth;
        find_point(lattice, number, point);
        if (!csrd_scene_depth(scene, point, &surfaces->workers[0].pilot.images, &depth))
            return CSRD_FAIL_MEMORY(error, "the solids' volume");
        found += depth < 0;
    }
    *cells *= (double)found / (double)points;
    return CSRD_OK;
}

csrd_status csrd_find_free_cells(csrd_surfaces *surfaces, csrd_solid_counts first, double effort,
                                 double *cells, csrd_error *error)
{
    const csrd_lattice *lattice = &surfaces->scene.fluid->lattice;
    const int obstacles = surfaces->scene.obstacles;
    double roaming = 0;
    bool any_is_fixed = first.obstacles > 0;
    for (int32_t i = 0; i < first.bodies; i++) {
        const csrd_body *body = &csrd_scene_solid(&surfaces->scene, CSRD_FIRST_BODY + i)->body;
        any_is_fixed |= is_fixed(body, lattice->dim);
        roaming += is_fixed(body, lattice->dim) ? 0 : csrd_body_displaced_volume(body, lattice);
    }
    *cells = csrd_lattice_volume(lattice);
    surfaces->scene.obstacles = first.obstacles;
    const csrd_status status =
        any_is_fixed ? sample(surfaces, first.bodies, effort, cells, error) : CSRD_OK;
    surfaces->scene.obstacles = obstacles;
    *cells = fmax(0, *cells - roaming / pow(lattice->cell, lattice->dim));
    return status;
}
