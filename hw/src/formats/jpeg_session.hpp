#pragma once

#include <algorithm>
#include <array>
#include <cstdio>

#include <jpeglib.h>

#include "chorus/core/error.hpp"

// This header needs jpeglib.h before it.
#include <jerror.h>

namespace chorus {

// libjpeg's error handler must not return. Throwing through the library is safe: `jpeg_destroy` frees all.
[[noreturn]] inline void fail_on_jpeg_error(j_common_ptr codec) {
  std::array<char, JMSG_LENGTH_MAX> message{};
  codec->err->format_message(codec, message.data());
  throw InputError(std::string("is a JPEG that cannot be read: ") + message.data());
}

// libjpeg only warns of a picture that is cut short or damaged, and makes up the rest.
inline void fail_if_jpeg_data_is_lost(j_common_ptr codec, int /*level*/) {
  constexpr std::array damage{JWRN_JPEG_EOF, JWRN_HIT_MARKER, JWRN_HUFF_BAD_CODE, JWRN_MUST_RESYNC,
                              JWRN_BOGUS_PROGRESSION};
  if (std::ranges::count(damage, codec->err->msg_code) > 0) {
    fail_on_jpeg_error(codec);
  }
}

/// One of libjpeg's codecs, whose errors are thrown as `InputError`.
template <typename Codec>
struct JpegSession {
  JpegSession() {
    codec.err = jpeg_std_error(&errors);
    errors.error_exit = fail_on_jpeg_error;
    errors.emit_message = fail_if_jpeg_data_is_lost;
  }
  ~JpegSession() { jpeg_destroy(reinterpret_cast<j_common_ptr>(&codec)); }
  JpegSession(const JpegSession&) = delete;
  JpegSession& operator=(const JpegSession&) = delete;

  jpeg_error_mgr errors{};
  Codec codec{};
};

}  // namespace chorus
