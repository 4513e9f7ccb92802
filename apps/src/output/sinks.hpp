#pragma once

#include "apps/src/view/stitched_view.hpp"
#include "hw/internal/video_sink.hpp"

namespace chorus {

/// The pipelines of a rig's `[[sink]]` tables. One that fails or falls behind is reported, and the others go on.
class Sinks {
 public:
  /// Starts nothing yet. Throws `InputError` with every pipeline that GStreamer refuses.
  Sinks(Rig rig, const std::filesystem::path& folder);

  /// `view` is null only if no sink takes it. If `patient`, time is virtual, and no picture is dropped for being early.
  void add(const FrameSet& set, const StitchedView* view, bool patient);

  /// Ends the streams. Throws `Error` if one has failed.
  void finish();

 private:
  struct Outlet {
    std::unique_ptr<VideoSink> sink;
    std::string label;
    std::int64_t dropped = 0;
  };

  Rig rig_;
  std::vector<Outlet> outlets_;
};

}  // namespace chorus
