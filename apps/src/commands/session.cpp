#include "apps/src/commands/session.hpp"

#include <deque>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "apps/src/commands/group_consumer.hpp"
#include "apps/src/commands/signals.hpp"
#include "apps/src/control/routes.hpp"
#include "apps/src/http/server.hpp"
#include "apps/src/output/app_files.hpp"
#include "apps/src/output/decision_log.hpp"
#include "apps/src/output/json.hpp"
#include "apps/src/output/tables.hpp"
#include "chorus/core/error.hpp"
#include "core/internal/base/files.hpp"
#include "core/internal/base/text.hpp"
#include "core/internal/settings/rig_description.hpp"

namespace chorus {
namespace {

// How long a signal may go unnoticed while no set comes.
constexpr std::chrono::milliseconds signal_poll_interval(100);

bool feeds_only_views(const Rig& rig) {
  const std::vector<SinkSpec>& sinks = rig.description()->sinks;
  return !sinks.empty() && std::ranges::none_of(sinks, [](const SinkSpec& sink) { return sink.camera.has_value(); });
}

EngineOptions engine_options_for(std::span<const Rig> rigs, const SessionOptions& options, LogHook log_hook) {
  EngineOptions engine;
  engine.realtime = options.realtime;
  // The report develops the inputs again without the group, and a recording stores them.
  engine.keep_inputs = !options.folder.empty() || !options.recording.empty();
  engine.native_buffers = true;
  engine.defer_correction = std::ranges::all_of(rigs, feeds_only_views);
  engine.log = std::move(log_hook);
  return engine;
}

class Session {
 public:
  /// Whatever can be refused is checked before anything is written.
  Session(const std::vector<Rig>& rigs, const SessionOptions& options)
      : options_(options), engine_(rigs, engine_options_for(rigs, options, decisions_.hook())) {
    for (std::size_t index = 0; index < engine_.group_count(); ++index) {
      Sinks::check(engine_.group(index).rig().description());
      engine_.group(index).open();
      engine_.group(index).prepare();
    }
    if (!options.recording.empty()) {
      Recorder::check_folder(options.recording);
    }
    if (!options.control.empty() || options.listen) {
      server_ = std::make_unique<Server>(options.control, options.listen);
    }
    for (std::size_t index = 0; index < engine_.group_count(); ++index) {
      add_consumer(engine_.group(index));
    }
  }

  /// Returns a message for each failure. The outputs are finished even after one.
  std::vector<std::string> run() {
    attempt([&] { take_sets(); });
    attempt([&] { stop(); });
    decisions_.print(engine_);
    finish_outputs();
    attempt([&] { print_closing_table(); });
    return failures_;
  }

 private:
  void attempt(const std::function<void()>& step) {
    try {
      step();
    } catch (const std::bad_alloc&) {
      failures_.emplace_back("out of memory; `chorus check` prints what a rig's buffers need");
    } catch (const std::exception& error) {
      failures_.emplace_back(error.what());
    }
  }

  /// With several groups, each has a folder of its own within the common one.
  [[nodiscard]] std::filesystem::path folder_of(const Group& group, const std::filesystem::path& common) const {
    return engine_.group_count() > 1 && !common.empty() ? common / group.rig().name() : common;
  }

  void add_consumer(Group& group) {
    GroupConsumer::Setup setup{folder_of(group, options_.folder), folder_of(group, options_.recording), options_.output,
                               server_ != nullptr, options_.threads};
    setup.output.when_behind = options_.realtime ? WhenBehind::drop : WhenBehind::wait;
    consumers_.emplace_back(group, setup);
  }

  void take_sets() {
    Progress progress(options_.sets ? std::optional(*options_.sets * std::ssize(consumers_)) : std::nullopt);
    for (const GroupConsumer& consumer : consumers_) {
      consumer.group().start(options_.sets);
    }
    if (server_) {
      serve();
    }
    while (!engine_.finished()) {
      std::optional<FrameSet> set = engine_.next_set(signal_poll_interval);
      decisions_.print(engine_);
      if (set) {
        GroupConsumer& consumer = consumers_[set->group];
        consumer.take(std::move(*set));
        progress.advance();
      }
      if (take_reload_request()) {
        reload();
      }
      if (stop_requested()) {
        stop();
      }
    }
  }

