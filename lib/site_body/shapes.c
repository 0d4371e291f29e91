/* The ready-made shapes. Lengths are in cells until they are handed over. */
#include "site_body/site_bodies.h"

#include "theory/pinning.h"

#define ROW_SPACING 0.25

#define LEAST_SIZE 0.5
#define GREATEST_SIZE 500.0

#define ARC_STEPS 16384

typedef double point[3];

typedef struct builder {
    CSRD_LIST(point) sites;
    int dim;
    bool out_of_memory;
} builder;

static void add_site(builder *b, double x, double y, double z)
{
    point *site = CSRD_EXTEND(&b->sites, 1);
    b->out_of_memory |= !site;
    for (int axis = 0; site && axis < 3; axis++)
        (*site)[axis] = (const double[]){x, y, z}[axis];
}

/* About the x axis, at `x` and at its mirror image. */
static void add_rings(builder *b, double x, double radius)
{
    const int count = radius < 1e-6 ? 1
                      : b->dim == 2 ? 2
                                    : 4 * (int)ceil(CSRD_PI / 2 * radius / CSRD_SITE_SPACING);
    for (int i = 0; i < count; i++)
        for (int side = 0; side < (x > 0 ? 2 : 1); side++) {
            const double angle = 2 * CSRD_PI * i / count;
            add_site(b, side ? -x : x, radius * cos(angle), b->dim == 3 ? radius * sin(angle) : 0);
        }
}

static double quarter_step(double axial, double equatorial, int step)
{
    const double angle = CSRD_PI / 2 * (step + 0.5) / ARC_STEPS;
    return CSRD_PI / 2 / ARC_STEPS * hypot(axial * cos(angle), equatorial * sin(angle));
}

/* The two halves of a spheroid, each `apart` from the middle. Its rings are evenly spaced. */
static void add_caps(builder *b, double axial, double equatorial, double apart)
{
    double quarter = 0, arc = 0;
    for (int step = 0; step < ARC_STEPS; step++)
        quarter += quarter_step(axial, equatorial, step);
    const int rings = (int)ceil(quarter / CSRD_SITE_SPACING);
    for (int step = 0, ring = 0; ring < rings; arc += quarter_step(axial, equatorial, step++))
        if (arc >= quarter * ring / rings) {
            const double angle = CSRD_PI / 2 * step / ARC_STEPS;
            add_rings(b, apart + axial * sin(angle), equatorial * cos(angle));
            ring++;
        }
    add_rings(b, apart + axial, 0);
}

/* From the middle up to, but not including, `half`. */
static void add_tube(builder *b, double half, double radius)
{
    const int rings = (int)ceil(half / (radius > 0 ? CSRD_SITE_SPACING : ROW_SPACING));
    for (int ring = 0; ring < rings; ring++)
        add_rings(b, half * ring / rings, radius);
}

static csrd_status start(const csrd_model *model, csrd_sites *sites, builder *b, csrd_error *error)
{
    CSRD_TRY(csrd_model_check(model, error));
    CSRD_REQUIRE(sites, error);
    *b = (builder){.dim = model->dim};
    return CSRD_OK;
}

static csrd_status check_size(const csrd_model *model, const char *name, double size,
                              csrd_error *error)
{
    return csrd_check_real(name, size, LEAST_SIZE * model->cell, GREATEST_SIZE * model->cell,
                           error);
}

/* How far beyond its sites a flow finds a shell, in cells. */
static double find_inset(const csrd_model *model, builder *b)
{
    const csrd_bulk rounded = csrd_round_bulk(&(csrd_bulk){.model = *model});
    csrd_pin_choice choice = {0};
    b->out_of_memory |= !csrd_choose_pinning(&rounded, CSRD_SURFACE_POROUS, &choice);
    return choice.inset;
}

/* Centres the sites, in the model's lengths. */
static csrd_status hand_over(builder *b, double cell, csrd_sites *sites, csrd_error *error)
{
    if (b->out_of_memory) {
        CSRD_FREE_LIST(&b->sites);
        return CSRD_FAIL_MEMORY(error, "the sites");
    }
    double *all = (double *)b->sites.items, sum[3] = {0};
    for (int64_t i = 0; i < 3 * b->sites.count; i++)
        sum[i % 3] += all[i];
    for (int64_t i = 0; i < 3 * b->sites.count; i++)
        all[i] = (all[i] - sum[i % 3] / (double)b->sites.count) * cell;
    *sites = (csrd_sites){b->sites.count, all};
    return CSRD_OK;
}

csrd_status csrd_sites_spheroid(const csrd_model *model, double axial, double equatorial,
                                csrd_sites *sites, csrd_error *error)
{
    builder b;
    CSRD_TRY(start(model, sites, &b, error));
    CSRD_TRY(check_size(model, "axial", axial, error));
    CSRD_TRY(check_size(model, "equatorial", equatorial, error));
    const double inset = find_inset(model, &b);
    add_caps(&b, fmax(axial / model->cell - inset, 0), fmax(equatorial / model->cell - inset, 0),
             0);
    return hand_over(&b, model->cell, sites, error);
}

csrd_status csrd_sites_rod(const csrd_model *model, double length, double radius, csrd_sites *sites,
                           csrd_error *error)
{
    builder b;
    CSRD_TRY(start(model, sites, &b, error));
    CSRD_TRY(check_size(model, "radius", radius, error));
    CSRD_TRY(csrd_check_real("length", length, 2 * radius, 2 * GREATEST_SIZE * model->cell, error));
    const double half = (length / 2 - radius) / model->cell;
    const double inner = radius > LEAST_SIZE * model->cell
                             ? fmax(radius / model->cell - find_inset(model, &b), 0)
                             : 0;
    add_tube(&b, half, inner);
    add_caps(&b, inner, inner, half);
    return hand_over(&b, model->cell, sites, error);
}

csrd_status csrd_sites_helix(const csrd_model *model, double radius, double pitch, double turns,
                             csrd_sites *sites, csrd_error *error)
{
    builder b;
    CSRD_TRY(start(model, sites, &b, error));
    if (model->dim != 3)
        return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT, "dim is %d, but a helix needs 3 dimensions",
                         model->dim);
    CSRD_TRY(check_size(model, "radius", radius, error));
    CSRD_TRY(check_size(model, "the size of pitch", fabs(pitch), error));
    CSRD_TRY(csrd_check_real("turns", turns, 0.1,
                             2 * GREATEST_SIZE * model->cell / fmax(fabs(pitch), radius), error));
    const double across = radius / model->cell, along = pitch / model->cell;
    const int gaps = (int)ceil(turns * hypot(2 * CSRD_PI * across, along) / ROW_SPACING);
    for (int i = 0; i <= gaps; i++) {
        const double turned = turns * ((double)i / gaps - 0.5);
        add_site(&b, along * turned, across * cos(2 * CSRD_PI * turned),
                 across * sin(2 * CSRD_PI * turned));
    }
    return hand_over(&b, model->cell, sites, error);
}

void csrd_sites_free(csrd_sites *sites)
{
    if (!sites)
        return;
    free(sites->position);
    *sites = (csrd_sites){0};
}
