#include "tests/support/rigs.hpp"

#include <fmt/core.h>

#include "chorus/core/error.hpp"
#include "chorus/hw/devices.hpp"
#include "group/internal/rig_spec.hpp"
#include "tests/support/files.hpp"

namespace chorus::test {

Rig rig_of(std::string_view text, const Changes& changes) {
  return Rig::parse(text, "rig.toml", builtin_devices(1), changes);
}

Rig data_rig(std::string_view name, const Changes& changes) {
  return Rig::load(data_path(fmt::format("rigs/{}.toml", name)), builtin_devices(1), changes);
}

std::string refusal_of(std::string_view text, const Changes& changes) {
  try {
    const Engine engine({rig_of(text, changes)});
    return {};
  } catch (const InputError& error) {
    return error.what();
  }
}

std::string warning_lines(const Rig& rig) { return fmt::format("{}", fmt::join(rig.warnings(), "\n")); }

std::string plain_rig(int cameras, Size frame) {
  std::string text = fmt::format("[defaults]\nsensor = 'imx477'\nsource = {{ type = 'sim', size = [{}, {}] }}\n",
                                 frame.width, frame.height);
  for (int camera = 0; camera < cameras; ++camera) {
    text += fmt::format("[[camera]]\nname = 'c{}'\n", camera);
  }
  return text;
}

std::string car_rig(Size frame) {
  return fmt::format(R"(
group.mode = "stitch"
group.surface = {{ type = "ground", x = [-5, 5], y = [-4, 4], vehicle = {{ x = [-2.3, 2.3], y = [-1, 1] }} }}
scene.start = 0.6
[defaults]
sensor = "imx290"
source.type = "sim"
lens = {{ model = "fisheye", size = [{0}, {1}], fov_deg = 165, fx = {2}, fy = {2} }}
[[camera]]
name = "front"
pose = {{ position = [2.2, 0, 1.2], ypr_deg = [0, 35, 0] }}
source.truth = {{ response = [1.1, 1.05, 0.95], vignetting = 0.2 }}
[[camera]]
name = "right"
pose = {{ position = [0.4, -0.9, 1.5], ypr_deg = [-90, 50, 0] }}
source.truth = {{ response = [0.95, 0.9, 1], vignetting = 0.3 }}
[[camera]]
name = "back"
pose = {{ position = [-2.2, 0, 1.3], ypr_deg = [180, 35, 0] }}
source.truth = {{ response = [1.15, 1.2, 1.1], vignetting = 0.25 }}
[[camera]]
name = "left"
pose = {{ position = [0.4, 0.9, 1.5], ypr_deg = [90, 50, 0] }}
source.truth = {{ response = [0.8, 0.85, 0.95], vignetting = 0.35 }}
)",
                     frame.width, frame.height, std::min(frame.width / 3.2, frame.height / 2.0));
}

std::string ring_rig(int cameras, Size frame) {
  const double fov_deg = 1.5 * 360 / cameras;
  const double focal_length = frame.width / radians(fov_deg);
  const double elevation_deg = 0.45 * fov_deg * frame.height / frame.width;
  std::string text = fmt::format(
      "group = {{ mode = 'stitch', surface = {{ type = 'sphere', elevation_deg = [-{0}, {0}] }} }}\n"
      "[defaults]\nsensor = 'imx477'\nsource.type = 'sim'\n"
      "lens = {{ model = 'fisheye', size = [{1}, {2}], fov_deg = 300, fx = {3}, fy = {3} }}\n",
      elevation_deg, frame.width, frame.height, focal_length);
  for (int camera = 0; camera < cameras; ++camera) {
    text += fmt::format(
        "[[camera]]\nname = 'c{}'\npose = {{ position = [0, 0, 2], ypr_deg = [{}, 0, 0] }}\n"
        "source.truth = {{ response = [{}, {}, 1], vignetting = 0.2 }}\n",
        camera, -360.0 * camera / cameras, 0.85 + 0.1 * (camera % 3), 0.9 + 0.2 * (camera % 2));
  }
  return text;
}

void start_all(Engine& engine, std::optional<std::int64_t> sets) {
  for (std::size_t group = 0; group < engine.group_count(); ++group) {
    engine.group(group).open();
    engine.group(group).prepare();
    engine.group(group).start(sets);
  }
}

std::vector<Trace> run(const Rig& rig, std::int64_t sets, const std::function<void(const FrameSet&)>& inspect) {
  Engine engine({rig}, {.keep_inputs = true});
  start_all(engine, sets);
  std::vector<Trace> traces;
  while (const auto set = engine.next_set()) {
    if (inspect) {
      inspect(*set);
    }
    traces.push_back({*set, measure_seam(*rig.spec().overlaps, shown_pictures_of(set->cameras))});
    for (CameraFrame& frame : traces.back().cameras) {
      frame.picture = frame.input = nullptr;
      frame.statistics = nullptr;
    }
  }
  return traces;
}

FrameSet last_set(const Rig& rig, std::int64_t sets) {
  Engine engine({rig}, {.keep_inputs = true});
  start_all(engine, sets);
  FrameSet last;
  while (auto set = engine.next_set()) {
    last = std::move(*set);
  }
  return last;
}

double total_ev(const CameraFrame& frame) { return std::log2(frame.exposure.total().count() * frame.digital_gain); }

}  // namespace chorus::test
