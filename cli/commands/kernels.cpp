// catune kernels: lists the kernels and their keys.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <catune/cli/commands/all.hpp>
#include <catune/model/keys/json.hpp>

namespace catune::cli {
namespace {

struct KernelsOptions {
  std::string kernel;
  bool json = false;
};

std::string spelling(const model::Key& key) {
  if (key.is_file()) return "FILE";
  if (key.type == model::Type::choice) return fmt::format("{}", fmt::join(key.choices, "|"));
  if (key.type == model::Type::text) return "TEXT";
  return key.type == model::Type::count ? "N" : "X";
}

std::string kernel_text(const model::Kernel& kernel, const std::string& typed_name) {
  constexpr std::size_t width = 28;
  std::string text = fmt::format("{}: {}\n  for example: catune predict {} {} --ranks 64\n", kernel.name,
                                 kernel.summary, typed_name, kernel.example);
  std::string_view section;
  for (const model::Key& key : kernel.keys) {
    const std::string_view title =
        key.role == model::Role::problem ? "problem" : "configuration, searched unless given";
    if (std::exchange(section, title) != title) text += fmt::format("  {}:\n", title);
    std::string usage = key.name + "=" + spelling(key);
    if (usage.size() > width) usage += "\n" + std::string(width + 4, ' ');
    const bool has_default = key.role == model::Role::problem && !key.fallback.empty();
    text += fmt::format("    {:<{}}  {}{}\n", usage, width, key.help,
                        has_default ? fmt::format(" (default {})", key.fallback) : "");
  }
  return text;
}

model::Json kernel_json(const model::Kernel& kernel) {
  model::Json keys = model::Json::array();
  for (const model::Key& key : kernel.keys) {
    keys.push_back({{"name", key.name},
                    {"role", key.role == model::Role::problem ? "problem" : "configuration"},
                    {"values", spelling(key)},
                    {"default", key.fallback},
                    {"help", key.help}});
  }
  return {{"name", kernel.name}, {"summary", kernel.summary}, {"keys", keys}};
}

void list_kernels(const KernelsOptions& options) {
  const tuner::SharedTunable only = options.kernel.empty() ? nullptr : tuner::find_tunable(options.kernel);
  const std::span<const model::Kernel> kernels =
      only ? std::span(&only->kernel, 1) : std::span(model::kernels());
  std::vector<std::string> texts;
  model::Json list = model::Json::array();
  for (const model::Kernel& kernel : kernels) {
    texts.push_back(kernel_text(kernel, only ? options.kernel : kernel.name));
    list.push_back(kernel_json(kernel));
  }
  if (options.json) texts = {model::dump({{"format", 1}, {"kernels", list}}, 2) + '\n'};
  Terminal().print(fmt::to_string(fmt::join(texts, "\n")));
}

}  // namespace

void declare_kernels(Command& command) {
  KernelsOptions& o =
      command.define("kernels", list_kernels, "List the kernels, their keys and defaults", "nbody");
  command.text("kernel", o.kernel, "KERNEL", "only this one, or a program's YAML file").json(o.json);
}

}  // namespace catune::cli
