#include <catune/formats/particle_rewrite.hpp>

#include <catune/formats/words.hpp>

namespace catune::formats {

std::string reordered_particles(std::string_view text, const std::filesystem::path& path,
                                const ParticleFile& file, const std::vector<std::uint32_t>& order) {
  if (file.has_more_frames)
    throw ReadError(path, "the file has several frames; reorder one that is saved by itself");
  std::vector<std::string_view> lines;
  while (!text.empty()) lines.push_back(take_line(text));
  std::vector<std::string_view> moved = lines;
  for (std::size_t place = 0; place < order.size(); ++place) {
    const std::int64_t line = file.lines[order[place]];
    if (std::ranges::count(lines.at(line - 1), '"') % 2 != 0)
      throw ReadError(path, line, "a row that runs over several lines cannot be moved");
    moved[file.lines[place] - 1] = lines[line - 1];
  }
  std::string result;
  for (const std::string_view line : moved) result.append(line).push_back('\n');
  return result;
}

}  // namespace catune::formats
