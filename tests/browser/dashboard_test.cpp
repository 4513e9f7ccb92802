#include <csignal>
#include <fstream>
#include <thread>

#include <fmt/format.h>
#include <unistd.h>

#include "group/internal/rig_spec.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/live_run.hpp"
#include "tests/support/rigs.hpp"

namespace chorus::test {
namespace {

using nlohmann::json;

/// Headless Chromium, through its WebDriver.
class Browser {
 public:
  Browser() : driver_({"chromedriver", "--port=0"}), port_(std::stoi(driver_.await("started successfully on port "))) {
    json flags{"--headless",
               "--disable-gpu",
               "--disable-quic",
               "--no-first-run",
               "--disable-background-networking",
               "--disable-component-update",
               "--disable-sync",
               "--window-size=1400,1300",
               "--user-data-dir=" + (profile_ / "").string()};
    if (geteuid() == 0) {
      flags.push_back("--no-sandbox");
    }
    session_ = "/session/" + call("POST", "/session",
                                  {{"capabilities", {{"alwaysMatch", {{"goog:chromeOptions", {{"args", flags}}}}}}}})
                                 .at("sessionId")
                                 .get<std::string>();
  }
  ~Browser() {
    static_cast<void>(thrown_by<Error>([&] { return exchange(port_, {"DELETE", session_}); }));
  }
  Browser(const Browser&) = delete;
  Browser& operator=(const Browser&) = delete;

  void open(int port) { call("POST", session_ + "/url", {{"url", fmt::format("http://127.0.0.1:{}/", port)}}); }
  void click(const std::string& selector) { call("POST", element(selector) + "/click", json::object()); }
  /// Clicks at so many CSS pixels from an element's middle.
  void click_at(const std::string& selector, int x, int y) {
    const json origin = call("POST", session_ + "/element", {{"using", "css selector"}, {"value", selector}});
    const json steps{{{"type", "pointerMove"}, {"origin", origin}, {"x", x}, {"y", y}},
                     {{"type", "pointerDown"}, {"button", 0}},
                     {{"type", "pointerUp"}, {"button", 0}}};
    call("POST", session_ + "/actions", {{"actions", {{{"type", "pointer"}, {"id", "mouse"}, {"actions", steps}}}}});
  }
  /// Drags from an element's middle by so many CSS pixels.
  void drag(const std::string& selector, int x, int y) {
    const json origin = call("POST", session_ + "/element", {{"using", "css selector"}, {"value", selector}});
    const json steps{{{"type", "pointerMove"}, {"origin", origin}, {"x", 0}, {"y", 0}},
                     {{"type", "pointerDown"}, {"button", 0}},
                     {{"type", "pointerMove"}, {"origin", origin}, {"x", x / 2}, {"y", y / 2}},
                     {{"type", "pointerMove"}, {"origin", origin}, {"x", x}, {"y", y}},
                     {{"type", "pointerUp"}, {"button", 0}}};
    call("POST", session_ + "/actions", {{"actions", {{{"type", "pointer"}, {"id", "mouse"}, {"actions", steps}}}}});
  }
  void type(const std::string& selector, const std::string& text) {
    call("POST", element(selector) + "/value", {{"text", text}});
  }

  json value_of(const std::string& expression) {
    return call("POST", session_ + "/execute/sync", {{"script", "return " + expression}, {"args", json::array()}});
  }

  /// Whether an expression comes true within half a minute.
  bool comes_true(const std::string& expression) {
    for (int tries = 0; tries < 300; ++tries) {
      if (call("POST", session_ + "/execute/sync",
               {{"script", "try { return !!(" + expression + "); } catch { return false; }"},
                {"args", json::array()}}) == true) {
        return true;
      }
      std::this_thread::sleep_for(std::chrono::milliseconds(100));
    }
    return false;
  }

  /// As base64, in the working folder.
  void keep_screenshot(const std::string& name) {
    std::ofstream(name + ".png.base64") << call("GET", session_ + "/screenshot", nullptr).get<std::string>();
  }

 private:
  json call(const std::string& method, const std::string& target, const json& body) const {
    const Response response = exchange(port_, {method, target, body.is_null() ? "" : body.dump()});
    REQUIRE_MESSAGE(response.status == 200, response.body);
    return json::parse(response.body)["value"];
  }

  std::string element(const std::string& selector) {
    return session_ + "/element/" +
           call("POST", session_ + "/element", {{"using", "css selector"}, {"value", selector}})
               .begin()
               ->get<std::string>();
  }

