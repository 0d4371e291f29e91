#include "surface/flight/map.h"

#include "surface/scene/window.h"

#include <string.h>

/* Some cells of a tile's window that have one shift, and an image that is to be entered in them. */
typedef struct mapping {
    csrd_tile_map *map;
    const csrd_lattice *lattice;
    const csrd_tile *tile;
    double shift[3];
    int first[3], last[3];

    uint32_t number;
    csrd_envelope image;
    double distance; /* from it, within which a cell counts */
    bool is_spheroid;
    csrd_oval oval; /* that then holds the centres of those cells */
} mapping;

/* From the image's centre to a cell's. */
static inline double offset_of(const mapping *m, int axis, int place)
{
    const double middle = (double)(m->tile->low[axis] + place) + 0.5 - m->shift[axis];
    return m->lattice->origin[axis] + middle * m->lattice->cell - m->image.centre[axis];
}

/* The square of the distance along an axis from the image's centre to the nearest point of a cell,
 * or for a cavity to the farthest. */
static inline double gap_squared(const mapping *m, int axis, int place)
{
    const double apart = offset_of(m, axis, place), half = m->lattice->cell / 2;
    const double gap = m->image.is_hollow
                           ? fabs(csrd_lattice_nearest(m->lattice, axis, apart)) + half
                           : fabs(apart) - half;
    return gap > 0 ? m->image.round[axis] * gap * gap : 0;
}

static inline double half_diagonal(const csrd_lattice *lattice)
{
    return lattice->dim == 3 ? 0.867 : 0.708;
}

/* How many cells of a row, from this one on, are too far from a compound body. */
static inline int cells_clear_of_compound(const mapping *m, int x, int y, int z)
{
    const double offset[3] = {offset_of(m, 0, x), offset_of(m, 1, y),
                              m->image.round[2] * offset_of(m, 2, z)};
    const double spare = (csrd_compound_bounds(m->image.compound, offset).least - m->image.margin -
                          m->image.layer - m->distance) *
                             m->lattice->per_length[0] -
                         half_diagonal(m->lattice);
    return spare > 0 ? 1 + (int)spare : 0;
}

/* Enters the image in those cells of a row whose gap along x squares to less than `left`, or for a
 * cavity to more. */
static inline void map_row(const mapping *m, int y, int z, double left)
{
    csrd_tile_map *map = m->map;
    const int start = m->tile->window[0] * (y + m->tile->window[1] * z);
    int ends[2] = {0, m->last[0]};
    if (m->is_spheroid)
        csrd_oval_row(&m->oval,
                      (const double[]){offset_of(m, 0, 0), offset_of(m, 1, y),
                                       m->image.round[2] * offset_of(m, 2, z)},
                      m->lattice->cell, ends);
    else if (!m->image.is_hollow && m->image.round[0] > 0)
        csrd_cells_within(m->lattice, m->tile, m->shift, 0, m->image.centre[0], sqrt(left),
                          &ends[0], &ends[1]);
    const int low = ends[0], high = ends[1] < m->last[0] ? ends[1] : m->last[0];
    csrd_map_entry *entries = map->entries.items, *firsts = entries + start;
    uint8_t *is_near = map->is_near.items + start;
    uint32_t count = (uint32_t)map->entries.count;
    for (int x = low > m->first[0] ? low : m->first[0]; x <= high; x++) {
        const int clear = m->image.compound && !m->is_spheroid
                              ? cells_clear_of_compound(m, x, y, z)
                              : m->image.is_hollow && gap_squared(m, 0, x) < left;
        x += clear > 0 ? clear - 1 : 0;
        if (clear > 0)
            continue;
        entries[count] = firsts[x];
        firsts[x] = (csrd_map_entry){(2 * m->number + 1 + (firsts[x].ball != 0)) *
                                         (uint32_t)sizeof(csrd_map_ball),
                                     count * (uint32_t)sizeof *entries};
        count++;
        is_near[x] = 1;
    }
    map->entries.count = count;
}

static void map_cells(const mapping *m)
{
    int low[3], high[3];
    if (!csrd_window_near(m->lattice, m->tile, m->shift, &m->image, m->distance, low, high))
        return;
    const double reach = fmax(0, m->image.reach + (m->image.is_hollow ? -1 : 1) * m->distance);
    for (int z = low[2] > m->first[2] ? low[2] : m->first[2]; z <= high[2] && z <= m->last[2];
         z++) {
        const double in_plane = reach * reach - gap_squared(m, 2, z);
        for (int y = low[1] > m->first[1] ? low[1] : m->first[1]; y <= high[1] && y <= m->last[1];
             y++) {
            const double left = in_plane - gap_squared(m, 1, y);
            if (left > 0 || m->image.is_hollow)
                map_row(m, y, z, left);
        }
    }
}

