#include "hw/src/devices/dmabuf_pictures.hpp"

#include "hw/src/v4l2/dmabuf.hpp"

namespace chorus {
namespace {

class DmabufPictures final : public Isp {
 public:
  DmabufPictures(std::unique_ptr<Isp> isp, std::shared_ptr<Kernel> kernel)
      : isp_(std::move(isp)), kernel_(std::move(kernel)) {}

  [[nodiscard]] bool takes_native_buffers() const override { return true; }

  [[nodiscard]] std::vector<Image> allocate_buffers(const BufferRequest& request) override {
    // What encoders ask of a row.
    constexpr std::size_t row_alignment = 32;
    std::vector<Image> pictures;
    while (request.use == BufferRequest::Use::pictures && std::ssize(pictures) < request.count) {
      std::optional<Image> picture =
          image_from_heap(kernel_, request.format, aligned_up(request.format.row_bytes(), row_alignment));
      if (!picture) {
        return {};
      }
      pictures.push_back(std::move(*picture));
    }
    return pictures;
  }

  void process(const IspJob& job, std::function<void()> done) override {
    const int dmabuf = job.picture ? job.picture->planes().front().dmabuf : -1;
    if (dmabuf < 0) {
      return isp_->process(job, std::move(done));
    }
    begin_cpu_access(*kernel_, dmabuf);
    isp_->process(job, [&] {
      end_cpu_access(*kernel_, dmabuf);
      done();
    });
  }

 private:
  std::unique_ptr<Isp> isp_;
  std::shared_ptr<Kernel> kernel_;
};

}  // namespace

std::unique_ptr<Isp> with_dmabuf_pictures(std::unique_ptr<Isp> isp, std::shared_ptr<Kernel> kernel) {
  return std::make_unique<DmabufPictures>(std::move(isp), std::move(kernel));
}

}  // namespace chorus
