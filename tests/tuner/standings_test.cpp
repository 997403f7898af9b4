#include <fmt/format.h>

#include "support/catch.hpp"

#include <catune/tuner/analysis/regimes.hpp>

namespace catune::tuner {
namespace {

Placing placing(const std::string& region, Index c, double cost) {
  return {std::make_shared<const Contestant>(Contestant{{{"c", c}}, region, c}), cost};
}

TEST_CASE("an island that leads by less than a tie joins the widest region, with its least c") {
  const auto shown = [](double tie) {
    const std::vector<Standings> points{
        {{placing("sea", 1, 30), placing("sea", 2, 10), placing("island", 2, 20)}, tie},
        {{placing("island", 4, 10), placing("sea", 4, 10.1), placing("sea", 2, 10.2)}, tie},
        {{placing("island", 4, 10), placing("sea", 2, 10.4)}, tie},
        {{placing("sea", 8, 10)}, tie},
        {{}, tie}};
    std::string text;
    for (const Regime& regime : simplest_regimes(points))
      text += fmt::format("{} {} {:.3g} {:.3g}|", regime.region, to_string(regime.config), regime.margin,
                          regime.gain);
    return text;
  };
  CHECK(shown(0) == "sea c=2 2 3|island c=4 1.01 inf|island c=4 1.04 inf|sea c=8 inf inf|  1 1|");
  CHECK(shown(0.03) == "sea c=2 2 3|sea c=2 1.01 inf|island c=4 1.04 inf|sea c=8 inf inf|  1 1|");
}

TEST_CASE("a merged map from shortlists stays within its tie, and has the ratios of pricing everything") {
  const model::Kernel& kernel = model::find_kernel("spmm");
  const RegimeAxis x = parse_axis(kernel, "density=1e-5:1e-1", 28),
                   y = parse_axis(kernel, "cols=16:65536", 28);
  const RegimeRules rules{[](const model::Settings& config) { return config.text("algorithm"); }, 0.03, true};
  const std::vector<Regime> regimes =
      simplest_regimes(find_standings(kernel, {{{"rows", 65536}}}, x, y, 1024, {}, rules).points);
  for (std::size_t cell = 5; cell < regimes.size(); cell += 37) {
    // A map of one cell prices every configuration.
    const Regime exact =
        simplest_regimes(find_standings(kernel, {{{"rows", 65536}}}, {x.key, {x.values[cell % 28]}},
                                        {y.key, {y.values[cell / 28]}}, 1024, {}, {rules.region})
                             .points)[0];
    CAPTURE(cell);
    CHECK(regimes[cell].cost <= 1.04 * exact.cost);
    CHECK(regimes[cell].margin == Approx(exact.margin).epsilon(0.03));
    CHECK(regimes[cell].gain * regimes[cell].cost == Approx(exact.gain * exact.cost).epsilon(0.03));
  }
}

}  // namespace
}  // namespace catune::tuner
