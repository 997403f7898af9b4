// Every reader, on its samples as people really save them.
#include <fmt/format.h>
#include <unistd.h>
#include <zlib.h>

#include <array>
#include <functional>
#include <regex>

#include "formats/inputs/readers.hpp"
#include "support/catch.hpp"
#include "support/files.hpp"

#include <catune/model/keys/letters.hpp>

namespace catune::test {
namespace {

namespace fs = std::filesystem;
using model::lower_case;
using Visit = std::function<void(const Reader&, const fs::path&, const std::string&)>;

void for_each_text_sample(const Visit& visit) {
  for (const Reader& reader : readers()) {
    if ((reader.name == "program" || reader.name == "plan") && !CATUNE_FOUND_MUPARSER) continue;
    if (reader.name == "archive" && !CATUNE_FOUND_LIBARCHIVE) continue;
    for (const fs::path& path :
         fs::directory_iterator(fs::path(CATUNE_SOURCE_DIR "/tests/formats/inputs/samples") / reader.name)) {
      const std::string text = read_file(path);
      INFO(path.string());
      REQUIRE(!reader.read(path).empty());
      if (reader.name != "archive" && text.find('\0') == std::string::npos) visit(reader, path, text);
    }
  }
}

std::string replaced(const std::string& text, const char* pattern, const char* by) {
  return std::regex_replace(text, std::regex(pattern), by);
}

std::string utf16(const std::string& ascii, bool little_endian) {
  std::string wide = little_endian ? "\xff\xfe" : "\xfe\xff";
  for (const char c : ascii) wide += little_endian ? std::string{c, '\0'} : std::string{'\0', c};
  return wide;
}

std::string upper_case(std::string text) {
  for (char& c : text) c = static_cast<char>(std::toupper(static_cast<unsigned char>(c)));
  return text;
}

}  // namespace

TEST_CASE("no encoding, line end, compression or path changes what a reader finds") {
  const Scratch scratch;
  const fs::path folder = scratch / "données d'été";
  fs::create_directory(folder);
  for_each_text_sample([&](const Reader& reader, const fs::path& path, const std::string& text) {
    const std::string clean = reader.read(path);
    const std::string windows = replaced(text, "\n", "\r\n");
    const std::string name = folder.filename() / ("ä b " + path.filename().string());
    for (const std::string& saved : {"\xef\xbb\xbf" + text, windows, replaced(text, "\n", "\r"),
                                     utf16(windows, true), utf16(text, false), text + "\n \n\n"}) {
      CHECK(reader.read(scratch.write(name, saved)) == clean);
    }
    gzFile packed = gzopen((scratch / name).c_str(), "w");
    gzwrite(packed, text.data(), text.size());
    gzclose(packed);
    CHECK(reader.read(scratch / name) == clean);
  });
}

TEST_CASE("a matrix is read from a pipe, also as a graph") {
  const fs::path path = CATUNE_SOURCE_DIR "/tests/formats/inputs/samples/matrix/symmetric.mtx";
  const std::string text = read_file(path);
  for (const std::string_view name : {"matrix", "mesh", "graph"}) {
    const Reader& reader = *std::ranges::find(readers(), name, &Reader::name);
    std::array<int, 2> ends{};
    REQUIRE(pipe(ends.data()) == 0);
    REQUIRE(write(ends[1], text.data(), text.size()) == std::ssize(text));
    close(ends[1]);
    CHECK(reader.read(fmt::format("/dev/fd/{}", ends[0])) == reader.read(path));
    close(ends[0]);
  }
}

TEST_CASE("a table reads the same with a title, blank lines, semicolons and decimal commas") {
  const Scratch scratch;
  for_each_text_sample([&](const Reader& reader, const fs::path& path, const std::string& text) {
    if (path.extension() != ".csv") return;
    const std::string german = replaced(replaced(text, ",", ";"), "\\.", ",");
    for (const std::string& saved : {german, "Results of the second run\n\n" + text, "Ergebnisse\n" + german,
                                     "\n" + replaced(text, "\n", "\n\n")}) {
      INFO(saved);
      CHECK(reader.read(scratch.write("t.csv", saved)) == reader.read(path));
    }
  });
}

TEST_CASE("upper case changes only the case of what a reader finds") {
  const Scratch scratch;
  for_each_text_sample([&](const Reader& reader, const fs::path& path, const std::string& text) {
    // No person writes a recording.
    if (reader.name == "recording") return;
    // Extra-P itself takes the keys of its JSON in lower case only.
    if (reader.name == "extrap" && path.extension() != ".txt") return;
    // Commands, patterns and the names of files keep their case, so in YAML only the keys become upper case.
    std::string raised = upper_case(text);
    if (path.extension() == ".yaml") {
      // The names in formulas keep theirs too.
      if (reader.name == "program" || reader.name == "plan") return;
      raised = text;
      const std::regex key("\n[ -]*[a-z_]+:");
      for (std::sregex_iterator each(text.begin(), text.end(), key); each != std::sregex_iterator(); ++each)
        raised.replace(each->position(), each->length(), upper_case(each->str()));
    }
    CHECK(lower_case(reader.read(scratch.write(upper_case(path.filename()), raised))) ==
          lower_case(reader.read(path)));
  });
}

TEST_CASE("YAML errors name their cause: a title, a decimal comma, a second document, a misspelt key") {
  const Scratch scratch;
  for_each_text_sample([&](const Reader& reader, const fs::path& path, const std::string& text) {
    if (path.extension() != ".yaml") return;
    const auto read = [&](const std::string& saved) { return reader.read(scratch.write("a.yaml", saved)); };
    CHECK_THROWS_WITH(read("Settings of the second run\n\n" + text), says("put # before a title"));
    CHECK_THROWS_WITH(read(replaced(text, "format: (\\d)\n", "format: $1,0\n")),
                      says("format needs one number"));
    CHECK_THROWS_WITH(read(text + "---\nformat: 1\n"), says("more follows the end of the document"));
    CHECK_THROWS_WITH(read(text + "formt: 1\n"), says("unknown key 'formt' (did you mean 'format'?)"));
    CHECK_THROWS_WITH(read(replaced(text, "format: \\d\n", "format: 99\n")),
                      says("newer catune in format 99"));
  });
}

}  // namespace catune::test
