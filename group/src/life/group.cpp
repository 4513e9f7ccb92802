#include <fmt/format.h>

#include "chorus/core/error.hpp"
#include "core/internal/base/files.hpp"
#include "core/internal/base/text.hpp"
#include "group/src/life/group_body.hpp"

namespace chorus {
namespace {

std::string_view name_of(Group::State state) {
  constexpr std::array names{"closed", "open", "prepared", "running"};
  return names.at(static_cast<std::size_t>(state));
}

}  // namespace

std::unique_lock<std::mutex> Group::Body::enter(std::string_view call, std::initializer_list<State> allowed) {
  std::unique_lock lock(mutex);
  if (std::ranges::count(allowed, state.load()) == 0) {
    std::vector<std::string_view> names(allowed.size());
    std::ranges::transform(allowed, names.begin(), name_of);
    throw StateError(fmt::format("group {} is {}, and {}() needs it {}", in_quotes(rig.name()), name_of(state), call,
                                 fmt::join(names, " or ")));
  }
  return lock;
}

Group::Group(std::unique_ptr<Body> body) : body_(std::move(body)) {}
Group::~Group() = default;

const Rig& Group::rig() const { return body_->rig; }
Group::State Group::state() const { return body_->state; }

void Group::open() {
  const auto lock = body_->enter("open", {State::closed});
  const EngineServices& engine = body_->engine;
  const Plan& plan = engine.isps.plan();
  std::vector<CameraDevices> all;
  for (const RigCamera& camera : rig().spec().cameras) {
    CameraDevices devices{camera.source->open_sensor()};
    for (const FramePart& part : plan.placements[engine.first_camera + all.size()].parts) {
      devices.parts.push_back({part, &engine.isps.actor(part.isp), camera.source->open_isp(plan.isps[part.isp].name)});
    }
    if (engine.isps.flows()[engine.group].from_own_set) {
      devices.meter = camera.source->open_meter();
    }
    all.push_back(std::move(devices));
  }
  body_->devices = std::move(all);
  body_->state = State::open;
}

void Group::prepare() {
  const auto lock = body_->enter("prepare", {State::open});
  // The coordinator takes the devices. If its constructor throws they are gone, and the group is closed.
  body_->state = State::closed;
  body_->coordinator = std::make_unique<Coordinator>(body_->engine, body_->settings, std::exchange(body_->devices, {}));
  body_->state = State::prepared;
}

void Group::start(std::optional<std::int64_t> sets) {
  const auto lock = body_->enter("start", {State::prepared});
  body_->coordinator->start(sets);
  body_->state = State::running;
}

void Group::stop() {
  const auto lock = body_->enter("stop", {State::running});
  body_->coordinator->stop();
  body_->state = State::prepared;
}

void Group::close() {
  const auto lock = body_->enter("close", {State::open, State::prepared});
  body_->coordinator.reset();
  body_->devices.clear();
  body_->state = State::closed;
}

void Group::leave(std::string_view camera) {
  const auto lock = body_->enter("leave", {State::prepared, State::running});
  body_->coordinator->set_joined(rig().find_camera(camera), false);
}

void Group::join(std::string_view camera) {
  const auto lock = body_->enter("join", {State::prepared, State::running});
  body_->coordinator->set_joined(rig().find_camera(camera), true);
}

Rig Group::current_rig() const { return body_->settings.newest().rig; }

std::int64_t Group::Body::revise(const std::function<Rig(const Rig&)>& change) {
  const std::scoped_lock lock(mutex);
  const Revision revision = settings.update(change);
  if (coordinator) {
    coordinator->revise(revision);
  }
  return revision.number;
}

std::int64_t Group::apply(const Rig& rig) {
  return body_->revise([&](const Rig& /*current*/) { return rig; });
}

std::int64_t Group::set(std::span<const std::string> changes) {
  return body_->revise([&](const Rig& current) { return current.with(changes); });
}

std::int64_t Group::adjust(const ControlChanges& changes, std::string_view camera) {
  return body_->revise([&](const Rig& current) { return current.adjusted(changes, camera); });
}

std::optional<std::int64_t> Group::wait_for(std::int64_t revision) {
  const auto lock = body_->enter("wait_for", {State::running});
  return revision <= body_->settings.newest().number ? body_->coordinator->wait_for(revision) : std::nullopt;
}

GroupStatus Group::status() const {
  const auto lock = body_->enter("status", {State::prepared, State::running});
  return body_->coordinator->status();
}

void Group::save_learned(const std::filesystem::path& path) const {
  const auto lock = body_->enter("save_learned", {State::prepared, State::running});
  write_file(path, body_->coordinator->learned());
}

}  // namespace chorus
