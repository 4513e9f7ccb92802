#include "hw/src/framing/sensor_hub.hpp"

#include <algorithm>
#include <utility>

namespace chorus {
namespace {

// A set waits two periods for a frame, so a camera that starts later than this has missed the first sets anyway.
constexpr std::size_t most_opening_reports = 4;

// A camera whose actor is this far behind loses its frames' pixels, which bounds the buffers in use.
constexpr std::size_t most_waiting_frames = 8;

}  // namespace

SensorHub::SensorHub(const Source& source, std::size_t cameras)
    : cameras_(cameras), buffers_(source.info().format), sensor_(source.open_sensor()) {}

void SensorHub::join(SensorHost& camera, const StreamStart& start) {
  const std::scoped_lock changing(membership_);
  std::unique_lock lock(mutex_);
  Member& member = members_.emplace_back(Member{&camera});
  if (driver_ == nullptr) {
    driver_ = &camera;
    first_frame_ = start.first_frame;
    opening_.emplace();
    lock.unlock();
    // A camera that falls behind must not leave the driver without buffers for the others.
    StreamStart for_all = start;
    for_all.frames_held += static_cast<int>(most_waiting_frames);
    sensor_->start(*this, for_all);
    return;
  }
  if (opening_ && start.first_frame <= first_frame_) {
    for (const Report& report : *opening_) {
      enqueue(member, report);
    }
  }
  if (members_.size() == cameras_) {
    opening_.reset();
  }
}

void SensorHub::leave(SensorHost& camera) {
  const std::scoped_lock changing(membership_);
  std::unique_lock lock(mutex_);
  std::erase_if(members_, [&](const Member& member) { return member.host == &camera; });
  if (driver_ != &camera) {
    return;
  }
  if (!members_.empty()) {
    hand_over(*members_.front().host);
    return;
  }
  lock.unlock();
  sensor_->stop();
  lock.lock();
  driver_ = nullptr;
  opening_.reset();
  timers_.clear();
}

// The old driver's host drops the tasks that it was given. A watch is made and let go on its own host's actor.
void SensorHub::hand_over(SensorHost& driver) {
  for (const std::weak_ptr<Watch>& entry : watches_) {
    if (const std::shared_ptr<Watch> watch = entry.lock()) {
      watch->at_driver.reset();
    }
  }
  driver_ = &driver;
  driver.schedule({}, [this, &driver] { renew_watches(driver); });
  for (const auto& entry : timers_) {
    driver.schedule(entry.second.when, [this, id = entry.first] { run_timer(id); });
  }
}

Time SensorHub::now() const {
  const std::scoped_lock lock(mutex_);
  return driver_->now();
}

void SensorHub::schedule(Time when, std::function<void()> task) {
  const std::scoped_lock lock(mutex_);
  const std::uint64_t id = next_timer_++;
  timers_.emplace(id, Timer{when, std::move(task)});
  driver_->schedule(when, [this, id] { run_timer(id); });
}

void SensorHub::run_timer(std::uint64_t id) {
  std::unique_lock lock(mutex_);
  const auto timer = timers_.extract(id);
  lock.unlock();
  if (timer) {
    timer.mapped().task();
  }
}

std::shared_ptr<void> SensorHub::watch(int descriptor, std::function<void()> task) {
  const std::scoped_lock lock(mutex_);
  auto watch = std::make_shared<Watch>(Watch{descriptor, task, driver_->watch(descriptor, task)});
  std::erase_if(watches_, [](const std::weak_ptr<Watch>& entry) { return entry.expired(); });
  watches_.push_back(watch);
  return watch;
}

// What arrived while nobody watched is still there, and wakes the new watch.
void SensorHub::renew_watches(SensorHost& driver) {
  for (const std::weak_ptr<Watch>& entry : watches_) {
    if (const std::shared_ptr<Watch> watch = entry.lock(); watch && !watch->at_driver) {
      watch->at_driver = driver.watch(watch->descriptor, watch->task);
    }
  }
}

Registers SensorHub::on_restart() {
  broadcast(Restart{});
  return {};
}

void SensorHub::broadcast(const Report& report) {
  const std::scoped_lock lock(mutex_);
  for (Member& member : members_) {
    enqueue(member, report);
  }
  if (opening_ && opening_->size() < most_opening_reports) {
    opening_->push_back(report);
  } else {
    opening_.reset();
  }
}

// Tasks that are due at the same time may run in any order, so each takes the oldest report.
void SensorHub::enqueue(Member& member, Report report) {
  const auto has_pixels = [](const Report& waiting) {
    const Frame* frame = std::get_if<Frame>(&waiting);
    return frame != nullptr && frame->image;
  };
  if (has_pixels(report) &&
      std::cmp_greater_equal(std::ranges::count_if(member.reports, has_pixels), most_waiting_frames)) {
    std::get<Frame>(report).image.reset();
  }
  member.reports.push_back(std::move(report));
  member.host->schedule({}, [this, host = member.host] { deliver_next(*host); });
}

void SensorHub::deliver_next(SensorHost& camera) {
  std::unique_lock lock(mutex_);
  const auto member = std::ranges::find(members_, &camera, &Member::host);
  if (member == members_.end() || member->reports.empty()) {
    return;
  }
  Report report = std::move(member->reports.front());
  member->reports.pop_front();
  lock.unlock();
  if (Frame* frame = std::get_if<Frame>(&report)) {
    camera.on_frame(std::move(*frame));
  } else if (const EmptySlot* empty = std::get_if<EmptySlot>(&report)) {
    camera.on_empty_slot(empty->slot, empty->reason);
  } else if (std::string* notice = std::get_if<std::string>(&report)) {
    camera.notify(std::move(*notice));
  } else {
    static_cast<void>(camera.on_restart());
  }
}

}  // namespace chorus
