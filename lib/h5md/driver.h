/* HDF5's way to the disk. HDF5 crashes once a write has failed, so this driver never tells it: it
 * keeps the reason, and drops all later writes. The file is then as a kill would have left it. */
#ifndef CSRD_LIB_H5MD_DRIVER_H
#define CSRD_LIB_H5MD_DRIVER_H

#include <hdf5.h>
#include <stdbool.h>

typedef enum csrd_h5_access {
    CSRD_H5_CREATE,
    CSRD_H5_READ,
    CSRD_H5_APPEND
} csrd_h5_access;

/* Opens the file behind `descriptor`, even if its last writer never closed it. Reading values that
 * lie past its end is a failure. `handle` is negative if it is not open, and becomes so if the host
 * closes HDF5; so it must stay where it is until csrd_h5_close. */
bool csrd_h5_open(int descriptor, csrd_h5_access access, hid_t *handle);

/* The errno of the first write that failed, or 0. */
int csrd_h5_fault(hid_t file);

/* Whether the file is shorter than it says. */
bool csrd_h5_is_truncated(hid_t file);

/* Closes a file and all that is open in it. Returns its fault, or EIO if HDF5 has failed. */
int csrd_h5_close(hid_t file);

#endif
