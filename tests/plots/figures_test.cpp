#include <catune/plots/breakdown.hpp>
#include <catune/plots/drawing/gnuplot.hpp>
#include <catune/plots/drawing/regions.hpp>
#include <catune/plots/scaling.hpp>

#include <set>
#include <sstream>

#include "plots/samples.hpp"
#include "support/catch.hpp"
#include "support/files.hpp"

namespace catune::test {
namespace {

namespace fs = std::filesystem;
using plots::Box;
using plots::GridRect;

std::set<std::string> files_in(const fs::path& folder) {
  std::set<std::string> names;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder))
    names.insert(entry.path().filename());
  return names;
}

/// 64 x 64 cells of 8 pixels, each named by `name_at(x, y)`.
template <class NameAt>
plots::RegionGrid mosaic_of(const NameAt& name_at) {
  constexpr int side = 64;
  plots::RegionGrid grid;
  for (int i = 0; i <= side; ++i) {
    grid.x_edges.push_back(8.0 * i);
    grid.y_edges.push_back(8.0 * (side - i));
  }
  for (int i = 0; i < side * side; ++i) grid.names.emplace_back(name_at(i % side, i / side));
  return grid;
}

TEST_CASE("borders run between different names and nowhere else") {
  CHECK(borders(mosaic_of([](int, int) { return "all"; })).empty());
  CHECK(borders(mosaic_of([](int x, int y) { return x >= 40 && y >= 10 ? "corner" : "rest"; })) ==
        std::vector<GridRect>{{40, 10, 40, 64}, {40, 10, 64, 10}});
}

TEST_CASE("patches cover every cell once, in its own colour") {
  constexpr int columns = 13;
  std::vector<plots::Colour> colours(columns * 9);
  for (int i = 0; i < std::ssize(colours); ++i) colours[i] = 1 + (i % columns) * (i / columns) / 11 % 3;
  const std::vector<GridRect> patches = plots::patches(colours, columns);
  std::vector<plots::Colour> painted(colours.size());
  for (const GridRect& patch : patches) {
    for (int y = patch.y0; y < patch.y1; ++y) {
      for (int x = patch.x0; x < patch.x1; ++x)
        painted[y * columns + x] += colours[patch.y0 * columns + patch.x0];
    }
  }
  CHECK(painted == colours);
  CHECK(patches.size() < colours.size() / 2);
}

TEST_CASE("every region's label stands in it or points into it, clear of the others") {
  // The middle of "ring" lies in "core", "band" is too narrow for level text, and "speck" is one cell.
  const auto name_at = [](int x, int y) {
    if (x == 63 && y == 0) return "speck";
    if (x < 4) return "band";
    return std::abs(x - 34) < 15 && std::abs(y - 32) < 15 ? "core" : "ring";
  };
  const auto name_under = [&](plots::Point at) {
    return name_at(static_cast<int>(at.x / 8), 63 - static_cast<int>(at.y / 8));
  };
  const std::vector<plots::RegionLabel> labels = label_regions(mosaic_of(name_at), {});
  REQUIRE(labels.size() == 4);
  for (const plots::RegionLabel& label : labels) {
    INFO(label.name);
    CHECK(label.name == name_under(label.target.value_or(label.box.centre())));
    CHECK(label.target.has_value() == (label.name == "speck"));
    CHECK(label.upright == (label.name == "band"));
    CHECK(Box{0, 0, 512, 512}.contains(label.box));
    for (const plots::RegionLabel& other : labels) CHECK((&other == &label || gap(label.box, other.box) > 0));
  }
}

TEST_CASE("a map's CSV has a row for each cell, and needs no gnuplot") {
  const Scratch scratch;
  const OnlyOnPath no_gnuplot(scratch.path());
  plots::RegimeMap map = sample_map();
  map.cells[1].config = "=A1,\"b\"";
  write_map(map, scratch / "map.csv");
  CHECK(read_file(scratch / "map.csv") ==
        "density,ranks,algorithm,replication,config,words,source\n"
        "0.001,4,ring,1,c=1,10,predicted\n"
        "0.01,4,tree,2,\"'=A1,\"\"b\"\"\",20,predicted\n"
        "0.1,4,,,,,predicted\n"
        "0.001,16,ring,4,c=4,40,predicted\n"
        "0.01,16,ring,4,c=4,50,predicted\n"
        "0.1,16,tree,8,c=8,60,predicted\n");
  CHECK(files_in(scratch.path()) == std::set<std::string>{"map.csv"});
}

