#include <csignal>

#include <fmt/format.h>
#include <netinet/in.h>
#include <sys/socket.h>
#include <unistd.h>

#include "apps/src/http/gate.hpp"
#include "chorus/hw/pictures.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/live_run.hpp"
#include "tests/support/rigs.hpp"

namespace chorus::test {
namespace {

// These run on the real clock, slowly and with deadlines that no busy machine misses.
std::string unhurried_rig() {
  return "group.fps = 10\n" + plain_rig(2) + "[scenes.dusk.defaults]\nawb.gains = [3, 1]\n";
}
const std::vector<std::string> generous{"--set", "defaults.deadline_ms=3000"};

/// A connection to the run under test that reads nothing.
class DeafClient {
 public:
  DeafClient(int port, const std::string& bytes) : socket_(socket(AF_INET, SOCK_STREAM, 0)) {
    const int tiny = 1024;
    setsockopt(socket_, SOL_SOCKET, SO_RCVBUF, &tiny, sizeof tiny);
    const sockaddr_in address{AF_INET, htons(static_cast<std::uint16_t>(port)), {htonl(INADDR_LOOPBACK)}};
    REQUIRE_EQ(connect(socket_, reinterpret_cast<const sockaddr*>(&address), sizeof address), 0);
    send(socket_, bytes.data(), bytes.size(), MSG_DONTWAIT | MSG_NOSIGNAL);
  }
  ~DeafClient() { close(socket_); }
  DeafClient(const DeafClient&) = delete;
  DeafClient& operator=(const DeafClient&) = delete;

  [[nodiscard]] bool was_closed() const {
    char byte = 0;
    return recv(socket_, &byte, 1, MSG_DONTWAIT) == 0;
  }

