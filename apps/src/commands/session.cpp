#include "apps/src/commands/session.hpp"

#include <atomic>
#include <csignal>
#include <deque>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "apps/src/control/routes.hpp"
#include "apps/src/http/server.hpp"
#include "apps/src/output/app_files.hpp"
#include "apps/src/output/console.hpp"
#include "apps/src/output/json.hpp"
#include "apps/src/output/recorder.hpp"
#include "apps/src/output/sinks.hpp"
#include "apps/src/output/tables.hpp"
#include "chorus/core/error.hpp"
#include "core/internal/base/text.hpp"
#include "group/internal/rig_spec.hpp"

namespace chorus {
namespace {

std::atomic<bool> interrupted{false};
std::atomic<bool> reload_wanted{false};

void catch_signals() {
  const auto handle = [](int number, void (*handler)(int), unsigned flags) {
    struct sigaction action {};
    action.sa_handler = handler;
    action.sa_flags = static_cast<int>(flags | SA_RESTART);
    sigaction(number, &action, nullptr);
  };
  // A second Ctrl-C ends the program at once.
  handle(
      SIGINT, [](int /*number*/) { interrupted = true; }, SA_RESETHAND);
  handle(
      SIGTERM, [](int /*number*/) { interrupted = true; }, 0);
  handle(
      SIGHUP, [](int /*number*/) { reload_wanted = true; }, 0);
  // These become failed writes, which are reported.
  handle(SIGPIPE, SIG_IGN, 0);
  handle(SIGXFSZ, SIG_IGN, 0);
}

/// All that takes one group's sets.
struct Consumer {
  Consumer(Group& of, std::filesystem::path in) : group(of), folder(std::move(in)), sinks(of.rig(), folder) {}

  Group& group;
  std::filesystem::path folder;
  Sinks sinks;
  std::shared_ptr<const StitchedView> view;
  std::unique_ptr<Recorder> recorder;
  std::unique_ptr<GroupOutput> output;
  std::unique_ptr<GroupMonitor> monitor;
};

class Session {
 public:
  /// All that can be refused is, before anything is written.
  Session(std::vector<Rig> rigs, const SessionOptions& options)
      : options_(options),
        engine_(std::move(rigs),
                {.realtime = options.realtime, .keep_inputs = !options.folder.empty() || !options.recording.empty()}) {
    for (std::size_t index = 0; index < engine_.group_count(); ++index) {
      Group& group = engine_.group(index);
      consumers_.emplace_back(group, folder_of(group, options.folder));
      group.open();
      group.prepare();
    }
    if (!options.recording.empty()) {
      Recorder::check_unused(options.recording);
    }
    if (!options.control.empty() || options.listen) {
      server_ = std::make_unique<Server>(options.control, options.listen);
    }
    for (Consumer& consumer : consumers_) {
      equip(consumer);
    }
  }

  void run() {
    Progress progress(options_.sets ? std::optional(*options_.sets * std::ssize(consumers_)) : std::nullopt);
    for (Consumer& consumer : consumers_) {
      consumer.group.start(options_.sets);
    }
    if (server_) {
      serve();
    }
    while (!engine_.finished()) {
      if (const std::optional<FrameSet> set = engine_.next_set(std::chrono::milliseconds(100))) {
        take(*set, progress);
      }
      if (reload_wanted.exchange(false)) {
        reload();
      }
      if (interrupted) {
        stop();
      }
    }
  }

  void stop() {
    server_.reset();
    for (Consumer& consumer : consumers_) {
      if (consumer.group.state() == Group::State::running) {
        consumer.group.stop();
      }
    }
  }

  /// One output that fails does not keep the others from being finished.
  std::array<Rendition, 2> finish() {
    std::array<Rendition, 2> renditions;
    std::vector<const Group*> groups;
    for (Consumer& consumer : consumers_) {
      attempt([&] { consumer.sinks.finish(); });
      attempt([&] { renditions = consumer.output->finish(engine_, consumer.view.get()); });
      groups.push_back(&consumer.group);
    }
    if (!options_.folder.empty()) {
      attempt([&] { write_file(options_.folder / "trace.json", trace_json(engine_)); });
    }
    if (!options_.folder.empty() && groups.size() > 1) {
      attempt([&] { write_file(options_.folder / "summary.json", text_of(summary_json(engine_, groups), 2)); });
    }
    if (!options_.learned.empty()) {
      attempt([&] { groups.front()->save_learned(options_.learned); });
    }
    print_closing_table();
    return renditions;
  }

  void attempt(const std::function<void()>& step) {
    try {
      step();
    } catch (const Error& error) {
      failures.emplace_back(error.what());
    }
  }

  std::vector<std::string> failures;

