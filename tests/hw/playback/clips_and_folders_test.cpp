#include <set>

#include "core/internal/settings/rig_description.hpp"
#include "tests/hw/playback/bar_codes.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/dice.hpp"
#include "tests/support/program.hpp"

namespace chorus::test {
namespace {

enum class Medium { numbered_files, timed_files, h264_clip, mjpeg_clip };

/// What one camera took, and what became of it.
struct Take {
  Medium medium = Medium::numbered_files;
  int fps = 30;
  std::map<int, double> times;  ///< Of the frames that were kept, by their number.
  std::set<int> damaged;

  [[nodiscard]] int first() const { return times.begin()->first; }
  [[nodiscard]] int last() const { return times.rbegin()->first; }
};

// The leading camera has the rate of the sets, and the first frame of all.
Take random_take(Dice& dice, Medium medium, bool leads) {
  Take take{medium, leads ? 30 : dice.pick({30, 30, 25, 15, 10, 60})};
  if (medium == Medium::numbered_files) {
    take.fps = std::min(take.fps, 30);
  }
  const int frames = dice.whole(16, 45);
  const bool jitters = medium == Medium::timed_files;
  const double behind = jitters && !leads ? dice.real(0.001, 0.005) : 0;
  for (int frame = 0; frame < frames; ++frame) {
    take.times[frame] =
        static_cast<double>(frame) / take.fps + behind + (jitters && frame > 0 ? dice.real(-1e-3, 1e-3) : 0);
  }
  for (int gaps = dice.whole(0, 2); gaps > 0; --gaps) {
    const int from = dice.whole(leads ? 1 : 0, frames - 1);
    take.times.erase(take.times.lower_bound(from), take.times.lower_bound(from + dice.whole(1, 5)));
  }
  for (const auto& frame : take.times) {
    if (medium != Medium::h264_clip && dice.chance(0.08)) {
      take.damaged.insert(frame.first);
    }
  }
  return take;
}

std::filesystem::path write_take_as_files(const Take& take, Dice& dice, Folder& folder, const std::string& name) {
  const bool jpeg = dice.chance(0.5);
  for (const auto& [number, time] : take.times) {
    std::string bytes = jpeg ? bar_code_jpeg(number) : bar_code_png(number);
    if (take.damaged.contains(number)) {
      bytes.resize(static_cast<std::size_t>(dice.whole(0, static_cast<int>(bytes.size()) - 40)));
    }
    const std::int64_t stamp =
        take.medium == Medium::timed_files ? 1'700'000'000'000'000 + std::llround(time * 1e6) : number;
    folder.write(fmt::format("{}-{}.{}", name, stamp, jpeg ? "jpg" : "png"), bytes);
  }
  return folder / fmt::format("{}-%d.{}", name, jpeg ? "jpg" : "png");
}

std::filesystem::path write_take_as_clip(const Take& take, Dice& dice, Folder& folder, const std::string& name) {
  std::string pixels;
  std::string kept = "0";
  for (int frame = 0; frame <= take.last(); ++frame) {
    const Image picture = bar_code(frame);
    pixels.append(reinterpret_cast<const char*>(picture.row(0)), picture.format().bytes());
    kept += take.times.contains(frame) ? fmt::format("+eq(n,{})", frame) : "";
  }
  const bool h264 = take.medium == Medium::h264_clip;
  const std::string file = name + dice.pick({".mkv", h264 ? ".mp4" : ".mov"});
  const Outcome made = Process({"ffmpeg",
                                "-v",
                                "error",
                                "-f",
                                "rawvideo",
                                "-pix_fmt",
                                "rgb24",
                                "-s",
                                "64x16",
                                "-r",
                                std::to_string(take.fps),
                                "-i",
                                folder.write(name + ".rgb", pixels),
                                "-vf",
                                fmt::format("select='{}'", kept),
                                "-fps_mode",
                                "passthrough",
                                "-c:v",
                                h264 ? "libx264" : "mjpeg",
                                "-pix_fmt",
                                h264 ? "yuv420p" : "yuvj420p",
                                folder / file})
                           .wait();
  REQUIRE_MESSAGE(made.status == 0, made.err);
  if (!h264) {
    // A damaged frame loses the header that states its size.
    std::string bytes = contents(folder / file);
    std::size_t at = 0;
    for (const auto& frame : take.times) {
      at = bytes.find("\xFF\xC0", bytes.find("\xFF\xD8\xFF", at));
      if (take.damaged.contains(frame.first)) {
        bytes.replace(at, 16, 16, '\0');
      }
    }
    folder.write(file, bytes);
  }
  return folder / file;
}

/// Checks one camera's part of each set against what it took.
class TakeAudit {
 public:
  explicit TakeAudit(const Take& take) : take_(take) {}

