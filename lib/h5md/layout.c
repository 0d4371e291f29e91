#include "h5md/layout.h"

#include "base/error.h"
#include "base/memory.h"

#include <stdio.h>
#include <string.h>

/* Files hold it, so it must never change. */
static void digest(uint64_t *sum, double value)
{
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    *sum = (*sum ^ bits ^ *sum >> 32) * UINT64_C(0x100000001b3);
}

static csrd_status digest_forms(const csrd_bodies *bodies, int64_t *forms, csrd_error *error)
{
    uint64_t sum = 0;
    for (int64_t i = 0; i < csrd_bodies_count(bodies); i++) {
        csrd_body body;
        CSRD_TRY(csrd_bodies_get(bodies, i, 1, &body, error));
        if (body.shape >= CSRD_SHAPE_CAPSULE)
            digest(&sum, (double)(8 * i + body.shape));
        for (int64_t k = 0; k < 4 * body.sphere_count; k++)
            digest(&sum,
                   k % 4 < 3 ? body.spheres[k / 4].position[k % 4] : body.spheres[k / 4].radius);
    }
    *forms = (int64_t)(sum >> 1);
    return CSRD_OK;
}

csrd_status csrd_layout_count(csrd_layout *layout, int64_t solvent, const csrd_h5md_extras *extras,
                              csrd_error *error)
{
    *layout = (csrd_layout){.parts = CSRD_PART_SITE_BODIES, .counts[CSRD_PART_SOLVENT] = solvent};
    if (!extras)
        return CSRD_OK;
    CSRD_CHECK_RESERVED(extras, error);
    CSRD_TRY(csrd_check_integer("shapes", extras->shapes, 0, CSRD_MOST_SHAPES, error));
    layout->counts[CSRD_PART_SOLUTES] = extras->solutes ? extras->solutes->count : 0;
    layout->counts[CSRD_PART_BEADS] = csrd_beads_count(extras->beads);
    layout->counts[CSRD_PART_BODIES] = csrd_bodies_count(extras->bodies);
    for (int64_t shape = 0; extras->site_bodies && shape < extras->shapes; shape++)
        layout->counts[layout->parts++] = csrd_site_bodies_count(extras->site_bodies[shape]);
    return digest_forms(extras->bodies, &layout->forms, error);
}

/* For each particle: −1 if the part has no such element, and 0 for a scalar. */
static int width_of(int part, csrd_element element, bool has_images)
{
    const bool is_solvent = part == CSRD_PART_SOLVENT, is_body = part >= CSRD_PART_BODIES;
    switch (element) {
    case CSRD_ELEMENT_SPECIES:
        return is_solvent || part == CSRD_PART_BEADS ? 0 : -1;
    case CSRD_ELEMENT_IMAGE:
        return is_solvent && has_images ? 3 : -1;
    case CSRD_ELEMENT_MASS:
        return is_solvent ? -1 : 0;
    case CSRD_ELEMENT_RADIUS:
    case CSRD_ELEMENT_AXIAL:
        return part == CSRD_PART_BODIES ? 0 : -1;
    case CSRD_ELEMENT_LATERAL:
        return part == CSRD_PART_BODIES ? 3 : -1;
    case CSRD_ELEMENT_ORIENTATION:
        return !is_body ? -1 : part == CSRD_PART_BODIES ? 3 : 4;
    case CSRD_ELEMENT_SPIN:
        return is_body ? 3 : -1;
    default:
        return 3;
    }
}

int csrd_layout_shown_part(const csrd_layout *layout)
{
    for (int part = 0; part < layout->parts; part++)
        if (layout->counts[part] > 0)
            return part;
    return CSRD_PART_SOLVENT;
}

/* Release 1.0 wrote no images and no angles, and 1.1 nothing of bodies that are not round. */
static void add_series(csrd_layout *layout, int part, csrd_element element, int64_t count,
                       int width)
{
    const bool is_new = element == CSRD_ELEMENT_IMAGE || element == CSRD_ELEMENT_OMEGA ||
                        element == CSRD_ELEMENT_THETA || element == CSRD_ELEMENT_AXIAL ||
                        element == CSRD_ELEMENT_LATERAL;
    layout->series[layout->series_count++] =
        (csrd_series){part, element, count, width, is_new, false, 0};
    if (element == CSRD_ELEMENT_EDGES ||
        (element <= CSRD_ELEMENT_VELOCITY && part == csrd_layout_shown_part(layout)))
        layout->series[layout->series_count++] =
            (csrd_series){part, element, count, width, true, true, 0};
}

bool csrd_layout_list(csrd_layout *layout, bool has_images)
{
    layout->series = csrd_allocate(layout->parts * CSRD_ELEMENT_EDGES + CSRD_ELEMENT_STEP + 3,
                                   sizeof *layout->series);
    if (!layout->series)
        return false;
    for (int part = 0; part < layout->parts; part++)
        for (csrd_element each = 0; layout->counts[part] > 0 && each < CSRD_ELEMENT_EDGES; each++)
            if (width_of(part, each, has_images) >= 0)
                add_series(layout, part, each, layout->counts[part],
                           width_of(part, each, has_images));
    for (csrd_element each = CSRD_ELEMENT_EDGES; each <= CSRD_ELEMENT_STEP; each++) {
        const bool is_matrix = each == CSRD_ELEMENT_EDGES;
        add_series(layout, CSRD_PART_SOLVENT, each,
                   is_matrix || each == CSRD_ELEMENT_MOMENTUM ? 3 : 0, is_matrix ? 3 : 0);
    }
    return true;
}

csrd_h5_path csrd_h5_join(const char *group, const char *name)
{
    csrd_h5_path joined;
    (void)snprintf(joined.text, sizeof joined.text, "%.47s/%.15s", group, name);
    return joined;
}

csrd_h5_path csrd_part_group(int part)
{
    static const char *const names[] = {CSRD_H5MD_GROUP, "particles/solutes", "particles/beads",
                                        "particles/bodies"};
    csrd_h5_path group;
    if (part < CSRD_PART_SITE_BODIES)
        (void)snprintf(group.text, sizeof group.text, "%s", names[part]);
    else
        (void)snprintf(group.text, sizeof group.text, "particles/site_bodies_%d",
                       part - CSRD_PART_SITE_BODIES);
    return group;
}

csrd_h5_path csrd_series_group(const csrd_series *series)
{
    static const char *const names[] = {"position",  "velocity",    "species",  "image", "mass",
                                        "radius",    "orientation", "spin",     "axial", "lateral",
                                        "box/edges", "temperature", "momentum", "omega", "theta",
                                        "energy",    "energy",      "energy"};
    if (series->is_turned)
        return csrd_h5_join(CSRD_H5MD_TURNED, names[series->element]);
    return csrd_h5_join(series->element <= CSRD_ELEMENT_EDGES ? csrd_part_group(series->part).text
                                                              : "observables",
                        names[series->element]);
}

csrd_h5_path csrd_series_path(const csrd_series *series)
{
    return csrd_h5_join(csrd_series_group(series).text,
                        series->element == CSRD_ELEMENT_STEP   ? "step"
                        : series->element == CSRD_ELEMENT_TIME ? "time"
                                                               : "value");
}
