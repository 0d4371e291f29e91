// An odd-fluid solvent for LAMMPS, from libcsrd. Its docs/lammps.md describes the command.
#ifdef FIX_CLASS
// clang-format off
FixStyle(csrd,FixCSRD);
// clang-format on
#else

#ifndef LMP_FIX_CSRD_H
#define LMP_FIX_CSRD_H

#include "fix.h"

#include <csrd/csrd.h>

#include <array>
#include <memory>
#include <string>
#include <vector>

namespace LAMMPS_NS
{

class FixCSRD : public Fix
{
  public:
    FixCSRD(class LAMMPS *lammps, int count, char **words);
    ~FixCSRD() override;

    int setmask() override;
    void setup(int vflag) override;
    void post_integrate() override;
    void final_integrate() override;
    void final_integrate_respa(int level, int loop) override;
    void end_of_step() override;
    void post_run() override;
    void reset_dt() override;
    double compute_vector(int index) override;
    void write_restart(FILE *file) override;
    void restart(char *state) override;

  private:
    template <typename T> using Owned = std::unique_ptr<T, void (*)(T *)>;
    using Splits = std::array<std::vector<int64_t>, 3>;
    class Words;

    // The command. The library has k_B = 1, so it gets temperatures as they are, and masses times
    // `mass_scale`. What it writes is then in LAMMPS's units.
    csrd_fluid_options wanted = csrd_fluid_defaults();
    double mass_scale;
    bool has_cell = false, has_thermostat = false, walls_slip = false;
    csrd_force_options drive = csrd_force_defaults();
    csrd_measurement_options profile_options = csrd_measurement_defaults();
    bigint profile_every = 0;
    std::string profile_path, command;

    bool bounces = false, has_moved = false;
    bigint checked_atoms = -1;
    // The command and the step that a profile's samples lead up to. It goes on only from there.
    std::string sampled;

    // The solvent, which is made when it is first needed, as the time step may yet change.
    std::vector<char> restarted;
    Owned<csrd_fluid> fluid{nullptr, csrd_fluid_destroy};
    Owned<csrd_thermostat> thermostat{nullptr, csrd_thermostat_destroy};
    Owned<csrd_force> driving_force{nullptr, csrd_force_destroy};
    Owned<csrd_measurement> profile{nullptr, csrd_measurement_destroy};
    std::vector<Owned<csrd_wall>> walls;
    Splits divided;
    csrd_totals totals{};
    bool has_totals = false;
    csrd_error failure{};

    struct Lent {
        double position[3], velocity[3], mass;
        int index;
    };
    std::vector<Lent> lent;

    [[noreturn]] void refuse(const std::string &why);
    void check(csrd_status status);

    void read_keyword(const std::string &keyword, Words &words);
    void read_profile(Words &words);

    bool shares_atoms_with(const Fix &other);
    void check_other_fixes();
    void check_atoms();
    void check_profile_path();
    void check_restart_size();

    csrd_fluid_options options_now();
    Splits splits_of(const csrd_fluid_options &options);
    Owned<csrd_decomposition> decompose(const Splits &splits);
    csrd_fluid_options options_in_force();
    void check_same_solvent(const csrd_fluid_options &now);
    std::vector<char> save();
    void load(const std::vector<char> &bytes, const csrd_fluid_options &now);
    void carry_over(csrd_fluid_options now);
    void attach();
    void prepare();
    void log_division();
    void log_theory();

    csrd_solutes lend(bool only_beyond_walls);
    void take_back();
    std::string moment() const;
    std::string path_at(const std::string &step) const;
    void write_profile();
};

} // namespace LAMMPS_NS

#endif
#endif
