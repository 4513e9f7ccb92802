#include "apps/src/commands/live_options.hpp"
#include "apps/src/commands/rigs.hpp"
#include "apps/src/commands/session.hpp"
#include "apps/src/output/app_files.hpp"
#include "apps/src/output/console.hpp"

namespace chorus {
namespace {

constexpr std::int64_t sets_in_the_drive = 120;
constexpr std::int64_t most_demo_sets = 1'000'000;
constexpr int demo_port = 8420;

void demo(const Arguments& arguments) {
  SessionOptions options;
  options.sets = arguments.integer("frames", 1, most_demo_sets);
  options.folder = arguments.text("out", "chorus-demo");
  options.threads = threads_of(arguments);
  options.output.before_after = true;
  read_live_options(arguments, options);
  if (arguments.has("live") && !options.listen) {
    options.listen = ListenAddress{.port = demo_port};
  }
  options.realtime = options.realtime || arguments.has("live");

  std::vector<std::string> changes = arguments.all("set");
  if (options.realtime) {
    // Rendering a moving street is too slow for the real clock, so the car stands.
    changes.insert(changes.begin(), {"scene.drive=false", "scene.start=0.6", "group.fps=15"});
  } else {
    options.sets = options.sets.value_or(sets_in_the_drive);
  }
  const Rig rig = Rig::parse(app_file("demo.toml"), "demo.toml", devices_for(arguments), changes);
  std::ranges::for_each(rig.warnings(), log_warning);
  run_session({rig}, options);
}

}  // namespace

Command demo_command() {
  return {"demo",
          "",
          0,
          0,
          "Drives a simulated car from the sun into a lamp-lit car park.",
          with_live_options({{"out", "DIR", "Where to write the pictures and the report; by default chorus-demo."},
                             {"frames", "N", "Ends the drive early, or stays longer. It takes 120 sets."},
                             {"live", "", "Parks the car, and serves the dashboard on port 8420 until Ctrl-C."},
                             set_option(),
                             threads_option()}),
          demo};
}

}  // namespace chorus
