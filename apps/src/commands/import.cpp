#include <fmt/format.h>

#include "apps/src/align/imported_rig.hpp"
#include "apps/src/commands/command.hpp"
#include "apps/src/output/console.hpp"
#include "core/internal/base/files.hpp"
#include "core/internal/base/text.hpp"
#include "core/internal/tuning/writer.hpp"

namespace chorus {
namespace {

/// Nothing for a file that is not meant as tuning. One that is, and has a mistake, is refused as tuning.
std::optional<ImportedTuning> tuning_in(const std::filesystem::path& path) {
  const std::string text = read_text(path);
  try {
    return parse_tuning(text, path);
  } catch (const InputError&) {
    const auto mentions = [&](const char* key) { return text.find(key) != std::string::npos; };
    if (path.extension() == ".toml" ||
        (path.extension() == ".json" && text.find_first_not_of(" \t\n") == std::string::npos) ||
        mentions("algorithms") || mentions("rpi.") || mentions("main_scene")) {
      throw;
    }
    return std::nullopt;
  }
}

void import_files(const Arguments& arguments) {
  const std::filesystem::path out = arguments.text("out");
  const auto write = [&](const std::string& text) {
    arguments.has("out") ? write_file(out, text) : fmt::print("{}", text);
  };
  if (const auto tuning = arguments.operands.size() == 1 ? tuning_in(arguments.operands.front()) : std::nullopt) {
    write(tuning_text(*tuning));
    for (const std::string& part : tuning->left_out) {
      log_warning("Not carried over: " + part);
    }
    return;
  }
  for (const std::string& input : arguments.operands) {
    if (std::error_code ignored; std::filesystem::equivalent(out, input, ignored)) {
      throw InputError(printable(input) + ": is an input, and is never overwritten; name a new file");
    }
  }
  const ImportedRig rig = import_calibrations(arguments.operands, out.parent_path());
  write(rig.text);
  std::ranges::for_each(rig.warnings, log_warning);
}

}  // namespace

Command import_command() {
  return {"import",
          "FILE...",
          1,
          SIZE_MAX,
          "Turns calibration files into a rig, or converts Raspberry Pi's or Rockchip's tuning.",
          {{"out", "FILE", "Where to write the TOML; by default to standard output."}},
          import_files};
}

}  // namespace chorus
