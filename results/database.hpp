// The SQLite file that keeps every trial and machine profile.
#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include <catune/results/trial.hpp>

namespace catune::results {

namespace sqlite {
class Connection;
}

/// Several processes may share one file. Each add is a transaction, so a killed tuner loses no finished
/// trial.
class Database {
 public:
  enum class Access {
    read,   ///< the file must exist
    write,  ///< creates it if need be
  };

  /// Refuses a file of a newer format, or of another program, and leaves it untouched.
  Database(const std::filesystem::path& path, Access access);
  Database(Database&&) noexcept;
  Database& operator=(Database&&) noexcept;
  ~Database();

  /// Stamps the trial with the present time unless it has one.
  void add(const Trial& trial);
  /// Those that equal `where` in every field, in the order in which they were added.
  std::vector<Trial> trials(const Case& where) const;
  std::vector<Trial> all_trials() const;

  void add_profile(const std::string& machine_id, const std::string& yaml);
  std::optional<std::string> latest_profile(const std::string& machine_id) const;

 private:
  std::unique_ptr<sqlite::Connection> connection_;
};

}  // namespace catune::results
