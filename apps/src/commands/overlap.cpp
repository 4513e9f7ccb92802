#include <fmt/core.h>

#include "apps/src/commands/rigs.hpp"
#include "apps/src/output/console.hpp"
#include "apps/src/output/tables.hpp"
#include "chorus/core/error.hpp"
#include "chorus/hw/pictures.hpp"
#include "core/internal/base/files.hpp"
#include "core/internal/base/text.hpp"
#include "group/internal/rig_spec.hpp"
#include "hw/internal/coverage.hpp"

namespace chorus {
namespace {

OverlapMap overlap_map_of(const RigSpec& rig) {
  if (rig.overlap_map) {
    return *rig.overlap_map;
  }
  return rig.surface ? draw_overlap_map(*rig.surface, rig.fields_of_view) : draw_overlap_map(*rig.overlaps);
}

void overlap(const Arguments& arguments) {
  const Rig loaded = load_rigs(arguments).front();
  const RigSpec& rig = loaded.spec();
  if (!rig.surface && rig.overlaps->empty()) {
    throw InputError(rig.label +
                     ": has no overlaps to draw: give group.surface, [[group.overlap]] or group.overlap_map");
  }
  Table table{{"camera", "overlaps", "patches"}};
  for (const Overlap& shared : *rig.overlaps) {
    table.push_back(
        {rig.names[shared.cameras[0]], rig.names[shared.cameras[1]], std::to_string(shared.patches.size())});
  }
  fmt::print("{}", aligned(table));

  const std::filesystem::path folder = arguments.text("out", ".");
  const auto announced = [&](const char* name) {
    fmt::print("Writing {}\n", printable((folder / name).string()));
    return folder / name;
  };
  make_folder(folder);
  write_png(announced("patches.png"), draw_patches(rig));
  if (rig.surface) {
    write_png(announced("overlap.png"), draw_coverage(*rig.surface, rig.fields_of_view));
  }
  if (rig.names.size() > OverlapMap::most_cameras) {
    log_warning(fmt::format("No map is written: Rockchip's holds at most {} cameras.", OverlapMap::most_cameras));
  } else {
    write_file(announced("overlap.bin"), serialise(overlap_map_of(rig)));
  }
}

}  // namespace

Command overlap_command() {
  return {"overlap",
          "RIG.toml",
          1,
          1,
          "Draws who sees what, and exports Rockchip's overlap map.",
          {{"out", "DIR", "Where to write; by default here."}, set_option()},
          overlap};
}

}  // namespace chorus
