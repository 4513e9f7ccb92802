#include "apps/src/output/decision_log.hpp"

#include <algorithm>
#include <utility>

#include <fmt/core.h>

#include "apps/src/output/console.hpp"
#include "core/internal/base/text.hpp"

namespace chorus {
namespace {

// Twenty sets of the largest rig.
constexpr std::size_t most_queued_decisions = 8192;

Module module_of(LogTopic topic) {
  switch (topic) {
    case LogTopic::ae:
      return Module::ae;
    case LogTopic::awb:
      return Module::awb;
    case LogTopic::af:
      return Module::af;
    case LogTopic::policy:
      break;
  }
  return Module::policy;
}

bool is_topic_logged(LogTopic topic) { return is_logged(module_of(topic), Level::debug); }

std::string decision_line(const Rig& rig, const LogRecord& record) {
  const std::string camera = record.camera ? ", camera " + in_quotes(rig.cameras()[*record.camera].name) : "";
  return fmt::format("{}: {}, set {}{}: {}", to_string(record.topic), printable(rig.name()), record.set, camera,
                     printable(record.text));
}

}  // namespace

LogHook DecisionLog::hook() {
  if (std::ranges::none_of(std::array{LogTopic::ae, LogTopic::awb, LogTopic::af, LogTopic::policy}, is_topic_logged)) {
    return {};
  }
  return [this](const LogRecord& record) {
    if (!is_topic_logged(record.topic)) {
      return;
    }
    const std::scoped_lock lock(mutex_);
    if (records_.size() < most_queued_decisions) {
      records_.push_back(record);
    } else {
      ++lost_;
    }
  };
}

void DecisionLog::print(const Engine& engine) {
  std::unique_lock lock(mutex_);
  const std::vector<LogRecord> records = std::exchange(records_, {});
  const std::int64_t lost = std::exchange(lost_, 0);
  lock.unlock();
  for (const LogRecord& record : records) {
    log(module_of(record.topic), Level::debug, decision_line(engine.group(record.group).rig(), record));
  }
  if (lost > 0) {
    log(Module::output, Level::warning, fmt::format("the log falls behind, and has lost {} decisions", lost));
  }
}

}  // namespace chorus
