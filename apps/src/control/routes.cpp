#include "apps/src/control/routes.hpp"

#include <charconv>
#include <map>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "apps/src/control/documents.hpp"
#include "apps/src/control/metrics.hpp"
#include "apps/src/control/point_routes.hpp"
#include "apps/src/output/app_files.hpp"
#include "apps/src/output/console.hpp"
#include "chorus/hw/pictures.hpp"
#include "core/internal/base/text.hpp"
#include "core/internal/settings/toml.hpp"
#include "group/internal/revise.hpp"
#include "hw/internal/codecs.hpp"

namespace chorus {
namespace {

std::string percent_decoded(std::string_view text) {
  std::string plain;
  for (std::size_t at = 0; at < text.size(); ++at) {
    std::uint8_t byte = 0;
    if (text[at] == '%' && at + 2 < text.size() &&
        std::from_chars(&text[at + 1], &text[at + 1] + 2, byte, 16).ptr == &text[at + 1] + 2) {
      plain += static_cast<char>(byte);
      at += 2;
    } else {
      plain += text[at] == '+' ? ' ' : text[at];
    }
  }
  return plain;
}

Response as_json(const Json& json) { return {200, text_of(json)}; }

Response as_jpeg(const Image& picture) {
  constexpr int quality = 85;
  return {200, encode_jpeg(picture, quality), "image/jpeg"};
}

Image full_picture(const GroupMonitor& monitor, std::size_t camera) {
  const std::shared_ptr<const Image> picture = monitor.pictures()[camera];
  return picture ? to_rgb(*picture)
                 : Image({PixelLayout::rgb, monitor.group().rig().spec().cameras[camera].picture.size});
}

}  // namespace

/// A request's path, and its arguments from the query and the body.
class Routes::Call {
 public:
  explicit Call(const Request& request) : path(request.target.substr(0, request.target.find('?'))) {
    if (!request.body.empty()) {
      const auto shallow = [](int depth, Json::parse_event_t /*event*/, Json& /*value*/) {
        return depth <= 2 ? true : throw InputError("the body is nested too deep");
      };
      arguments_ = Json::parse(request.body, shallow, false);
    }
    if (!arguments_.is_object()) {
      throw InputError("the body must be a JSON object");
    }
    for (std::string_view query = std::string_view(request.target).substr(path.size()); !query.empty();) {
      const std::string_view pair = query.substr(1, query.find('&', 1) - 1);
      arguments_[percent_decoded(pair.substr(0, pair.find('=')))] = percent_decoded(pair.substr(pair.find('=') + 1));
      query.remove_prefix(pair.size() + 1);
    }
  }

  [[nodiscard]] bool has(const char* name) const { return arguments_.contains(name); }

  template <typename T>
  [[nodiscard]] T get(const char* name, std::string_view kind = "text") const try {
    return arguments_.at(name).get<T>();
  } catch (const Json::exception&) {
    throw InputError(fmt::format("{} needs \"{}\", as {}", printable(path), name, kind));
  }

  std::string path;

