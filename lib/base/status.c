#include <csrd/base.h>

const char *csrd_status_name(csrd_status status)
{
    static const char *const names[] = {
        [CSRD_OK] = "success",
        [CSRD_ERROR_ARGUMENT] = "bad argument",
        [CSRD_ERROR_MEMORY] = "out of memory",
        [CSRD_ERROR_STATE] = "not possible in this state",
        [CSRD_ERROR_RANGE] = "out of range",
        [CSRD_ERROR_CANCELLED] = "cancelled",
        [CSRD_ERROR_FILE] = "file error",
        [CSRD_ERROR_FORMAT] = "bad format",
        [CSRD_ERROR_COMMUNICATION] = "communication error",
    };
    return (size_t)status < sizeof names / sizeof *names ? names[status] : "unknown status";
}
