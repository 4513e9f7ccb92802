#include "apps/src/output/group_output.hpp"

#include <algorithm>

#include <nlohmann/json.hpp>

#include "apps/src/output/json.hpp"
#include "chorus/hw/pictures.hpp"
#include "core/internal/settings/rig_description.hpp"
#include "hw/internal/canvas.hpp"
#include "hw/internal/codecs.hpp"

namespace chorus {
namespace {

std::filesystem::path made_folder(std::filesystem::path folder) {
  make_output_folder(folder);
  return folder;
}

bool source_lacks(const CameraFrame& frame) {
  return frame.loss == Loss::no_frame || frame.loss == Loss::gap || frame.loss == Loss::ended ||
         frame.loss == Loss::corrupt;
}

Image side_by_side(const Image& left, const Image& right) {
  return tiled({std::make_shared<const Image>(left), std::make_shared<const Image>(right)}, 2, left.size());
}

}  // namespace

GroupOutput::GroupOutput(const Group& group, std::filesystem::path folder, const OutputOptions& options)
    : group_(group),
      folder_(made_folder(std::move(folder))),
      options_(options),
      set_log_(folder_, options),
      settings_(group.rig().description()),
      last_frames_(group.rig().cameras().size()),
      outdated_(last_frames_.size()) {
  if (options.save == Save::all) {
    for (const CameraInfo& camera : group.rig().cameras()) {
      saved_frames_.emplace_back(folder_ / "frames" / camera.name, options.when_behind);
    }
  }
}

std::vector<OutputNotice> GroupOutput::add(const FrameSet& set, const std::optional<Seam>& seam) {
  history_.add(set, seam);
  settings_ = set.settings ? set.settings : settings_;
  set_log_.add(text_of(set_json(group_.rig(), set, seam)));
  const bool any_picture = std::ranges::any_of(set.cameras, [](const CameraFrame& frame) { return !frame.loss; });
  for (std::size_t camera = 0; camera < last_frames_.size(); ++camera) {
    const CameraFrame& frame = set.cameras[camera];
    outdated_[camera] = !frame.picture && (outdated_[camera] || (any_picture && source_lacks(frame)));
    if (frame.picture) {
      last_frames_[camera] = frame;
      if (options_.save == Save::all) {
        saved_frames_[camera].add(set.number, *ShownPicture::of(frame).corrected());
      }
    }
  }
  return take_notices();
}

std::vector<OutputNotice> GroupOutput::finish(const Engine& engine, RigViews& views) {
  ClosingFiles files;
  files.write(folder_ / "summary.json", [&] { return text_of(summary_json(engine, std::array{&group_}), 2); });
  if (options_.save != Save::none) {
    write_pictures(files);
  }
  write_views_and_report(engine, views, files);

  set_log_.finish();
  std::ranges::for_each(saved_frames_, &SavedFrames::finish);
  std::vector<OutputNotice> notices = take_notices();
  std::ranges::move(files.finish(), std::back_inserter(notices));
  return notices;
}

std::vector<OutputNotice> GroupOutput::take_notices() {
  std::vector<OutputNotice> notices;
  set_log_.take_notices(notices);
  for (SavedFrames& frames : saved_frames_) {
    frames.take_notices(notices);
  }
  return notices;
}

void GroupOutput::write_pictures(ClosingFiles& files) const {
  for (std::size_t camera = 0; camera < last_frames_.size(); ++camera) {
    if (const auto& picture = ShownPicture::of(last_frames_[camera]).corrected()) {
      files.write(folder_ / (group_.rig().cameras()[camera].name + ".png"), [&] { return encode_png(*picture); });
    }
  }
}

void GroupOutput::write_views_and_report(const Engine& engine, RigViews& views, ClosingFiles& files) const {
  // An old picture beside the others' new ones would show a moment that never was.
  std::vector<CameraFrame> frames(last_frames_.size());
  for (std::size_t camera = 0; camera < frames.size(); ++camera) {
    frames[camera] = outdated_[camera] ? CameraFrame{} : last_frames_[camera];
  }
  const std::vector<ShownPicture> pictures = shown_pictures_of(frames);
  ReportPictures report;
  for (std::size_t index = 0; index < settings_->views.size(); ++index) {
    report.views.emplace_back(settings_->views[index].name, views.render(*settings_, index, pictures));
    for (const std::filesystem::path& file : files_of_view(*settings_, index)) {
      if (options_.save != Save::none) {
        files.write(folder_ / file, [&] { return encode_png(report.views.back().second); });
      }
    }
  }
  if (view_tables(settings_->resolved).empty()) {
    report.views.clear();
  }
  const StitchedView plain(group_.rig().description());
  const SeamMeter meter(group_.rig().description());
  const FrameSet last{.cameras = frames};
  const Pictures alone = pictures_alone(frames);
  report.together = {plain.render(last), meter.measure(last)};
  report.alone = {plain.render(alone), meter.measure(alone)};
  files.write(folder_ / "report.html", [&] { return report_page(engine, group_, history_, report); });
  if (options_.before_after) {
    files.write(folder_ / "before-after.png",
                [&] { return encode_png(side_by_side(report.alone.view, report.together.view)); });
  }
}

}  // namespace chorus
