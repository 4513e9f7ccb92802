#include "apps/src/commands/session.hpp"

#include <atomic>
#include <csignal>

#include <fmt/core.h>

#include "apps/src/output/console.hpp"
#include "apps/src/output/json.hpp"
#include "apps/src/output/tables.hpp"
#include "chorus/core/error.hpp"
#include "core/src/io/text.hpp"
#include "group/src/rig/rig_spec.hpp"

namespace chorus {
namespace {

std::atomic<bool> interrupted{false};

// A second Ctrl-C ends the program at once.
void catch_interrupts() {
  struct sigaction action {};
  action.sa_handler = [](int /*signal*/) { interrupted = true; };
  action.sa_flags = static_cast<int>(SA_RESETHAND | SA_RESTART);
  sigaction(SIGINT, &action, nullptr);
  sigaction(SIGTERM, &action, nullptr);
}

class Session {
 public:
  Session(std::vector<Rig> rigs, const SessionOptions& options)
      : options_(options),
        engine_(std::move(rigs), {.realtime = options.realtime, .keep_inputs = !options.folder.empty()}) {
    for (std::size_t index = 0; index < engine_.group_count(); ++index) {
      groups_.push_back(&engine_.group(index));
      groups_.back()->open();
      groups_.back()->prepare();
    }
    for (const Group* group : groups_) {
      const bool own_folder = groups_.size() > 1 && !options.folder.empty();
      outputs_.emplace_back(*group, own_folder ? options.folder / group->rig().name() : options.folder, options.save);
    }
  }

  void run() {
    Progress progress(options_.sets ? std::optional(*options_.sets * std::ssize(groups_)) : std::nullopt);
    for (Group* group : groups_) {
      group->start(options_.sets);
    }
    while (!engine_.finished()) {
      if (const std::optional<FrameSet> set = engine_.next_set(std::chrono::milliseconds(100))) {
        take(*set, progress);
      }
      if (interrupted) {
        stop();
      }
    }
  }

  void stop() {
    for (Group* group : groups_) {
      if (group->state() == Group::State::running) {
        group->stop();
      }
    }
  }

  std::array<Rendition, 2> finish() {
    std::array<Rendition, 2> renditions;
    for (GroupOutput& output : outputs_) {
      renditions = output.finish(engine_);
    }
    if (!options_.folder.empty()) {
      write_file(options_.folder / "trace.json", trace_json(engine_));
    }
    if (!options_.folder.empty() && groups_.size() > 1) {
      write_file(options_.folder / "summary.json", summary_json(engine_, groups_));
    }
    if (!options_.learned.empty()) {
      groups_.front()->save_learned(options_.learned);
    }
    print_closing_table();
    return renditions;
  }

 private:
  void take(const FrameSet& set, Progress& progress) {
    const Rig& rig = groups_[set.group]->rig();
    for (const Notice& notice : set.notices) {
      progress.clear();
      log_warning(fmt::format("{} at {:.2f} s: {} {}", printable(rig.name()), set.time.count(),
                              notice.camera ? "camera " + in_quotes(rig.cameras()[*notice.camera].name) : "the group",
                              notice.text));
    }
    outputs_[set.group].add(set);
    progress.advance();
  }

  void print_closing_table() const {
    for (std::size_t index = 0; index < groups_.size(); ++index) {
      const RigSpec& rig = groups_[index]->rig().spec();
      const GroupStatus status = groups_[index]->status();
      const auto& seam = outputs_[index].last_seam();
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
  std::vector<Group*> groups_;
  std::vector<GroupOutput> outputs_;
};

}  // namespace

std::array<Rendition, 2> run_session(std::vector<Rig> rigs, const SessionOptions& options) {
  catch_interrupts();
  Session session(std::move(rigs), options);
  std::string failure;
  try {
    session.run();
  } catch (const Error& error) {
    failure = error.what();
  }
  std::array<Rendition, 2> renditions;
  try {
    session.stop();
    renditions = session.finish();
  } catch (const Error& error) {
    failure += (failure.empty() ? "" : "\n") + std::string(error.what());
  }
  // Even a bad file is a failure, not a refusal, once the run has begun.
  if (!failure.empty()) {
    throw Error(failure);
  }
  return renditions;
}

}  // namespace chorus
