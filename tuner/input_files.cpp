#include <catune/tuner/input_files.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bit>

#include <catune/formats/digest.hpp>
#include <catune/formats/matrices/staged.hpp>
#include <catune/formats/meshes/mesh.hpp>
#include <catune/formats/particles/particles.hpp>
#include <catune/formats/text/observations.hpp>
#include <catune/formats/text/text.hpp>
#include <catune/model/keys/header_key.hpp>
#include <catune/model/random.hpp>

namespace catune::tuner {
namespace {

using formats::DenseMatrix;
using formats::SparseMatrix;

/// In the order of model::particle_columns.
DenseMatrix as_table(const formats::Particles& all) {
  const std::array columns{&all.x, &all.y, &all.z, &all.vx, &all.vy, &all.vz, &all.mass, &all.charge};
  DenseMatrix table{std::ssize(all.x), std::ssize(columns)};
  table.values.reserve(all.size() * columns.size());
  for (std::size_t i = 0; i < all.size(); ++i) {
    for (const std::vector<double>* column : columns) table.values.push_back((*column)[i]);
  }
  return table;
}

formats::HeaderChoice header_choice_of(const model::Settings& problem) {
  if (!problem.has(model::header_key_name)) return {.option = "header="};
  return {problem.is(model::header_key_name, "true"), "header="};
}

/// The header key holds for a problem's first table alone.
bool takes_header_key(const model::Key& file, const model::Kernel& kernel, const model::Settings& problem) {
  const auto first_table = std::ranges::find_if(kernel.keys, [&](const model::Key& key) {
    return problem.has(key.name) &&
           (key.type == model::Type::dense_file || key.type == model::Type::observation_file);
  });
  return first_table->name == file.name &&
         std::ranges::count(kernel.keys, model::header_key_name, &model::Key::name) > 0;
}

}  // namespace

InputFiles::InputFiles(const model::Kernel& kernel, const model::Settings& problem) {
  for (const model::Key& key : kernel.keys) {
    if (!key.is_file() || !problem.has(key.name)) continue;
    const std::string& path = problem.text(key.name);
    if (key.type == model::Type::sparse_file) {
      files_[key.name] = formats::sparse_from(formats::Input(path), &notes_);
    } else if (key.type == model::Type::dense_file) {
      formats::DenseInput read = formats::read_dense_input(
          path, takes_header_key(key, kernel, problem) ? header_choice_of(problem) : formats::HeaderChoice{});
      files_[key.name] = std::move(read.matrix);
      notes_.insert(notes_.end(), read.notes.begin(), read.notes.end());
    } else if (key.type == model::Type::mesh_file) {
      read_mesh(key.name, path);
    } else if (key.type == model::Type::observation_file) {
      read_observations(key.name, problem);
    } else {
      read_particles(key.name, problem);
    }
    const auto* dense = std::get_if<DenseMatrix>(&files_.at(key.name));
    if (dense != nullptr && variables_.empty()) variables_ = dense->column_names;
  }
}

void InputFiles::read_mesh(const std::string& key, const std::string& path) {
  const formats::Mesh mesh = formats::read_mesh(path);
  DenseMatrix points{mesh.nodes, mesh.points.empty() ? 1 : 3},
      edges{1 + std::ssize(mesh.edges), 2, {static_cast<double>(mesh.edges.size()), 0}};
  for (const auto& point : mesh.points) points.values.insert(points.values.end(), point.begin(), point.end());
  points.values.resize(points.rows * points.cols);
  for (const formats::Edge& edge : mesh.edges)
    edges.values.insert(edges.values.end(), edge.begin(), edge.end());
  files_[key] = std::move(points);
  files_[model::edge_table(key)] = std::move(edges);
  notes_.insert(notes_.end(), mesh.notes.begin(), mesh.notes.end());
}

void InputFiles::read_observations(const std::string& key, const model::Settings& problem) {
  formats::Observations read = formats::read_observations(
      problem.text(key),
      formats::drop_named(problem.has(model::drop_key) ? problem.text(model::drop_key) : ""),
      header_choice_of(problem));
  files_[key] = std::move(read.table);
  notes_.insert(notes_.end(), read.notes.begin(), read.notes.end());
}

void InputFiles::read_particles(const std::string& key, const model::Settings& problem) {
  const std::string& path = problem.text(key);
  formats::ParticleFile file = formats::read_particle_file(
      path, problem.has(model::columns_key) ? problem.text(model::columns_key) : "");
  files_[key] = as_table(file.particles);
  species_ = std::move(file.species);
  particle_facts_[key] = {file.periodic, file.has_charges};
  notes_.insert(notes_.end(), file.notes.begin(), file.notes.end());
  if (!file.cell) return;
  const auto& [origin, length, skewed] = *file.cell;
  files_[model::box_table(key)] = DenseMatrix{
      1, 7, {origin[0], origin[1], origin[2], length[0], length[1], length[2], skewed ? 1.0 : 0.0}};
}

std::vector<double> InputFiles::rows(const std::string& key, model::Range range) const {
  if (!files_.contains(key)) return {};
  const auto& table = std::get<DenseMatrix>(files_.at(key));
  return {table.values.begin() + range.begin * table.cols, table.values.begin() + range.end * table.cols};
}

model::FileShape InputFiles::shape(const std::string& key) const {
  if (const auto* sparse = std::get_if<SparseMatrix>(&files_.at(key))) {
    return {sparse->rows, sparse->cols, std::ssize(sparse->entries)};
  }
  const auto& dense = std::get<DenseMatrix>(files_.at(key));
  return {dense.rows, dense.cols};
}

std::vector<model::Position> InputFiles::nonzeros(const std::string& key) const {
  const std::vector<formats::Triplet>& entries = std::get<SparseMatrix>(files_.at(key)).entries;
  std::vector<model::Position> positions;
  positions.reserve(entries.size());
  for (const formats::Triplet& entry : entries) positions.push_back({entry.row, entry.col});
  return positions;
}

InputFiles::Analysis InputFiles::analysis(const std::string& name,
                                          const std::function<Analysis()>& make) const {
  const std::lock_guard lock(mutex_);
  Analysis& kept = analyses_[name];
  return kept ? kept : kept = make();
}

void InputFiles::add_unread(const std::filesystem::path& path) {
  unread_digests_ += formats::content_digest(path);
}

std::string InputFiles::digest() const {
  if (files_.empty()) return unread_digests_;
  std::uint64_t sum = 0;
  const auto add = [&](double number) { sum = model::mix(sum, std::bit_cast<std::uint64_t>(number)); };
  for (const auto& [key, file] : files_) {
    add(static_cast<double>(shape(key).rows));
    add(static_cast<double>(shape(key).cols));
    if (const auto* dense = std::get_if<DenseMatrix>(&file)) {
      std::for_each(dense->values.begin(), dense->values.end(), add);
      continue;
    }
    for (const formats::Triplet& entry : std::get<SparseMatrix>(file).entries) {
      add(entry.row);
      add(entry.col);
      add(entry.value);
    }
  }
  return fmt::format("{:016x}", sum);
}

std::map<std::string, std::string> InputFiles::stage(const std::filesystem::path& folder) const {
  std::map<std::string, std::string> staged;
  for (const auto& [key, file] : files_) {
    const std::filesystem::path path = folder / (key + ".staged");
    std::visit([&](const auto& matrix) { formats::stage(matrix, path); }, file);
    staged[key] = path;
  }
  return staged;
}

}  // namespace catune::tuner