 private:
  Json arguments_ = Json::object();
};

Response error_response(int status, std::string_view message) { return {status, text_of({{"error", message}})}; }

GroupMonitor& Routes::monitor_for(const Call& call) const {
  std::vector<std::string> names;
  for (GroupMonitor* monitor : monitors_) {
    if (!call.has("group") || names.emplace_back(monitor->group().rig().name()) == call.get<std::string>("group")) {
      return *monitor;
    }
  }
  throw InputError(fmt::format("there is no group {}{}", in_quotes(call.get<std::string>("group")),
                               did_you_mean(call.get<std::string>("group"), names)));
}

std::optional<Response> Routes::get(const Call& call) const {
  GroupMonitor& monitor = monitor_for(call);
  const Rig rig = monitor.group().current_rig();
  const auto camera = [&] { return call.has("camera") ? rig.find_camera(call.get<std::string>("camera")) : 0; };
  const std::map<std::string_view, std::function<Response()>> routes{
      {"/",
       [] {
         return Response{200, dashboard_page(), "text/html; charset=utf-8"};
       }},
      {"/metrics",
       [&] {
         return Response{200, metrics_text(engine_, monitors_), "text/plain; version=0.0.4"};
       }},
      {"/v1/status", [&] { return as_json(status_json(engine_, monitor)); }},
      {"/v1/get",
       [&] {
         return as_json({{"value", rig.get(call.get<std::string>("key"))}});
       }},
      {"/v1/definitions", [&] { return as_json(definitions_json(rig, camera())); }},
      {"/v1/overlays", [&] { return as_json(overlays_json(monitor)); }},
      {"/v1/timeline", [&] { return as_json(timeline_json(engine_)); }},
      {"/v1/view",
       [&] { return as_jpeg(monitor.view(call.has("name") ? call.get<std::string>("name") : first_view_name)); }},
      {"/v1/picture",
       [&] { return as_jpeg(call.has("full") ? full_picture(monitor, camera()) : monitor.preview(camera())); }}};
  const auto route = routes.find(call.path);
  return route != routes.end() ? std::optional(route->second()) : std::nullopt;
}

std::optional<Response> Routes::post(const Call& call) {
  GroupMonitor& monitor = monitor_for(call);
  if (call.path == "/v1/points_view") {
    return as_jpeg(points_view(monitor, call.get<std::string>("points")));
  }
  Group& group = monitor.group();
  const bool waits = !call.has("wait") || call.get<bool>("wait", "true or false");
  const auto apply_revision = [&](const std::function<RigOrigin(const RigOrigin&)>& change) {
    const std::scoped_lock lock(revising_);
    const Rig rig = group.current_rig();
    const std::int64_t revision = group.apply(revise(rig, change(rig.spec().origin)));
    const std::optional<std::int64_t> set = waits ? group.wait_for(revision) : std::nullopt;
    return Json{{"revision", revision}, {"set", set ? Json(*set) : Json()}};
  };
  const auto apply_changes = [&](const std::vector<std::string>& changes) {
    return apply_revision([&](const RigOrigin& origin) { return with_changes(origin, changes, true); });
  };
  const auto join_or_leave = [&](void (Group::*action)(std::string_view)) {
    (group.*action)(call.get<std::string>("camera"));
    return Json::object();
  };
  const std::map<std::string_view, std::function<Json()>> routes{
      {"/v1/set", [&] { return apply_changes(call.get<std::vector<std::string>>("changes", "a list of KEY=VALUE")); }},
      {"/v1/scene", [&] { return apply_changes({"group.scene=" + toml_text(call.get<std::string>("name"))}); }},
      {"/v1/reload", [&] { return apply_revision([](const RigOrigin& origin) { return reloaded(origin, true); }); }},
      {"/v1/snapshot",
       [&] {
         return Json{{"folder", monitor.snapshot().string()}};
       }},
      {"/v1/points", [&] { return points_json(monitor, call.get<std::string>("points")); }},
      {"/v1/join", [&] { return join_or_leave(&Group::join); }},
      {"/v1/leave", [&] { return join_or_leave(&Group::leave); }}};
  const auto route = routes.find(call.path);
  return route != routes.end() ? std::optional(as_json(route->second())) : std::nullopt;
}

Response Routes::answer(const Request& request) {
  Response response;
  try {
    const Call call(request);
    std::optional<Response> routed;
    if (request.method == "GET") {
      routed = get(call);
    } else if (request.method == "POST") {
      routed = post(call);
    }
    response = routed.value_or(error_response(404, fmt::format("there is no route {} {}", request.method, call.path)));
  } catch (const InputError& error) {
    response = error_response(400, error.what());
  } catch (const StateError& error) {
    response = error_response(409, error.what());
  } catch (const std::exception& error) {
    response = error_response(500, error.what());
  }
  constexpr std::size_t most_logged = 200;
  log(Module::control, request.method == "GET" ? Level::debug : Level::info,
      printable(fmt::format("control: {} {} {}: {}", request.method, request.target.substr(0, most_logged),
                            request.body.substr(0, most_logged), response.status)));
  return response;
}

}  // namespace chorus
