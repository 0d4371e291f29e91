#include "h5md/metadata.h"

#include "base/memory.h"
#include "base/model.h"
#include "base/parameters.h"

#include <stdio.h>
#include <string.h>

#define IDS CSRD_H5MD_GROUP "/id"
#define IMAGES CSRD_H5MD_GROUP "/image"
#define ANGLES_VARY "parameters/angles_vary"
#define FORMS "parameters/forms"
#define RENUMBERINGS "parameters/renumberings"
#define MARKS "parameters/synced"
#define MOST_MARKS 16
#define MARK_WORDS ((hsize_t)2 * MOST_MARKS)
#define IDS_AT_ONCE 1024

/* A `count` of 0 is a scalar. */
typedef struct attribute {
    const char *name;
    hid_t type;
    hsize_t count;
    const void *values;
} attribute;

static bool put(hid_t file, const char *group, attribute a)
{
    hid_t space = a.count ? H5Screate_simple(1, &a.count, NULL) : H5Screate(H5S_SCALAR);
    hid_t owner = H5Oopen(file, group, H5P_DEFAULT);
    hid_t made = H5Acreate2(owner, a.name, a.type, space, H5P_DEFAULT, H5P_DEFAULT);
    bool ok = H5Awrite(made, a.type, a.values) >= 0;
    ok &= H5Aclose(made) >= 0;
    H5Oclose(owner);
    H5Sclose(space);
    return ok;
}

/* H5MD asks for strings of fixed length. */
static bool put_strings(hid_t file, const char *group, const char *name, hsize_t count, size_t size,
                        const void *text)
{
    hid_t type = H5Tcopy(H5T_C_S1);
    bool ok = H5Tset_size(type, size) >= 0 && H5Tset_cset(type, H5T_CSET_UTF8) >= 0 &&
              put(file, group, (attribute){name, type, count, text});
    H5Tclose(type);
    return ok;
}

static bool put_string(hid_t file, const char *group, const char *name, const char *text)
{
    return put_strings(file, group, name, 0, strlen(text) + 1, text);
}

static bool write_identity(hid_t file, const char *author)
{
    return csrd_h5_add_group(file, "h5md") && csrd_h5_add_group(file, "h5md/author") &&
           csrd_h5_add_group(file, "h5md/creator") &&
           put(file, "h5md", (attribute){"version", H5T_NATIVE_INT, 2, (int[]){1, 1}}) &&
           put_string(file, "h5md/author", "name", author ? author : "unknown") &&
           put_string(file, "h5md/creator", "name", "libcsrd") &&
           put_string(file, "h5md/creator", "version", csrd_version());
}

/* Makes the group, with a box whose first axis is `turn`. */
static bool write_box(hid_t file, const char *group, const bool is_periodic[3], int turn)
{
    static const char words[2][sizeof "periodic"] = {"none", "periodic"};
    const csrd_h5_path path = csrd_h5_join(group, "box");
    const char *box = path.text;
    char boundary[3][sizeof *words];
    for (int axis = 0; axis < 3; axis++)
        memcpy(boundary[axis], words[is_periodic[(axis + turn) % 3]], sizeof *words);
    return csrd_h5_add_group(file, group) && csrd_h5_add_group(file, box) &&
           put(file, box, (attribute){"dimension", H5T_NATIVE_INT, 0, &(int){3}}) &&
           put_strings(file, box, "boundary", 3, sizeof *words, boundary);
}

static bool write_boxes(hid_t file, const bool is_periodic[3], int turn)
{
    const int axes[3] = {turn, (turn + 1) % 3, (turn + 2) % 3};
    return csrd_h5_add_group(file, "particles") &&
           (turn == 0 ||
            (write_box(file, CSRD_H5MD_TURNED, is_periodic, turn) &&
             put(file, CSRD_H5MD_TURNED, (attribute){"axes", H5T_NATIVE_INT, 3, axes}))) &&
           write_box(file, CSRD_H5MD_GROUP, is_periodic, 0);
}

