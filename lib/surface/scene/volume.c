/* The volume that solids leave free. A body that roams counts whole, wherever it is now. The others
 * may overlap each other and the walls, so they are sampled, with points that are spread far more
 * evenly than random ones. The points depend on the box alone, so that the volumes before and after
 * a change share their errors. */
#include "surface/scene/volume.h"

#include "surface/scene/expel.h"
#include "surface/scene/layers.h"
#include "surface/shape/distance.h"

/* The volume is then right to about a part in a thousand. */
static double points_for(double cells)
{
    return fmin(fmin(512 * cells, 0x1p18 + 8 * cells), 0x1p22);
}

double csrd_even_share(int dim, int axis, int64_t number)
{
    /* The inverse powers of the roots of x³ = x + 1 and x⁴ = x + 1, times 2^64. */
    static const uint64_t strides[2][3] = {
        {0xC13FA9A902A6328F, 0x91E10DA5C79E7B1C, 0},
        {0xD1B54A32D192ED03, 0xABC98388FB8FAC02, 0x8CB92BA72F3D8DD7}};
    return csrd_uniform_from_bits((uint64_t)number * strides[dim == 3][axis]);
}

static void find_point(const csrd_lattice *lattice, int64_t number, double point[3])
{
    for (int axis = 0; axis < 3; axis++) {
        const double share = csrd_even_share(lattice->dim, axis, number);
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

/* Layers --------------------------------------------------------------------------------------- */

/* A layer weights its points, so even a rough sample needs more of them. */
#define LEAST_POINTS_FOR_LAYERS 0x1p14

static bool is_any(const csrd_solid *body)
{
    return body;
}

/* The sums leave out the 1 that each point counts outside all layers. */
static void add_point(const csrd_energies *energies, double kT, csrd_room *room)
{
    for (int species = 0; species < CSRD_LAYER_SPECIES; species++) {
        const double of_old = energies->of_old[species], of_new = energies->of_new[species];
        if (of_old == 0 && of_new == 0)
            continue;
        struct csrd_species_room *own = &room->of[species];
        const double old = csrd_boltzmann_excess(of_old, kT),
                     all = csrd_boltzmann_excess(of_old + of_new, kT);
        own->cells += all;
        own->old_cells += old;
        own->deficit += fmax(all - old, 0);
        own->greatest = fmax(own->greatest, 1 + all);
        own->greatest_old = fmax(own->greatest_old, 1 + old);
        own->greatest_deficit = fmax(own->greatest_deficit, all - old);
    }
}

/* Counts the points that are free. */
static csrd_status sample_layers(const csrd_scene *scene, double effort, csrd_room *room,
                                 int64_t *found, csrd_error *error)
{
    const csrd_lattice *lattice = &scene->fluid->lattice;
    const double usual = points_for(csrd_lattice_volume(lattice));
    const int64_t points = (int64_t)fmax(effort * usual, fmin(usual, LEAST_POINTS_FOR_LAYERS));
    csrd_envelopes images = {0};
    csrd_layer_search search = {scene, .images = &images};
    for (int64_t number = 0; !search.out_of_memory && number < points; number++) {
        double point[3], depth;
        find_point(lattice, number, point);
        search.out_of_memory = !csrd_scene_depth(scene, point, 0, &images, &depth);
        if (depth >= 0)
            continue;
        const csrd_energies energies = csrd_find_energies(&search, point);
        add_point(&energies, scene->layer_kT, room);
        ++*found;
    }
    CSRD_FREE_LIST(&images);
    return search.out_of_memory ? CSRD_FAIL_MEMORY(error, "the layers' volume") : CSRD_OK;
}

csrd_status csrd_find_room(csrd_scene *scene, csrd_solid_counts first, double effort,
                           csrd_room *room, csrd_error *error)
{
    *room = (csrd_room){csrd_any_has_layer(scene->solids), .free_cells = 0};
    for (int32_t number = 0; number < scene->solids->list.count; number++)
        room->has_new_layers |= csrd_scene_solid(scene, number)->has_new_layer;
    int64_t found = 0;
    CSRD_TRY(csrd_find_free_cells(scene, first, effort, &room->free_cells, error));
    if (room->has_layers) {
        CSRD_TRY(csrd_scene_set_some(scene, first, is_any, 0, error));
        CSRD_TRY(sample_layers(scene, effort, room, &found, error));
        room->kT = scene->layer_kT;
    }
    const double a_point = found > 0 ? room->free_cells / (double)found : 0;
    for (struct csrd_species_room *own = room->of; own < room->of + CSRD_DISTINCT_SPECIES; own++) {
        own->cells = fmax(0, room->free_cells + a_point * own->cells);
        own->old_cells = fmax(0, room->free_cells + a_point * own->old_cells);
        own->deficit *= a_point;
        own->greatest_old = fmax(own->greatest_old, 1);
    }
    return CSRD_OK;
}
