#include "chorus/hw/devices.hpp"
#include "hw/internal/canvas.hpp"
#include "hw/internal/shown_pictures.hpp"
#include "tests/hw/playback/bar_codes.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/live_run.hpp"

namespace chorus::test {
namespace {

/// Writes `{camera}{number}.png` for each number, and returns the pattern.
std::filesystem::path write_numbered(Folder& folder, const std::string& camera, const std::vector<int>& numbers) {
  for (const int number : numbers) {
    folder.write(fmt::format("{}{:04}.png", camera, number), bar_code_png(number % 256));
  }
  return folder / (camera + "%04d.png");
}

/// Writes frames 0, 1 and so on into a folder of their own, under these names. An empty name skips a frame.
std::filesystem::path write_named(Folder& folder, const std::string& camera, const std::vector<std::string>& names) {
  create_directory(folder / camera);
  for (std::size_t frame = 0; frame < names.size(); ++frame) {
    if (!names[frame].empty()) {
      folder.write(fmt::format("{}/{}.png", camera, names[frame]), bar_code_png(static_cast<int>(frame)));
    }
  }
  return folder / camera;
}

std::string warnings_of_footage(const Rig& rig) { return fmt::format("{}", fmt::join(rig.warnings(), "\n")); }

TEST_CASE("numbered files pair by number, whatever is lacking at the start, in the middle or at the end") {
  Folder folder;
  const Rig rig =
      rig_of(footage_rig({write_numbered(folder, "a", {1, 2, 3, 4, 5, 6, 7}), write_numbered(folder, "b", {2, 3, 6})}));
  const Screening shown = screen(rig, 7);
  CHECK_EQ(shown.cameras[0], "1 2 3 4 5 6 7");
  CHECK_EQ(shown.cameras[1], "gap 2 3 gap gap 6 ended");
  CHECK_EQ(shown.notices,
           "b has a gap: its next frame belongs to set 1\nb has a gap: its next frame belongs to set 5\n"
           "b has ended: the other cameras go on without it\n");
}

TEST_CASE("footage starts again only when all cameras have ended, and then in step") {
  Folder folder;
  const std::string two = footage_rig({write_numbered(folder, "a", {0, 1, 2, 3}), write_numbered(folder, "b", {0, 1})});
  const Screening shown = screen(rig_of(two), 10);
  CHECK_EQ(shown.cameras[0], "0 1 2 3 0 1 2 3 0 1");
  CHECK_EQ(shown.cameras[1], "0 1 ended ended 0 1 ended ended 0 1");
  CHECK_HAS(shown.notices, "a starts again");

  const std::string still = fmt::format("[[camera]]\nname = 'still'\nsource = {{ type = 'files', path = '{}' }}\n",
                                        folder.write("still.png", bar_code_png(9)).string());
  CHECK(screen(rig_of(two + still), 6).cameras ==
        std::vector<std::string>{"0 1 2 3 0 1", "0 1 ended ended 0 1", "9 9 9 9 9 9"});
  // A camera that never ends would be out of step with a second pass.
  CHECK_EQ(screen(rig_of(two + plain_rig(1)), 6).cameras[0], "0 1 2 3 ended ended");
}

TEST_CASE("a camera that leaves holds up no new pass, and rejoins at the frame of the moment") {
  Folder folder;
  const std::string rig =
      footage_rig({write_numbered(folder, "a", {0, 1, 2, 3, 4}), write_numbered(folder, "b", {0, 1, 2, 3, 4})}) +
      "[[change]]\nset = 2\ncamera.b.joined = false\n[[change]]\nset = 6\ncamera.b.joined = true\n";
  const Screening shown = screen(rig_of(rig), 12);
  CHECK_EQ(shown.cameras[0], "0 1 2 3 4 0 1 2 3 4 0 1");
  CHECK(shown.cameras[1].starts_with("0 1 not_due"));
  CHECK(shown.cameras[1].ends_with("not_due 2 3 4 0 1"));
}

TEST_CASE("numbers may go in steps, and cameras of different rates count their own frames") {
  Folder folder;
  const auto tens = write_numbered(folder, "a", {100, 110, 120, 130});
  CHECK(screen(rig_of(footage_rig({tens, write_numbered(folder, "b", {100, 130})})), 4).cameras ==
        std::vector<std::string>{"100 110 120 130", "100 gap gap 130"});

  CHECK(
      screen(rig_of(footage_rig({write_numbered(folder, "e", {0, 1, 2}), write_numbered(folder, "f", {1, 36, 70})})), 3)
          .cameras == std::vector<std::string>{"0 1 2", "gap 1 gap"});

  const auto fast = write_numbered(folder, "c", {0, 1, 2, 3, 4, 5, 6, 7});
  const Screening slow =
      screen(rig_of(footage_rig({fast, write_numbered(folder, "d", {0, 1, 3})}), {"camera.b.fps=15"}), 8);
  CHECK_EQ(slow.cameras[1], "0 not_due 1 not_due gap not_due 3 not_due");
}

TEST_CASE("numbers that have nothing in common play from each one's first, with a warning, and keys overrule them") {
  Folder folder;
  const auto low = write_numbered(folder, "a", {0, 1, 2});
  const Rig apart = rig_of(footage_rig({low, write_numbered(folder, "b", {70, 72, 73})}));
  CHECK_HAS(warnings_of_footage(apart), "\"a\" and \"b\" have no frame number in common");
  CHECK_EQ(screen(apart, 3).cameras[1], "70 gap 72");

  const std::string shifted = footage_rig({low, write_numbered(folder, "c", {1, 2, 5})});
  CHECK_EQ(screen(rig_of(shifted, {"camera.b.source.numbering=order"}), 3).cameras[1], "1 2 5");
  CHECK_EQ(screen(rig_of(shifted, {"camera.b.source.start_s=0.0333"}), 3).cameras[1], "1 2 gap");
  CHECK_HAS(refusal_of(shifted, {"camera.a.source.start_s=1"}), "no frame at start_s");
}

TEST_CASE("files that are named by a time pair by it, as data sets write it") {
  // Both cameras run at 10 fps. The second is 20 ms behind, and lacks its first and third frame.
  const std::vector<std::function<std::string(int)>> styles{
      [](int ms) { return fmt::format("1403636579{:03}555584", ms); },
      [](int ms) { return fmt::format("n015-2018-07-24-11-22-45+0800__CAM__1532402927{:03}460", ms); },
      [](int ms) { return fmt::format("cam1_1700000000{:03}", ms); },
      [](int ms) { return fmt::format("1305031102.{:03}304", ms); },
      [](int ms) { return fmt::format("IMG_20240229_235959_{:03}", ms); },
      [](int ms) { return fmt::format("2024-02-29T23-59-59.{:03}Z", ms); },
      [](int ms) { return fmt::format("{}", 86'000'000 + 1000 * ms); },
      [](int ms) { return fmt::format("t{:06}", ms); }};
  for (const auto& name : styles) {
    INFO(name(0));
    Folder folder;
    const Rig rig = rig_of(footage_rig(
        {write_named(folder, "a", {name(0), name(100), name(200), name(300), name(400), name(500), name(600)}),
         write_named(folder, "b", {"", name(120), "", name(320), name(420), name(520), name(620)}) / "*.png"}));
    CHECK_NEAR(rig.cameras()[1].fps, 10, 1e-6);
    CHECK_HAS(warnings_of_footage(rig), "has a source of 10 fps, and runs at that");
    CHECK(screen(rig, 5).cameras == std::vector<std::string>{"0 1 2 3 4", "gap 1 gap 3 4"});
    CHECK_NEAR(run(rig, 4).back().cameras[1].timestamp.count(), 0.32, 1e-6);
  }
}

TEST_CASE("cameras whose frames lie all over a period are paired with the least spread") {
  Folder folder;
  const auto every_100_ms = [&](const std::string& camera, int first) {
    std::vector<std::string> names;
    for (int ms = first; ms < first + 400; ms += 100) {
      names.push_back(fmt::format("1700000000{:03}", ms));
    }
    return write_named(folder, camera, names) / "%d.png";
  };
  // The set nearest to the third camera's first frame is the second, but there it would be 85 ms from its neighbour's.
  const Rig rig = rig_of(footage_rig({every_100_ms("a", 0), every_100_ms("b", 40), every_100_ms("c", 55)}));
  CHECK(screen(rig, 4).cameras == std::vector<std::string>(3, "0 1 2 3"));
}

TEST_CASE("a second frame for one set is counted as surplus, and the nearer one is shown") {
  Folder folder;
  std::vector<std::string> names;
  for (const int ms : {0, 100, 200, 270, 300, 400, 500, 600, 700, 800, 900}) {
    names.push_back(fmt::format("1700000000{:03}", ms));
  }
  const auto rig = folder.write("rig.toml", "group.fps = 10\n" + footage_rig({write_named(folder, "a", names)}));
  CHECK_EQ(screen(rig_of(contents(rig)), 5).cameras[0], "0 1 2 4 5");
  REQUIRE_EQ(chorus({"run", rig, "--out", folder / "out"}).status, 0);
  const auto summary = json_in(folder / "out/summary.json");
  CHECK(summary["sets"] == 10);
  CHECK(summary["cameras"]["a"]["captured"] == 11);
  CHECK(summary["cameras"]["a"]["dropped"]["surplus"] == 1);
}

TEST_CASE("a folder plays its frames, and not what lies beside them") {
  Folder folder;
  const auto frames = write_named(folder, "a", {"cam2.0008", "cam2.0009", "cam2.0010", "mask"});
  for (const char* name : {"a/._cam2.0008.png", "a/1.txt", "a/2.txt", "a/3.txt", "a/4.txt", "a/5.txt", "a/Thumbs.db"}) {
    folder.write(name, "notes");
  }
  const Rig rig = rig_of(footage_rig({frames}));
  CHECK_EQ(screen(rig, 4).cameras[0], "0 1 2 0");
  CHECK_HAS(warnings_of_footage(rig), "\"mask.png\"");

  const Rig unnumbered = rig_of(footage_rig({write_named(folder, "b", {"dusk", "night", "dawn"})}));
  CHECK_EQ(screen(unnumbered, 3).cameras[0], "2 0 1");
  CHECK_HAS(warnings_of_footage(unnumbered), "so they play in order");
  const Rig hourly = rig_of(footage_rig({write_named(folder, "c", {"1700000000", "1700003600", "1700007200"})}));
  CHECK_EQ(screen(hourly, 3).cameras[0], "0 1 2");
  create_directory(folder / "empty");
  CHECK_HAS(refusal_of(footage_rig({folder / "empty"})), "is a folder without any frames");
}

TEST_CASE("a damaged file costs its frame and no other, wherever it lies and however it is damaged") {
  Folder folder;
  const std::string whole = bar_code_jpeg(0);
  const std::map<int, std::string> damaged{{0, whole.substr(0, whole.size() - 20)},
                                           {3, ""},
                                           {4, whole.substr(0, 100)},
                                           {6, encode_jpeg(Image({PixelLayout::rgb, {32, 32}}), 90)}};
  for (int frame = 0; frame < 7; ++frame) {
    folder.write(fmt::format("b{}.jpg", frame), damaged.contains(frame) ? damaged.at(frame) : bar_code_jpeg(frame));
  }
  const Rig rig = rig_of(footage_rig({write_numbered(folder, "a", {0, 1, 2, 3, 4, 5, 6}), folder / "b%d.jpg"}));
  remove(folder / "a0005.png");
  const Screening shown = screen(rig, 7);
  CHECK_EQ(shown.cameras[0], "0 1 2 3 4 corrupt 6");
  CHECK_EQ(shown.cameras[1], "corrupt 1 2 corrupt corrupt 5 corrupt");
  CHECK_HAS(shown.notices, ("b has a damaged frame: " + (folder / "b4.jpg").string()).c_str());
  folder.write("c0.jpg", "");
  CHECK_HAS(refusal_of(footage_rig({folder / "c%d.jpg"})), "c0.jpg");
}

TEST_CASE("a raw file of the wrong length among whole ones costs its frame") {
  Folder folder;
  constexpr std::size_t bytes = 16 * 16 * 3 / 2;
  for (int frame = 0; frame < 4; ++frame) {
    folder.write(fmt::format("{}.nv12", frame), std::string(frame % 2 == 0 ? bytes - 7 : bytes, '\x80'));
  }
  const auto sets = run(rig_of(footage_rig({folder / "%d.nv12"}), {"camera.a.source.size=[16,16]"}), 4);
  for (const Trace& set : sets) {
    CHECK(set.cameras[0].loss == (set.number % 2 == 0 ? std::optional(Loss::corrupt) : std::nullopt));
  }
}

TEST_CASE("a strict group fails at a gap or an end, and not for a camera that is merely slower") {
  Folder folder;
  const auto whole = write_numbered(folder, "a", {0, 1, 2, 3, 4, 5});
  const auto strict_run = [&](const std::filesystem::path& second, const char* fps) {
    return chorus(
        {"run", folder.write("rig.toml", "group.strict = true\n" + footage_rig({whole, second})), "--set", fps});
  };
  const Outcome gap = strict_run(write_numbered(folder, "b", {0, 1, 3, 4, 5}), "camera.b.fps=30");
  CHECK_EQ(gap.status, 1);
  CHECK_HAS(gap.err, "camera \"b\" lost a frame by set 2: gap");
  const auto three = write_numbered(folder, "c", {0, 1, 2});
  CHECK_HAS(strict_run(three, "camera.b.fps=30").err, "camera \"b\" lost a frame by set 3: ended");
  CHECK_EQ(strict_run(three, "camera.b.fps=15").status, 0);
}

TEST_CASE("view.png marks the area of a camera that has ended, and keeps one that is merely slower") {
  Folder folder;
  const std::string rig = footage_rig({write_numbered(folder, "a", {0, 1, 2, 3}), write_numbered(folder, "b", {0, 1})});
  const auto striped_share = [&](const char* fps) {
    REQUIRE_EQ(chorus({"run", folder.write("rig.toml", rig), "--out", folder / "out", "--set", fps}).status, 0);
    CHECK_EQ(read_bar_code(read_picture(folder / "out/b.png")), 1);
    const Image view = read_picture(folder / "out/view.png");
    int amber = 0;
    for (int y = 0; y < view.size().height; ++y) {
      for (int x = 0; x < view.size().width; ++x) {
        const auto [r, g, b] = codes_at(view, x, y);
        amber += r > b + 60 ? 1 : 0;
      }
    }
    // The bar codes are grey, and every other stripe is amber.
    return 2.0 * amber / (view.size().width * view.size().height);
  };
  CHECK_NEAR(striped_share("camera.b.fps=30"), 0.5, 0.05);
  CHECK_EQ(striped_share("camera.b.fps=15"), 0);
}

TEST_CASE("a running view holds a slower camera's picture between its frames, and none that is lost") {
  Folder folder;
  const Rig rig = rig_of(
      footage_rig({write_numbered(folder, "a", {0, 1, 2, 3, 4, 5, 6, 7}), write_numbered(folder, "b", {0, 1, 3})}),
      {"camera.b.fps=15"});
  ShownPictures shown(*rig.description());
  std::string numbers;
  run(rig, 8, [&](const FrameSet& set) {
    shown.update(set);
    numbers += shown.pictures()[1].image ? std::to_string(read_bar_code(*shown.pictures()[1].image)) : "-";
  });
  CHECK_EQ(numbers, "0011--33");
}

TEST_CASE("a recording of footage replays with the same frames in the same sets, and the same reasons for the others") {
  Folder folder;
  const auto at = [](int ms) { return fmt::format("1700000000{:03}", ms); };
  const std::string rig =
      footage_rig({write_named(folder, "a", {at(0), at(48), at(75), at(128), at(160), at(200), at(240)}),
                   write_named(folder, "b", {at(18), at(62), "", at(137), at(183)}),
                   write_named(folder, "c", {at(5), at(105), at(205)})});
  REQUIRE_EQ(chorus({"run", folder.write("rig.toml", rig), "--record", folder / "kept"}).status, 0);
  const Rig replay = Rig::load(folder / "kept/rig.toml", builtin_devices(1));
  const std::vector<std::string> expected{"0 1 2 3 4 5 6", "0 1 gap 3 4 ended ended",
                                          "0 not_due not_due 1 not_due 2 not_due"};
  CHECK(screen(rig_of(rig), 7).cameras == expected);
  CHECK(screen(replay, 7).cameras == expected);
}

}  // namespace
}  // namespace chorus::test
