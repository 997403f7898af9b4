// The key with which a kernel does its heaviest local work on an OpenCL device.
#pragma once

#include <catune/model/keys/keys.hpp>

namespace catune::model {

inline const std::string device_key = "device";

/// Only `opencl` is stored with a configuration. A search takes it in only if it is asked for, since a job
/// may not get the devices that its machine has.
inline Key device_choice(const std::string& work) {
  return choice_key(device_key, Role::config, "for " + work + "; searched only if you list opencl",
                    {"cpu", "opencl"});
}

inline bool uses_device(const Settings& config) { return config.is(device_key, "opencl"); }

inline bool asks_for_device(const Narrowing& narrowing) {
  return narrowing.has(device_key) && narrowing.allows(device_key, "opencl");
}

}  // namespace catune::model
