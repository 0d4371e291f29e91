// The group's atoms are lent to the library for each collision, so it keeps nothing of them, and
// LAMMPS may sort, move, make and delete them as it likes.
#include "fix_csrd.h"

#include "atom.h"
#include "comm.h"
#include "domain.h"
#include "error.h"
#include "force.h"
#include "modify.h"
#include "output.h"
#include "update.h"

#include <csrd/mpi.h>

#include <algorithm>
#include <cerrno>
#include <climits>
#include <cmath>
#include <cstring>
#include <iomanip>
#include <set>
#include <sstream>

using namespace LAMMPS_NS;

namespace
{

// LAMMPS counts a fix's bytes in a restart file with an int.
constexpr size_t MOST_RESTART_BYTES = INT_MAX - sizeof(uint64_t);

constexpr int VECTOR_SIZE = 5;
constexpr int FIXED_BOUNDARY = 1;

std::string spell(double number, int digits = 12)
{
    std::ostringstream text;
    text << std::setprecision(digits) << number;
    return text.str();
}

bool begins_with(const std::string &text, const char *start)
{
    return text.rfind(start, 0) == 0;
}

bool ends_with(const std::string &text, const std::string &end)
{
    return text.size() >= end.size() && std::equal(end.rbegin(), end.rend(), text.rbegin());
}

bool are_close(double first, double second, double scale)
{
    return std::fabs(first - second) <= 1e-9 * std::fabs(scale);
}

} // namespace

void FixCSRD::refuse(const std::string &why)
{
    const std::string message = "Fix csrd: " + why;
    error->all(FLERR, message);
}

// For collective calls, which fail on all ranks together.
void FixCSRD::check(csrd_status status)
{
    if (status != CSRD_OK)
        refuse(failure.message);
}

// The command -------------------------------------------------------------------------------------

class FixCSRD::Words
{
  public:
    Words(FixCSRD &owner, char **first, char **last) : fix(owner), place(first), end(last)
    {
    }

    bool has_more() const
    {
        return place < end;
    }
    bool has_had(const std::string &name) const
    {
        return seen.count(name) > 0;
    }

    std::string next_keyword()
    {
        keyword = *place++;
        if (!seen.insert(keyword).second)
            fix.refuse("the keyword " + keyword + " is given twice");
        return keyword;
    }

    std::string text()
    {
        if (!has_more())
            fix.refuse("a value is missing after " + keyword);
        return *place++;
    }

    double number()
    {
        return number_in(text());
    }

    double positive()
    {
        const double value = number();
        if (value <= 0)
            fix.refuse(keyword + " is " + spell(value) + ", but must be above 0");
        return value;
    }

    int64_t whole(int64_t least, int64_t most)
    {
        const std::string given = text();
        std::istringstream stream(given);
        int64_t value = 0;
        if (!(stream >> value) || !stream.eof() || value < least || value > most)
            fix.refuse(keyword + " has " + given + ", but needs a whole number from " +
                       std::to_string(least) + " to " + std::to_string(most));
        return value;
    }

    double angle()
    {
        const std::string given = text();
        if (ends_with(given, "deg"))
            return number_in(given.substr(0, given.size() - 3)) * CSRD_PI / 180;
        const double radians = number_in(given);
        if (std::fabs(radians) > 2 * CSRD_PI)
            fix.refuse(keyword + " is " + given + " radians; for degrees write " + given + "deg");
        return radians;
    }

    int choice(const std::vector<std::string> &names)
    {
        const std::string given = text();
        const auto found = std::find(names.begin(), names.end(), given);
        std::string list;
        for (const std::string &name : names)
            list += (list.empty() ? "" : ", ") + name;
        if (found == names.end())
            fix.refuse(keyword + " is " + given + ", but must be one of " + list);
        return static_cast<int>(found - names.begin());
    }

  private:
    double number_in(const std::string &given)
    {
        std::istringstream stream(given);
        double value = 0;
        if (!(stream >> value) || !stream.eof())
            fix.refuse(keyword + " has " + given + ", but needs a number");
        return value;
    }