  void add(const CameraFrame& frame, double set_time) {
    constexpr double half_a_set = 1.0 / 60 + 1e-3;
    if (frame.arrived) {
      // Matroska keeps milliseconds.
      const auto taken = std::ranges::find_if(
          take_.times, [&](const auto& entry) { return std::abs(entry.second - frame.timestamp.count()) < 0.6e-3; });
      REQUIRE_MESSAGE(taken != take_.times.end(), "no frame was taken at ", frame.timestamp.count());
      CHECK(seen_.insert(taken->first).second);
      CHECK_NEAR(taken->second, set_time, half_a_set);
      CHECK(frame.loss == (take_.damaged.contains(taken->first) ? std::optional(Loss::corrupt) : std::nullopt));
      if (frame.picture) {
        CHECK_EQ(read_bar_code(*frame.picture), taken->first);
      }
    } else if (take_.fps >= 30 && set_time > take_.times.rbegin()->second + 3 * half_a_set) {
      CHECK(frame.loss == Loss::ended);
    } else {
      CHECK((frame.loss == Loss::gap || frame.loss == Loss::not_due || frame.loss == Loss::ended));
    }
    ++(frame.loss ? lost_[*frame.loss] : delivered_);
  }

  void check_totals(FrameCounts counts) {
    CHECK_EQ(counts.delivered, delivered_);
    CHECK_EQ(counts.dropped[Loss::corrupt], lost_[Loss::corrupt]);
    CHECK_EQ(counts.dropped[Loss::gap], lost_[Loss::gap]);
    CHECK_EQ(counts.captured, delivered_ + lost_[Loss::corrupt] + lost_[Loss::gap]);
    if (take_.fps <= 30) {
      CHECK_EQ(seen_.size(), take_.times.size());
      CHECK_EQ(counts.captured, take_.last() + 1);
    } else {
      // Every second frame falls on a set.
      CHECK(std::ranges::all_of(
          take_.times, [&](const auto& entry) { return entry.first % 2 != 0 || seen_.contains(entry.first); }));
    }
  }

 private:
  const Take& take_;
  std::set<int> seen_;
  std::map<Loss, std::int64_t> lost_;
  std::int64_t delivered_ = 0;
};

void check_random_rig(std::uint32_t seed, std::initializer_list<Medium> media) {
  INFO("seed ", seed);
  Dice dice(seed);
  Folder folder;
  std::vector<Take> takes;
  std::string text;
  for (int camera = dice.whole(2, 4); camera > 0; --camera) {
    const Take& take = takes.emplace_back(random_take(dice, dice.pick(media), takes.empty()));
    const std::string name = fmt::format("c{}", camera);
    const bool clip = take.medium == Medium::h264_clip || take.medium == Medium::mjpeg_clip;
    const auto path = (clip ? write_take_as_clip : write_take_as_files)(take, dice, folder, name);
    // Numbers tell no rate, so the rig must.
    text +=
        fmt::format("[[camera]]\nname = '{}'\nfps = {}\nsource = {{ type = '{}', path = '{}' }}\n", name,
                    take.medium == Medium::numbered_files ? take.fps : 30, clip ? "gstreamer" : "files", path.string());
  }
  const Rig rig = rig_of(text);
  std::int64_t sets = 0;
  for (const RigCamera& camera : rig.description()->cameras) {
    sets = std::max(sets, camera.source->info().frames);
  }

  Engine engine({rig});
  start_all(engine, sets);
  std::vector<TakeAudit> audits(takes.begin(), takes.end());
  while (const auto set = engine.next_set()) {
    for (std::size_t camera = 0; camera < takes.size(); ++camera) {
      INFO("set ", set->number, " of camera ", camera, " at ", takes[camera].fps, " fps");
      audits[camera].add(set->cameras[camera], set->time.count());
    }
  }
  for (std::size_t camera = 0; camera < takes.size(); ++camera) {
    INFO("camera ", camera, " at ", takes[camera].fps, " fps");
    audits[camera].check_totals(engine.group().status().cameras[camera]);
  }
}

TEST_CASE("of numbered files with any gaps, lengths, rates and damage, each frame is in its set and is counted") {
  for (std::uint32_t seed = 0; seed < 60; ++seed) {
    check_random_rig(seed, {Medium::numbered_files});
  }
}

TEST_CASE("of files named by jittering times, with any gaps, lengths, rates and damage, the same holds") {
  for (std::uint32_t seed = 100; seed < 160; ++seed) {
    check_random_rig(seed, {Medium::timed_files});
  }
}

#ifdef CHORUS_WITH_GSTREAMER
TEST_CASE("of clips in several containers, with any gaps, lengths, rates and damage, the same holds") {
  for (std::uint32_t seed = 200; seed < 216; ++seed) {
    check_random_rig(seed, {Medium::h264_clip, Medium::mjpeg_clip});
  }
}
#endif

}  // namespace
}  // namespace chorus::test
