#include "group/src/life/group_body.hpp"

namespace chorus {
namespace {

// Each ISP may keep a thread busy with pixels, and so may each simulated sensor. Control needs one more.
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
  Body(std::span<const Rig> rigs, const EngineOptions& options)
      : queue(!options.realtime),
        runtime(options.realtime ? Runtime::Clock::real_time : Runtime::Clock::virtual_time, threads_for(rigs),
                options.threads, [this](std::exception_ptr failure) { queue.fail(std::move(failure)); }),
        isps(runtime, rigs, options) {}

  SetQueue queue;
  Runtime runtime;
  SharedIsps isps;
  std::vector<std::unique_ptr<Group>> groups;
};

Engine::Engine(std::vector<Rig> rigs, EngineOptions options) {
  options = suited_to(rigs, std::move(options));
  body_ = std::make_unique<Body>(rigs, options);
  std::size_t first_camera = 0;
  for (Rig& rig : rigs) {
    const EngineServices services{body_->runtime, body_->isps,          body_->queue,
                                  options,        body_->groups.size(), first_camera};
    first_camera += rig.cameras().size();
    body_->groups.push_back(std::make_unique<Group>(std::make_unique<Group::Body>(services, std::move(rig))));
  }
}

Engine::~Engine() = default;

std::size_t Engine::group_count() const { return body_->groups.size(); }
Group& Engine::group(std::size_t index) const { return *body_->groups.at(index); }

std::optional<FrameSet> Engine::next_set(std::optional<Duration> timeout) {
  SetQueue& queue = body_->queue;
  const Time now = body_->runtime.now();
  const Time limit = timeout && *timeout < Time::max() - now ? now + std::max(*timeout, Duration{}) : Time::max();
  // Another thread may take the set that woke this one.
  while (body_->runtime.wait_until([&] { return queue.ready(); }, limit)) {
    if (std::optional<FrameSet> set = queue.take(); set || queue.finished()) {
      return set;
    }
  }
  return std::nullopt;
}

int Engine::descriptor() const { return body_->queue.descriptor(); }

bool Engine::finished() const { return body_->queue.finished(); }

const std::vector<IspBudget>& Engine::budgets() const { return body_->isps.budgets(); }
const std::vector<GroupFlow>& Engine::flows() const { return body_->isps.flows(); }
IspUsage Engine::usage(std::size_t isp) const { return body_->isps.actor(isp).usage(); }

}  // namespace chorus
