#include "apps/src/commands/live_options.hpp"
#include "apps/src/commands/rigs.hpp"
#include "apps/src/commands/session.hpp"
#include "chorus/core/error.hpp"
#include "core/internal/base/text.hpp"
#include "group/internal/rig_spec.hpp"

namespace chorus {
namespace {

Save save_of(const std::string& word) {
  const std::map<std::string, Save> choices{{"last", Save::last}, {"all", Save::all}, {"none", Save::none}};
  const auto found = choices.find(lower_case(word));
  if (found == choices.end()) {
    throw InputError("--save " + printable(word) + " must be one of: last, all, none");
  }
  return found->second;
}

/// The length of the longest sequence or recording. Stills and simulations have none.
std::int64_t default_set_count(std::span<const Rig> rigs) {
  // Three seconds at 30 fps, in which everything settles.
  constexpr std::int64_t sets_for_stills = 90;
  std::int64_t longest = 0;
  for (const Rig& rig : rigs) {
    longest = std::max(longest, longest_footage(rig.spec()));
  }
  return longest > 1 ? longest : sets_for_stills;
}

SessionOptions session_options_of(const Arguments& arguments) {
  // A thousand years at 30 fps.
  constexpr std::int64_t most_sets = 1'000'000'000'000;
  SessionOptions options;
  options.sets = arguments.integer("frames", 1, most_sets);
  options.folder = arguments.text("out");
  options.output.save = save_of(arguments.text("save", "last"));
  options.realtime = arguments.has("realtime");
  options.threads = threads_of(arguments);
  options.learned = arguments.text("save-learned");
  options.recording = arguments.text("record");
  read_live_options(arguments, options);
  return options;
}

void run(const Arguments& arguments) {
  SessionOptions options = session_options_of(arguments);
  const std::vector<Rig> rigs = load_rigs(arguments);
  for (const Rig& rig : rigs) {
    options.realtime = options.realtime || std::ranges::any_of(rig.cameras(), &CameraInfo::live);
  }
  if (!options.learned.empty() && (rigs.size() > 1 || rigs.front().spec().mode != GroupMode::stitch)) {
    throw InputError("--save-learned needs a single rig with mode = \"stitch\"");
  }
  if (!options.sets && !options.realtime) {
    options.sets = default_set_count(rigs);
  }
  run_session(rigs, options);
}

}  // namespace

Command run_command() {
  return {"run",
          "RIG.toml...",
          1,
          SIZE_MAX,
          "Runs one group, or several that share ISPs.",
          with_live_options(
              {{"frames", "N", "Sets to run. By default the longest sequence, or 90; on the real clock, until Ctrl-C."},
               {"out", "DIR", "Where to write pictures, logs and the report. By default nowhere."},
               {"save", "last|all|none", "Which pictures to write; by default the last. All are processed regardless."},
               set_option(),
               {"realtime", "", "Runs on the real clock, not as fast as the CPU allows."},
               threads_option(),
               {"save-learned", "FILE", "Writes the lasting corrections, for group.stitch.learned."},
               {"record", "DIR", "Stores the frames in a new folder, with a rig.toml that replays them."}}),
          run};
}

}  // namespace chorus
