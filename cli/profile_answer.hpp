// What `calibrate` prints of a profile.
#pragma once

#include <optional>
#include <string>

#include <catune/results/health.hpp>

namespace catune::cli {

struct ProfileAnswer {
  model::Machine machine;
  std::string file;
  results::Health health = results::health_of(machine);
  std::optional<results::HealthChanges> changes;  ///< none if there is no earlier calibration of the place
};

std::string profile_text(const ProfileAnswer& answer);
std::string profile_json(const ProfileAnswer& answer);

}  // namespace catune::cli