TEST_CASE("a figure that cannot be written is refused with the cause") {
  const Scratch scratch;
  const OnlyOnPath no_gnuplot(scratch.path());
  plots::RegimeMap map = sample_map();
  const auto refusal_at = [&](std::string_view name) {
    return refusal([&] { write_map(map, scratch / name); });
  };
  CHECK_THAT(refusal_at("map.svg"), says("gnuplot-nox"));
  CHECK_THAT(refusal_at("map.jpg"), says("choose from: .svg, .png, .pdf, .csv"));
  CHECK_THAT(refusal_at("missing/map.csv"), says("cannot write in"));
  map.x.values[0] = 0;
  CHECK_THAT(refusal_at("map.csv"), says("'density' on a map must be positive and rising"));
  CHECK(fs::is_empty(scratch.path()));
}

TEST_CASE("a gnuplot that fails leaves the old figure whole") {
  const Scratch scratch;
  fs::permissions(scratch.write("gnuplot", "#!/bin/sh\necho no such terminal >&2\nexit 1\n"),
                  fs::perms::owner_all);
  const OnlyOnPath broken_gnuplot(scratch.path());
  const fs::path path = scratch.write("map.svg", "old");
  CHECK_THROWS_WITH(write_map(sample_map(), path), "gnuplot failed: no such terminal");
  CHECK(read_file(path) == "old");
  CHECK(files_in(scratch.path()) == std::set<std::string>{"gnuplot", "map.svg"});
}

TEST_CASE("each format comes with data and a script that redraw it elsewhere") {
  SKIP_UNLESS(plots::have_gnuplot(), "needs gnuplot");
  const Scratch scratch;
  for (const auto& [name, magic] : std::vector<std::pair<std::string, std::string>>{
           {"m.svg", "<?xml"}, {"m.PNG", "\x89PNG"}, {"m.pdf", "%PDF"}}) {
    write_map(sample_map(), scratch / name);
    CHECK(read_file(scratch / name).starts_with(magic));
    CHECK(fs::exists(scratch / (name + ".gp")));
  }

  const Scratch elsewhere;
  for (const std::string suffix : {".gp", ".dat"})
    fs::copy(scratch / ("m.svg" + suffix), elsewhere / ("n.svg" + suffix));
  REQUIRE(std::system(fmt::format("gnuplot -d '{}'", (elsewhere / "n.svg.gp").string()).c_str()) == 0);
  CHECK(read_file(elsewhere / "n.svg") == read_file(scratch / "m.svg"));
}

TEST_CASE("a map names its regions, its factors and its source") {
  SKIP_UNLESS(plots::have_gnuplot(), "needs gnuplot");
  plots::RegimeMap map = sample_map();
  const std::string svg = inline_svg(map_figure(map), "");
  for (const std::string text :
       {"ring", "tree", "does not fit in memory, or invalid", "best c", "8", "predicted: fewest words"}) {
    CHECK_THAT(svg, says(">" + text + "<"));
  }

  map.x.values = {0.5};
  map.y.values = {7};
  map.cells = {map.cells[GENERATE(0, 2)]};
  CHECK(occurrences(inline_svg(map_figure(map), ""), ">best c<") == (map.cells[0].algorithm.empty() ? 0 : 1));
}