  Folder profile_;
  Process driver_;
  int port_;
  std::string session_;
};

TEST_CASE("the dashboard asks for the token, shows the cameras, switches the mode and changes a setting") {
  Folder folder;
  const LiveRun run(car_rig({640, 480}), {"--set", "group.fps=10", "--set", "camera.left.name=<i>left", "--token-file",
                                          folder.write("token", "0123456789abcdef")});
  Browser browser;
  browser.open(run.port);
  REQUIRE(browser.comes_true("!login.hidden"));
  browser.type("#token", "0123456789abcdef\uE007");
  const std::string seam = "parseFloat(headline.textContent.split('seam ')[1])";
  REQUIRE(browser.comes_true(seam + " < 1.5 && view.getContext('2d').getImageData(50, 50, 1, 1).data[1] > 20"));
  // A preview is black until its camera's picture is drawn.
  CHECK(
      browser.comes_true("[0, 1, 2, 3].every(camera => document.getElementById(`camera-${camera}`)"
                         ".getContext('2d').getImageData(140, 110, 1, 1).data[1] > 5)"));
  CHECK(browser.comes_true("health.textContent.includes('<i>left') && !document.querySelector('i')"));
  browser.click("#overlaps");
  browser.click("#mode-independent");
  CHECK(browser.comes_true(seam + " > 3"));
  browser.keep_screenshot("dashboard-independent");
  browser.click("#overlaps");
  browser.click("#mesh");
  browser.click("#mode-stitch");
  CHECK(browser.comes_true(seam + " < 1.5"));

  REQUIRE(browser.comes_true("message.hidden"));
  browser.click("#table-awb summary");
  browser.type("[name='camera.awb.warmth']", "0.5\t");
  CHECK(browser.comes_true("message.textContent.includes('took effect in set')"));
  CHECK_EQ(run.ctl({"get", "camera.back.awb.warmth"}).out, "0.5\n");
  browser.type("[name='camera.awb.speed']", "7\t");
  CHECK(browser.comes_true("message.textContent.includes('must be between')"));
  browser.keep_screenshot("dashboard-stitch");
}

TEST_CASE("a bowl is dragged in the dashboard, and no picture stays up once the run has gone") {
  LiveRun run(car_rig({640, 480}) +
                  "[[view]]\nname = 'top'\n[[view]]\nname = 'a \"bowl\".'\ntype = 'bowl'\neye = [-6, 0, 3]\ntarget = "
                  "[0, 0, 0]\n",
              {"--set", "group.fps=10"});
  Browser browser;
  browser.open(run.port);
  REQUIRE(browser.comes_true("views.children.length == 2 && view.width > 300 && view.className == ''"));
  browser.click("#views button:last-child");
  // Only the car's tail lamps are so red.
  const std::string red_pixels =
      "view.getContext('2d').getImageData(490, 300, 300, 240).data.filter((code, at, all) => at % 4 == 0 && "
      "code > 150 && all[at + 1] < 50).length";
  REQUIRE(browser.comes_true("view.width == 1280 && " + red_pixels + " > 500"));
  browser.keep_screenshot("dashboard-bowl");

  // Twice 262 pixels make half a turn, so the car is then seen from the front.
  browser.drag("#view", 262, 0);
  browser.drag("#view", 262, 0);
  CHECK(browser.comes_true(red_pixels + " == 0 && Math.abs(currentView().eye[0] - 6) < 0.05"));
  const json eye = run.status()["views"][1]["eye"];
  CHECK_NEAR(eye[1].get<double>(), 0, 0.05);
  CHECK_NEAR(eye[2].get<double>(), 3, 0.01);
  browser.type("#view", "+");
  CHECK(browser.comes_true("Math.abs(currentView().eye[0] - 6 * Math.exp(-0.1)) < 0.05"));
  browser.keep_screenshot("dashboard-dragged");

  run.process.signal(SIGKILL);
  CHECK(browser.comes_true(
      "view.getContext('2d').getImageData(0, 0, 1280, 300).data.every(code => code == 36 || code == 255)"));
}

TEST_CASE("points that are clicked in the dashboard show the ground, and give align the camera's pose") {
  // It looks straight down from 4 m above (1, 0), and so sees 8 m from its left edge to its right one.
  const std::string rig = "group.fps = 5\n" + plain_rig(1, {640, 480}) +
                          "lens = { model = 'pinhole', size = [640, 480], fx = 320, fy = 320 }\n"
                          "source.truth.pose = { position = [1, 0, 4], ypr_deg = [0, 90, 0] }\n";
  LiveRun run(rig);
  run.after_sets(5);
  Browser browser;
  browser.open(run.port);
  browser.click("[href='#points']");
  const std::string view_green =
      "document.getElementById('points-view').getContext('2d').getImageData(400, 370, 1, 1).data[1]";
  REQUIRE(browser.comes_true("document.getElementById('points-findings').textContent.includes('has 0 points')"));
  CHECK(browser.comes_true(view_green + " < 5"));

  const double metres_per_pixel =
      8 / browser.value_of("document.getElementById('points-picture').clientWidth").get<double>();
  for (const std::array<int, 2> offset : {std::array{-250, -180}, {260, -150}, {240, 190}, {-200, 160}}) {
    browser.click_at("#points-picture", offset[0], offset[1]);
    browser.type("#points-list li:last-child [name=x]",
                 fmt::format("{:.3f}\t{:.3f}\t", 1 - offset[1] * metres_per_pixel, -offset[0] * metres_per_pixel));
  }
  CHECK(browser.comes_true("document.getElementById('points-findings').textContent.includes('c0 is at')"));
  CHECK(browser.comes_true(view_green + " > 20"));
  browser.keep_screenshot("dashboard-points");

  const auto points = run.folder.write(
      "points.toml", browser.value_of("document.getElementById('points-file').value").get<std::string>());
  const Outcome outcome = chorus({"align", run.folder.write("unposed.toml", rig), "--points", points, "--frames", "1",
                                  "--set", "group.mode=independent", "--out", run.folder / "new.toml"});
  REQUIRE_MESSAGE(outcome.status == 0, outcome.err);
  const Rig aligned = rig_of(contents(run.folder / "new.toml"));
  CHECK_LT(length(aligned.spec().cameras[0].spec.pose->position - Vector3{1, 0, 4}), 0.05);
}

}  // namespace
}  // namespace chorus::test