    FixCSRD &fix;
    char **place, **end;
    std::string keyword = "N";
    std::set<std::string> seen;
};

static std::vector<std::string> rule_names()
{
    std::vector<std::string> names;
    for (int rule = 0;; rule++) {
        const std::string name = csrd_collision_name(static_cast<csrd_collision>(rule));
        if (name == "unknown")
            return names;
        names.push_back(name);
    }
}

void FixCSRD::read_profile(Words &words)
{
    const std::string axes = words.text();
    const std::string known = std::string("xyz").substr(0, static_cast<size_t>(domain->dimension));
    if (axes.empty() || axes.find_first_not_of(known) != std::string::npos)
        refuse("profile has the axes " + axes + ", but needs some of " + known);
    for (size_t axis = 0; axis < known.size(); axis++)
        profile_options.resolve[axis] = axes.find(known[axis]) != std::string::npos;
    profile_options.errors = false;
    profile_every = words.whole(1, INT64_MAX);
    if (profile_every % nevery != 0)
        refuse("the steps between profiles must be a multiple of N");
    profile_path = words.text();
    if (profile_path.find('*') == std::string::npos)
        refuse("the profile's file is " + profile_path + ", but needs a * for the step");
}

void FixCSRD::read_keyword(const std::string &keyword, Words &words)
{
    csrd_model &model = wanted.model;
    if (keyword == "per_cell")
        model.per_cell = words.positive();
    else if (keyword == "omega")
        model.omega = words.angle();
    else if (keyword == "theta")
        model.theta = words.angle();
    else if (keyword == "kT")
        model.kT = words.positive() / force->boltz;
    else if (keyword == "temp")
        model.kT = words.positive();
    else if (keyword == "mass")
        model.mass = words.positive() * mass_scale;
    else if (keyword == "cell")
        model.cell = words.positive();
    else if (keyword == "collision")
        model.collision = static_cast<csrd_collision>(words.choice(rule_names()));
    else if (keyword == "precision")
        wanted.precision = static_cast<csrd_precision>(words.choice({"double", "single"}));
    else if (keyword == "seed")
        wanted.seed = static_cast<uint64_t>(words.whole(0, INT64_MAX));
    else if (keyword == "threads")
        wanted.threads = static_cast<int>(words.whole(1, 1024));
    else if (keyword == "thermostat")
        has_thermostat = words.choice({"no", "yes"}) == 1;
    else if (keyword == "walls")
        walls_slip = words.choice({"noslip", "slip"}) == 1;
    else if (keyword == "profile")
        read_profile(words);
    else if (keyword == "force")
        for (double &part : drive.uniform)
            part = words.number() * force->ftm2v * mass_scale;
    else
        refuse("there is no keyword " + keyword);
}

FixCSRD::FixCSRD(LAMMPS *lammps, int count, char **words)
    : Fix(lammps, count, words), mass_scale(force->mvv2e / force->boltz)
{
    Words given(*this, words + 3, words + count);
    wanted.threads = 1;
    nevery = static_cast<int>(given.whole(1, INT_MAX));
    while (given.has_more())
        read_keyword(given.next_keyword(), given);

    has_cell = given.has_had("cell");
    if (given.has_had("kT") && given.has_had("temp"))
        refuse("give kT or temp, but not both");
    if (std::strcmp(update->unit_style, "lj") != 0 &&
        !(has_cell && given.has_had("mass") && (given.has_had("kT") || given.has_had("temp"))))
        refuse("outside units lj it needs cell, mass, and temp or kT");
    if (domain->dimension == 2 && drive.uniform[CSRD_Z] != 0)
        refuse("the force has a part along z, but the box is 2D");
    const bool is_andersen = begins_with(csrd_collision_name(wanted.model.collision), "andersen");
    if (is_andersen && given.has_had("thermostat") && !has_thermostat)
        refuse("an Andersen rule is a thermostat, so it cannot keep energy");
    if (!given.has_had("thermostat"))
        has_thermostat = given.has_had("force");
    if (is_andersen && !given.has_had("theta"))
        wanted.model.theta = 0;

    for (int k = 3; k < count; k++)
        command += std::string(words[k]) + " ";
    bounces = domain->nonperiodic != 0;
    restart_global = vector_flag = global_freq = dynamic_group_allow = 1;
    size_vector = VECTOR_SIZE;
    extvector = -1;
    extlist = new int[VECTOR_SIZE]{0, 1, 1, 1, 1};
}