/* A dataset of `count` rows of `width`; a 0 is an axis that it lacks. */
static hid_t create_fixed(hid_t file, const char *path, hid_t type, hsize_t count, hsize_t width)
{
    hid_t space =
        H5Screate_simple((count > 0) + (width > 0), (const hsize_t[]){count, width}, NULL);
    hid_t properties = H5Pcreate(H5P_DATASET_CREATE), made = H5I_INVALID_HID;
    if (H5Pset_obj_track_times(properties, false) >= 0)
        made = H5Dcreate2(file, path, type, space, H5P_DEFAULT, properties, H5P_DEFAULT);
    H5Pclose(properties);
    H5Sclose(space);
    return made;
}

static bool write_fixed(hid_t dataset, hid_t type, const void *values)
{
    const bool ok = H5Dwrite(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values) >= 0;
    return H5Dclose(dataset) >= 0 && ok;
}

/* Writes the ids, or checks that they are there. It closes the dataset. */
static bool match_ids(hid_t dataset, const csrd_h5md_options *options, bool writes)
{
    const hsize_t count = (hsize_t)options->count;
    hid_t space = H5Dget_space(dataset);
    bool same = H5Sget_simple_extent_ndims(space) == 1 &&
                H5Sget_simple_extent_npoints(space) == options->count;
    for (hsize_t first = 0; same && first < count; first += IDS_AT_ONCE) {
        int64_t wanted[IDS_AT_ONCE], stored[IDS_AT_ONCE];
        const hsize_t now = count - first < IDS_AT_ONCE ? count - first : IDS_AT_ONCE;
        for (hsize_t i = 0; i < now; i++)
            wanted[i] = options->ids ? options->ids[first + i] : (int64_t)(first + i);
        hid_t memory = H5Screate_simple(1, &now, NULL);
        same =
            H5Sselect_hyperslab(space, H5S_SELECT_SET, &first, NULL, &now, NULL) >= 0 &&
            (writes ? H5Dwrite(dataset, H5T_NATIVE_INT64, memory, space, H5P_DEFAULT, wanted) >= 0
                    : H5Dread(dataset, H5T_NATIVE_INT64, memory, space, H5P_DEFAULT, stored) >= 0 &&
                          memcmp(stored, wanted, now * sizeof *stored) == 0);
        H5Sclose(memory);
    }
    H5Sclose(space);
    return H5Dclose(dataset) >= 0 && same;
}

static bool write_ids(hid_t file, const csrd_h5md_options *options)
{
    return options->count == 0 ||
           match_ids(create_fixed(file, IDS, H5T_STD_I64LE, (hsize_t)options->count, 0), options,
                     true);
}

static bool has_ids(hid_t file, const csrd_h5md_options *options)
{
    return options->count == 0 ? H5Lexists(file, IDS, H5P_DEFAULT) == 0
                               : match_ids(H5Dopen2(file, IDS, H5P_DEFAULT), options, false);
}

static bool write_sites(hid_t file, const char *group, const csrd_site_bodies *bodies)
{
    const int64_t count = csrd_site_bodies_site_count(bodies);
    double *sites = csrd_allocate(count, sizeof(double[3]));
    const bool ok = sites && csrd_site_bodies_get_shape(bodies, sites, NULL) == CSRD_OK &&
                    write_fixed(create_fixed(file, csrd_h5_join(group, "sites").text,
                                             H5T_IEEE_F64LE, (hsize_t)count, 3),
                                H5T_NATIVE_DOUBLE, sites);
    free(sites);
    return ok;
}

