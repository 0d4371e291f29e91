#include "surface/scene/layers.h"

static void add_layers(const csrd_layer_search *s, int32_t number, const csrd_image *image,
                       const double point[3], csrd_energies *found)
{
    const csrd_lattice *lattice = &s->scene->fluid->lattice;
    const csrd_surface *surface = csrd_scene_surface(s->scene, number);
    if (surface->edge == 0)
        return;
    const csrd_surface *flying =
        surface->recoils && s->flying.find ? s->flying.find(s->flying.island, number) : NULL;
    const double time = surface->recoils && !flying ? 0 : s->time;
    surface = flying ? flying : surface;
    double centre[3], velocity[3], offset[3];
    csrd_path_at(&surface->centre.path, time, centre, velocity);
    csrd_shape_offset(&surface->shape, lattice, centre, image, s->time, point, offset);
    csrd_pose room;
    const csrd_pose *pose =
        surface->shape.kind->is_compound ? csrd_pose_at(&surface->turning, time, &room) : &room;
    csrd_add_layer_energies(surface, lattice, &pose->rotation, offset,
                            surface->solid->has_new_layer ? found->of_new : found->of_old);
}

csrd_energies csrd_find_energies(csrd_layer_search *search, const double point[3])
{
    const csrd_scene *scene = search->scene;
    const csrd_chord chord = csrd_ball_chord(point, 0);
    const csrd_bounds bounds = csrd_chord_bounds(&chord);
    csrd_envelopes *images = search->images;
    csrd_energies found = {0};
    for (int32_t number = 0; scene->has_fixed_layers && number < scene->obstacles.end; number++)
        add_layers(search, number, &(csrd_image){0}, point, &found);
    images->count = 0;
    if (csrd_scene_has_bodies(scene))
        search->out_of_memory |= !csrd_bins_collect(&scene->bins, &bounds, images);
    for (int64_t k = 0; k < images->count; k++)
        add_layers(search, images->items[k].surface, &images->items[k].image, point, &found);
    return found;
}

double csrd_find_chemical_work(csrd_layer_search *search, const double point[3], int from, int to)
{
    const csrd_energies found = csrd_find_energies(search, point);
    return (found.of_old[csrd_distinct_species(to)] - found.of_old[csrd_distinct_species(from)]) /
           search->scene->fluid->options.model.kT;
}