  void serve() {
    std::vector<GroupMonitor*> monitors;
    for (const GroupConsumer& consumer : consumers_) {
      monitors.push_back(consumer.monitor());
    }
    routes_ = std::make_unique<Routes>(engine_, monitors);
    if (options_.listen) {
      log(Module::control, Level::info, "The dashboard is at " + server_->url());
    }
    server_->serve([this](const Request& request) { return routes_->answer(request); }, dashboard_page());
  }

  void reload() {
    const auto lock = routes_ ? routes_->lock_settings() : std::unique_lock<std::mutex>();
    for (const GroupConsumer& consumer : consumers_) {
      Group& group = consumer.group();
      const std::string name = in_quotes(group.rig().name());
      try {
        const std::int64_t revision = group.apply(group.current_rig().reloaded());
        log(Module::control, Level::info, fmt::format("group {} is reloaded, as revision {}", name, revision));
      } catch (const InputError& error) {
        log(Module::control, Level::error, fmt::format("{}\ngroup {} keeps its settings", error.what(), name));
      }
    }
  }

  void stop() {
    server_.reset();
    for (const GroupConsumer& consumer : consumers_) {
      if (consumer.group().state() == Group::State::running) {
        consumer.group().stop();
      }
    }
  }

  void finish_outputs() {
    for (GroupConsumer& consumer : consumers_) {
      attempt([&] { consumer.finish_folder(engine_); });
    }
    if (!options_.folder.empty()) {
      write_common_files();
    }
    if (!options_.learned.empty()) {
      attempt([&] { engine_.group().save_learned(options_.learned); });
    }
    // Streams come last, because a blocked sink is waited for.
    for (GroupConsumer& consumer : consumers_) {
      attempt([&] { consumer.finish_streams(); });
      std::ranges::copy(consumer.failures(), std::back_inserter(failures_));
    }
  }

  void write_common_files() {
    std::vector<const Group*> groups;
    for (const GroupConsumer& consumer : consumers_) {
      groups.push_back(&consumer.group());
    }
    ClosingFiles files;
    files.write(options_.folder / "trace.json", [&] { return trace_json(engine_); });
    if (groups.size() > 1) {
      files.write(options_.folder / "summary.json", [&] { return text_of(summary_json(engine_, groups), 2); });
    }
    for (const OutputNotice& notice : files.finish()) {
      failures_.push_back(notice.text);
    }
  }

  void print_closing_table() const {
    for (const GroupConsumer& consumer : consumers_) {
      const Rig rig = consumer.group().current_rig();
      const GroupStatus status = consumer.group().status();
      const std::optional<Seam> seam = consumer.last_seam();
      fmt::print("group {}: {} sets in {} mode{}\n{}", in_quotes(rig.name()), status.sets, mode_of(rig),
                 seam ? fmt::format(", median seam {:.2f}", seam->median) : "", aligned(frames_table(rig, status)));
    }
    for (std::size_t isp = 0; isp < engine_.budgets().size(); ++isp) {
      fmt::print("isp {}: {}\n", in_quotes(engine_.budgets()[isp].name), describe(engine_.usage(isp)));
    }
    if (!options_.folder.empty()) {
      fmt::print("Outputs are in {}; open report.html.\n", printable(options_.folder.string()));
    }
    // Failures follow on standard error, and must not land in the middle of the table.
    if (std::fflush(stdout) != 0) {
      throw write_error("standard output");
    }
  }

  SessionOptions options_;
  DecisionLog decisions_;
  Engine engine_;
  std::deque<GroupConsumer> consumers_;
  std::unique_ptr<Routes> routes_;
  std::unique_ptr<Server> server_;
  std::vector<std::string> failures_;
};

}  // namespace

void run_session(const std::vector<Rig>& rigs, const SessionOptions& options) {
  catch_signals();
  const std::vector<std::string> failures = Session(rigs, options).run();
  // Once the run has begun, even a bad input file is a failure and not a refusal.
  if (!failures.empty()) {
    throw Error(fmt::format("{}", fmt::join(failures, "\n")));
  }
}

}  // namespace chorus
