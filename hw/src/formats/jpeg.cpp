#include <array>
#include <cstdio>
#include <cstdlib>
#include <memory>

#include <jpeglib.h>

#include "chorus/core/error.hpp"
#include "hw/internal/codecs.hpp"

// This header needs jpeglib.h before it.
#include <jerror.h>

namespace chorus {
namespace {

// libjpeg's error handler must not return. Throwing through the library is safe: `jpeg_destroy` frees all.
[[noreturn]] void fail(j_common_ptr codec) {
  std::array<char, JMSG_LENGTH_MAX> message{};
  codec->err->format_message(codec, message.data());
  throw InputError(std::string("is a JPEG that cannot be read: ") + message.data());
}

// libjpeg only warns of a file that is cut short, and makes up the rest.
void fail_if_incomplete(j_common_ptr codec, int /*level*/) {
  if (codec->err->msg_code == JWRN_JPEG_EOF || codec->err->msg_code == JWRN_HIT_MARKER) {
    fail(codec);
  }
}

template <typename Codec>
struct JpegSession {
  JpegSession() {
    codec.err = jpeg_std_error(&errors);
    errors.error_exit = fail;
    errors.emit_message = fail_if_incomplete;
  }
  ~JpegSession() { jpeg_destroy(reinterpret_cast<j_common_ptr>(&codec)); }
  JpegSession(const JpegSession&) = delete;
  JpegSession& operator=(const JpegSession&) = delete;

  jpeg_error_mgr errors{};
  Codec codec{};
};

}  // namespace

void decode_jpeg(std::string_view bytes, const PictureTarget& target) {
  JpegSession<jpeg_decompress_struct> session;
  jpeg_decompress_struct& codec = session.codec;
  jpeg_create_decompress(&codec);
  jpeg_mem_src(&codec, reinterpret_cast<const unsigned char*>(bytes.data()), bytes.size());
  jpeg_read_header(&codec, TRUE);
  Image& picture = target({static_cast<int>(codec.image_width), static_cast<int>(codec.image_height)});
  codec.out_color_space = JCS_RGB;
  jpeg_start_decompress(&codec);
  for (int y = 0; y < picture.size().height; ++y) {
    JSAMPROW row = picture.row(y);
    jpeg_read_scanlines(&codec, &row, 1);
  }
}

std::string encode_jpeg(const Image& picture, int quality) {
  JpegSession<jpeg_compress_struct> session;
  jpeg_compress_struct& codec = session.codec;
  jpeg_create_compress(&codec);
  unsigned char* bytes = nullptr;
  unsigned long size = 0;
  jpeg_mem_dest(&codec, &bytes, &size);
  codec.image_width = static_cast<JDIMENSION>(picture.size().width);
  codec.image_height = static_cast<JDIMENSION>(picture.size().height);
  codec.input_components = 3;
  codec.in_color_space = JCS_RGB;
  jpeg_set_defaults(&codec);
  jpeg_set_quality(&codec, quality, TRUE);
  jpeg_start_compress(&codec, TRUE);
  for (int y = 0; y < picture.size().height; ++y) {
    auto* row = const_cast<JSAMPROW>(picture.row(y));
    jpeg_write_scanlines(&codec, &row, 1);
  }
  jpeg_finish_compress(&codec);
  const std::unique_ptr<unsigned char, decltype(&std::free)> owner(bytes, std::free);
  return {bytes, bytes + size};
}

}  // namespace chorus