/* A row for each sphere of each cluster: the body's number, the place and the radius. */
static bool write_spheres(hid_t file, const char *group, const csrd_body *list, int64_t count)
{
    int64_t rows = 0;
    for (int64_t i = 0; i < count; i++)
        rows += list[i].sphere_count;
    if (rows == 0)
        return true;
    double(*table)[5] = csrd_allocate(rows, sizeof *table);
    for (int64_t i = 0, row = 0; table && i < count; i++)
        for (int64_t k = 0; k < list[i].sphere_count; k++, row++) {
            table[row][0] = (double)i;
            memcpy(&table[row][1], list[i].spheres[k].position, sizeof(double[3]));
            table[row][4] = list[i].spheres[k].radius;
        }
    const bool ok = table && write_fixed(create_fixed(file, csrd_h5_join(group, "spheres").text,
                                                      H5T_IEEE_F64LE, (hsize_t)rows, 5),
                                         H5T_NATIVE_DOUBLE, table);
    free(table);
    return ok;
}

static bool write_bytes(hid_t file, csrd_h5_path path, const uint8_t *bytes, int64_t count)
{
    return write_fixed(create_fixed(file, path.text, H5T_STD_U8LE, (hsize_t)count, 0),
                       H5T_NATIVE_UINT8, bytes);
}

static bool write_forms(hid_t file, const char *group, const csrd_bodies *bodies)
{
    const int64_t count = csrd_bodies_count(bodies);
    csrd_body *list = csrd_allocate(count, sizeof *list);
    uint8_t *forms = csrd_allocate(count, 2 * sizeof *forms);
    bool ok = list && forms && csrd_bodies_get(bodies, 0, count, list, NULL) == CSRD_OK;
    for (int64_t i = 0; ok && i < count; i++) {
        forms[i] = list[i].shape == CSRD_SHAPE_SPHERE && !list[i].hollow;
        forms[count + i] = (uint8_t)list[i].shape;
    }
    ok = ok && write_bytes(file, csrd_h5_join(group, "is_ball"), forms, count) &&
         write_bytes(file, csrd_h5_join(group, "shape"), forms + count, count) &&
         write_spheres(file, group, list, count);
    free(forms);
    free(list);
    return ok;
}

/* H5MD names the group that the numbers are of by a reference to it. */
static bool write_bonds(hid_t file, const char *group, const csrd_beads *beads)
{
    const char *path = "connectivity/bonds";
    int64_t count = 0;
    hobj_ref_t reference;
    if (csrd_beads_get_bonds(beads, 0, NULL, &count, NULL) != CSRD_OK || count == 0)
        return true;
    int64_t *members = csrd_allocate(count, 2 * sizeof *members);
    const bool ok = members &&
                    csrd_beads_get_bonds(beads, count, members, &count, NULL) == CSRD_OK &&
                    csrd_h5_add_group(file, "connectivity") &&
                    write_fixed(create_fixed(file, path, H5T_STD_I64LE, (hsize_t)count, 2),
                                H5T_NATIVE_INT64, members) &&
                    H5Rcreate(&reference, file, group, H5R_OBJECT, H5I_INVALID_HID) >= 0 &&
                    put(file, path, (attribute){"particles_group", H5T_STD_REF_OBJ, 0, &reference});
    free(members);
    return ok;
}

/* They share the solvent's box. */
static bool write_extras(hid_t file, const csrd_metadata *metadata)
{
    bool ok = true;
    for (int part = CSRD_PART_SOLUTES; ok && part < metadata->layout->parts; part++) {
        const csrd_h5_path group = csrd_part_group(part);
        if (metadata->layout->counts[part] > 0)
            ok = csrd_h5_add_group(file, group.text) &&
                 H5Lcreate_hard(file, CSRD_H5MD_GROUP "/box", file,
                                csrd_h5_join(group.text, "box").text, H5P_DEFAULT,
                                H5P_DEFAULT) >= 0 &&
                 (part != CSRD_PART_BEADS ||
                  write_bonds(file, group.text, metadata->options.extras->beads)) &&
                 (part != CSRD_PART_BODIES ||
                  write_forms(file, group.text, metadata->options.extras->bodies)) &&
                 (part < CSRD_PART_SITE_BODIES ||
                  write_sites(file, group.text,
                              metadata->options.extras->site_bodies[part - CSRD_PART_SITE_BODIES]));
    }
    return ok;
}

