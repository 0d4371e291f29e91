#include "support/observables.h"

#include "support/event.h"
#include "support/hard_spheres.h"
#include "support/scene_site_bodies.h"

/* In cells. A gap's width at a point is the sum of its heights over the two nearest surfaces. */
#define SKIN 0.1
#define LAYER 0.5
#define GAP 0.4
#define SITE_BODY_GAP 0.2
#define NARROW_GAP 0.06

const double gap_edges[GAP_BINS + 1] = {0, 0.1, 0.3, 0.7, 1.5};

const char *observable_name(observable which)
{
    static const char *const names[OBSERVABLES] = {
        "solvent's kT",
        "kT within 0.5 of a surface",
        "kT of translation",
        "kT of spin",
        "solutes' kT",
        "site bodies' kT of translation",
        "site bodies' kT of spin about x",
        "site bodies' kT of spin about y",
        "site bodies' kT of spin about z",
        "density within 0.1 of a surface",
        "density in gaps under 0.4",
        "density in gaps under 0.06",
        "solutes within 0.5 of a surface",
        "particles that layers attract",
        "particles that layers repel",
        "pairs 0 to 0.1 apart",
        "pairs 0.1 to 0.3 apart",
        "pairs 0.3 to 0.7 apart",
        "pairs 0.7 to 1.5 apart",
        "spheres 0 to 0.1 from a wall",
        "spheres 0.1 to 0.3 from a wall",
        "spheres 0.3 to 0.7 from a wall",
        "spheres 0.7 to 1.5 from a wall",
        "height of settled spheres",
        "site bodies within 0.2 of a wall",
        "centres 1 to 1.67 widths apart",
        "centres 1.67 to 2.33 widths apart",
        "centres 2.33 to 3 widths apart",
        "centres 3 to 3.67 widths apart",
        "parallel neighbours",
        "nematic order, squared",
        "solvent's current around surfaces",
        "solvent's flow along x",
        "current of energy in layers",
        "spheres' current around surfaces",
        "spheres' drift along x",
        "bodies' spin",
        "site bodies' drift along x",
        "site bodies' spin",
        "normal force on the held body",
        "sideways force on the held body",
        "torque on the held body",
    };
    return names[which];
}

bool is_about_shapes(observable which)
{
    return (which >= SITE_BODY_TRANSLATION_KT && which < SURFACE_DENSITY) ||
           (which >= SITE_BODIES_NEAR_WALLS && which <= ORDER) || which == SITE_BODY_DRIFT ||
           which == SITE_BODY_SPIN;
}

bool is_about_layers(observable which)
{
    return which == ATTRACTED || which == REPELLED || which == LAYER_CURRENT;
}

static void add(tally *sums, int which, double measured, double reference)
{
    sums->measured[which] += measured;
    sums->reference[which] += reference;
}

static double handedness(const scene *s)
{
    return copysign(1, s->fluid.model.theta);
}

static double square_of(const double v[3])
{
    return v[0] * v[0] + v[1] * v[1] + v[2] * v[2];
}

/* Points --------------------------------------------------------------------------------------- */

typedef struct surroundings {
    double height, width; /* in cells */
    int nearest;
} surroundings;

static surroundings look_around(const scene *s, const double point[3])
{
    double least = INFINITY, next = INFINITY;
    int nearest = 0;
    for (int k = 0; k < s->wall_count + s->body_count; k++) {
        const double height = scene_height(s, k, point, NULL);
        if (height < least) {
            next = least;
            least = height;
            nearest = k;
        } else if (height < next) {
            next = height;
        }
    }
    const double cell = s->fluid.model.cell;
    return (surroundings){least / cell, (least + next) / cell, nearest};
}

static surroundings look_around_particle(const scene *s, const double point[3])
{
    const surroundings found = look_around(s, point);
    if (!(found.height > -rounding(1e-9, 0x1p-23)))
        ck_abort_msg("a particle is %g cells inside surface %d", -found.height, found.nearest);
    return found;
}

static surroundings look_around_at_random(const scene *s, gsl_rng *random)
{
    for (;;) {
        double point[3];
        draw_point_in_box(s, random, point);
        const surroundings found = look_around(s, point);
        if (found.height > 0)
            return found;
    }
}

/* The part of a velocity that circles z along a surface. */
static double circling(const scene *s, int surface, const double point[3], const double velocity[3])
{
    double normal[3];
    scene_height(s, surface, point, normal);
    return handedness(s) * (normal[0] * velocity[1] - normal[1] * velocity[0]) /
           scene_thermal_speed(s);
}

