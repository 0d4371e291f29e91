#include "h5md/series.h"

#define LEAST_CHUNK_BYTES 4096

/* A row is one chunk where HDF5 allows, since the chunks' index is what a kill can tear. */
#define MOST_CHUNK_PARTICLES (1 << 25)

#define WIDEST 4

static int rank_of(const csrd_series *series)
{
    return 1 + (series->count > 0) + (series->width > 0);
}

static hid_t type_of(const csrd_series *series, bool is_stored)
{
    if (series->is_turned && is_stored) /* as MDAnalysis holds it */
        return H5T_IEEE_F32LE;
    switch (series->element) {
    case CSRD_ELEMENT_SPECIES:
        return H5T_STD_U8LE;
    case CSRD_ELEMENT_IMAGE:
        return is_stored ? H5T_STD_I32LE : H5T_NATIVE_INT32;
    case CSRD_ELEMENT_STEP:
        return is_stored ? H5T_STD_I64LE : H5T_NATIVE_INT64;
    default:
        return is_stored ? H5T_IEEE_F64LE : H5T_NATIVE_DOUBLE;
    }
}

/* Equal parts, because HDF5 stores a short last chunk at full size. */
static void find_chunk(const csrd_series *series, hsize_t chunk[3])
{
    const int64_t parts = (series->count - 1) / MOST_CHUNK_PARTICLES + 1;
    const int64_t particles = (series->count - 1) / parts + 1;
    chunk[1] = (hsize_t)particles;
    chunk[2] = (hsize_t)series->width;
    const hsize_t bytes =
        H5Tget_size(type_of(series, true)) * (chunk[1] ? chunk[1] : 1) * (chunk[2] ? chunk[2] : 1);
    chunk[0] = (LEAST_CHUNK_BYTES - 1) / bytes + 1;
}

/* Links keep their order, because MDAnalysis reads the first group of particles. */
bool csrd_h5_add_group(hid_t file, const char *name)
{
    hid_t properties = H5Pcreate(H5P_GROUP_CREATE);
    bool ok = H5Pset_obj_track_times(properties, false) >= 0 &&
              H5Pset_link_creation_order(properties,
                                         H5P_CRT_ORDER_TRACKED | H5P_CRT_ORDER_INDEXED) >= 0 &&
              H5Gclose(H5Gcreate2(file, name, H5P_DEFAULT, properties, H5P_DEFAULT)) >= 0;
    H5Pclose(properties);
    return ok;
}

/* To fill a large chunk, HDF5 would hold it in memory. */
static hid_t create_dataset(hid_t file, const csrd_series *series)
{
    const hsize_t none[3] = {0, (hsize_t)series->count, (hsize_t)series->width};
    const hsize_t most[3] = {H5S_UNLIMITED, none[1], none[2]};
    hsize_t chunk[3];
    find_chunk(series, chunk);
    hid_t space = H5Screate_simple(rank_of(series), none, most), dataset = H5I_INVALID_HID;
    hid_t properties = H5Pcreate(H5P_DATASET_CREATE);
    if (H5Pset_obj_track_times(properties, false) >= 0 &&
        H5Pset_chunk(properties, rank_of(series), chunk) >= 0 &&
        H5Pset_fill_time(properties, chunk[0] > 1 ? H5D_FILL_TIME_ALLOC : H5D_FILL_TIME_NEVER) >=
            0 &&
        (series->element != CSRD_ELEMENT_STEP ||
         H5Pset_fill_value(properties, H5T_NATIVE_INT64, &(int64_t){-1}) >= 0))
        dataset = H5Dcreate2(file, csrd_series_path(series).text, type_of(series, true), space,
                             H5P_DEFAULT, properties, H5P_DEFAULT);
    H5Pclose(properties);
    H5Sclose(space);
    return dataset;
}

static bool link_to_clock(hid_t file, const char *group, const char *name)
{
    return H5Lcreate_hard(file, csrd_h5_join(CSRD_H5MD_CLOCK, name).text, file,
                          csrd_h5_join(group, name).text, H5P_DEFAULT, H5P_DEFAULT) >= 0;
}

bool csrd_series_create(hid_t file, csrd_layout *layout)
{
    bool ok = csrd_h5_add_group(file, "observables") && csrd_h5_add_group(file, CSRD_H5MD_CLOCK);
    for (int i = layout->series_count - 1; ok && i >= 0; i--) {
        csrd_series *series = &layout->series[i];
        const csrd_h5_path group = csrd_series_group(series);
        if (series->is_turned ? layout->turn == 0 : series->is_optional && series->dataset < 0) {
            series->dataset = H5I_INVALID_HID;
            continue;
        }
        if (H5Lexists(file, group.text, H5P_DEFAULT) <= 0)
            ok = csrd_h5_add_group(file, group.text) && link_to_clock(file, group.text, "step") &&
                 link_to_clock(file, group.text, "time");
        series->dataset = create_dataset(file, series);
        ok = ok && series->dataset >= 0;
    }
    return ok;
}