FixCSRD::~FixCSRD()
{
    delete[] extlist;
    extlist = nullptr;
}

int FixCSRD::setmask()
{
    return (bounces ? FixConst::POST_INTEGRATE : 0) | FixConst::FINAL_INTEGRATE |
           FixConst::FINAL_INTEGRATE_RESPA | FixConst::END_OF_STEP | FixConst::POST_RUN;
}

// What it cannot do -------------------------------------------------------------------------------

bool FixCSRD::shares_atoms_with(const Fix &other)
{
    int shares = 0;
    for (int i = 0; i < atom->nlocal; i++)
        shares |= (atom->mask[i] & groupbit) && (atom->mask[i] & other.groupbit);
    MPI_Allreduce(MPI_IN_PLACE, &shares, 1, MPI_INT, MPI_MAX, world);
    return shares != 0;
}

void FixCSRD::check_other_fixes()
{
    for (int k = 0; k < modify->nfix; k++) {
        const Fix &other = *modify->fix[k];
        const std::string name = std::string("fix ") + other.style;
        if (other.box_change & (BOX_CHANGE_SIZE | BOX_CHANGE_SHAPE))
            refuse("the box must stay as it is, but " + name + " changes it");
        if (&other != this && std::strcmp(other.style, style) == 0)
            refuse("there can be only one solvent, but fix " + std::string(other.id) +
                   " is another");
    }
    if (domain->nonperiodic && !bounces)
        refuse("the boundaries have changed since the fix command; give that after change_box");
    if (domain->nonperiodic && !begins_with(update->integrate_style, "verlet"))
        refuse(std::string("walls need run_style verlet, and not ") + update->integrate_style);
}

// Collisions break constraints, and an atom that nothing moves would keep what they give it.
void FixCSRD::check_atoms()
{
    int moved = 0;
    for (int k = 0; k < modify->nfix; k++) {
        const Fix &other = *modify->fix[k];
        bool constrains = other.rigid_flag != 0;
        for (const char *kind :
             {"shake", "rattle", "setforce", "freeze", "lineforce", "planeforce"})
            constrains |= begins_with(other.style, kind);
        if (constrains && shares_atoms_with(other))
            refuse(std::string("collisions would break the constraints of fix ") + other.style +
                   "; leave its atoms out of the group");
        moved |= other.time_integrate ? other.groupbit : 0;
    }
    checked_atoms = atom->natoms;
    int frozen = 0;
    for (int i = 0; i < atom->nlocal; i++)
        frozen |= (atom->mask[i] & groupbit) && !(atom->mask[i] & moved);
    MPI_Allreduce(MPI_IN_PLACE, &frozen, 1, MPI_INT, MPI_MAX, world);
    if (frozen)
        refuse("no fix integrates some atoms of the group; add fix nve, or leave them out");
}

void FixCSRD::check_profile_path()
{
    const std::string trial = path_at("trial");
    FILE *file = comm->me == 0 ? std::fopen(trial.c_str(), "wx") : nullptr;
    int code = comm->me == 0 && !file && errno != EEXIST ? errno : 0;
    if (file) {
        std::fclose(file);
        std::remove(trial.c_str());
    }
    MPI_Bcast(&code, 1, MPI_INT, 0, world);
    if (code != 0)
        refuse("cannot write " + profile_path + ": " + std::strerror(code));
}

