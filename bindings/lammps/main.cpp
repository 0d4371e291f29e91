// An installed LAMMPS with the fix added. A LAMMPS that you build yourself needs only the other two
// files.
#include "fix_csrd.h"

#include "input.h"
#include "lammps.h"
#include "modify.h"

#include <dlfcn.h>

#include <cstdlib>

using namespace LAMMPS_NS;

static Fix *make_fix(LAMMPS *lammps, int count, char **words)
{
    return new FixCSRD(lammps, count, words);
}

// LAMMPS forgets added styles at each "clear". It calls this then, and at its start, and the
// dynamic linker gives it ours in place of its own.
void LAMMPS::post_create()
{
    using Function = void (*)(LAMMPS *);
    reinterpret_cast<Function>(dlsym(RTLD_NEXT, "_ZN9LAMMPS_NS6LAMMPS11post_createEv"))(this);
    (*modify->fix_map)["csrd"] = make_fix;
}

int main(int count, char **words)
{
    int provided = 0;
    MPI_Init_thread(&count, &words, MPI_THREAD_FUNNELED, &provided);
    LAMMPS(count, words, MPI_COMM_WORLD).input->file();
    MPI_Finalize();
    return EXIT_SUCCESS;
}