/* The number of rows, or -1 if the dataset has another shape. */
static int64_t count_rows(const csrd_series *series)
{
    hsize_t extent[H5S_MAX_RANK] = {0};
    hid_t space = H5Dget_space(series->dataset);
    bool fits = H5Sget_simple_extent_dims(space, extent, NULL) == rank_of(series) &&
                extent[1] == (hsize_t)series->count && extent[2] == (hsize_t)series->width;
    H5Sclose(space);
    return fits ? (int64_t)extent[0] : -1;
}

int64_t csrd_series_open(hid_t file, csrd_layout *layout)
{
    int64_t frames = INT64_MAX;
    for (csrd_series *each = layout->series; each < layout->series + layout->series_count; each++) {
        each->dataset = H5I_INVALID_HID;
        if (each->is_optional &&
            H5Lexists(file, each->is_turned ? CSRD_H5MD_TURNED : csrd_series_group(each).text,
                      H5P_DEFAULT) == 0)
            continue;
        each->dataset = H5Dopen2(file, csrd_series_path(each).text, H5P_DEFAULT);
        const int64_t rows = count_rows(each);
        frames = rows < frames ? rows : frames;
    }
    return frames;
}

static bool set_rows(const csrd_series *series, int64_t rows)
{
    const hsize_t extent[3] = {(hsize_t)rows, (hsize_t)series->count, (hsize_t)series->width};
    return H5Dset_extent(series->dataset, extent) >= 0;
}

/* One of `from` and `to` is NULL. */
static bool transfer(const csrd_series *series, csrd_span span, const void *from, void *to)
{
    const bool is_whole = series->element >= CSRD_ELEMENT_EDGES;
    const hsize_t start[3] = {(hsize_t)span.frame, is_whole ? 0 : (hsize_t)span.first};
    const hsize_t size[3] = {1, (hsize_t)(is_whole ? series->count : span.count),
                             (hsize_t)series->width};
    const hid_t type = type_of(series, false);
    hid_t memory = H5Screate_simple(rank_of(series), size, NULL),
          space = H5Dget_space(series->dataset);
    bool ok = H5Sselect_hyperslab(space, H5S_SELECT_SET, start, NULL, size, NULL) >= 0 &&
              (from ? H5Dwrite(series->dataset, type, memory, space, H5P_DEFAULT, from)
                    : H5Dread(series->dataset, type, memory, space, H5P_DEFAULT, to)) >= 0;
    H5Sclose(space);
    H5Sclose(memory);
    return ok;
}

bool csrd_series_write(const csrd_series *series, csrd_span span, const void *values)
{
    return (span.first > 0 || set_rows(series, span.frame + 1)) &&
           transfer(series, span, values, NULL);
}

bool csrd_series_read(const csrd_series *series, csrd_span span, void *values)
{
    return transfer(series, span, NULL, values);
}

int64_t csrd_series_step(const csrd_layout *layout, int64_t frame)
{
    int64_t step;
    const csrd_series *steps = &layout->series[layout->series_count - 1];
    return csrd_series_read(steps, (csrd_span){.frame = frame}, &step) ? step : -1;
}

const csrd_series *csrd_series_find(const csrd_layout *layout, int part, csrd_element element)
{
    for (const csrd_series *each = layout->series; each < layout->series + layout->series_count;
         each++)
        if (each->part == part && each->element == element)
            return each;
    return NULL;
}

bool csrd_series_have_totals(const csrd_layout *layout, int64_t frame, const csrd_totals *totals)
{
    const csrd_span row = {.frame = frame};
    double energy, p[3];
    return csrd_series_read(csrd_series_find(layout, 0, CSRD_ELEMENT_ENERGY), row, &energy) &&
           csrd_series_read(csrd_series_find(layout, 0, CSRD_ELEMENT_MOMENTUM), row, p) &&
           energy == totals->energy && p[0] == totals->momentum[0] && p[1] == totals->momentum[1] &&
           p[2] == totals->momentum[2];
}

bool csrd_series_can_read(const csrd_layout *layout, int64_t frame, bool in_full)
{
    for (const csrd_series *each = layout->series; each < layout->series + layout->series_count;
         each++) {
        hsize_t chunk[3];
        double values[WIDEST * WIDEST];
        find_chunk(each, chunk);
        if (each->dataset >= 0 && (in_full || (hsize_t)frame % chunk[0] == 0) &&
            !(csrd_series_read(each, (csrd_span){frame, 0, 1}, values) &&
              csrd_series_read(each, (csrd_span){frame, each->count - 1, 1}, values)))
            return false;
    }
    return true;
}

/* The step goes first, so that no frame that has lost a part counts as whole. */
bool csrd_series_trim(hid_t file, const csrd_layout *layout, int64_t frames)
{
    for (int i = layout->series_count - 1; i >= 0; i--) {
        const csrd_series *series = &layout->series[i];
        if (series->dataset >= 0 && count_rows(series) > frames &&
            !(set_rows(series, frames) && H5Fflush(file, H5F_SCOPE_LOCAL) >= 0))
            return false;
    }
    return true;
}
