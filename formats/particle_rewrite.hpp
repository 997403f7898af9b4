// A particle file with its particles in another order, and all else as it was.
#pragma once

#include <catune/formats/particles.hpp>

namespace catune::formats {

/// `text` is what read_text() gives of the file. Particle order[i] comes i-th. Throws ReadError if the file
/// has further frames, which would no longer match the first.
std::string reordered_particles(std::string_view text, const std::filesystem::path& path,
                                const ParticleFile& file, const std::vector<std::uint32_t>& order);

}  // namespace catune::formats