TEST_CASE("users' text stays text in gnuplot") {
  SKIP_UNLESS(plots::have_gnuplot(), "needs gnuplot");
  const Scratch scratch;
  plots::RegimeMap map = sample_map();
  map.x.key = map.cells[0].algorithm = awkward_text;
  results::Ranking ranking = ranked(sample_case(), {ran(1, 1, awkward_text), ran(2, 2)});
  ranking.where.machine = "latin-1 \xe9";

  for (const plots::Figure& figure :
       {map_figure(map), plots::breakdown_figure(ranking), plots::scaling_figure({ranking})}) {
    const fs::path path = scratch / "|<it's `echo $((6*7))` \"a\"\n.svg";
    write_figure(figure, path);
    const std::string svg = read_file(path);
    CHECK_THAT(svg, says("&lt;script>") && says("`echo") && says("@x_y^z"));
    CHECK_THAT(svg, !says("<script") && !says("&#x41;") && !says("\xe9"));
    CHECK(files_in(scratch.path()).size() == 3);
  }
}

TEST_CASE("hatching covers the extrapolated cells, unless that is all of them") {
  plots::RegimeMap map{.x = {"n", {1, 4}}, .y = {"ranks", {1, 4}}};
  map.cells.assign(4, {.algorithm = "ring"});
  CHECK_THAT(map_figure(map).data, !says("hatching"));

  map.cells[1].extrapolated = true;
  const std::string data = map_figure(map).data, heading = "# hatching\n# x y of both ends\n";
  std::istringstream ends(data.substr(data.find(heading) + heading.size()));
  int count = 0;
  for (double x = 0, y = 0; ends >> x >> y; ++count) CHECK((x > 1.98 && y < 2.02));
  CHECK(count > 50);

  for (plots::MapCell& cell : map.cells) cell.extrapolated = true;
  CHECK_THAT(map_figure(map).data, !says("hatching"));
  CHECK_THAT(map_figure(map).commands(), says("all is extrapolated"));
}

TEST_CASE("a breakdown keeps the best candidates and c = 1, and no failure") {
  const results::Ranking ranking =
      ranked(sample_case(16, Source::skeleton),
             {predicted(1, 80), ran(2, 3, "ring", Source::skeleton), ran(4, 1, "ring", Source::skeleton),
              failed(ran(8, 0.5), "wrong answer")});
  const plots::Figure figure = plots::breakdown_figure(ranking, 2);
  CHECK(figure.csv.substr(figure.csv.find('\n') + 1) ==
        "algorithm=ring c=1,1,predicted,80,40,20,10,10,40,160\n"
        "algorithm=ring c=4,4,predicted,2,1,0.5,0.25,0.25,1,4\n"
        "algorithm=ring c=4,4,skeleton,1,0.5,0.25,0.125,0.125,0.75,1.25\n");
  CHECK_THAT(figure.commands(), says("'★ ring c=4'") && says("'skeleton'") && says("'predicted'"));
  CHECK_THAT(figure.commands(), says("40.0x predicted over c = 1") && says("A cut bar") && says("'80.0 s'"));

  const results::Ranking hopeless = ranked(sample_case(), {failed(predicted(1, 1), "crashed")});
  CHECK_THAT(refusal([&] { plots::breakdown_figure(hopeless); }), says("no configuration ran to the end"));
}

TEST_CASE("a scaling plot has each algorithm's best run, and predictions only if nothing ran") {
  const std::string header = "curve,ranks,seconds,source,replication,config\n";
  CHECK(plots::scaling_figure(
            {ranked(sample_case(4), {ran(1, 8), ran(2, 6), predicted(4, 1)}),
             ranked(sample_case(16), {ran(4, 2), ran(2, 3, "tree"), failed(ran(8, 1), "wrong")})})
            .csv == header +
                        "ring,4,6,measured,2,algorithm=ring c=2\n"
                        "ring,16,2,measured,4,algorithm=ring c=4\n"
                        "tree,16,3,measured,2,algorithm=tree c=2\n"
                        "c = 1,4,8,measured,1,algorithm=ring c=1\n");
  CHECK(plots::scaling_figure({ranked(sample_case(4), {predicted(1, 5)})}).csv ==
        header + "ring,4,5,predicted,1,algorithm=ring c=1\n");
  CHECK_THAT(refusal([] { plots::scaling_figure({}); }), says("no scaling to draw"));
}

}  // namespace
}  // namespace catune::test
