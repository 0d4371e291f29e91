#include "output/image.h"

#include "base/word.h"

#include <inttypes.h>
#include <stdio.h>

/* In the raw data, where each array is its size in bytes and then its values. */
static int64_t offset_of(const csrd_image_layout *layout, int array)
{
    const int64_t cells = layout->shape[0] * layout->shape[1] * layout->shape[2];
    int64_t offset = 0;
    for (int i = 0; i < array; i++)
        offset += (1 + cells * layout->components[i]) * CSRD_WORD_BYTES;
    return offset;
}

static void add_numbers(csrd_text *xml, const char *before, const double *values, int count)
{
    for (int i = 0; i < count; i++) {
        csrd_text_add(xml, i == 0 ? before : " ");
        csrd_text_add_real(xml, values[i], "nan");
    }
}

/* VTK stores a string as the numbers of its signed characters, so no text needs escaping. */
static void add_field_data(csrd_text *xml, double time, const csrd_text *json)
{
    add_numbers(xml,
                "<FieldData>\n<DataArray type=\"Float64\" Name=\"TimeValue\" NumberOfTuples=\"1\" "
                "format=\"ascii\">",
                &time, 1);
    csrd_text_add(xml, "</DataArray>\n<Array type=\"String\" Name=\"parameters\" "
                       "NumberOfTuples=\"1\" format=\"ascii\">\n");
    for (int64_t i = 0; i < json->bytes.count; i++) {
        csrd_text_add_real(xml, (signed char)json->bytes.items[i], "");
        csrd_text_add(xml, " ");
    }
    csrd_text_add(xml, "0\n</Array>\n</FieldData>\n");
}

static void add_cell_data(csrd_text *xml, const csrd_image_layout *layout)
{
    csrd_text_add(xml, "<CellData Scalars=\"density\" Vectors=\"velocity\">\n");
    for (int i = 0; i < layout->arrays; i++) {
        char line[192];
        (void)snprintf(line, sizeof line,
                       "<DataArray type=\"Float64\" format=\"appended\" Name=\"%s\" "
                       "NumberOfComponents=\"%d\" offset=\"%" PRId64 "\"/>\n",
                       layout->names[i], layout->components[i], offset_of(layout, i));
        csrd_text_add(xml, line);
    }
    csrd_text_add(xml, "</CellData>\n");
}

static void add_opening(csrd_text *xml, const csrd_image_layout *layout, const csrd_record *record,
                        const csrd_text *json)
{
    const csrd_fluid_options *options = record->options;
    double extent[6] = {0}, spacing[3];
    for (int axis = 0; axis < 3; axis++) {
        extent[2 * axis + 1] = axis < options->model.dim ? (double)layout->shape[axis] : 0;
        spacing[axis] =
            options->model.cell * ((double)options->box[axis] / (double)layout->shape[axis]);
    }
    csrd_text_add(xml, "<?xml version=\"1.0\"?>\n<VTKFile type=\"ImageData\" version=\"1.0\" "
                       "byte_order=\"LittleEndian\" header_type=\"UInt64\">\n");
    add_numbers(xml, "<ImageData WholeExtent=\"", extent, 6);
    add_numbers(xml, "\" Origin=\"", options->origin, 3);
    add_numbers(xml, "\" Spacing=\"", spacing, 3);
    csrd_text_add(xml, "\">\n");
    add_field_data(xml, (double)record->step * options->model.dt, json);
    add_numbers(xml, "<Piece Extent=\"", extent, 6);
    csrd_text_add(xml, "\">\n");
    add_cell_data(xml, layout);
    csrd_text_add(xml, "</Piece>\n</ImageData>\n<AppendedData encoding=\"raw\">\n_");
}

/* Everything but the values. */
static csrd_status write_frame(csrd_image_file *image, csrd_text *xml, csrd_error *error)
{
    const csrd_image_layout *layout = &image->layout;
    CSRD_TRY(csrd_text_drain(xml, &image->draft, &image->start, error));
    for (int i = 0; i < layout->arrays; i++) {
        unsigned char size[CSRD_WORD_BYTES];
        int64_t offset = offset_of(layout, i);
        csrd_word_put(size, (uint64_t)(offset_of(layout, i + 1) - offset - CSRD_WORD_BYTES));
        CSRD_TRY(csrd_draft_write(&image->draft, image->start + offset, size, sizeof size, error));
    }
    int64_t end = image->start + offset_of(layout, layout->arrays);
    csrd_text_add(xml, "\n</AppendedData>\n</VTKFile>\n");
    return csrd_text_drain(xml, &image->draft, &end, error);
}

csrd_status csrd_image_open(csrd_image_file *image, const char *path,
                            const csrd_image_layout *layout, const csrd_record *record,
                            csrd_error *error)
{
    *image = (csrd_image_file){.layout = *layout, .draft.descriptor = -1};
    csrd_text json = {0}, xml = {0};
    csrd_status status = csrd_record_write(record, &json, error);
    if (status == CSRD_OK)
        status = csrd_draft_open(&image->draft, NULL, path, error);
    if (status == CSRD_OK) {
        add_opening(&xml, layout, record, &json);
        status = write_frame(image, &xml, error);
    }
    CSRD_FREE_LIST(&json.bytes);
    CSRD_FREE_LIST(&xml.bytes);
    return status;
}

csrd_status csrd_image_put(const csrd_image_file *image, int array, int64_t first, int64_t count,
                           const void *values, size_t stride, csrd_error *error)
{
    const int components = image->layout.components[array];
    const int64_t cell_bytes = components * CSRD_WORD_BYTES;
    int64_t offset =
        image->start + offset_of(&image->layout, array) + CSRD_WORD_BYTES + first * cell_bytes;
    unsigned char buffer[16384];
    int64_t used = 0;
    for (int64_t cell = 0; cell < count; cell++) {
        const double *own = (const double *)((const char *)values + (size_t)cell * stride);
        for (int i = 0; i < components; i++, used += CSRD_WORD_BYTES)
            csrd_real_put(buffer + used, own[i]);
        if (cell + 1 < count && used + cell_bytes <= (int64_t)sizeof buffer)
            continue;
        CSRD_TRY(csrd_draft_write(&image->draft, offset, buffer, used, error));
        offset += used;
        used = 0;
    }
    return CSRD_OK;
}
