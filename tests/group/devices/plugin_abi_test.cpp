#include "core/internal/plugins/user_algorithm.hpp"
#include "core/src/plugins/library.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/film.hpp"
#include "tests/support/program.hpp"

namespace chorus::test {
namespace {

constexpr const char* first_release_header = "tests/fixtures/v1/plugin";
constexpr const char* present_header = "core/include";

/// Compiles a C file of the project against one of the two headers, as its author would.
std::string compiled(const Folder& folder, const char* file, const char* headers, bool library) {
  std::string out = folder / source_path(file).stem().string();
  std::vector<std::string> words{"cc", "-std=c99",           "-Wall",           "-Wextra", "-Wpedantic", "-Werror",
                                 "-I", source_path(headers), source_path(file), "-o",      out};
  const std::vector<std::string> kind =
      library ? std::vector<std::string>{"-shared", "-fPIC"} : std::vector<std::string>{"-ldl"};
  words.insert(words.end(), kind.begin(), kind.end());
  const Outcome outcome = Process(words).wait();
  REQUIRE_MESSAGE(outcome.status == 0, outcome.err);
  return out;
}

TEST_CASE("a plug-in compiled against the first release's header still exposes for its target") {
  const Folder folder;
  const std::string plugin = compiled(folder, "tests/fixtures/v1/plugin/centre_ae.c", first_release_header, true);
  const Film shots = film(plain_grey, {"ae.plugin=" + plugin, "ae.plugin_options='0.4'"}, 20);
  CHECK_NEAR(shots.back().statistics->zones[0].mean.g, 0.4, 0.02);
}

TEST_CASE("a new plug-in knows what its host passes, in this release and in the first") {
  const Folder folder;
  const std::string plugin = compiled(folder, "tests/fixtures/v2/plugin/host_aware.c", present_header, true);

  Statistics statistics{{4, 3}, std::vector<Zone>(12)};
  statistics.zones.back().mean.g = 11;
  const chorus_frame frame = to_plugin_frame(statistics, Seconds{1}, 0);
  chorus_controls controls{};
  (*load_plugin(plugin, CHORUS_ROLE_AE, true))("")->run(std::array{&frame}, std::array{&controls});
  CHECK_EQ(controls.capture, 11);
  CHECK_NEAR(controls.brightness, 0.002016, 1e-12);

  const std::string first_host = compiled(folder, "tests/fixtures/v1/plugin/host.c", first_release_header, false);
  CHECK_EQ(Process({first_host, plugin}).wait().out, "11 0.001\n");
}

TEST_CASE("a plug-in that steps by the strides finds its zones in a later host whose zones have grown") {
  struct LaterZone {
    chorus_zone zone;
    float added;
  };
  struct LaterFocusZone {
    chorus_focus_zone zone;
    std::array<float, 2> added;
  };
  const std::array<LaterZone, 6> zones{};
  const std::array<LaterFocusZone, 4> focus_zones{};
  const chorus_host host{3, sizeof(chorus_frame) + 8, sizeof(chorus_controls)};
  const chorus_frame frame{.columns = 3,
                           .rows = 2,
                           .zones = &zones[0].zone,
                           .focus_columns = 2,
                           .focus_rows = 2,
                           .focus_zones = &focus_zones[0].zone,
                           .zone_stride = sizeof(LaterZone),
                           .focus_zone_stride = sizeof(LaterFocusZone)};
  CHECK(chorus_zone_at(&host, &frame, 1, 1) == &zones[4].zone);
  CHECK(chorus_focus_zone_at(&host, &frame, 0, 1) == &focus_zones[2].zone);
}

}  // namespace
}  // namespace chorus::test