/* Without solvent, its group lends its name to the part that MDAnalysis is to show. */
static bool link_shown_part(hid_t file, const csrd_layout *layout)
{
    const int part = csrd_layout_shown_part(layout);
    bool ok = true;
    for (csrd_element e = 0; ok && part != CSRD_PART_SOLVENT && e <= CSRD_ELEMENT_VELOCITY; e++)
        ok = H5Lcreate_hard(file, csrd_series_group(&(csrd_series){part, .element = e}).text, file,
                            csrd_series_group(&(csrd_series){.element = e}).text, H5P_DEFAULT,
                            H5P_DEFAULT) >= 0;
    return ok;
}

/* MDAnalysis reads only a string of variable length here. */
static bool write_unit(hid_t file, const csrd_series *series, const csrd_h5md_options *options)
{
    const csrd_element e = series->element;
    const bool has_length = e == CSRD_ELEMENT_POSITION || e == CSRD_ELEMENT_VELOCITY ||
                            e == CSRD_ELEMENT_RADIUS || e == CSRD_ELEMENT_EDGES;
    const bool is_rate = e == CSRD_ELEMENT_VELOCITY || e == CSRD_ELEMENT_SPIN;
    char unit[2 * CSRD_LONGEST_UNIT + 4];
    (void)snprintf(unit, sizeof unit, "%s%s%s%s", has_length ? options->length_unit : "",
                   has_length && is_rate ? " " : "",
                   is_rate || e == CSRD_ELEMENT_TIME ? options->time_unit : "",
                   is_rate ? "-1" : "");
    return !*unit || put_strings(file, csrd_series_path(series).text, "unit", 0, H5T_VARIABLE,
                                 &(const char *){unit});
}

/* MDAnalysis cannot open a file whose datasets have any other pair of units. */
static bool are_well_known(const csrd_h5md_options *options)
{
    char pair[2 * CSRD_LONGEST_UNIT + 4];
    (void)snprintf(pair, sizeof pair, "|%s %s|", options->length_unit, options->time_unit);
    return strstr("|nm ps|nm ns|pm ps|A ps|A fs|A AKMA|Angstrom ps|Angstrom fs|Angstrom AKMA|",
                  pair);
}

static bool write_units(hid_t file, const csrd_h5md_options *options, const csrd_layout *layout)
{
    const char *module = "h5md/modules/units";
    if (!options->length_unit)
        return true;
    bool ok = csrd_h5_add_group(file, "h5md/modules") && csrd_h5_add_group(file, module) &&
              put(file, module, (attribute){"version", H5T_NATIVE_INT, 2, (int[]){1, 0}}) &&
              put_string(file, module, "system", "SI") &&
              put_string(file, module, "length", options->length_unit) &&
              put_string(file, module, "time", options->time_unit);
    for (int i = 0; ok && are_well_known(options) && i < layout->series_count; i++)
        ok = layout->series[i].dataset < 0 || write_unit(file, &layout->series[i], options);
    return ok;
}

static bool write_option(hid_t file, attribute option)
{
    return put(file, "parameters", option);
}

static bool read_attribute(hid_t file, const char *group, const char *name, hid_t type,
                           hsize_t count, void *values)
{
    hid_t found = H5Aopen_by_name(file, group, name, H5P_DEFAULT, H5P_DEFAULT);
    hid_t space = H5Aget_space(found);
    const bool ok =
        H5Sget_simple_extent_npoints(space) == (hssize_t)count && H5Aread(found, type, values) >= 0;
    H5Sclose(space);
    H5Aclose(found);
    return ok;
}

