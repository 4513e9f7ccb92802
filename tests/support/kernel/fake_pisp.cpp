#include "tests/support/kernel/fake_pisp.hpp"

#include <cerrno>

#include "tests/support/kernel/fake_media.hpp"
#include "tests/support/kernel/pisp_model.hpp"

namespace chorus::test {

class FakePisp::Node final : public FakeQueue {
 public:
  static constexpr std::uint32_t configuration_bytes = 16720;

  Node(FakeKernel& kernel, std::uint32_t buffer_type, FakePisp& engine)
      : FakeQueue(kernel, buffer_type), engine_(engine) {}

  int ioctl(int file, unsigned long request, void* argument) override {
    if (request != VIDIOC_S_FMT) {
      return FakeQueue::ioctl(file, request, argument);
    }
    if (has_buffers()) {
      return EBUSY;
    }
    auto& format = ioctl_argument<v4l2_format>(argument).fmt;
    if (type == V4L2_BUF_TYPE_META_OUTPUT) {
      format.meta = {v4l2_fourcc('R', 'P', 'B', 'C'), configuration_bytes};
      return 0;
    }
    v4l2_plane_pix_format& plane = format.pix_mp.plane_fmt[0];
    plane.bytesperline = (std::max<std::uint32_t>(+plane.bytesperline, +format.pix_mp.width) + 31) / 32 * 32;
    const std::uint32_t rows = format.pix_mp.height * (format.pix_mp.pixelformat == V4L2_PIX_FMT_NV12 ? 3 : 2) / 2;
    plane.sizeimage = std::max<std::uint32_t>(+plane.sizeimage, plane.bytesperline * rows);
    pixels = format.pix_mp;
    return 0;
  }

  v4l2_pix_format_mplane pixels{};

 private:
  [[nodiscard]] std::vector<std::size_t> plane_lengths() const override {
    return {type == V4L2_BUF_TYPE_META_OUTPUT ? configuration_bytes : pixels.plane_fmt[0].sizeimage};
  }
  void on_queued() override { engine_.schedule(); }

  FakePisp& engine_;
};

FakePisp::FakePisp(FakeKernel& kernel) {
  auto& media = kernel.add<FakeMedia>("media", "pispbe", "platform:1000880000.pisp_be");
  media.add_without_node("pispbe", MEDIA_ENT_F_PROC_VIDEO_SCALER, "iiiooooi");
  const auto add = [&](const std::string& name, std::uint32_t pad, std::uint32_t type) {
    Node& node = kernel.add<Node>("video", "pispbe-" + name, kernel, type, *this);
    const bool feeds = type != V4L2_BUF_TYPE_VIDEO_CAPTURE_MPLANE;
    node.bus = media.bus;
    media.add(node, MEDIA_ENT_F_IO_V4L, feeds ? "o" : "i");
    media.links.push_back(feeds ? FakeMedia::Link{node.name, 0, "pispbe", pad}
                                : FakeMedia::Link{"pispbe", pad, node.name});
    return &node;
  };
  input_ = add("input", 0, V4L2_BUF_TYPE_VIDEO_OUTPUT_MPLANE);
  add("tdn_input", 1, V4L2_BUF_TYPE_VIDEO_OUTPUT_MPLANE);
  add("stitch_input", 2, V4L2_BUF_TYPE_VIDEO_OUTPUT_MPLANE);
  output_ = add("output0", 3, V4L2_BUF_TYPE_VIDEO_CAPTURE_MPLANE);
  add("output1", 4, V4L2_BUF_TYPE_VIDEO_CAPTURE_MPLANE);
  add("tdn_output", 5, V4L2_BUF_TYPE_VIDEO_CAPTURE_MPLANE);
  add("stitch_output", 6, V4L2_BUF_TYPE_VIDEO_CAPTURE_MPLANE);
  config_ = add("config", 7, V4L2_BUF_TYPE_META_OUTPUT);
}

void FakePisp::schedule() {
  while (!locked_up && input_->has_waiting() && output_->has_waiting() && config_->has_waiting()) {
    if (!running_.empty()) {
      finish_job();
    }
    running_ = {&input_->take_waiting(), &output_->take_waiting(), &config_->take_waiting()};
    running_[1]->flags = failing_jobs.contains(jobs) ? V4L2_BUF_FLAG_ERROR : 0;
    if (!hanging_jobs.contains(jobs++)) {
      finish_job();
    }
  }
}

void FakePisp::finish_job() {
  const std::span<std::uint8_t> frame = running_[0]->planes[0]->bytes;
  last_input = frame.data();
#ifdef CHORUS_WITH_PISP
  const std::span<std::uint8_t> picture = running_[1]->planes[0]->bytes;
  const std::size_t chroma = std::size_t{output_->pixels.plane_fmt[0].bytesperline} * output_->pixels.height;
  if (makes_pixels) {
    run_pisp_model(*reinterpret_cast<const pisp_be_tiles_config*>(running_[2]->planes[0]->bytes.data()), frame,
                   picture.first(chroma), picture.subspan(chroma));
  }
#endif
  input_->finish(*running_[0]);
  output_->finish(*running_[1]);
  config_->finish(*running_[2]);
  running_.clear();
}

}  // namespace chorus::test
