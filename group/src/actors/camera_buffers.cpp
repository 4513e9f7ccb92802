#include "group/src/actors/camera_buffers.hpp"

#include <algorithm>
#include <memory>

#include <fmt/core.h>
#include <sys/mman.h>
#include <unistd.h>

#include "chorus/core/error.hpp"
#include "core/internal/base/text.hpp"

namespace chorus {
namespace {

/// A black image whose pages take no memory until they are written to.
Image untouched_image(const ImageFormat& format) {
  Image image(format);
  const auto page = static_cast<std::size_t>(sysconf(_SC_PAGESIZE));
  void* first_page = image.row(0);
  std::size_t bytes = format.bytes();
  if (std::align(page, page, first_page, bytes) != nullptr) {
    // The pages come back as zeros, which they are. Where memory is locked this fails, and they stay.
    madvise(first_page, bytes / page * page, MADV_DONTNEED);
  }
  return image;
}

/// Pools are sized for the worst case, and hand out their last buffer first. So most of these are never touched.
/// The last `resident` are in memory already: page faults in the first frames would make them late.
std::vector<Image> untouched_images(const ImageFormat& format, int count, int resident = 0) {
  std::vector<Image> images;
  for (int left = count; left > 0; --left) {
    images.push_back(left > resident ? untouched_image(format) : Image(format));
  }
  return images;
}

/// A device that may supply buffers.
struct BufferSupplier {
  const char* name;
  std::function<std::vector<Image>(const BufferRequest&)> allocate;
  const char* unmapped_refusal = nullptr;  ///< Why its buffers must be mapped, if they must.
};

/// The rule that a device's buffers break, if any.
std::optional<std::string> broken_supply_rule(const BufferRequest& request, const BufferSupplier& supplier,
                                              std::span<const Image> buffers) {
  const char* use = request.use == BufferRequest::Use::frames ? "frames" : "pictures";
  if (std::ssize(buffers) < request.count) {
    return fmt::format("{} of the {} {} that are needed", buffers.size(), request.count, use);
  }
  for (const Image& buffer : buffers) {
    if (buffer.format() != request.format) {
      return fmt::format("{} of {}, and they must be {}", use, to_string(buffer.format()), to_string(request.format));
    }
    if (!buffer.mapped() && supplier.unmapped_refusal != nullptr) {
      return fmt::format("{} that are not mapped, and {}", use, supplier.unmapped_refusal);
    }
  }
  return std::nullopt;
}

/// The buffers of the first supplier that has any, or else packed ones.
std::vector<Image> allocate_from(std::span<const BufferSupplier> suppliers, const BufferRequest& request,
                                 const std::string& camera, int resident) {
  for (const BufferSupplier& supplier : suppliers) {
    std::vector<Image> buffers = supplier.allocate(request);
    if (buffers.empty()) {
      continue;
    }
    if (const auto rule = broken_supply_rule(request, supplier, buffers)) {
      throw Error(fmt::format("camera {}: its {} supplied {}", in_quotes(camera), supplier.name, *rule));
    }
    return buffers;
  }
  return untouched_images(request.format, request.count, resident);
}

template <typename Device>
BufferSupplier supplier_of(const char* name, Device& device, const char* unmapped_refusal) {
  return {name, [&device](const BufferRequest& request) { return device.allocate_buffers(request); }, unmapped_refusal};
}

std::vector<Image> allocate_frames(const CameraBuffers::Setup& setup, Sensor& sensor, Isp& isp) {
  if (setup.frame_count == 0) {
    return {};
  }
  std::vector suppliers{supplier_of("sensor", sensor, nullptr)};
  if (setup.source.native_buffers) {
    suppliers.push_back(supplier_of("ISP", isp, "the sensor may fill them with the CPU"));
  }
  return allocate_from(suppliers, {BufferRequest::Use::frames, setup.source.format, setup.frame_count}, setup.name,
                       setup.resident_frames);
}

std::vector<Image> allocate_pictures(const CameraBuffers::Setup& setup, const ImageFormat& format, Sensor& sensor,
                                     Isp& isp, bool native_isps) {
  const char* unmapped_refusal = setup.native_consumer ? nullptr : "only EngineOptions::native_buffers hands those out";
  std::vector suppliers{supplier_of("ISP", isp, unmapped_refusal)};
  if (native_isps) {
    suppliers.push_back(supplier_of("sensor", sensor, unmapped_refusal));
  }
  return allocate_from(suppliers, {BufferRequest::Use::pictures, format, setup.picture_count}, setup.name,
                       setup.resident_pictures);
}

std::shared_ptr<const Image> repacked(std::optional<Repacker>& repacker, std::shared_ptr<const Image> image) {
  return repacker ? (*repacker)(std::move(image)) : std::move(image);
}

}  // namespace

ImageFormat packed_format_of(const ImageFormat& frame) {
  return frame.is_yuv() ? ImageFormat{PixelLayout::rgb, frame.size} : frame;
}

void Repacker::reserve() {
  if (!copies_) {
    copies_.emplace(untouched_images(format_, count_));
  }
}

bool Repacker::will_do(const Image& image) const {
  return image.packed() && (!image.format().is_yuv() || image.format().layout == format_.layout);
}

std::shared_ptr<const Image> Repacker::operator()(std::shared_ptr<const Image> image) {
  if (!image || will_do(*image)) {
    return image;
  }
  reserve();
  std::shared_ptr<Image> copy = copies_.value().acquire();
  if (copy) {
    convert_pixels(*image, *copy);
  }
  return copy;
}

CameraBuffers::CameraBuffers(const Setup& setup, Sensor& sensor, std::span<Isp* const> isps) {
  const ImageFormat& frame = setup.source.format;
  const bool native_isps = std::ranges::all_of(isps, &Isp::takes_native_buffers);
  // The first release let a source and its own ISP pass packed NV12 to each other, and on to the consumer.
  const bool keeps_nv12 = frame.layout == PixelLayout::nv12 && !setup.source.native_buffers && !native_isps;
  const ImageFormat packed_frame = keeps_nv12 ? frame : packed_format_of(frame);
  const ImageFormat packed_picture = frame.is_yuv() ? packed_frame : setup.picture;

  frames_ = Pool<Image>(allocate_frames(setup, sensor, *isps.front()));
  std::vector<Image> pictures =
      allocate_pictures(setup, native_isps ? setup.picture : packed_picture, sensor, *isps.front(), native_isps);
  if (!native_isps) {
    isp_frames_.emplace(packed_frame, setup.frames_in_flight);
    if (packed_frame != frame) {
      isp_frames_->reserve();
    }
  }
  if (!setup.native_consumer) {
    consumer_frames_.emplace(packed_frame, setup.picture_count);
    consumer_pictures_.emplace(packed_picture, setup.picture_count);
    if (!consumer_pictures_->will_do(pictures.front())) {
      consumer_pictures_->reserve();
    }
  }
  pictures_ = Pool<Image>(std::move(pictures));
}

std::shared_ptr<const Image> CameraBuffers::frame_for_isp(std::shared_ptr<const Image> frame) {
  return repacked(isp_frames_, std::move(frame));
}

std::shared_ptr<const Image> CameraBuffers::frame_for_consumer(std::shared_ptr<const Image> frame) {
  return repacked(consumer_frames_, std::move(frame));
}

std::shared_ptr<const Image> CameraBuffers::picture_for_consumer(std::shared_ptr<const Image> picture) {
  return repacked(consumer_pictures_, std::move(picture));
}

}  // namespace chorus
