#include <csrd/base.h>

#define QUOTE(token) #token
#define TEXT(macro) QUOTE(macro)

const char *csrd_version(void)
{
    return TEXT(CSRD_VERSION_MAJOR) "." TEXT(CSRD_VERSION_MINOR) "." TEXT(CSRD_VERSION_PATCH);
}
