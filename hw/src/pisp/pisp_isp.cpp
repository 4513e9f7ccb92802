#include "hw/src/pisp/pisp_isp.hpp"

#include <map>

#include "core/internal/base/pool.hpp"
#include "hw/src/isp/software_meter.hpp"
#include "hw/src/pisp/configuration.hpp"
#include "hw/src/pisp/tiles.hpp"

namespace chorus {

std::optional<std::string> obstacle_to_pisp(const ImageFormat& frame) {
  if (frame.layout != PixelLayout::bayer) {
    return "delivers processed pictures";
  }
  if (frame.exposures > 1) {
    return "has several exposures in each frame";
  }
  return TileGrid(frame.size).fits() ? std::nullopt : std::optional("has frames that are too small or too large");
}

#ifdef CHORUS_WITH_PISP

namespace {

class PispContext final : public Isp {
 public:
  PispContext(std::shared_ptr<PispBackEnd> back_end, const ImageFormat& frame, const PispSettings& settings,
              std::shared_ptr<const Workers> workers)
      : back_end_(std::move(back_end)),
        // The hardware takes about 2.5 ms for a megapixel.
        timeout_(settings.timeout.value_or(Seconds{0.01 + 1e-8 * static_cast<double>(frame.size.area())})),
        meter_(std::move(workers)) {
    back_end_->make_room_for(frame.size);
  }

  [[nodiscard]] bool takes_native_buffers() const override { return true; }

  [[nodiscard]] std::vector<Image> allocate_buffers(const BufferRequest& request) override {
    return request.use == BufferRequest::Use::frames ? allocate_frames(request.format, request.count)
                                                     : allocate_pictures(request.format, request.count);
  }

  void process(const IspJob& job, std::function<void()> done) override {
    if (job.end_zone_column - job.first_zone_column != job.statistics->grid.width) {
      throw Error("the PiSP back end takes whole frames, and this one is split over two ISPs");
    }
    if (job.statistics_wanted) {
      meter_.measure(*job.input, job.parameters, *job.statistics);
    }
    if (job.picture && is_own(*job.picture)) {
      develop_into(job.picture, job);
    } else if (job.picture) {
      const std::shared_ptr<Image> own = spare(spare_pictures_, {BufferRequest::Use::pictures, job.picture->format()});
      develop_into(own, job);
      convert_pixels(*own, *job.picture);
    }
    done();
  }

 private:
  static constexpr std::size_t row_alignment = 64;

  [[nodiscard]] bool is_own(const Image& image) const { return own_dmabufs_.contains(image.planes().front().dmabuf); }

  // Between jobs, the buffers that are allocated here are the CPU's.
  [[nodiscard]] std::function<void()> keep(const Dmabuf& buffer) {
    own_dmabufs_.emplace(buffer.descriptor, buffer.owner);
    begin_cpu_access(back_end_->kernel(), buffer.descriptor);
    return [owner = buffer.owner] {};
  }

  [[nodiscard]] std::vector<Image> allocate_frames(const ImageFormat& format, int count) {
    const std::size_t stride = aligned_up(format.row_bytes(), row_alignment);
    std::vector<Image> frames;
    for (const Dmabuf& buffer : back_end_->allocate(stride * format.size.height, count)) {
      frames.push_back(Image::wrap(format, {{buffer.bytes, stride, buffer.descriptor}}, keep(buffer)));
    }
    return frames;
  }

  [[nodiscard]] std::vector<Image> allocate_pictures(const ImageFormat& format, int count) {
    canvas_ = canvas_ != PispBackEnd::Canvas{} ? canvas_ : back_end_->canvas();
    const std::size_t stride = aligned_up(format.row_bytes(), row_alignment);
    const std::size_t luma_bytes = stride * format.size.height;
    const std::size_t chroma = canvas_.chroma_offset();
    std::vector<Image> pictures;
    for (const Dmabuf& buffer : back_end_->allocate(canvas_.bytes(), count)) {
      pictures.push_back(
          Image::wrap(format,
                      {{buffer.bytes.first(luma_bytes), stride, buffer.descriptor},
                       {buffer.bytes.subspan(chroma, luma_bytes / 2), stride, buffer.descriptor, chroma}},
                      keep(buffer)));
    }
    return pictures;
  }

  /// A buffer for a frame or a picture that is not where the hardware needs it. Jobs that are given up may keep two.
  [[nodiscard]] std::shared_ptr<Image> spare(std::optional<Pool<Image>>& pool, BufferRequest request) {
    request.count = 3;
    if (!pool) {
      pool.emplace(allocate_buffers(request));
    }
    return pool->acquire();
  }

  void develop_into(const std::shared_ptr<Image>& picture, const IspJob& job) {
    if (imports_frames_ && job.input->planes().front().dmabuf >= 0 && pisp_can_read(*job.input)) {
      try {
        return run_job(job.input, job.parameters, picture);
      } catch (const DeviceError& error) {
        // Without an IOMMU, the driver refuses memory that is in scattered pages.
        if (error.number != EFAULT || is_own(*job.input)) {
          throw;
        }
        imports_frames_ = false;
      }
    }
    const std::shared_ptr<Image> copy = spare(spare_frames_, {BufferRequest::Use::frames, job.input->format()});
    convert_pixels(*job.input, *copy);
    run_job(copy, job.parameters, picture);
  }

  void run_job(const std::shared_ptr<const Image>& frame, const IspParameters& parameters,
               const std::shared_ptr<Image>& picture) {
    configure_pisp(*frame, parameters, *picture, *configuration_);
    const auto for_own_buffers = [&](void (*change)(Kernel&, int)) {
      for (const Image* image : {frame.get(), static_cast<const Image*>(picture.get())}) {
        if (is_own(*image)) {
          change(back_end_->kernel(), image->planes().front().dmabuf);
        }
      }
    };
    for_own_buffers(end_cpu_access);
    const std::shared_ptr<void> back_to_cpu(nullptr, [&](void* /*nothing*/) { for_own_buffers(begin_cpu_access); });
    back_end_->run({std::as_bytes(std::span(configuration_.get(), 1)), frame, picture, canvas_, timeout_});
  }

  std::shared_ptr<PispBackEnd> back_end_;
  Seconds timeout_;
  SoftwareMeter meter_;
  bool imports_frames_ = true;
  PispBackEnd::Canvas canvas_;  ///< Of all this camera's pictures.
  std::map<int, std::shared_ptr<void>> own_dmabufs_;
  std::optional<Pool<Image>> spare_frames_;
  std::optional<Pool<Image>> spare_pictures_;
  std::unique_ptr<pisp_be_tiles_config> configuration_ = std::make_unique<pisp_be_tiles_config>();
};

}  // namespace

std::unique_ptr<Isp> open_pisp_context(std::shared_ptr<PispBackEnd> back_end, const ImageFormat& frame,
                                       const PispSettings& settings, std::shared_ptr<const Workers> workers) {
  return std::make_unique<PispContext>(std::move(back_end), frame, settings, std::move(workers));
}

#else

std::unique_ptr<Isp> open_pisp_context(std::shared_ptr<PispBackEnd> /*back_end*/, const ImageFormat& /*frame*/,
                                       const PispSettings& /*settings*/, std::shared_ptr<const Workers> /*workers*/) {
  throw Error("this Chorus was built without the PiSP back end");
}

#endif

}  // namespace chorus