static bool has(hid_t file, const char *group, attribute option)
{
    uint64_t stored[3];
    const hsize_t count = option.count ? option.count : 1;
    return read_attribute(file, group, option.name, option.type, count, stored) &&
           memcmp(stored, option.values, count * H5Tget_size(option.type)) == 0;
}

static bool has_option(hid_t file, attribute option)
{
    return has(file, "parameters", option);
}

/* Visits the fluid's options, and returns the name of the first whose visit fails, or NULL. */
static const char *each_option(hid_t file, const csrd_fluid_options *fluid,
                               bool (*visit)(hid_t file, attribute option))
{
    for (const csrd_parameter *each = CSRD_MODEL_PARAMETERS(&fluid->model); each->name; each++)
        if (!visit(file, (attribute){each->name, H5T_NATIVE_DOUBLE, 0, &each->value}))
            return each->name;
    const hsize_t dim = (hsize_t)fluid->model.dim;
    const attribute others[] = {{"box", H5T_NATIVE_INT64, dim, fluid->box},
                                {"origin", H5T_NATIVE_DOUBLE, dim, fluid->origin},
                                {"seed", H5T_NATIVE_UINT64, 0, &fluid->seed},
                                {"grid_shift", H5T_NATIVE_INT, 0, &(int){fluid->grid_shift}}};
    for (size_t i = 0; i < sizeof others / sizeof *others; i++)
        if (!visit(file, others[i]))
            return others[i].name;
    return NULL;
}

static bool write_parameters(hid_t file, const csrd_metadata *metadata)
{
    bool ok = csrd_h5_add_group(file, "parameters") &&
              put_string(file, "parameters", "version", csrd_version()) &&
              !each_option(file, &metadata->fluid, write_option) &&
              put_string(file, "parameters", "collision",
                         csrd_collision_name(metadata->fluid.model.collision));
    if (ok && metadata->fluid.precision != CSRD_PRECISION_DOUBLE)
        ok = put_string(file, "parameters", "precision",
                        csrd_precision_name(metadata->fluid.precision));
    for (const csrd_parameter *p = metadata->options.parameters; ok && p && p->name; p++)
        ok = p->text ? put_string(file, "parameters", p->name, p->text)
                     : write_option(file, (attribute){p->name, H5T_NATIVE_DOUBLE, 0, &p->value});
    return ok;
}

static attribute start_of_images(const csrd_metadata *metadata)
{
    return (attribute){"since", H5T_NATIVE_INT64, 0, &metadata->images_since};
}

static bool has_images(hid_t file)
{
    return H5Lexists(file, IMAGES, H5P_DEFAULT) > 0;
}

/* They are datasets, because those alone may change while the file is being read. */
static bool write_notes(hid_t file, const csrd_metadata *metadata)
{
    const csrd_state_mark marks[MOST_MARKS] = {metadata->mark};
    return write_fixed(create_fixed(file, ANGLES_VARY, H5T_STD_U8LE, 0, 0), H5T_NATIVE_INT,
                       &(int){0}) &&
           write_fixed(create_fixed(file, RENUMBERINGS, H5T_STD_I64LE, 0, 0), H5T_NATIVE_INT64,
                       &metadata->renumberings) &&
           (metadata->layout->forms == 0 ||
            write_fixed(create_fixed(file, FORMS, H5T_STD_I64LE, 0, 0), H5T_NATIVE_INT64,
                        &metadata->layout->forms)) &&
           write_fixed(create_fixed(file, MARKS, H5T_STD_U64LE, MOST_MARKS, 2), H5T_NATIVE_UINT64,
                       marks);
}

bool csrd_metadata_write(hid_t file, const csrd_metadata *metadata, csrd_layout *layout)
{
    return write_identity(file, metadata->options.author) &&
           write_boxes(file, metadata->is_periodic, layout->turn) &&
           write_ids(file, &metadata->options) && write_extras(file, metadata) &&
           write_parameters(file, metadata) && write_notes(file, metadata) &&
           csrd_series_create(file, layout) && link_shown_part(file, layout) &&
           write_units(file, &metadata->options, layout) &&
           (!has_images(file) || put(file, IMAGES, start_of_images(metadata)));
}

