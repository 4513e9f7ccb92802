#include <fmt/format.h>
#include <sys/utsname.h>

#include "apps/src/commands/rigs.hpp"
#include "apps/src/doctor/examination.hpp"
#include "apps/src/doctor/findings_text.hpp"
#include "chorus/core/error.hpp"
#include "core/internal/base/files.hpp"
#include "core/internal/base/text.hpp"
#include "hw/internal/survey.hpp"

namespace chorus {
namespace {

std::string rig_text(const std::filesystem::path& path) {
  constexpr std::uintmax_t most_bytes = 16 << 20;
  try {
    return read_file(path, most_bytes);
  } catch (const InputError& error) {
    return error.what();
  }
}

/// All that a bug report needs. It has neither the machine's name nor the rig's passwords.
void write_bug_report(const std::filesystem::path& path, const Arguments& arguments, const std::string& outcome) {
  utsname system{};
  uname(&system);
  write_file(
      path,
      hide_secrets(fmt::format(
          "chorus {} on {} {} {}\n\n== Findings\n{}\n== Rig\n{}\n== Changes to the rig\n{}\n\n== Devices\n{}",
          CHORUS_VERSION, system.sysname, system.release, system.machine, outcome, rig_text(arguments.operands[0]),
          fmt::join(arguments.all("set"), "\n"), survey_devices(real_kernel()))));
  fmt::print("Wrote {}, which can be attached to a bug report.\n", printable(path.string()));
}

void doctor(const Arguments& arguments) {
  // Long enough for a webcam to be taken over.
  constexpr std::int64_t usual_sets = 90;
  const std::int64_t sets = arguments.integer("frames", 3, 1'000'000).value_or(usual_sets);
  const std::filesystem::path report = arguments.text("report", "chorus-doctor.txt");
  if (std::error_code ignored; std::filesystem::equivalent(report, arguments.operands[0], ignored)) {
    throw InputError("--report names the rig itself");
  }
  std::optional<Rig> rig;
  Findings findings;
  try {
    findings = examine(rig.emplace(load_rigs(arguments).front()), sets);
  } catch (const InputError& error) {
    write_bug_report(report, arguments, fmt::format("{}\n", error.what()));
    throw;
  }
  const std::string text = findings_text(*rig, findings);
  fmt::print("{}", text);
  write_bug_report(report, arguments, fmt::format("{}\n{}", fmt::join(rig->warnings(), "\n"), text));
  if (std::ranges::any_of(findings.cameras, [](const CameraFindings& camera) { return !camera.failures.empty(); })) {
    throw Error("chorus: not all could be measured");
  }
}

}  // namespace

Command doctor_command() {
  return {"doctor",
          "RIG.toml",
          1,
          1,
          "Measures a rig's cameras and ISPs on a still scene, and says what to change.",
          {{"frames", "N", "The sets to stream; by default 90."},
           {"report", "FILE", "Where the report for a bug goes; by default chorus-doctor.txt."},
           set_option(),
           threads_option()},
          doctor};
}

}  // namespace chorus
