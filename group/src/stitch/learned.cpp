#include "group/internal/learned.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "core/internal/base/text.hpp"
#include "core/internal/settings/toml.hpp"

namespace chorus {
namespace {

constexpr Range gain_range{1e-3, 1e3};

std::string list_of(Rgb gain) { return fmt::format("[{:.5f}, {:.5f}, {:.5f}]", gain.r, gain.g, gain.b); }

Correction read_correction(Section& section) {
  Correction correction;
  section.rgb({"gain", "The plain gain on red, green and blue.", true}, correction.gain, gain_range);
  GainMesh mesh;
  std::vector<std::vector<double>> rows;
  section.size({"nodes", "The size of the mesh."}, mesh.nodes, {2, 65});
  section.rows({"mesh", "The gains of its nodes, row by row."}, rows, {4, 65 * 65}, {3, 3}, gain_range);
  if (section.sound() && rows.size() != mesh.nodes.area()) {
    section.refuse("mesh", "must have one row for each of `nodes`");
  } else if (!rows.empty()) {
    for (const auto& row : rows) {
      mesh.gains.push_back(Rgb::of(row[0], row[1], row[2]));
    }
    correction.mesh = std::make_shared<const GainMesh>(std::move(mesh));
  }
  return correction;
}

}  // namespace

std::string learned_text(std::span<const std::string> names, std::span<const Correction> corrections) {
  std::string text =
      "# What Chorus has learned of a rig's cameras. Name this file in `group.stitch.learned`.\nversion = 1\n";
  for (std::size_t camera = 0; camera < names.size(); ++camera) {
    const Correction& correction = corrections[camera];
    text += fmt::format("\n[[camera]]\nname = {}\ngain = {}\n", toml_text(names[camera]), list_of(correction.gain));
    if (const GainMesh* mesh = correction.mesh.get()) {
      text += fmt::format("nodes = [{}, {}]\nmesh = [", mesh->nodes.width, mesh->nodes.height);
      for (std::size_t node = 0; node < mesh->gains.size(); ++node) {
        text += (node % 4 == 0 ? "\n  " : " ") + list_of(mesh->gains[node]) + ",";
      }
      text += "\n]\n";
    }
  }
  return text;
}

void read_learned(Section& file, std::span<const std::string> names, std::vector<Correction>& corrections) {
  read_version(file, 1);
  corrections.assign(names.size(), {});
  file.tables({"camera", "One for each camera.", true}, 1024, [&](Section& section) {
    std::string name;
    const bool named = section.text({"name", "As in the rig.", true}, name);
    const Correction correction = read_correction(section);
    if (const auto found = std::ranges::find(names, name); found != names.end()) {
      corrections[static_cast<std::size_t>(found - names.begin())] = correction;
    } else if (named) {
      section.refuse("name", "names no camera of the rig" + did_you_mean(name, names));
    }
  });
}

}  // namespace chorus
