#include <fmt/format.h>

#include "apps/src/commands/command.hpp"
#include "apps/src/output/app_files.hpp"
#include "chorus/core/error.hpp"
#include "core/internal/base/files.hpp"
#include "core/internal/base/text.hpp"
#include "hw/internal/survey.hpp"

namespace chorus {
namespace {

void init(const Arguments& arguments) {
  const std::filesystem::path path = arguments.operands.empty() ? "rig.toml" : arguments.operands.front();
  std::error_code ignored;
  if (std::filesystem::exists(std::filesystem::symlink_status(path, ignored))) {
    throw InputError(printable(path.string()) + ": exists, and is left as it is");
  }
  write_file(path, app_file("starter.toml"));
  fmt::print("Wrote {0}. Next: chorus run {0} --out out\n", printable(path.string()));
}

}  // namespace

Command init_command() {
  return {"init", "[RIG.toml]", 0, 1, "Writes a commented starter rig, by default rig.toml.", {}, init};
}

Command devices_command() {
  return {"devices",
          "",
          0,
          0,
          "Lists the attached V4L2 cameras, as a starter rig.",
          {},
          [](const Arguments& /*arguments*/) { fmt::print("{}", survey_devices(real_kernel())); }};
}

}  // namespace chorus
