#include "reproduce/kept.h"

#include "output/file.h"

#include <inttypes.h>
#include <string.h>

#define NAME_SIZE 24
#define EMPTY_HASH UINT64_C(0xcbf29ce484222325)

/* FNV-1a. */
static uint64_t add_to_hash(uint64_t hash, const void *bytes, size_t size)
{
    for (size_t i = 0; i < size; i++)
        hash = (hash ^ ((const unsigned char *)bytes)[i]) * UINT64_C(0x100000001b3);
    return hash;
}

static uint64_t hash_of_settings(const kept_run *run)
{
    return add_to_hash(EMPTY_HASH, run->settings, strlen(run->settings));
}

static uint64_t checksum_of(const kept_run *run)
{
    uint64_t hash = hash_of_settings(run);
    for (int i = 0; i < KEPT_PARTS; i++)
        hash = add_to_hash(hash, run->parts[i].bytes, run->parts[i].size);
    return hash;
}

static void name_file(const kept_run *run, char name[NAME_SIZE])
{
    (void)snprintf(name, NAME_SIZE, "%016" PRIx64 ".bin", hash_of_settings(run));
}

static bool read_exactly(FILE *stream, void *bytes, size_t size)
{
    return size == 0 || fread(bytes, size, 1, stream) == 1;
}

static bool read_run(FILE *stream, const kept_run *run)
{
    char settings[sizeof run->settings] = "";
    bool is_whole = read_exactly(stream, settings, strlen(run->settings)) &&
                    strcmp(settings, run->settings) == 0;
    for (int i = 0; i < KEPT_PARTS; i++)
        is_whole = is_whole && read_exactly(stream, run->parts[i].bytes, run->parts[i].size);
    uint64_t checksum;
    return is_whole && read_exactly(stream, &checksum, sizeof checksum) &&
           checksum == checksum_of(run) && fgetc(stream) == EOF;
}

static bool load(const command_context *context, const char *folder, const kept_run *run)
{
    char name[NAME_SIZE], path[PATH_MAX];
    name_file(run, name);
    FILE *stream = join_path(context, path, folder, name, "") ? fopen(path, "rb") : NULL;
    if (!stream)
        return false;
    const bool is_whole = read_run(stream, run);
    (void)fclose(stream);
    if (!is_whole)
        report_warning(context, "'%s' is damaged, so its run is done again", path);
    return is_whole;
}

bool kept_load(const command_context *context, const char *folder, const kept_run *run)
{
    return root_says(context, context->is_root && load(context, folder, run));
}

bool kept_save(const command_context *context, const char *folder, const kept_run *run)
{
    char name[NAME_SIZE];
    name_file(run, name);
    output_file file;
    if (!output_open(context, &file, folder, name))
        return false;
    if (context->is_root) {
        const uint64_t checksum = checksum_of(run);
        (void)fputs(run->settings, file.stream);
        for (int i = 0; i < KEPT_PARTS && run->parts[i].size > 0; i++)
            (void)fwrite(run->parts[i].bytes, run->parts[i].size, 1, file.stream);
        (void)fwrite(&checksum, sizeof checksum, 1, file.stream);
    }
    return output_close(context, &file);
}