void FixCSRD::check_restart_size()
{
    size_t size = 0;
    check(csrd_checkpoint_get_size(fluid.get(), &size, &failure));
    if (size > MOST_RESTART_BYTES)
        refuse("the solvent takes " + std::to_string(size) +
               " bytes, but a restart file has room for " + std::to_string(MOST_RESTART_BYTES));
}

// The solvent -------------------------------------------------------------------------------------

csrd_fluid_options FixCSRD::options_now()
{
    if (domain->triclinic)
        refuse("the box is triclinic, but must be orthogonal");
    csrd_fluid_options options = wanted;
    csrd_model &model = options.model;
    model.dim = domain->dimension;
    model.dt = nevery * update->dt;
    const double fitting = domain->xprd / std::max(1.0, std::round(domain->xprd / model.cell));
    model.cell = has_cell ? model.cell : fitting;
    double particles = model.per_cell;
    for (int axis = 0; axis < model.dim; axis++) {
        const double side = domain->prd[axis], cells = std::round(side / model.cell);
        if (std::max(domain->boundary[axis][0], domain->boundary[axis][1]) > FIXED_BOUNDARY)
            refuse(std::string("the boundary along ") + "xyz"[axis] +
                   " is shrink-wrapped, but must be p or f");
        if (!are_close(cells * model.cell, side, side) || cells > INT_MAX)
            refuse(std::string("the box's side along ") + "xyz"[axis] + ", " + spell(side) +
                   ", is no whole number of cells of " + spell(model.cell) +
                   "; give a cell that divides every side, as " +
                   spell(side / std::max(1.0, cells)) + " does this one");
        options.box[axis] = static_cast<int64_t>(cells);
        options.origin[axis] = domain->boxlo[axis];
        particles *= cells;
    }
    if (particles < 2)
        refuse("per_cell is " + spell(model.per_cell) + ", which leaves the box without solvent");
    return options;
}

// LAMMPS's own cuts, each moved to the nearest face of a cell. Tiles have none.
FixCSRD::Splits FixCSRD::splits_of(const csrd_fluid_options &options)
{
    const double *const fractions[3] = {comm->xsplit, comm->ysplit, comm->zsplit};
    Splits splits;
    for (size_t axis = 0; comm->layout != Comm::LAYOUT_TILED && axis < 3; axis++) {
        const int64_t cells = options.box[axis];
        for (int64_t cut = 1, last = 0; cut < comm->procgrid[axis]; cut++) {
            const int64_t nearest = std::llround(fractions[axis][cut] * static_cast<double>(cells));
            last = std::min(std::max(nearest, last + 1), cells - (comm->procgrid[axis] - cut));
            splits[axis].push_back(last);
        }
    }
    return splits;
}

FixCSRD::Owned<csrd_decomposition> FixCSRD::decompose(const Splits &splits)
{
    csrd_decomposition *made = nullptr;
    csrd_decomposition_options options = csrd_decomposition_defaults();
    int place = 0;
    for (size_t axis = 0; comm->layout != Comm::LAYOUT_TILED && axis < 3; axis++) {
        options.ranks[axis] = comm->procgrid[axis];
        options.splits[axis] = splits[axis].empty() ? nullptr : splits[axis].data();
        place = place * comm->procgrid[axis] + comm->myloc[axis];
    }
    if (comm->nprocs > 1) {
        MPI_Comm ordered = MPI_COMM_NULL;
        MPI_Comm_split(world, 0, place, &ordered);
        const csrd_status status = csrd_decomposition_create(ordered, &options, &made, &failure);
        MPI_Comm_free(&ordered);
        check(status);
    }
    divided = splits;
    return {made, csrd_decomposition_destroy};
}

csrd_fluid_options FixCSRD::options_in_force()
{
    csrd_fluid_options options;
    check(csrd_fluid_get_options(fluid.get(), &options, &failure));
    return options;
}

