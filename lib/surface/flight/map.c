#include "surface/flight/map.h"

#include "surface/scene/window.h"

#include <string.h>

/* The square of the distance along an axis from an image's centre to the nearest point of a cell,
 * or for a cavity to the farthest. */
static inline double gap_squared(const csrd_fluid *fluid, const csrd_tile *tile,
                                 const csrd_envelope *image, int axis, int place)
{
    const csrd_lattice *lattice = &fluid->lattice;
    const double middle = (double)(tile->low[axis] + place) + 0.5 - fluid->pending->shift[axis];
    const double apart = lattice->origin[axis] + middle * lattice->cell - image->centre[axis];
    const double gap = image->is_hollow
                           ? fabs(csrd_lattice_nearest(lattice, axis, apart)) + lattice->cell / 2
                           : fabs(apart) - lattice->cell / 2;
    return gap > 0 ? image->round[axis] * gap * gap : 0;
}

/* Enters an image in those cells of a row whose gap along x squares to less than `left`, or for a
 * cavity to more. */
static inline void map_row(csrd_tile_map *map, const csrd_fluid *fluid, const csrd_tile *tile,
                           uint32_t number, int row, double left)
{
    const csrd_envelope *image = &map->images.items[number];
    const csrd_lattice *lattice = &fluid->lattice;
    int low = 0, high = tile->window[0] - 1;
    if (!image->is_hollow && image->round[0] > 0)
        csrd_cells_within(lattice, tile, fluid->pending->shift, 0, image->centre[0], sqrt(left),
                          &low, &high);
    csrd_map_entry *entries = map->entries.items, *firsts = entries + tile->window[0] * row;
    uint8_t *is_near = map->is_near.items + tile->window[0] * row;
    uint32_t count = (uint32_t)map->entries.count;
    for (int x = low; x <= high; x++)
        if (!image->is_hollow || gap_squared(fluid, tile, image, 0, x) >= left) {
            entries[count] = firsts[x];
            firsts[x] = (csrd_map_entry){(2 * number + 1 + (firsts[x].ball != 0)) *
                                             (uint32_t)sizeof(csrd_map_ball),
                                         count * (uint32_t)sizeof *entries};
            count++;
            is_near[x] = 1;
        }
    map->entries.count = count;
}

static bool map_image(csrd_tile_map *map, const csrd_fluid *fluid, const csrd_tile *tile,
                      uint32_t number)
{
    const csrd_envelope image = map->images.items[number];
    const double distance = map->usual + 1e-5 * fluid->lattice.cell; /* more than any rounding */
    int low[3], high[3];
    if (!csrd_window_near(&fluid->lattice, tile, fluid->pending->shift, &image, distance, low,
                          high))
        return true;
    if (!CSRD_RESERVE(&map->entries, map->entries.count + tile->window_size))
        return false;
    const double reach = fmax(0, image.reach + (image.is_hollow ? -distance : distance));
    for (int z = low[2]; z <= high[2]; z++) {
        const double in_plane = reach * reach - gap_squared(fluid, tile, &image, 2, z);
        for (int y = low[1]; y <= high[1]; y++) {
            const double left = in_plane - gap_squared(fluid, tile, &image, 1, y);
            if (left > 0 || image.is_hollow)
                map_row(map, fluid, tile, number, y + tile->window[1] * z, left);
        }
    }
    return true;
}

static bool fill_map(csrd_tile_map *map, const csrd_scene *scene, const csrd_tile *tile)
{
    if (!csrd_bins_collect(&scene->bins, &map->bounds, &map->images))
        return false;
    if (map->images.count == 0)
        return true;
    map->balls.count = map->entries.count = 0;
    csrd_map_ball *balls = CSRD_EXTEND(&map->balls, 2 * map->images.count + 1);
    csrd_map_entry *firsts = CSRD_EXTEND(&map->entries, tile->window_size);
    if (!balls || !firsts || !CSRD_RESERVE(&map->is_near, tile->window_size))
        return false;
    memset(map->is_near.items, 0, (size_t)tile->window_size);
    memset(firsts, 0, (size_t)tile->window_size * sizeof *firsts);
    balls[0] = (csrd_map_ball){.centre = {1e100}};
    for (int64_t i = 0; i < map->images.count; i++) {
        const csrd_envelope *image = &map->images.items[i];
        const double *centre = image->centre;
        const bool is_ball = csrd_envelope_is_ball(image, scene->fluid->lattice.dim);
        const double radius = is_ball ? image->reach * (1 + 1e-12) : INFINITY;
        balls[2 * i + 1] = (csrd_map_ball){{centre[0], centre[1], centre[2]}, radius};
        balls[2 * i + 2] = (csrd_map_ball){{centre[0], centre[1], centre[2]}, -radius};
        if (map->entries.count + 8 * i > INT32_MAX / (int)sizeof(csrd_map_entry) ||
            !map_image(map, scene->fluid, tile, (uint32_t)i))
            return false;
    }
    map->is_crowded = map->entries.count - tile->window_size > tile->window_size * 3 / 4;
    return true;
}

bool csrd_map_tile(csrd_tile_map *map, const csrd_scene *scene, const csrd_tile *tile)
{
    map->usual = csrd_usual_flight(scene);
    for (int axis = 0; axis < 3; axis++) {
        map->bounds.low[axis] = tile->floor[axis] - map->usual;
        map->bounds.high[axis] = tile->ceiling[axis] + map->usual;
    }
    map->images.count = 0;
    map->is_crowded = false;
    if (fill_map(map, scene, tile))
        return true;
    map->images.count = 0;
    return false;
}
