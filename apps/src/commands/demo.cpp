#include "apps/src/commands/live_options.hpp"
#include "apps/src/commands/rigs.hpp"
#include "apps/src/commands/session.hpp"
#include "apps/src/output/app_files.hpp"
#include "chorus/hw/pictures.hpp"

namespace chorus {
namespace {

void demo(const Arguments& arguments) {
  constexpr std::int64_t sets_in_the_drive = 120;
  SessionOptions options{arguments.integer("frames", 1, 1'000'000), arguments.text("out", "chorus-demo")};
  read_live_options(arguments, options);
  std::vector<std::string> changes = arguments.all("set");
  if (arguments.has("live") || options.realtime) {
    // Tracing a moving street takes more than the real clock leaves, so the car stands.
    changes.insert(changes.begin(), {"scene.drive=false", "scene.start=0.6", "group.fps=15"});
    options.realtime = true;
    options.listen = options.listen || !arguments.has("live") ? options.listen : ListenAddress{.port = 8420};
  } else {
    options.sets = options.sets.value_or(sets_in_the_drive);
  }
  const Rig rig = Rig::parse(app_file("demo.toml"), "demo.toml", devices_for(arguments), changes);
  Pictures views;
  for (Rendition& rendition : run_session({rig}, options)) {
    views.push_back(std::make_shared<const Image>(std::move(rendition.view)));
  }
  write_png(options.folder / "before-after.png", tiled(views, 2, views.front()->size()));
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
