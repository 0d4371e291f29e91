#include "surface/scene/layers.h"

typedef void energy_visitor(void *context, const csrd_surface *surface, const double *energies);

static inline void visit_layers(const csrd_layer_search *s, int32_t number, const csrd_image *image,
                                const double point[3], energy_visitor *visit, void *context)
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
    double energies[CSRD_DISTINCT_SPECIES] = {0};
    csrd_add_layer_energies(surface, lattice, &pose->rotation, offset, energies);
    visit(context, surface, energies);
}

static inline void visit_all(csrd_layer_search *search, const double point[3],
                             energy_visitor *visit, void *context)
{
    const csrd_scene *scene = search->scene;
    const csrd_chord chord = csrd_ball_chord(point, 0);
    const csrd_bounds bounds = csrd_chord_bounds(&chord);
    csrd_envelopes *images = search->images;
    for (int32_t number = 0; scene->has_fixed_layers && number < scene->obstacles.end; number++)
        visit_layers(search, number, &(csrd_image){0}, point, visit, context);
    images->count = 0;
    if (csrd_scene_has_bodies(scene))
        search->out_of_memory |= !csrd_bins_collect(&scene->bins, &bounds, images);
    for (int64_t k = 0; k < images->count; k++)
        visit_layers(search, images->items[k].surface, &images->items[k].image, point, visit,
                     context);
}

static void add_by_age(void *context, const csrd_surface *surface, const double *energies)
{
    csrd_energies *found = context;
    double *sums = surface->solid->has_new_layer ? found->of_new : found->of_old;
    for (int species = 0; species < CSRD_LAYER_SPECIES; species++)
        sums[species] += energies[species];
}

csrd_energies csrd_find_energies(csrd_layer_search *search, const double point[3])
{
    csrd_energies found = {0};
    visit_all(search, point, add_by_age, &found);
    return found;
}

static void add_by_motion(void *context, const csrd_surface *surface, const double *energies)
{
    csrd_shares *found = context;
    for (int species = 0; species < CSRD_LAYER_SPECIES; species++) {
        (surface->recoils ? found->moving : found->fixed)[species] += energies[species];
        found->movers[species] += surface->recoils && energies[species] != 0;
    }
}

csrd_shares csrd_find_shares(csrd_layer_search *search, const double point[3])
{
    csrd_shares found = {0};
    visit_all(search, point, add_by_motion, &found);
    return found;
}

double csrd_find_chemical_work(csrd_layer_search *search, const double point[3], int from, int to)
{
    const csrd_energies found = csrd_find_energies(search, point);
    return (found.of_old[csrd_distinct_species(to)] - found.of_old[csrd_distinct_species(from)]) /
           search->scene->fluid->options.model.kT;
}
