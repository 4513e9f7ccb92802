#include "apps/src/output/group_output.hpp"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "apps/src/output/json.hpp"
#include "apps/src/view/stitched_view.hpp"
#include "chorus/hw/pictures.hpp"

namespace chorus {

GroupOutput::GroupOutput(const Group& group, std::filesystem::path folder, Save save)
    : group_(group),
      folder_(std::move(folder)),
      save_(folder_.empty() ? Save::none : save),
      last_(group.rig().cameras().size()) {
  if (!folder_.empty()) {
    make_folder(folder_);
    log_.reset(std::fopen((folder_ / "sets.jsonl").c_str(), "we"));
    check_log(log_ != nullptr);
  }
  for (const CameraInfo& camera : group.rig().cameras()) {
    if (save_ == Save::all) {
      make_folder(folder_ / "frames" / camera.name);
    }
  }
}

void GroupOutput::check_log(bool written) const {
  if (!written) {
    throw write_error(folder_ / "sets.jsonl");
  }
}

void GroupOutput::add(const FrameSet& set, const std::optional<Seam>& seam) {
  const Rig& rig = group_.rig();

  last_seam_ = seam ? seam : last_seam_;
  if (folder_.empty()) {
    return;
  }
  history_.add(set, seam);
  check_log(std::fputs(text_of(set_json(rig, set, seam)).c_str(), log_.get()) >= 0 && std::fflush(log_.get()) == 0);
  for (std::size_t camera = 0; camera < last_.size(); ++camera) {
    if (const CameraFrame& frame = set.cameras[camera]; frame.picture) {
      last_[camera] = frame;
      if (save_ == Save::all) {
        write_png(folder_ / "frames" / rig.cameras()[camera].name / fmt::format("{:06}.png", set.number),
                  *frame.picture);
      }
    }
  }
}

std::array<Rendition, 2> GroupOutput::finish(const Engine& engine, const StitchedView* view) {
  if (folder_.empty()) {
    return {};
  }
  const Rig& rig = group_.rig();
  write_file(folder_ / "summary.json", text_of(summary_json(engine, std::array{&group_}), 2));
  Pictures alone(last_.size());
  for (std::size_t camera = 0; camera < last_.size(); ++camera) {
    const CameraFrame& frame = last_[camera];
    if (frame.input) {
      alone[camera] = std::make_shared<const Image>(develop(*frame.input, frame.parameters_alone));
    }
    if (frame.picture && save_ != Save::none) {
      write_png(folder_ / (rig.cameras()[camera].name + ".png"), *frame.picture);
    }
  }

  const auto render = [&](const Pictures& pictures) {
    return Rendition{view->render(pictures), measure_seam(*rig.spec().overlaps, pictures)};
  };
  std::array renditions{render(alone), render(pictures_of(last_))};
  if (save_ != Save::none) {
    write_png(folder_ / "view.png", renditions[1].view);
  }
  write_file(folder_ / "report.html", report_page(engine, group_, history_, renditions[0], renditions[1]));
  return renditions;
}

}  // namespace chorus
