#include <fmt/format.h>

#include "apps/src/commands/command.hpp"
#include "apps/src/output/console.hpp"
#include "core/internal/base/files.hpp"
#include "core/internal/tuning/writer.hpp"

namespace chorus {
namespace {

void import_file(const Arguments& arguments) {
  const std::string& path = arguments.operands.front();
  const ImportedTuning tuning = parse_tuning(read_text(path), path);
  const std::string text = tuning_text(tuning);
  arguments.has("out") ? write_file(arguments.text("out"), text) : fmt::print("{}", text);
  for (const std::string& part : tuning.left_out) {
    log_warning("Not carried over: " + part);
  }
}

}  // namespace

Command import_command() {
  return {"import",
          "TUNING.json",
          1,
          1,
          "Converts Raspberry Pi's or Rockchip's tuning, and lists what it leaves out.",
          {{"out", "FILE", "Where to write the TOML; by default to standard output."}},
          import_file};
}

}  // namespace chorus