void FixCSRD::check_same_solvent(const csrd_fluid_options &now)
{
    const csrd_fluid_options was = options_in_force();
    const std::string remedy =
        " since the solvent was made; for a new one, unfix this and use another ID";
    double cells = 1;
    for (int axis = 0; axis < now.model.dim; axis++) {
        const bool is_periodic = csrd_fluid_is_periodic(fluid.get(), static_cast<csrd_axis>(axis));
        if (was.box[axis] != now.box[axis] || was.model.dim != now.model.dim ||
            !are_close(was.model.cell, now.model.cell, now.model.cell) ||
            !are_close(was.origin[axis], now.origin[axis], domain->prd[axis]) ||
            is_periodic != (domain->periodicity[axis] != 0))
            refuse("the box, its boundaries or the cell have changed" + remedy);
        cells *= static_cast<double>(now.box[axis]);
    }
    if (std::fabs(was.model.per_cell - now.model.per_cell) * cells > 1 ||
        !are_close(was.model.mass, now.model.mass, now.model.mass))
        refuse("per_cell or the mass has changed" + remedy);
}

std::vector<char> FixCSRD::save()
{
    size_t size = 0;
    check(csrd_checkpoint_set_note(fluid.get(), sampled.size(), sampled.data(), &failure));
    check(csrd_checkpoint_get_size(fluid.get(), &size, &failure));
    std::vector<char> bytes(size);
    check(csrd_checkpoint_save_memory(fluid.get(), size, bytes.data(), &failure));
    return bytes;
}

// It takes all the handles, so that `attach` can replace what they hold.
void FixCSRD::load(const std::vector<char> &bytes, const csrd_fluid_options &now)
{
    const Owned<csrd_decomposition> decomposition = decompose(splits_of(now));
    csrd_checkpoint_options options = csrd_checkpoint_defaults();
    options.threads = now.threads;
    options.decomposition = decomposition.get();
    options.most_cells = INT64_MAX;
    csrd_fluid *loaded = nullptr;
    check(csrd_checkpoint_load_memory(bytes.size(), bytes.data(), &options, &loaded, &failure));
    fluid.reset(loaded);
    size_t size = 0;
    check(csrd_checkpoint_get_note(loaded, 0, nullptr, &size, &failure));
    sampled.resize(size);
    check(csrd_checkpoint_get_note(loaded, size, &sampled[0], &size, &failure));
    walls.clear();
    csrd_thermostat *held = nullptr;
    csrd_force *pushed = nullptr;
    csrd_measurement *measured = nullptr;
    csrd_thermostat_claim(loaded, &held, nullptr);
    csrd_force_claim(loaded, &pushed, nullptr);
    csrd_measurement_claim(loaded, &measured, nullptr);
    thermostat.reset(held);
    driving_force.reset(pushed);
    profile.reset(measured);
    for (csrd_wall *wall = nullptr; csrd_wall_claim(loaded, &wall, nullptr) == CSRD_OK;)
        walls.emplace_back(wall, csrd_wall_destroy);
}

// Moves the particles to a fluid with another time step, rule, precision or temperature.
void FixCSRD::carry_over(csrd_fluid_options now)
{
    const int64_t count = csrd_fluid_local_count(fluid.get());
    std::vector<double> positions(3 * static_cast<size_t>(count) + 1), velocities(positions.size());
    check(csrd_fluid_agree(fluid.get(),
                           csrd_fluid_read_local(fluid.get(), count, nullptr, positions.data(),
                                                 velocities.data(), nullptr, &failure),
                           &failure));
    const int64_t step = csrd_fluid_step_number(fluid.get());
    const Owned<csrd_decomposition> decomposition = decompose(splits_of(now));
    now.decomposition = decomposition.get();
    now.empty = true;
    const double warming = std::sqrt(now.model.kT / options_in_force().model.kT);
    double flow[3];
    check(csrd_fluid_get_totals(fluid.get(), &totals, &failure));
    for (size_t axis = 0; axis < 3; axis++)
        flow[axis] =
            totals.momentum[axis] / (now.model.mass * static_cast<double>(totals.particles));
    for (size_t k = 0; k < velocities.size(); k++)
        velocities[k] += (warming - 1) * (velocities[k] - flow[k % 3]);
    csrd_fluid *made = nullptr;
    check(csrd_fluid_create(&now, &made, &failure));
    fluid.reset(made);
    profile.reset();
    check(csrd_fluid_replace(made, count, positions.data(), velocities.data(), nullptr, &failure));
    check(csrd_fluid_set_step_number(made, step, &failure));
}

