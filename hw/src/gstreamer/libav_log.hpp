#pragma once
#ifdef CHORUS_WITH_GSTREAMER

#include <memory>

// libav's decoders conceal damage, and GStreamer passes the result on as a sound frame. Only their log tells of it.
namespace chorus {

class LibavListener {
 public:
  virtual ~LibavListener() = default;
  /// The packet that this thread is decoding is damaged.
  virtual void on_damage() = 0;
  /// A frame that it refers to never came. That is no fault in a key frame.
  virtual void on_lacking_reference() = 0;
};

/// From now on, what libav logs on the calling thread goes to `listener`.
void listen_to_libav(std::weak_ptr<LibavListener> listener);

}  // namespace chorus

#endif