/* The files of release 1.0 have no such mark. */
bool csrd_metadata_note_angles(hid_t file, const csrd_model *model)
{
    if ((has_option(file, (attribute){"omega", H5T_NATIVE_DOUBLE, 0, &model->omega}) &&
         has_option(file, (attribute){"theta", H5T_NATIVE_DOUBLE, 0, &model->theta})) ||
        H5Lexists(file, ANGLES_VARY, H5P_DEFAULT) == 0)
        return true;
    return write_fixed(H5Dopen2(file, ANGLES_VARY, H5P_DEFAULT), H5T_NATIVE_INT, &(int){1});
}

bool csrd_metadata_note_ids(hid_t file, int64_t renumberings)
{
    return H5Lexists(file, RENUMBERINGS, H5P_DEFAULT) == 0 ||
           write_fixed(H5Dopen2(file, RENUMBERINGS, H5P_DEFAULT), H5T_NATIVE_INT64, &renumberings);
}

/* It fails unless the dataset has `count` values. */
static bool read_fixed(hid_t file, const char *path, hid_t type, hsize_t count, void *values)
{
    hid_t dataset = H5Dopen2(file, path, H5P_DEFAULT), memory = H5Screate_simple(1, &count, NULL);
    const bool ok = H5Dread(dataset, type, memory, H5S_ALL, H5P_DEFAULT, values) >= 0;
    H5Sclose(memory);
    return H5Dclose(dataset) >= 0 && ok;
}

static int64_t read_note(hid_t file, const char *path, int64_t if_absent)
{
    int64_t value = 0;
    return read_fixed(file, path, H5T_NATIVE_INT64, 1, &value) ? value : if_absent;
}

bool csrd_marks_have(hid_t file, csrd_state_mark mark)
{
    csrd_state_mark marks[MOST_MARKS];
    const bool is_read = read_fixed(file, MARKS, H5T_NATIVE_UINT64, MARK_WORDS, marks);
    for (int k = 0; is_read && k < MOST_MARKS; k++)
        if (marks[k].step == mark.step && marks[k].hash == mark.hash)
            return true;
    return false;
}

bool csrd_marks_add(hid_t file, csrd_state_mark mark)
{
    csrd_state_mark marks[1 + MOST_MARKS] = {mark};
    return H5Lexists(file, MARKS, H5P_DEFAULT) == 0 || csrd_marks_have(file, mark) ||
           (read_fixed(file, MARKS, H5T_NATIVE_UINT64, MARK_WORDS, marks + 1) &&
            write_fixed(H5Dopen2(file, MARKS, H5P_DEFAULT), H5T_NATIVE_UINT64, marks));
}

int csrd_metadata_stored_turn(hid_t file)
{
    int axes[3] = {0};
    (void)read_attribute(file, CSRD_H5MD_TURNED, "axes", H5T_NATIVE_INT, 3, axes);
    return axes[0] == 1 || axes[0] == 2 ? axes[0] : 0;
}

static bool has_option_or_varies(hid_t file, attribute option)
{
    const bool is_angle = strcmp(option.name, "omega") == 0 || strcmp(option.name, "theta") == 0;
    return has_option(file, option) || (is_angle && read_note(file, ANGLES_VARY, 0));
}

/* Of a part's positions: the frames along axis 0, and the particles along axis 1. */
static int64_t stored_extent(hid_t file, int part, int axis)
{
    hsize_t extent[H5S_MAX_RANK] = {0};
    const csrd_series positions = {.part = part, .element = CSRD_ELEMENT_POSITION};
    hid_t dataset = H5Dopen2(file, csrd_series_path(&positions).text, H5P_DEFAULT);
    hid_t space = H5Dget_space(dataset);
    (void)H5Sget_simple_extent_dims(space, extent, NULL);
    H5Sclose(space);
    H5Dclose(dataset);
    return (int64_t)extent[axis];
}

