#define _GNU_SOURCE /* for locks that belong to a descriptor, and not to a process */

#include "h5md/claim.h"

#include <errno.h>
#include <fcntl.h>
#include <stdint.h>
#include <sys/file.h>
#include <unistd.h>

#ifndef F_OFD_SETLK
#define F_OFD_SETLK F_SETLK
#define F_OFD_GETLK F_GETLK
#endif

static struct flock lock_of_type(short type)
{
    return (struct flock){.l_type = type, .l_whence = SEEK_SET, .l_start = INT32_MAX, .l_len = 1};
}

/* HDF5's readers share a lock on the whole file, which on NFS any exclusive one would block. So a
 * claim is a shared lock too, told from theirs by its length. */
bool csrd_claim_file(int descriptor)
{
    struct flock own = lock_of_type(F_RDLCK), other = lock_of_type(F_WRLCK);
    return fcntl(descriptor, F_OFD_SETLK, &own) != 0 ||
           fcntl(descriptor, F_OFD_GETLK, &other) != 0 || other.l_type == F_UNLCK ||
           other.l_len != own.l_len;
}

bool csrd_hold_off_hdf5(int descriptor)
{
    return flock(descriptor, LOCK_SH | LOCK_NB) == 0 || errno != EWOULDBLOCK;
}

void csrd_admit_hdf5(int descriptor)
{
    (void)flock(descriptor, LOCK_UN);
}

void csrd_release_file(int descriptor)
{
    struct flock none = lock_of_type(F_UNLCK);
    if (descriptor < 0)
        return;
    csrd_admit_hdf5(descriptor);
    (void)fcntl(descriptor, F_OFD_SETLK, &none);
    (void)close(descriptor);
}
