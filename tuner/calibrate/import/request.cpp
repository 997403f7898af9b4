#include <catune/tuner/calibrate/import/request.hpp>

#include <fmt/format.h>

#include <algorithm>

#include <catune/model/error.hpp>
#include <catune/model/pricing/cost.hpp>

namespace catune::tuner {
namespace {

namespace fs = std::filesystem;
using formats::BenchmarkTable;
using model::Key;

const std::vector<Key>& file_keys() {
  static const std::vector<Key> keys{
      model::choice_key("link", model::Role::problem, "where a pair of ranks ran", {"within", "between"}),
      {.name = "ranks", .help = "of a collective", .least = 2, .most = model::most_ranks},
      model::choice_key("check", model::Role::problem, "refuse what is implausible", {"yes", "no"})};
  return keys;
}

const Key& node_ranks_key() {
  static const Key key{.name = "--ranks-per-node", .least = 1, .most = model::most_ranks};
  return key;
}

bool is_fact(const std::string& word) {
  const std::size_t equals = word.find('=');
  std::error_code ignored;
  return equals != word.npos && word.find_first_of("/.") > equals && !fs::exists(word, ignored);
}

void add_fact(ImportedFile& file, std::string_view word) {
  const std::size_t equals = word.find('=');
  try {
    const Key& key = find_key(file_keys(), word.substr(0, equals));
    const model::Value value = parse_value(key, word.substr(equals + 1));
    if (file.facts.has(key.name)) throw model::UsageError(key.name + " is given twice");
    file.facts.set(key.name, value);
  } catch (const std::invalid_argument& error) {
    throw model::UsageError(fmt::format("{}: {}", file.path, error.what()));
  }
}

/// Refuses a key that does not apply to its file, since it was probably meant for another.
void refuse_unused_facts(const ImportedFile& file) {
  const std::vector<BenchmarkTable>& tables = file.content.tables;
  if (file.facts.has("link") && std::ranges::none_of(tables, formats::is_pairwise, &BenchmarkTable::kind)) {
    throw model::UsageError(fmt::format(
        "{}: link= is for a benchmark of two ranks, but this is {}; put it right after its own file",
        file.path, tables[0].name));
  }
  const auto takes_ranks = [&](const BenchmarkTable& table) {
    return table.ranks == 0 || table.ranks == file.facts.integer("ranks");
  };
  if (file.facts.has("ranks") && std::ranges::none_of(tables, takes_ranks)) {
    throw model::UsageError(
        fmt::format("{}, line {}: {} ran on {} ranks, not {}; leave out ranks=", file.path, tables[0].line,
                    tables[0].name, tables[0].ranks, file.facts.integer("ranks")));
  }
}

Question link_question(const ImportedFile& file, std::size_t index, const BenchmarkTable& table) {
  std::string hint;
  if (table.kind == formats::Benchmark::pingpong && quickest_seconds(table) < least_network_seconds)
    hint = fmt::format(" ({} looks like one node)", model::format_seconds(quickest_seconds(table)));
  return {fmt::format("did {} in {} run within a node or between two{}", table.name, file.path, hint),
          "link=within or link=between after that file", find_key(file_keys(), "link"), index};
}

}  // namespace

double quickest_seconds(const BenchmarkTable& table) {
  return std::ranges::min(table.rows, {}, &formats::BenchmarkRow::seconds).seconds;
}

std::vector<ImportedFile> read_imports(std::span<const std::string> words) {
  std::vector<ImportedFile> files;
  auto current = files.end();
  for (const std::string& word : words) {
    if (is_fact(word)) {
      if (files.empty())
        throw model::UsageError(fmt::format("{} must follow the file that it is about", word));
      add_fact(*current, word);
      continue;
    }
    current = std::ranges::find_if(files, [&](const ImportedFile& file) {
      std::error_code ignored;
      return file.path == word || fs::equivalent(file.path, word, ignored);
    });
    if (current != files.end()) continue;
    formats::BenchmarkFile content = formats::read_benchmarks(word);
    current = files.insert(files.end(), {word, std::move(content)});
  }
  std::ranges::for_each(files, refuse_unused_facts);
  return files;
}

std::vector<Question> open_questions(const ImportRequest& request) {
  std::vector<Question> questions;
  if (request.ranks_per_node == 0)
    questions.push_back({"how many ranks does a full node run", "--ranks-per-node N", node_ranks_key()});
  for (std::size_t i = 0; i < request.files.size(); ++i) {
    const ImportedFile& file = request.files[i];
    const std::vector<BenchmarkTable>& tables = file.content.tables;
    const auto pair = std::ranges::find_if(tables, formats::is_pairwise, &BenchmarkTable::kind);
    if (pair != tables.end() && !file.facts.has("link") && request.ranks_per_node != 1)
      questions.push_back(link_question(file, i, *pair));
    const auto uncounted = std::ranges::find(tables, 0, &BenchmarkTable::ranks);
    if (uncounted != tables.end() && !file.facts.has("ranks")) {
      questions.push_back({fmt::format("on how many ranks did {} in {} run", uncounted->name, file.path),
                           "ranks=N after that file", find_key(file_keys(), "ranks"), i});
    }
  }
  return questions;
}

void answer(ImportRequest& request, const Question& question, std::string_view text) {
  const model::Value value = parse_value(question.key, text);
  if (question.key.name == node_ranks_key().name) {
    request.ranks_per_node = std::get<model::Index>(value);
  } else {
    request.files[question.file].facts.set(question.key.name, value);
  }
}

void require_answers(const ImportRequest& request) {
  std::string message;
  for (const Question& question : open_questions(request))
    message += fmt::format("{}{}? Give {}", message.empty() ? "" : "; ", question.text, question.option);
  if (!message.empty()) throw model::UsageError(message);
}

}  // namespace catune::tuner