 private:
  int socket_;
};

TEST_CASE("ctl gets, sets, switches scenes, takes a snapshot and moves cameras; SIGTERM finishes the outputs") {
  LiveRun run(unhurried_rig(), generous);
  using std::filesystem::perms;
  CHECK(status(run.folder / "socket").permissions() == (perms::owner_read | perms::owner_write));
  CHECK_HAS(run.ctl({"status"}).out, "\"mode\": \"independent\"");
  CHECK_HAS(run.ctl({"set", "group.mode=shared", "camera.c1.ae.bias_ev=1"}).out, "\"revision\": 1");
  CHECK_EQ(run.ctl({"get", "camera.c1.ae.bias_ev"}).out, "1\n");
  const Outcome refused = run.ctl({"set", "camera.c1.ae.bias_ev=99"});
  CHECK_EQ(refused.status, 2);
  CHECK_HAS(refused.err, "must be between -8 and 8");
  CHECK_EQ(run.ctl({"get", "camera.c1.ae.bias_ev"}).out, "1\n");
  CHECK_EQ(run.ctl({"scene", "dawn"}).status, 2);
  CHECK_EQ(run.ctl({"scene", "dusk"}).status, 0);
  CHECK_NEAR(run.after_sets(1)["last"]["cameras"]["c0"]["wb_gains"][0], 3, 0.01);

  const std::string snapshot = nlohmann::json::parse(run.ctl({"snapshot"}).out)["folder"];
  CHECK(snapshot.starts_with((run.folder / "out").string()));
  CHECK(read_picture(snapshot + "/c1.png").size() == Size{64, 48});
  CHECK_EQ(run.ctl({"leave", "c1"}).status, 0);
  CHECK(run.after_sets(2)["last"]["cameras"]["c1"]["state"] == "missing");
  CHECK_EQ(run.ctl({"join", "c1"}).status, 0);
  CHECK(run.after_sets(4)["last"]["cameras"]["c1"]["state"] == "ok");
  CHECK_EQ(run.ctl({"join", "c7"}).status, 2);
  CHECK_HAS(exchange(run.port, {"GET", "/metrics"}).body, "chorus_camera_up{group=\"rig\",camera=\"c1\"} 1\n");

  run.process.signal(SIGTERM);
  CHECK_EQ(run.process.wait().status, 0);
  CHECK(exists(run.folder / "out/report.html"));
  CHECK_FALSE(exists(run.folder / "socket"));
  CHECK_EQ(run.ctl({"status"}).status, 1);
}

TEST_CASE("SIGHUP and reload read the rig again, and a bad one changes nothing") {
  LiveRun run(unhurried_rig(), {"--log", "set=debug"});
  run.folder.write("rig.toml", "group.mode = 'shared'\n" + unhurried_rig());
  run.process.signal(SIGHUP);
  CHECK_EQ(run.process.await("is reloaded, as revision "), "1");
  run.folder.write("rig.toml", "group.mode = 'shard'\n" + unhurried_rig());
  run.process.signal(SIGHUP);
  CHECK_EQ(run.process.await("keeps its setting"), "s");
  CHECK_EQ(run.ctl({"reload"}).status, 2);
  CHECK(run.status()["mode"] == "shared");
  run.folder.write("rig.toml", unhurried_rig());
  CHECK_EQ(run.ctl({"reload"}).status, 0);
  CHECK(run.status()["mode"] == "independent");
  CHECK_HAS(run.process.await("{\"set\":0,"), "exposure_us");
}

TEST_CASE("no route loads a plug-in, starts a pipeline or names a file") {
  LiveRun run(unhurried_rig());
  const std::string plugin = CHORUS_EXAMPLE_PLUGIN;
  // The file is sound, so only its coming over a socket can be what is refused.
  const std::string tuning = run.folder.write("tuning.toml", "tuning.black_level = 0.05\n");
  REQUIRE_EQ(chorus({"check", run.folder / "rig.toml", "--set", "defaults.tuning.file=" + tuning}).status, 0);
  for (const std::string& change : std::vector<std::string>{
           "defaults.ae.plugin=" + plugin, "defaults.tuning.file=" + tuning,
           "sink=[{picture='view', pipeline='fakesink'}]",
           "camera.c0.source={type='gstreamer', pipeline='videotestsrc'}", "group.name=../elsewhere"}) {
    CHECK_MESSAGE(run.ctl({"set", change}).status == 2, change);
  }
  CHECK_EQ(run.ctl({"set", "scenes.x.defaults.ae.plugin=" + plugin, "group.scene=x"}).status, 2);
  run.folder.write("rig.toml", unhurried_rig() + "[defaults.ae]\nplugin = '" + plugin + "'\n");
  REQUIRE_EQ(chorus({"check", run.folder / "rig.toml"}).status, 0);
  CHECK_EQ(run.ctl({"reload"}).status, 2);
  CHECK(run.after_sets(1)["last"]["revision"] == 0);
}

TEST_CASE("foreign pages, requests that are too large or no JSON, and a socket path in use are refused") {
  LiveRun run(unhurried_rig());
  const Request status{"GET", "/v1/status"};
  CHECK_EQ(exchange(run.port, status, {{"Origin", "http://localhost"}}).status, 200);
  CHECK_EQ(exchange(run.port, status, {{"Origin", "http://foreign.example"}}).status, 403);
  CHECK_EQ(exchange(run.port, status, {{"Origin", "null"}}).status, 403);
  CHECK_EQ(exchange(run.port, status, {{"Host", "foreign.example"}}).status, 403);
  CHECK_EQ(exchange(run.port, status, {{"Padding", std::string(10'000, 'x')}}).status, 413);
  CHECK_EQ(exchange(run.port, {"POST", "/v1/set", std::string(100'000, ' ')}).status, 413);
  CHECK_EQ(exchange(run.port, {"POST", "/v1/set", std::string(50'000, '[')}).status, 400);
  CHECK_EQ(exchange(run.port, {"POST", "/v1/set", R"({"changes": 3})"}).status, 400);
  CHECK_EQ(exchange(run.port, {"GET", "/v1/reload"}).status, 404);
  CHECK_EQ(exchange(run.port, {"GET", "/v1/picture?camera=%63%31"}).type, "image/jpeg");
  CHECK_EQ(chorus({"run", run.folder / "rig.toml", "--control", run.folder / "socket"}).status, 2);
  CHECK_EQ(chorus({"run", run.folder / "rig.toml", "--control", run.folder / "rig.toml"}).status, 2);
  CHECK_EQ(contents(run.folder / "rig.toml"), unhurried_rig());
}

TEST_CASE("a token is needed beyond loopback, and once given is asked for") {
  Folder folder;
  const Outcome open =
      chorus({"run", folder.write("rig.toml", unhurried_rig()), "--listen", "0.0.0.0:0", "--frames", "1"});
  CHECK_EQ(open.status, 2);
  CHECK_HAS(open.err, "needs a token");
  const LiveRun run(unhurried_rig(), {"--token-file", folder.write("token", "0123456789abcdef\n")});
  for (const char* target : {"/", "/metrics", "/v1/view"}) {
    CHECK_EQ(exchange(run.port, {"GET", target}).status, 401);
    CHECK_EQ(exchange(run.port, {"GET", target}, {{"Authorization", "Bearer 0123456789abcdeF"}}).status, 401);
    CHECK_EQ(exchange(run.port, {"GET", target}, {{"Authorization", "Bearer 0123456789abcdef"}}).status, 200);
  }
  const ListenAddress everywhere{"0.0.0.0", 80, "secret"};
  CHECK_EQ(admission(everywhere, {"192.0.2.7:80", std::nullopt, "Bearer secret", "192.0.2.7"}), 0);
  CHECK_EQ(admission(everywhere, {"192.0.2.8:80", std::nullopt, "Bearer secret", "192.0.2.7"}), 403);
}

TEST_CASE("clients that stop reading cost no set, and lock nobody out") {
  LiveRun run(unhurried_rig(), generous);
  std::string requests;
  for (int i = 0; i < 1000; ++i) {
    requests += "GET / HTTP/1.1\r\nHost: localhost\r\n\r\n";
  }
  const DeafClient idle(run.port, "");
  std::vector<std::unique_ptr<DeafClient>> clients(40);
  std::ranges::generate(clients, [&] { return std::make_unique<DeafClient>(run.port, requests); });
  CHECK_EQ(exchange(run.port, {"GET", "/v1/status"}).status, 200);
  CHECK(idle.was_closed());
  const auto status = run.after_sets(10);
  const auto& camera = status.at("cameras").at("c0");
  CHECK(camera.at("dropped") == nlohmann::json::object());
  CHECK_GE(camera.at("delivered").get<int>(), 10);
  CHECK(camera.at("delivered") == status.at("sets"));
}

}  // namespace
}  // namespace chorus::test
