/* A small fluid's trajectory, for the suites to write, harm and read. */
#ifndef TESTS_H5MD_RECORDING_H
#define TESTS_H5MD_RECORDING_H

#include <csrd/h5md.h>

#include "h5md/dataset.h"
#include "support/disk.h"
#include "support/files.h"
#include "support/fluid.h"
#include "support/snapshot.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

static const char *folder;
static char path[PATH_MAX], warning[1024];
static csrd_fluid *fluid;
static csrd_h5md_options options;
static const int64_t ids[] = {70, 3, 41};

static inline herr_t count_complaint(hid_t stack, void *count)
{
    (void)stack;
    return ++*(int *)count;
}

static int complaints;

static inline void set_up(void)
{
    folder = scratch_folder();
    (void)snprintf(path, sizeof path, "%s/it's \"é\" `x`.h5md", folder);
    fluid = new_fluid(box_options(2, 2, 2));
    options = (csrd_h5md_options){.every = 2, .count = COUNT_OF(ids), .ids = ids};
    H5Eset_auto2(H5E_DEFAULT, count_complaint, &complaints);
}

/* Every test also shows that HDF5 was kept quiet, and left as the host had it. */
static inline void tear_down(void)
{
    H5E_auto2_t handler;
    void *user;
    H5Eget_auto2(H5E_DEFAULT, &handler, &user);
    ck_assert(handler == count_complaint && user == &complaints && complaints == 0);
    ck_assert_int_eq(H5Fget_obj_count(H5F_OBJ_ALL, H5F_OBJ_ALL), 0);
    csrd_fluid_destroy(fluid);
    remove_folder(folder);
}

static inline csrd_status record_until(csrd_h5md_mode mode, int64_t last)
{
    csrd_h5md *h5md;
    options.mode = mode;
    csrd_status status = csrd_h5md_create(fluid, path, &options, &h5md, &test_error);
    (void)snprintf(warning, sizeof warning, "%s",
                   csrd_h5md_warning(h5md) ? csrd_h5md_warning(h5md) : "");
    while (status == CSRD_OK && (status = csrd_h5md_write(h5md, fluid, &test_error)) == CSRD_OK &&
           csrd_fluid_step_number(fluid) < last)
        status = csrd_fluid_step(fluid, &test_error);
    if (status == CSRD_OK)
        status = csrd_h5md_sync(h5md, fluid, &test_error);
    csrd_h5md_destroy(h5md);
    return status;
}

static inline const char *old_path(int number)
{
    static char name[PATH_MAX + 16];
    (void)snprintf(name, sizeof name, "%.*s.old-%d.h5md", (int)strlen(path) - 5, path, number);
    return name;
}

static inline int64_t frames_in(const char *name)
{
    const saved_bytes steps = read_dataset(name, "observables/energy/step");
    const int64_t count = (int64_t)(steps.size / sizeof(double));
    for (int64_t k = 1; k < count; k++)
        ck_assert(((double *)steps.bytes)[k] > ((double *)steps.bytes)[k - 1]);
    free(steps.bytes);
    return count;
}

static inline void go_back_to(int64_t step)
{
    csrd_fluid_destroy(fluid);
    fluid = new_fluid(box_options(2, 2, 2));
    run_steps(fluid, step);
}

/* The file has each even step up to `last` once, with what a fresh fluid has then. */
static inline void assert_frames_until(int64_t last)
{
    const int64_t frames = last / 2 + 1;
    saved_bytes steps = read_dataset(path, "particles/trajectory/velocity/step");
    saved_bytes velocity = read_dataset(path, "particles/trajectory/velocity/value");
    ck_assert(steps.size == frames * sizeof(double) && velocity.size == 9 * steps.size);
    go_back_to(0);
    for (int64_t frame = 0; frame < frames; frame++, run_steps(fluid, 2)) {
        double expected[9];
        assert_ok(csrd_fluid_read(fluid, 3, ids, NULL, expected, NULL, &test_error));
        ck_assert_double_eq(((double *)steps.bytes)[frame], 2 * frame);
        ck_assert_mem_eq(velocity.bytes + frame * sizeof expected, expected, sizeof expected);
    }
    free(steps.bytes);
    free(velocity.bytes);
}

#endif
