#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "apps/src/commands/command.hpp"
#include "apps/src/http/client.hpp"
#include "apps/src/output/json.hpp"
#include "chorus/core/error.hpp"
#include "core/internal/base/text.hpp"

namespace chorus {
namespace {

Request request_for(const Arguments& arguments) {
  const std::string& verb = arguments.operands.front();
  const std::vector<std::string> rest(arguments.operands.begin() + 1, arguments.operands.end());
  // Each verb, with the name under which its route takes the operand.
  const std::map<std::string, std::string> verbs{{"status", ""},     {"get", "key"},     {"set", "changes"},
                                                 {"scene", "name"},  {"reload", ""},     {"snapshot", ""},
                                                 {"join", "camera"}, {"leave", "camera"}};
  const auto found = verbs.find(verb);
  const auto operands_fit = [&] {
    const std::size_t wanted = found->second.empty() ? 0 : 1;
    return verb == "set" ? !rest.empty() : rest.size() == wanted;
  };
  if (found == verbs.end() || !operands_fit()) {
    throw InputError(
        "chorus ctl: takes status, get KEY, set KEY=VALUE..., scene NAME, reload, snapshot, join CAMERA or leave "
        "CAMERA");
  }
  Json body{{"wait", !arguments.has("no-wait")}};
  if (!rest.empty()) {
    body[found->second] = verb == "set" ? Json(rest) : Json(rest.front());
  }
  if (arguments.has("group")) {
    body["group"] = arguments.text("group");
  }
  return {verb == "status" || verb == "get" ? "GET" : "POST", "/v1/" + verb, text_of(body)};
}

void ctl(const Arguments& arguments) {
  const Request request = request_for(arguments);
  if (!arguments.has("control")) {
    throw InputError("chorus ctl: needs --control PATH, as it was given to `chorus run`");
  }
  const Response response = exchange(std::filesystem::path(arguments.text("control")), request);
  const Json answer = Json::parse(response.body, nullptr, false);
  if (!answer.is_object()) {
    throw Error(printable(arguments.text("control")) + ": does not answer as Chorus does");
  }
  if (response.status == 400 || response.status == 413) {
    throw InputError(answer.value("error", "refused"));
  }
  if (response.status != 200) {
    throw Error(answer.value("error", "failed"));
  }
  if (answer.contains("value")) {
    fmt::print("{}\n", answer.value("value", ""));
  } else if (!answer.empty()) {
    fmt::print("{}", text_of(answer, 2));
  }
}

}  // namespace

Command ctl_command() {
  return {"ctl",
          "VERB...",
          1,
          SIZE_MAX,
          "Steers a run: status, get KEY, set KEY=VALUE, scene NAME, reload, snapshot, join or leave CAMERA.",
          {{"control", "PATH", "The socket of the run."},
           {"group", "NAME", "Which of its groups; by default the first."},
           {"no-wait", "", "Returns before a change has taken effect."}},
          ctl};
}

}  // namespace chorus
