#pragma once
#ifdef CHORUS_WITH_GSTREAMER

#include <mutex>
#include <optional>

#include "hw/src/gstreamer/launch.hpp"
#include "hw/src/gstreamer/mp4_header.hpp"

namespace chorus {

/// What a pipeline's demuxer has found.
struct ContainerFacts {
  enum class Kind { other, mp4, matroska, avi };

  Kind kind = Kind::other;
  int audio_rate = 0;                  ///< Of the first sound track, in Hz; 0 without one.
  std::optional<Mp4VideoTrack> track;  ///< The first of an MP4 that is a local file.
};

/// Mends what demuxers make of times and ranges, so that running time is a clip's own time, gaps included.
/// It must outlive its pipeline. Safe from any thread.
class DemuxerWatch {
 public:
  /// Call it before the pipeline starts. `is_clip` says that the pipeline is Chorus's own, for a file. In a user's,
  /// Matroska still starts at 0 and MPEG-TS is left alone.
  void attach(const Launch& launch, bool is_clip);
  [[nodiscard]] ContainerFacts facts() const;

 private:
  void on_pad(GstElement* demuxer, ContainerFacts::Kind kind, GstPad* pad);

  bool is_clip_ = false;
  mutable std::mutex mutex_;
  ContainerFacts facts_;
};

}  // namespace chorus

#endif
