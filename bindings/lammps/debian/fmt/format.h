// LAMMPS's headers mention its own copy of {fmt}, which Debian's package leaves out. The fix calls
// none of it, so these names are enough.
#ifndef CSRD_LAMMPS_FMT_H
#define CSRD_LAMMPS_FMT_H

#include <string>

namespace fmt
{
class string_view;
class format_args;
template <typename... Kinds, typename... Given> format_args make_args_checked(Given &&...);
} // namespace fmt

#endif
