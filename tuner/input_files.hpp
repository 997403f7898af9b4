// A problem's input files: read once by the driver, and staged as binary copies for the ranks.
#pragma once

#include <filesystem>
#include <map>
#include <mutex>
#include <string>
#include <variant>

#include <catune/formats/matrices/matrix.hpp>
#include <catune/model/workload.hpp>

namespace catune::tuner {

class InputFiles final : public model::Inputs {
 public:
  InputFiles(const model::Kernel& kernel, const model::Settings& problem);

  model::FileShape shape(const std::string& key) const override;
  std::vector<model::Position> nonzeros(const std::string& key) const override;
  std::vector<double> rows(const std::string& key, model::Range range) const override;
  model::ParticleFacts particle_facts(const std::string& key) const override {
    return particle_facts_.at(key);
  }

  Analysis analysis(const std::string& name, const std::function<Analysis()>& make) const override;

  /// Adds a file that only an external program reads to the digest, byte for byte.
  void add_unread(const std::filesystem::path& path);

  void add_note(std::string note) { notes_.push_back(std::move(note)); }

  /// The names that a particle file gives its particles; empty if it gives none.
  const std::vector<std::string>& species() const { return species_; }
  /// The column names of the first table of observations or dense file; empty if it has none.
  const std::vector<std::string>& variables() const { return variables_; }
  /// Warnings about parts of the files that were ignored.
  const std::vector<std::string>& notes() const { return notes_; }
  /// Of the numbers in the files, however they are spelled; empty if there are no files.
  std::string digest() const;
  /// Writes binary copies, from which each rank can read its own part, and returns their names by key.
  std::map<std::string, std::string> stage(const std::filesystem::path& folder) const;

 private:
  void read_particles(const std::string& key, const model::Settings& problem);
  void read_mesh(const std::string& key, const std::string& path);
  void read_observations(const std::string& key, const model::Settings& problem);

  std::map<std::string, std::variant<formats::SparseMatrix, formats::DenseMatrix>> files_;
  std::vector<std::string> notes_;
  std::vector<std::string> species_;
  std::map<std::string, model::ParticleFacts> particle_facts_;  ///< by key
  std::vector<std::string> variables_;
  std::string unread_digests_;
  mutable std::mutex mutex_;
  mutable std::map<std::string, Analysis> analyses_;
};

}  // namespace catune::tuner