static bool is_spheroid(const csrd_envelope *image)
{
    return image->compound && csrd_is_spheroid(&image->compound->shape);
}

static bool map_image(csrd_tile_map *map, const csrd_fluid *fluid, const csrd_tile *tile,
                      uint32_t number)
{
    const csrd_sliding_layer *sliding = &fluid->pending->sliding;
    const double *shift = fluid->pending->shift;
    mapping m = {map,
                 &fluid->lattice,
                 tile,
                 {shift[0], shift[1], shift[2]},
                 .last = {tile->window[0] - 1, tile->window[1] - 1, tile->window[2] - 1},
                 .number = number,
                 .image = map->images.items[number],
                 .distance = map->usual + 1e-5 * fluid->lattice.cell}; /* more than any rounding */
    m.is_spheroid = is_spheroid(&m.image);
    if (m.is_spheroid)
        m.oval = csrd_oval_about(m.image.compound, m.image.margin + m.image.layer + m.distance +
                                                       half_diagonal(m.lattice) * m.lattice->cell);
    if (!CSRD_RESERVE(&map->entries, map->entries.count + tile->window_size))
        return false;
    const bool slides = csrd_tile_slides(tile, &fluid->lattice, sliding);
    m.last[sliding->gradient] -= slides;
    map_cells(&m);
    if (slides) {
        m.first[sliding->gradient] = ++m.last[sliding->gradient];
        m.shift[sliding->flow] += sliding->extra_shift;
        map_cells(&m);
    }
    return true;
}

static bool has_gap(const csrd_envelope *image, int dim)
{
    return image->layer > 0 && !image->compound && csrd_envelope_is_ball(image, dim);
}

static csrd_map_ball gap_of(const csrd_envelope *image, int dim)
{
    if (!has_gap(image, dim))
        return (csrd_map_ball){0};
    return (csrd_map_ball){.centre = {image->reach * (1 + 1e-12) - image->layer,
                                      image->reach * (1 - 1e-12) - 2 * image->margin}};
}

static void set_balls(csrd_tile_map *map, int dim, int64_t i)
{
    const csrd_envelope *image = &map->images.items[i];
    const double *centre = image->centre;
    const csrd_oval oval = is_spheroid(image)
                               ? csrd_oval_about(image->compound, image->margin + image->layer)
                               : (csrd_oval){.radius = image->reach};
    const double radius = csrd_envelope_is_ball(image, dim)
                              ? oval.radius + 1e-12 * image->reach * (image->reach / oval.radius)
                              : INFINITY;
    for (int has_next = 0; has_next < 2; has_next++) {
        csrd_map_ball *ball = &map->balls.items[2 * i + 1 + has_next];
        ball[map->gaps] = gap_of(image, dim);
        ball[map->metrics] =
            (csrd_map_ball){{oval.axis[0], oval.axis[1], oval.axis[2]}, oval.excess};
        *ball = (csrd_map_ball){{centre[0], centre[1], centre[2]}, has_next ? -radius : radius};
    }
}

static bool fill_map(csrd_tile_map *map, const csrd_scene *scene, const csrd_tile *tile)
{
    if (!csrd_bins_collect(&scene->bins, &map->bounds, &map->images))
        return false;
    if (map->images.count == 0)
        return true;
    const int64_t slots = 2 * map->images.count + 1;
    map->balls.count = map->entries.count = map->metrics = map->gaps = 0;
    for (int64_t i = 0; i < map->images.count; i++) {
        map->metrics = is_spheroid(&map->images.items[i]) ? slots : map->metrics;
        map->gaps =
            has_gap(&map->images.items[i], scene->fluid->lattice.dim) ? 2 * slots : map->gaps;
    }
    csrd_map_ball *balls =
        CSRD_EXTEND(&map->balls, slots + (map->gaps > 0 ? map->gaps : map->metrics));
    csrd_map_entry *firsts = CSRD_EXTEND(&map->entries, tile->window_size);
    if (!balls || !firsts || !CSRD_RESERVE(&map->is_near, tile->window_size))
        return false;
    memset(map->is_near.items, 0, (size_t)tile->window_size);
    memset(firsts, 0, (size_t)tile->window_size * sizeof *firsts);
    balls[map->gaps] = balls[map->metrics] = (csrd_map_ball){0};
    balls[0] = (csrd_map_ball){.centre = {1e100}};
    for (int64_t i = 0; i < map->images.count; i++) {
        set_balls(map, scene->fluid->lattice.dim, i);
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
