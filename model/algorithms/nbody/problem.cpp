#include <catune/model/algorithms/nbody/problem.hpp>

#include <fmt/format.h>

#include <algorithm>

#include <catune/model/algorithms/nbody/loads.hpp>
#include <catune/model/error.hpp>
#include <catune/model/keys/precision_key.hpp>

namespace catune::model::nbody {
namespace {

const std::vector<std::string> potential_names{"none", "gravity", "coulomb", "lj", "yukawa"};
const std::vector<std::string> boundary_names{"open", "periodic", "reflective"};
const std::vector<std::string> distribution_names{"uniform",   "plummer", "lattice",
                                                  "clustered", "sphere",  "nested"};

constexpr double smallest_length = 1e-30;
constexpr double largest_length = 1e30;

int position(const std::vector<std::string>& names, const std::string& name) {
  return static_cast<int>(std::find(names.begin(), names.end(), name) - names.begin());
}

Key real_key(std::string name, std::string help, std::string fallback, double least) {
  const bool implied = !fallback.empty();
  return {.name = std::move(name),
          .type = Type::real,
          .help = std::move(help),
          .fallback = std::move(fallback),
          .least = least,
          .most = largest_length,
          .implied = implied};
}

Key implied(Key key) {
  key.implied = true;
  return key;
}

std::vector<Key> force_keys(bool dispersion) {
  if (!dispersion) {
    return {choice_key("potential", Role::problem,
                       "-m m / r, q q / r, 4 (r^-12 - r^-6), or q q exp(-screening r) / r",
                       {potential_names.begin() + 1, potential_names.end()})};
  }
  return {{.name = "k", .help = "particles in a tuple", .fallback = "3", .least = 2, .most = most_members},
          implied(choice_key("potential", Role::problem,
                             "dispersion of k dipoles: Axilrod and Teller's for k = 3, else Bade's",
                             {"axilrod-teller", "bade"})),
          real_key("nu", "its coefficient", "1", -largest_length),
          implied(choice_key("pair", Role::problem, "a pair potential, summed in the same pass",
                             potential_names))};
}

Box box_of_file(const Settings& settings, const Inputs& inputs) {
  const std::vector<double> row =
      settings.has("particles") ? inputs.rows(box_table("particles"), {0, 1}) : std::vector<double>{};
  const std::string& boundary = settings.text("boundary");
  if (row.empty()) throw UsageError(fmt::format("boundary={} needs box=L, or a file with a box", boundary));
  if (row[6] != 0) {
    throw UsageError(fmt::format("the box of {} is skewed, and boundary={} needs one with right angles",
                                 settings.text("particles"), boundary));
  }
  return {{row[0], row[1], row[2]}, {row[3], row[4], row[5]}};
}

void read_space(const Settings& settings, const Inputs& inputs, Problem& problem) {
  if (settings.has("box") && settings.has("density")) throw UsageError("give box or density, not both");
  const bool sized = settings.has("box") || settings.has("density");
  problem.dims = static_cast<int>(settings.integer("dims"));
  problem.boundary = sized ? Boundary::periodic : Boundary::open;
  if (settings.has("boundary"))
    problem.boundary = static_cast<Boundary>(position(boundary_names, settings.text("boundary")));

  double side = settings.has("box") ? settings.real("box") : 1;
  if (settings.has("density")) {
    const auto count = static_cast<double>(std::max<Index>(problem.count, 1));
    side = std::pow(count / settings.real("density"), 1.0 / problem.dims);
  }
  problem.box.length = {side, side, side};
  if (!sized && problem.boundary != Boundary::open) problem.box = box_of_file(settings, inputs);
  for (int axis = 0; axis < 3; ++axis) {
    if (axis >= problem.dims) {
      problem.box.origin[axis] = problem.box.length[axis] = 0;
    } else if (!(problem.box.length[axis] > 0)) {
      throw UsageError(fmt::format("the file's box has no length along {}; give dims or box", "xyz"[axis]));
    }
  }
}

void read_cutoff(const Settings& settings, Problem& problem) {
  const bool periodic = problem.boundary == Boundary::periodic;
  const auto shortest =
      std::min_element(problem.box.length.begin(), problem.box.length.begin() + problem.dims);
  const double side = *shortest;
  const bool flat = shortest - problem.box.length.begin() == 2;
  const int share = problem.members == 2 ? 2 : 3;
  if (!settings.has("cutoff")) {
    if (!periodic || !problem.dispersion) return;
    throw UsageError(fmt::format("tuples in a periodic box need a cutoff, of at most {:.9g}", side / share));
  }
  const double cutoff = settings.real("cutoff");
  problem.cutoff = cutoff * (1 - 0x1p-40);
  if (periodic && problem.cutoff > side / share) {
    throw UsageError(fmt::format(
        "cutoff={} is too long for a periodic box of side {:.9g}: for {} it may be at most L/{} = {:.9g}{}",
        cutoff, side, share == 2 ? "pairs" : "tuples of three or more", share, side / share,
        flat ? "; that side is z, which dims=2 leaves out" : ""));
  }
}

/// A key that would have no effect is probably a mistake.
void refuse_unused_keys(const Settings& given, const Problem& problem) {
  const auto needs = [&](const char* key, bool met, std::string_view what) {
    if (given.has(key) && !met) throw UsageError(fmt::format("{} needs {}", key, what));
  };
  needs("columns", given.has("particles"), "particles=FILE");
  needs("screening", problem.pair == Potential::yukawa,
        problem.dispersion ? "pair=yukawa" : "potential=yukawa");
  needs("softening", problem.softening == 0 || problem.pair != Potential::none,
        "a pair potential; give pair");
  needs("magnetic", problem.dims > 1, "dims=2 or 3");
  needs("magnetic", problem.steps > 0, "steps: it acts only on particles that move");
  needs("snapshots", problem.snapshots <= problem.steps, "at least as many steps");
}

}  // namespace

double Problem::pair_flops(bool mutual) const {
  constexpr double reaction = 7;
  const double law = pair == Potential::yukawa ? 2 * flops_per_pair : flops_per_pair;
  return pair == Potential::none ? 0 : law + (mutual ? reaction : 0);
}

double Problem::tuple_flops() const {
  // Beyond three members, the flops are mostly products of 3 x 3 tensors around each cycle.
  constexpr std::array<double, most_members + 1> flops{0, 0, 25, 40, 1000, 5000};
  return dispersion ? flops[members] : 0;
}

std::vector<Index> Problem::watched_steps() const {
  constexpr Index usual = 10;
  const Index intervals = snapshots > 0 ? snapshots : std::min(steps, usual);
  std::vector<Index> all{0};
  for (Index i = 1; i <= intervals; ++i) all.push_back(even_cut(steps, i, intervals));
  return all;
}

std::vector<Key> particle_keys(bool dispersion, const std::vector<Key>& configuration) {
  std::vector<Key> keys{
      {"particles", Role::problem, Type::particle_file,
       "a table, a .npy array, an XYZ file, or a LAMMPS data or dump file"},
      {.name = "n", .help = "particles to generate", .most = 0x1p40, .excluded_by = "particles"},
      choice_key("distribution", Role::problem, "of those, in the box or else in the unit cube",
                 distribution_names, "particles")};
  const auto append = [&](const std::vector<Key>& more) {
    keys.insert(keys.end(), more.begin(), more.end());
  };
  append(force_keys(dispersion));
  Key temperature = real_key("temperature", "of their velocities", "0", 0);
  temperature.excluded_by = "particles";
  append({
      {.name = "softening",
       .type = Type::real,
       .help = "eps, which makes a pair's r^2 into r^2 + eps^2",
       .fallback = "0",
       .most = largest_length},
      seed_key("particles"),
      temperature,
      {columns_key, Role::problem, Type::text, "of a table without a header, as in id,mass,x,y,z"},
      real_key("charge", "of every particle, in place of its own", "", -largest_length),
      real_key("screening", "Yukawa's inverse length", "1", 0),
      real_key("cutoff", "particles this far apart do not meet", "", smallest_length),
      real_key("box", "the side of a cube, periodic unless boundary is given", "", smallest_length),
      real_key("density", "particles per volume, in place of box", "", smallest_length),
      {"boundary", Role::problem, Type::choice, "of the box, or else of the file's own", "", boundary_names},
      implied({.name = "dims", .help = "of space", .fallback = "3", .least = 1, .most = 3}),
      implied({.name = "steps",
               .help = "of velocity Verlet; 0 finds the forces once",
               .fallback = "0",
               .most = 1e9}),
      real_key("dt", "the length of a step", "0.001", smallest_length),
      real_key("magnetic", "a uniform field along z", "0", -largest_length),
      {.name = "snapshots",
       .help = "frames that --output writes after that of step 0",
       .least = 1,
       .most = 1e6},
  });
  append(configuration);
  return keys;
}

Index particle_count(const Settings& problem, const Inputs& inputs) {
  if (problem.has("particles")) return inputs.shape("particles").rows;
  if (problem.has("n")) return problem.integer("n");
  throw UsageError(fmt::format("{} needs n=N or particles=FILE", problem.has("k") ? "kbody" : "nbody"));
}

Problem read_problem(const Settings& given, const Inputs& inputs) {
  static const std::array<std::vector<Key>, 2> keys{particle_keys(false, {}), particle_keys(true, {})};
  Problem problem;
  problem.count = particle_count(given, inputs);
  problem.dispersion = given.has("k");
  const Settings settings = with_implied(keys[problem.dispersion ? 1 : 0], given);

  if (problem.dispersion) {
    problem.members = static_cast<int>(settings.integer("k"));
    problem.nu = settings.real("nu");
  }
  problem.pair = static_cast<Potential>(
      position(potential_names, settings.text(problem.dispersion ? "pair" : "potential")));
  problem.softening = settings.real("softening");
  problem.screening = settings.real("screening");
  read_space(settings, inputs, problem);
  read_cutoff(settings, problem);

  problem.steps = settings.integer("steps");
  problem.dt = settings.real("dt");
  problem.magnetic = settings.real("magnetic");
  if (settings.has("snapshots")) problem.snapshots = settings.integer("snapshots");

  if (settings.has("charge")) problem.charge = settings.real("charge");
  if (settings.has("charge") && problem.charge == 0) throw UsageError("charge=0 would leave no force");
  if (!settings.has("particles")) {
    problem.distribution =
        static_cast<Distribution>(1 + position(distribution_names, settings.text("distribution")));
    problem.seed = settings.integer("seed");
    problem.temperature = settings.real("temperature");
  }
  refuse_unused_keys(given, problem);
  problem.is_single = is_single(given);
  if (problem.is_single && !is_plain_gravity(problem))
    throw UsageError(
        "precision=single needs potential=gravity or coulomb, with no cutoff and no periodic box");
  return problem;
}

}  // namespace catune::model::nbody