/* Compares a particle with one from Boltzmann's law, and returns the surroundings of that. */
static surroundings observe_layers(const replica *r, int64_t i, int nearest, gsl_rng *random,
                                   tally *sums)
{
    const scene *s = &r->now;
    const double *point = r->solvent.position[i];
    double place[3];
    const double ideal = scene_layer_energy(s, place, draw_particle(s, random, place));
    const double real = scene_layer_energy(s, point, r->solvent.species[i]);
    add(sums, ATTRACTED, real < 0, ideal < 0);
    add(sums, REPELLED, real > 0, ideal > 0);
    if (real != 0)
        add(sums, LAYER_CURRENT,
            real / s->fluid.model.kT * circling(s, nearest, point, r->solvent.velocity[i]), 1);
    return look_around(s, place);
}

/* Returns the temperature in units of kT. The mean flow is thermal too, so it is left in. */
static double observe_solvent(const replica *r, gsl_rng *random, tally *sums)
{
    const scene *s = &r->now;
    const double speed = scene_thermal_speed(s), unit = s->fluid.model.dim * speed * speed;
    double everywhere = 0, in_layer = 0, layer_count = 0;
    for (int64_t i = 0; i < s->points; i++) {
        const double *point = r->solvent.position[i], *velocity = r->solvent.velocity[i];
        const surroundings real = look_around_particle(s, point);
        const surroundings ideal = s->densest > 0 ? observe_layers(r, i, real.nearest, random, sums)
                                                  : look_around_at_random(s, random);
        add(sums, SURFACE_DENSITY, real.height < SKIN, ideal.height < SKIN);
        add(sums, GAP_DENSITY, real.width < GAP, ideal.width < GAP);
        add(sums, NARROW_GAP_DENSITY, real.width < NARROW_GAP, ideal.width < NARROW_GAP);
        add(sums, FLOW, handedness(s) * velocity[CSRD_X] / speed, 1);
        everywhere += square_of(velocity) / unit;
        if (real.height >= LAYER)
            continue;
        in_layer += square_of(velocity) / unit;
        layer_count++;
        add(sums, EDGE_CURRENT, circling(s, real.nearest, point, velocity), 1);
    }
    const double temperature = everywhere / (double)s->points;
    add(sums, SURFACE_LAYER_KT, in_layer, layer_count * temperature);
    if (scene_is_warm(s)) /* or else the books of energy say far more */
        add(sums, SOLVENT_KT, temperature, 1);
    return temperature;
}

static void observe_solutes(const replica *r, double temperature, gsl_rng *random, tally *sums)
{
    const scene *s = &r->now;
    const csrd_model *model = &s->fluid.model;
    for (int i = 0; i < s->solutes; i++) {
        add(sums, SOLUTE_KT, r->solutes.mass[i] * square_of(r->solutes.velocity[i]) / model->kT,
            model->dim * temperature);
        if (s->hit_bodies)
            add(sums, SOLUTE_SURFACE_DENSITY,
                look_around_particle(s, r->solutes.position[i]).height < LAYER,
                look_around_at_random(s, random).height < LAYER);
    }
}

/* Bodies --------------------------------------------------------------------------------------- */

static void observe_motion(const scene *s, int number, double temperature, tally *sums)
{
    const csrd_body *body = &s->bodies[number];
    const double kT = s->fluid.model.kT, inertia = scene_body_inertia(s, number);
    double turning[3];
    scene_spin_momentum(s, number, turning);
    if (is_compound(body))
        add(sums, SPIN_KT, dot(turning, body->spin) / kT,
            (s->fluid.model.dim == 3 ? 3 : 1) * temperature);
    for (int axis = 0; axis < 3; axis++) {
        if (scene_body_moves(s, number, axis))
            add(sums, TRANSLATION_KT, body->mass * pow(body->velocity[axis], 2) / kT, temperature);
        if (scene_body_turns(s, number, axis) && !is_compound(body))
            add(sums, SPIN_KT, inertia * pow(body->spin[axis], 2) / kT, temperature);
    }
    if (scene_body_turns(s, number, CSRD_Z))
        add(sums, BODY_SPIN, handedness(s) * body->spin[CSRD_Z] * sqrt(inertia / kT), 1);
}

static double gap_to(const scene *s, int surface, const csrd_body *sphere)
{
    const double cell = s->fluid.model.cell;
    return scene_gap(s, sphere, surface, gap_edges[GAP_BINS] * cell) / cell;
}

/* Summed over both orders of each pair, and each body with itself, ORDER is S² in 2D. */
static void count_alignment(const scene *s, int first, int second, double counts[OBSERVABLES])
{
    const csrd_body *a = &s->bodies[first], *b = &s->bodies[second];
    const int dim = s->fluid.model.dim, free = s->body_count - s->placed;
    const double squared = pow(dot(a->heading, b->heading), 2);
    counts[ORDER] += (first == second ? 1 : 2) * (dim * squared - 1) / ((dim - 1) * free * free);
    double way[3];
    scene_way(s, a->position, b->position, way);
    const double bin = 1.5 * (sqrt(dot(way, way)) / (a->radius + b->radius) - 1);
    if (bin >= 0 && bin < GAP_BINS)
        counts[CENTRES + (int)bin]++;
    if (first != second && squared > 0.75 && gap_to(s, s->wall_count + second, a) < gap_edges[2])
        counts[PARALLEL_PAIRS]++;
}

