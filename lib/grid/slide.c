#include "grid/slide.h"

/* In cells. The sliding layer's shift keeps this far from a whole number, which is more than the
 * rounding of any position, so that a particle stays in its tile's window. */
#define CLEARANCE 0x1p-20

double csrd_lattice_advance(csrd_lattice *lattice, double duration)
{
    const int flow = lattice->slide.flow;
    csrd_image *image = &lattice->above[lattice->slide.gradient];
    if (!lattice->slide.exists)
        return 0;
    const double period = lattice->length[flow];
    const double moved = image->offset[flow] + image->velocity[flow] * duration,
                 rest = fmod(moved, period);
    image->offset[flow] = rest < 0 ? rest + period : rest;
    return round((moved - image->offset[flow]) / period);
}

void csrd_slide_down(const csrd_lattice *lattice, double laps, double position[3],
                     double velocity[3])
{
    const int flow = lattice->slide.flow;
    const csrd_image *image = &lattice->above[lattice->slide.gradient];
    position[flow] =
        csrd_lattice_confine(lattice, flow, position[flow] - laps * image->offset[flow]);
    velocity[flow] -= laps * image->velocity[flow];
}

void csrd_lattice_count_laps(const csrd_lattice *lattice, const double apart[3], double laps[3])
{
    const int gradient = lattice->slide.gradient, flow = lattice->slide.flow;
    for (int axis = 0; axis < 3; axis++) {
        const bool crosses =
            !lattice->closed[axis] && 2 * fabs(apart[axis]) > lattice->length[axis];
        laps[axis] = crosses ? round(apart[axis] / lattice->length[axis]) : 0;
    }
    if (lattice->slide.exists && laps[gradient] != 0)
        laps[flow] = round((apart[flow] - laps[gradient] * lattice->above[gradient].offset[flow]) /
                           lattice->length[flow]);
}

void csrd_lattice_bring_near(const csrd_lattice *lattice, const double point[3], double position[3],
                             double velocity[3])
{
    const double apart[3] = {point[0] - position[0], point[1] - position[1],
                             point[2] - position[2]};
    double laps[3];
    csrd_lattice_count_laps(lattice, apart, laps);
    for (int edge = 0; edge < 3; edge++)
        for (int axis = 0; laps[edge] != 0 && axis < 3; axis++) {
            position[axis] += laps[edge] * lattice->above[edge].offset[axis];
            velocity[axis] += laps[edge] * lattice->above[edge].velocity[axis];
        }
}

void csrd_slide_to_cell(const csrd_lattice *lattice, const double shift[3], double position[3],
                        double velocity[3])
{
    const int axis = lattice->slide.gradient;
    if (lattice->slide.exists &&
        csrd_lattice_coordinate(lattice, axis, position[axis]) + shift[axis] >=
            (double)lattice->cells[axis])
        csrd_slide_down(lattice, 1, position, velocity);
}

csrd_sliding_layer csrd_sliding_layer_of(const csrd_lattice *lattice, const double shift[3])
{
    const int gradient = lattice->slide.gradient, flow = lattice->slide.flow;
    const csrd_image *image = &lattice->above[gradient];
    if (!lattice->slide.exists)
        return (csrd_sliding_layer){0};
    const double total = shift[flow] - image->offset[flow] * lattice->per_length[flow];
    const double own = fmin(fmax(total - floor(total), CLEARANCE), 1 - CLEARANCE);
    return (csrd_sliding_layer){.exists = true,
                                .gradient = gradient,
                                .flow = flow,
                                .top = (double)lattice->cells[gradient],
                                .extra_shift = own - shift[flow],
                                .cells = (int64_t)-floor(total) % lattice->cells[flow],
                                .velocity = image->velocity[flow]};
}
