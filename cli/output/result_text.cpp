// Prints a kernel's result. Names of the form TABLE.ROW.COLUMN make tables.
#include <fmt/format.h>

#include <catune/cli/output/answer.hpp>
#include <catune/results/named_regions.hpp>
#include <catune/results/tables/labels.hpp>

namespace catune::cli {
namespace {

struct ResultParts {
  model::Result scalars;
  std::map<std::string, std::vector<model::Result>> tables;
};

ResultParts parts_of_result(const model::Result& result) {
  ResultParts all;
  for (const auto& [name, value] : result) {
    const std::size_t first = name.find('.'), last = name.rfind('.');
    if (name.starts_with(results::region_prefix)) continue;
    if (first == last) {
      all.scalars[name] = value;
      continue;
    }
    std::vector<model::Result>& rows = all.tables[name.substr(0, first)];
    const std::size_t row = std::stoul(name.substr(first + 1));
    rows.resize(std::max(rows.size(), row));
    rows[row - 1][name.substr(last + 1)] = value;
  }
  return all;
}

std::string result_table_text(const std::string& title, const std::vector<model::Result>& table) {
  std::vector<Row> rows{{title}};
  for (const auto& [name, value] : table.front()) rows[0].push_back(name);
  for (const model::Result& cells : table) {
    Row row{std::to_string(rows.size())};
    for (const auto& [name, value] : cells) row.push_back(fmt::format("{:.7g}", value));
    rows.push_back(std::move(row));
  }
  std::string text = "\n\n" + columns(rows, 1);
  text.pop_back();
  return text;
}

}  // namespace

std::string result_text(const model::Result& result) {
  const auto [scalars, tables] = parts_of_result(result);
  std::string text;
  for (const auto& [name, value] : scalars) {
    if (name.starts_with(model::expectation_prefix)) continue;
    text += fmt::format("\n{}: {:.{}g}", name, value, name == "error" || name.ends_with("_drift") ? 3 : 15);
  }
  for (const auto& [name, seconds] : results::regions_of(result))
    text += fmt::format("\nin {}: {}", results::one_line(name), model::format_seconds(seconds));
  for (const auto& [title, table] : tables) text += result_table_text(title, table);
  constexpr double worrying_drift = 0.1;
  for (const auto& [name, value] : scalars) {
    if (name.ends_with("_drift") && value > worrying_drift)
      text += fmt::format("\nThe {} is large: do not trust this result.", name);
  }
  return text;
}

std::string details_text(const model::Result& details) {
  std::string text;
  for (const auto& [name, value] : details)
    text +=
        fmt::format("\npredicted {}: {}", name,
                    name.ends_with("_seconds") ? fmt::format("{:.3g}", value) : model::format_count(value));
  return text;
}

model::Json result_json(const model::Result& result) {
  const auto [scalars, tables] = parts_of_result(result);
  model::Json json = model::result_to_json(scalars);
  for (const auto& [title, table] : tables) {
    for (const model::Result& row : table) json[title].push_back(model::result_to_json(row));
  }
  return json;
}

}  // namespace catune::cli