// What the command asks for replaces what was there, but a profile keeps its samples.
void FixCSRD::attach()
{
    walls.clear();
    for (int face = 0; face < 2 * domain->dimension; face++) {
        csrd_wall_options options = csrd_wall_defaults();
        options.axis = static_cast<csrd_axis>(face / 2);
        options.side = static_cast<csrd_side>(face % 2);
        options.slip = walls_slip;
        csrd_wall *wall = nullptr;
        if (domain->periodicity[options.axis])
            continue;
        check(csrd_wall_create(fluid.get(), &options, &wall, &failure));
        walls.emplace_back(wall, csrd_wall_destroy);
    }
    csrd_thermostat *held = nullptr;
    csrd_force *pushed = nullptr;
    if (has_thermostat)
        check(csrd_thermostat_create(fluid.get(), nullptr, &held, &failure));
    thermostat.reset(held);
    if (std::any_of(drive.uniform, drive.uniform + 3, [](double part) { return part != 0; }))
        check(csrd_force_create(fluid.get(), &drive, &pushed, &failure));
    driving_force.reset(pushed);

    csrd_measurement_options had = {};
    if (profile)
        check(csrd_measurement_get_options(profile.get(), &had, &failure));
    if (profile && std::equal(had.resolve, had.resolve + 3, profile_options.resolve))
        return;
    csrd_measurement *measured = nullptr;
    if (profile_every > 0)
        check(csrd_measurement_create(fluid.get(), &profile_options, &measured, &failure));
    profile.reset(measured);
}

// Brings the solvent in line with LAMMPS as it is now.
void FixCSRD::prepare()
{
    csrd_fluid_options now = options_now();
    bool is_new = !fluid;
    if (!restarted.empty()) {
        load(restarted, now);
        restarted = std::vector<char>();
    } else if (!fluid) {
        const Owned<csrd_decomposition> decomposition = decompose(splits_of(now));
        csrd_fluid *made = nullptr;
        now.decomposition = decomposition.get();
        check(csrd_fluid_create(&now, &made, &failure));
        fluid.reset(made);
        attach();
    }
    check_same_solvent(now);
    if (splits_of(now) != divided)
        load(save(), now);
    const csrd_fluid_options was = options_in_force();
    if (was.model.dt != now.model.dt || was.model.kT != now.model.kT ||
        was.model.collision != now.model.collision || was.precision != now.precision) {
        carry_over(now);
        is_new = true;
    }
    has_totals = false;
    if (!is_new)
        return;
    check(csrd_fluid_set_angles(fluid.get(), now.model.omega, now.model.theta, &failure));
    check(csrd_fluid_set_seed(fluid.get(), now.seed, &failure));
    attach();
    log_theory();
    log_division();
}

// Atoms between the two cuts are sent to another rank for each collision.
void FixCSRD::log_division()
{
    double low[3], high[3], apart = 0;
    check(csrd_fluid_get_local_box(fluid.get(), low, high, &failure));
    for (int axis = 0; axis < domain->dimension; axis++)
        apart = std::max({apart, std::fabs(low[axis] - domain->sublo[axis]),
                          std::fabs(high[axis] - domain->subhi[axis])});
    MPI_Allreduce(MPI_IN_PLACE, &apart, 1, MPI_DOUBLE, MPI_MAX, world);
    const std::string text = "  each rank's part is within " +
                             spell(apart / options_in_force().model.cell, 2) +
                             " cells of LAMMPS's\n";
    if (comm->me == 0 && comm->nprocs > 1)
        utils::logmesg(lmp, text);
}