static const char *difference_in_series(hid_t file, const csrd_metadata *metadata)
{
    const csrd_layout *layout = metadata->layout;
    if (metadata->options.count > 0 && stored_extent(file, CSRD_PART_SOLVENT, 0) > 0 &&
        read_note(file, RENUMBERINGS, metadata->renumberings) != metadata->renumberings)
        return "numbering of its particles";
    if (has_images(file) && !has(file, IMAGES, start_of_images(metadata)))
        return metadata->images_since < 0 ? "choice of image counts" : "start of its image counts";
    for (int part = CSRD_PART_SOLUTES; part < CSRD_MOST_PARTS; part++)
        if ((H5Lexists(file, csrd_part_group(part).text, H5P_DEFAULT) > 0) !=
                (layout->counts[part] > 0) ||
            (layout->counts[part] > 0 && stored_extent(file, part, 1) != layout->counts[part]))
            return "number of solutes, beads or bodies";
    return read_note(file, FORMS, 0) != layout->forms ? "choice of the bodies' shapes" : NULL;
}

static bool has_text(hid_t file, const char *name, const char *text)
{
    const size_t size = strlen(text) + 1;
    char *stored = csrd_allocate_zeroed((int64_t)size, 1);
    hid_t found = H5Aopen_by_name(file, "parameters", name, H5P_DEFAULT, H5P_DEFAULT);
    hid_t type = H5Aget_type(found);
    const bool same = stored && H5Tget_class(type) == H5T_STRING && H5Tis_variable_str(type) == 0 &&
                      H5Aget_storage_size(found) == size && H5Aread(found, type, stored) >= 0 &&
                      memcmp(stored, text, size) == 0;
    H5Tclose(type);
    H5Aclose(found);
    free(stored);
    return same;
}

/* A file that names none of the other rules is of plain SRD, as all those of release 1.0 are. */
static csrd_collision stored_collision(hid_t file)
{
    for (int rule = CSRD_LAST_COLLISION; rule > CSRD_COLLISION_SRD; rule--)
        if (has_text(file, "collision", csrd_collision_name((csrd_collision)rule)))
            return (csrd_collision)rule;
    return CSRD_COLLISION_SRD;
}

/* The first of the host's parameters that the file has with another value, or NULL. */
static const char *difference_in_record(hid_t file, const csrd_parameter *parameters)
{
    for (const csrd_parameter *p = parameters; p && p->name; p++)
        if (H5Aexists_by_name(file, "parameters", p->name, H5P_DEFAULT) > 0 &&
            !(p->text ? has_text(file, p->name, p->text)
                      : has_option(file, (attribute){p->name, H5T_NATIVE_DOUBLE, 0, &p->value})))
            return p->name;
    return NULL;
}

const char *csrd_metadata_difference(hid_t file, const csrd_metadata *metadata)
{
    if (stored_collision(file) != metadata->fluid.model.collision)
        return "collision";
    if (has_text(file, "precision", csrd_precision_name(CSRD_PRECISION_SINGLE)) !=
        (metadata->fluid.precision == CSRD_PRECISION_SINGLE))
        return "precision";
    csrd_fluid_options fluid = metadata->fluid;
    if (csrd_marks_have(file, metadata->mark)) /* its bodies may have grown */
        (void)read_attribute(file, "parameters", "per_cell", H5T_NATIVE_DOUBLE, 1,
                             &fluid.model.per_cell);
    const char *option = each_option(file, &fluid, has_option_or_varies);
    if (!option && metadata->options.mode == CSRD_H5MD_RECOVER)
        option = difference_in_record(file, metadata->options.parameters);
    return option                              ? option
           : has_ids(file, &metadata->options) ? difference_in_series(file, metadata)
                                               : "choice of particles";
}