/* Each pair counts once. */
static void count_gaps(const scene *s, int number, double counts[OBSERVABLES])
{
    const csrd_body *sphere = &s->bodies[number];
    for (int k = 0; k < s->wall_count + number; k++) {
        const double gap = gap_to(s, k, sphere);
        if (!(gap > -1e-9))
            ck_abort_msg("body %d is %g cells inside surface %d", number, -gap, k);
        int bin = 0;
        while (bin < GAP_BINS && gap >= gap_edges[bin + 1])
            bin++;
        if (bin < GAP_BINS)
            counts[(k < s->wall_count + s->placed ? NEAR_WALLS : PAIRS) + bin]++;
    }
    for (int k = s->placed; k <= number && is_compound(sphere); k++)
        if (is_compound(&s->bodies[k]))
            count_alignment(s, number, k, counts);
    const double height = sphere->position[CSRD_Y] - s->fluid.origin[CSRD_Y] -
                          (is_compound(sphere) ? 0 : sphere->radius);
    counts[HEIGHT] -= sphere->force[CSRD_Y] * height / s->fluid.model.kT;
}

static void observe_circling(const scene *s, int number, tally *sums)
{
    const csrd_body *sphere = &s->bodies[number];
    for (int k = 0; k < s->wall_count + s->body_count; k++)
        if (k != s->wall_count + number && gap_to(s, k, sphere) < LAYER)
            add(sums, BODY_EDGE_CURRENT, circling(s, k, sphere->position, sphere->velocity), 1);
}

static void observe_site_body(const scene *s, const scene *twin, int number, double temperature,
                              tally *sums)
{
    const csrd_site_body *top = &s->site_bodies[number];
    const csrd_model *model = &s->fluid.model;
    const double gap = site_body_clearance(s, top) / model->cell;
    if (!(gap > -1e-9))
        ck_abort_msg("site body %d is %g cells inside a solid", number, -gap);
    add(sums, SITE_BODIES_NEAR_WALLS, gap < SITE_BODY_GAP,
        site_body_clearance(twin, &twin->site_bodies[number]) < SITE_BODY_GAP * model->cell);
    add(sums, SITE_BODY_TRANSLATION_KT, site_body_moving_energy(top) / model->kT,
        model->dim * temperature);
    double turning[3];
    site_body_turning_energies(top, turning);
    for (int axis = model->dim == 3 ? 0 : CSRD_Z; axis < 3; axis++)
        add(sums, SITE_BODY_SPIN_KT + axis, turning[axis] / model->kT, temperature);
    add(sums, SITE_BODY_SPIN,
        handedness(s) * top->spin[CSRD_Z] * sqrt(top->inertia[CSRD_Z][CSRD_Z] / model->kT), 1);
}

void observe_state(const replica *r, const scene *twin, gsl_rng *random, tally *sums)
{
    const scene *s = &r->now;
    const double temperature = observe_solvent(r, random, sums);
    observe_solutes(r, temperature, random, sums);
    for (int k = 0; k < s->body_count; k++)
        observe_motion(s, k, temperature, sums);
    for (int k = s->placed; k < s->body_count; k++) {
        count_gaps(s, k, sums->measured);
        count_gaps(twin, k, sums->reference);
        observe_circling(s, k, sums);
    }
    for (int k = 0; k < s->site_body_count; k++)
        observe_site_body(s, twin, k, temperature, sums);
}

/* The force is the points' alone: the spheres that hit a held body do give a depletion force. */
void observe_run(const replica *r, tally *sums)
{
    const scene *s = &r->now;
    const double cell = s->fluid.model.cell, action = s->fluid.model.kT * r->time;
    for (int k = 0; k < s->body_count; k++) {
        const double travel = s->bodies[k].position[CSRD_X] - r->start.bodies[k].position[CSRD_X];
        if (scene_body_moves(s, k, CSRD_X) && s->bodies[k].shape != CSRD_SHAPE_CYLINDER)
            add(sums, BODY_DRIFT, handedness(s) * travel / (r->time * scene_thermal_speed(s)), 1);
    }
    for (int k = 0; k < s->site_body_count; k++) {
        const double travel =
            s->site_bodies[k].position[CSRD_X] - r->start.site_bodies[k].position[CSRD_X];
        add(sums, SITE_BODY_DRIFT, handedness(s) * travel / (r->time * scene_thermal_speed(s)), 1);
    }
    if (s->held < 0)
        return;
    const csrd_body_impulse *had = &r->impulses[s->held];
    add(sums, NORMAL_FORCE, had->momentum[CSRD_Y] * cell / action, 1);
    add(sums, SIDEWAYS_FORCE, handedness(s) * had->momentum[CSRD_X] * cell / action, 1);
    if (!s->bodies[s->held].slip)
        add(sums, TORQUE, handedness(s) * had->angular_momentum[CSRD_Z] / action, 1);
}
