#include "apps/src/commands/app_files.hpp"
#include "apps/src/commands/rigs.hpp"
#include "apps/src/commands/session.hpp"
#include "chorus/hw/pictures.hpp"

namespace chorus {
namespace {

void demo(const Arguments& arguments) {
  constexpr std::int64_t sets_in_the_drive = 120;
  const SessionOptions options{arguments.integer("frames", 1, 1'000'000).value_or(sets_in_the_drive),
                               arguments.text("out", "chorus-demo")};
  const Rig rig = Rig::parse(app_file("demo.toml"), "demo.toml", devices_for(arguments), arguments.all("set"));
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
          {{"out", "DIR", "Where to write the pictures and the report; by default chorus-demo."},
           {"frames", "N", "Ends the drive early, or stays longer. It takes 120 sets."},
           set_option(),
           threads_option()},
          demo};
}

}  // namespace chorus