 private:
  [[nodiscard]] std::filesystem::path folder_of(const Group& group, const std::filesystem::path& common) const {
    return engine_.group_count() > 1 && !common.empty() ? common / group.rig().name() : common;
  }

  void equip(Consumer& consumer) {
    const Rig& rig = consumer.group.rig();
    if (server_ || !consumer.folder.empty() ||
        std::ranges::any_of(rig.spec().sinks, [](const SinkSpec& sink) { return !sink.camera; })) {
      consumer.view = std::make_shared<const StitchedView>(rig);
    }
    if (!options_.recording.empty()) {
      consumer.recorder = std::make_unique<Recorder>(rig, folder_of(consumer.group, options_.recording));
    }
    consumer.output = std::make_unique<GroupOutput>(consumer.group, consumer.folder, options_.save);
    if (server_) {
      consumer.monitor = std::make_unique<GroupMonitor>(consumer.group, consumer.view, consumer.folder);
    }
  }

  void serve() {
    std::vector<GroupMonitor*> monitors;
    for (Consumer& consumer : consumers_) {
      monitors.push_back(consumer.monitor.get());
    }
    routes_ = std::make_unique<Routes>(engine_, monitors);
    if (options_.listen) {
      log(Module::control, Level::info, "The dashboard is at " + server_->url());
    }
    server_->serve([this](const Request& request) { return routes_->answer(request); }, dashboard_page());
  }

  void reload() {
    const auto lock = routes_ ? routes_->hold() : std::unique_lock<std::mutex>();
    for (Consumer& consumer : consumers_) {
      Group& group = consumer.group;
      const std::string name = in_quotes(group.rig().name());
      try {
        log(Module::control, Level::info,
            fmt::format("group {} is reloaded, as revision {}", name, group.apply(group.current_rig().reloaded())));
      } catch (const InputError& error) {
        log(Module::control, Level::error, fmt::format("{}\ngroup {} keeps its settings", error.what(), name));
      }
    }
  }

  void take(const FrameSet& set, Progress& progress) {
    Consumer& consumer = consumers_[set.group];
    const Rig& rig = consumer.group.rig();
    for (const Notice& notice : set.notices) {
      progress.clear();
      log(Module::camera, Level::warning,
          fmt::format("{} at {:.2f} s: {} {}", printable(rig.name()), set.time.count(),
                      notice.camera ? "camera " + in_quotes(rig.cameras()[*notice.camera].name) : "the group",
                      notice.text));
    }
    const std::optional<Seam> seam = measure_seam(*rig.spec().overlaps, pictures_of(set.cameras));
    if (is_logged(Module::set, Level::debug)) {
      log(Module::set, Level::debug, set_json(rig, set, seam).dump(-1, ' ', true, Json::error_handler_t::replace));
    }
    if (consumer.monitor) {
      consumer.monitor->publish(set, seam);
    }
    consumer.output->add(set, seam);
    if (consumer.recorder) {
      consumer.recorder->add(set);
    }
    consumer.sinks.add(set, consumer.view.get(), !options_.realtime);
    progress.advance();
  }

  void print_closing_table() const {
    for (const Consumer& consumer : consumers_) {
      const Rig current = consumer.group.current_rig();
      const RigSpec& rig = current.spec();
      const GroupStatus status = consumer.group.status();
      const auto& seam = consumer.output->last_seam();
      fmt::print("group {}: {} sets in {} mode{}\n{}", in_quotes(rig.name), status.sets, to_string(rig.mode),
                 seam ? fmt::format(", median seam {:.2f}", seam->median) : "",
                 aligned(frames_table(rig.names, status)));
    }
    for (std::size_t isp = 0; isp < engine_.budgets().size(); ++isp) {
      fmt::print("isp {}: {}\n", in_quotes(engine_.budgets()[isp].name), describe(engine_.usage(isp)));
    }
    if (!options_.folder.empty()) {
      fmt::print("Outputs are in {}; open report.html.\n", printable(options_.folder.string()));
    }
  }

  SessionOptions options_;
  Engine engine_;
  std::deque<Consumer> consumers_;
  std::unique_ptr<Routes> routes_;
  std::unique_ptr<Server> server_;
};

}  // namespace

std::array<Rendition, 2> run_session(std::vector<Rig> rigs, const SessionOptions& options) {
  catch_signals();
  Session session(std::move(rigs), options);
  session.attempt([&] { session.run(); });
  session.attempt([&] { session.stop(); });
  std::array<Rendition, 2> renditions = session.finish();
  // Even a bad file is a failure, not a refusal, once the run has begun.
  if (!session.failures.empty()) {
    throw Error(fmt::format("{}", fmt::join(session.failures, "\n")));
  }
  return renditions;
}

}  // namespace chorus