void FixCSRD::log_theory()
{
    csrd_theory theory;
    const csrd_fluid_options options = options_in_force();
    const csrd_model &model = options.model;
    if (comm->me != 0)
        return;
    std::ostringstream log;
    log << std::setprecision(5) << "Fix csrd: " << csrd_fluid_particle_count(fluid.get())
        << " solvent particles in cells of side " << model.cell << " collide by "
        << csrd_collision_name(model.collision) << " at intervals of " << model.dt << "\n";
    if (csrd_fluid_get_theory(fluid.get(), &theory, &failure) != CSRD_OK) {
        log << "  no prediction: " << failure.message << "\n";
    } else {
        const double stress = force->boltz * force->nktv2p;
        log << "  viscosity (pressure*time): even " << theory.viscosity_even * stress << ", odd "
            << theory.viscosity_odd * stress << "\n  diffusivity (distance^2/time): even "
            << theory.diffusion_even << ", odd " << theory.diffusion_odd << "\n";
        if (!theory.isothermal)
            log << "  thermal conductivity (energy/time/temperature"
                << (model.dim == 3 ? "/distance" : "") << "): even "
                << theory.kappa_even * force->boltz << ", odd " << theory.kappa_odd * force->boltz
                << "\n";
        log << "  mean free path " << theory.mean_free_path / model.cell
            << " cells, Schmidt number " << theory.schmidt << "\n";
        if (theory.few_particles || theory.long_lived_velocity ||
            !(theory.correlations || theory.molecular_chaos))
            log << "  these are only estimates for this fluid\n";
    }
    const std::string text = log.str();
    utils::logmesg(lmp, text);
}

// A run -------------------------------------------------------------------------------------------

void FixCSRD::setup(int /*vflag*/)
{
    check_other_fixes();
    has_moved = false;
    if (update->nsteps > 0)
        check_atoms();
    prepare();
    if (output->restart_flag)
        check_restart_size();
    if (profile)
        check_profile_path();
    if (profile && sampled != moment())
        check(csrd_measurement_reset(profile.get(), &failure));
    sampled = moment();
}

void FixCSRD::final_integrate()
{
    has_moved = true;
}

void FixCSRD::final_integrate_respa(int /*level*/, int /*loop*/)
{
    has_moved = true;
}

void FixCSRD::reset_dt()
{
    if (update->whichflag != 0 && fluid && options_in_force().model.dt != nevery * update->dt)
        refuse("the time step must not change during a run, as it does under fix dt/reset");
}

csrd_solutes FixCSRD::lend(bool only_beyond_walls)
{
    lent.clear();
    for (int i = 0; i < atom->nlocal; i++) {
        const double *x = atom->x[i], *v = atom->v[i];
        bool is_wanted = !only_beyond_walls;
        for (int axis = 0; !is_wanted && axis < 3; axis++)
            is_wanted = !domain->periodicity[axis] &&
                        (x[axis] < domain->boxlo[axis] || x[axis] >= domain->boxhi[axis]);
        if (!is_wanted || !(atom->mask[i] & groupbit))
            continue;
        const double mass = atom->rmass_flag ? atom->rmass[i] : atom->mass[atom->type[i]];
        lent.push_back({{x[0], x[1], x[2]}, {v[0], v[1], v[2]}, mass * mass_scale, i});
    }
    if (lent.empty())
        return csrd_solutes_describe(0, nullptr, nullptr, 1);
    csrd_solutes solutes = csrd_solutes_describe(static_cast<int64_t>(lent.size()),
                                                 lent[0].position, lent[0].velocity, 1);
    solutes.masses = &lent[0].mass;
    solutes.position_stride = solutes.velocity_stride = solutes.mass_stride = sizeof(Lent);
    return solutes;
}

