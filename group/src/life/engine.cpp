#include "group/src/life/group_body.hpp"

namespace chorus {
namespace {

// Each ISP may keep a thread busy with pixels, and so may each simulated sensor. Control must still find one.
int threads_for(std::span<const Rig> rigs) {
  constexpr std::size_t most = 16;
  std::size_t threads = 2;
  for (const Rig& rig : rigs) {
    threads += std::max<std::size_t>(1, rig.spec().isps.size());
  }
  return static_cast<int>(std::min(threads, most));
}

EngineOptions suited_to(std::span<const Rig> rigs, EngineOptions options) {
  for (const Rig& rig : rigs) {
    options.realtime = options.realtime || std::ranges::any_of(rig.cameras(), &CameraInfo::live);
  }
  return options;
}

}  // namespace

struct Engine::Body {
  Body(std::span<const Rig> rigs, EngineOptions options)
      : runtime(options.realtime ? Runtime::Clock::real_time : Runtime::Clock::virtual_time, threads_for(rigs)),
        isps(runtime, rigs, options.keep_inputs) {}

  Runtime runtime;
  SharedIsps isps;
  SetQueue sets_out;
  std::vector<std::unique_ptr<Group>> groups;
};

Engine::Engine(std::vector<Rig> rigs, EngineOptions options) {
  options = suited_to(rigs, options);
  body_ = std::make_unique<Body>(rigs, options);
  std::size_t first_camera = 0;
  for (Rig& rig : rigs) {
    const GroupHome home{body_->runtime, body_->isps, body_->sets_out, options, body_->groups.size(), first_camera};
    first_camera += rig.cameras().size();
    body_->groups.push_back(std::make_unique<Group>(std::make_unique<Group::Body>(home, std::move(rig))));
  }
}

Engine::~Engine() = default;

std::size_t Engine::group_count() const { return body_->groups.size(); }
Group& Engine::group(std::size_t index) const { return *body_->groups.at(index); }

std::optional<FrameSet> Engine::next_set(std::optional<Duration> timeout) {
  SetQueue& sets_out = body_->sets_out;
  const Time limit = timeout ? body_->runtime.now() + *timeout : Time::max();
  while (body_->runtime.wait_until([&] { return sets_out.ready() || sets_out.finished(); }, limit)) {
    if (std::optional<FrameSet> set = sets_out.take(); set || sets_out.finished()) {
      return set;
    }
  }
  return std::nullopt;
}

bool Engine::finished() const { return body_->sets_out.finished(); }
const std::vector<IspBudget>& Engine::budgets() const { return body_->isps.budgets(); }
IspUsage Engine::usage(std::size_t isp) const { return body_->isps.actor(isp).usage(); }

}  // namespace chorus