void FixCSRD::take_back()
{
    for (const Lent &each : lent) {
        std::copy_n(each.position, 3, atom->x[each.index]);
        std::copy_n(each.velocity, 3, atom->v[each.index]);
    }
}

void FixCSRD::post_integrate()
{
    if (walls.empty())
        return;
    const csrd_solutes solutes = lend(true);
    if (solutes.count > 0 &&
        csrd_fluid_bounce(fluid.get(), &solutes, update->dt, &failure) != CSRD_OK) {
        const std::string message = std::string("Fix csrd: at a wall, ") + failure.message;
        error->one(FLERR, message);
    }
    for (Lent &each : lent) // LAMMPS would lose an atom that is right on an upper wall
        for (int axis = 0; axis < domain->dimension; axis++)
            if (!domain->periodicity[axis] && each.position[axis] >= domain->boxhi[axis])
                each.position[axis] = std::nextafter(domain->boxhi[axis], domain->boxlo[axis]);
    take_back();
}

void FixCSRD::end_of_step()
{
    if (!has_moved)
        refuse("a dump has no solvent, so unfix this before rerun");
    has_moved = false;
    if (atom->natoms != checked_atoms)
        check_atoms();
    if (!fluid || options_in_force().model.dt != nevery * update->dt) // after "run pre no"
        prepare();
    const csrd_solutes solutes = lend(false);
    check(csrd_fluid_step_with(fluid.get(), &solutes, &failure));
    take_back();
    has_totals = false;
    if (profile && update->ntimestep % profile_every == 0)
        write_profile();
}

void FixCSRD::post_run()
{
    sampled = moment();
}

// Output ------------------------------------------------------------------------------------------

std::string FixCSRD::moment() const
{
    return command + "at step " + std::to_string(update->ntimestep);
}

std::string FixCSRD::path_at(const std::string &step) const
{
    return std::string(profile_path).replace(profile_path.find('*'), 1, step);
}

void FixCSRD::write_profile()
{
    const std::string path = path_at(std::to_string(update->ntimestep));
    const csrd_parameter parameters[] = {
        {"lammps_units", 0, update->unit_style, {}},
        {"lammps_step", static_cast<double>(update->ntimestep), nullptr, {}},
        {"lammps_mass", wanted.model.mass / mass_scale, nullptr, {}},
        {}};
    const auto write = ends_with(path, ".vti") ? csrd_output_field : csrd_output_profile;
    check(write(profile.get(), path.c_str(), parameters, &failure));
    check(csrd_measurement_reset(profile.get(), &failure));
}

double FixCSRD::compute_vector(int index)
{
    if (!fluid)
        prepare();
    if (!has_totals)
        check(csrd_fluid_get_totals(fluid.get(), &totals, &failure));
    has_totals = true;
    if (index == 0)
        return totals.temperature;
    return index <= 3 ? totals.momentum[index - 1] / mass_scale : totals.energy * force->boltz;
}

// After LAMMPS's count of the bytes comes our own, as `restart` is not told it, and a checkpoint.
void FixCSRD::write_restart(FILE *file)
{
    if (update->whichflag != 0)
        sampled = moment();
    if (fluid)
        check_restart_size();
    const std::vector<char> bytes = fluid ? save() : restarted;
    const uint64_t size = bytes.size();
    const int whole = static_cast<int>(sizeof size + size);
    if (comm->me == 0 && (std::fwrite(&whole, sizeof whole, 1, file) != 1 ||
                          std::fwrite(&size, sizeof size, 1, file) != 1 ||
                          (size > 0 && std::fwrite(bytes.data(), size, 1, file) != 1)))
        error->one(FLERR, std::string("Fix csrd: the restart file could not take the solvent"));
}

void FixCSRD::restart(char *state)
{
    uint64_t size = 0;
    std::memcpy(&size, state, sizeof size);
    if (size > MOST_RESTART_BYTES)
        refuse("the solvent in the restart file is damaged");
    restarted.assign(state + sizeof size, state + sizeof size + size);
}
