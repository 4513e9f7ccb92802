#include "hw/src/pisp/back_end.hpp"

#include <algorithm>

#include <fmt/core.h>

namespace chorus {
namespace {

/// Keeps something alive until the process ends.
void abandon(std::shared_ptr<void> owned) {
  static auto* const abandoned = new std::vector<std::shared_ptr<void>>;
  static std::mutex guard;
  const std::scoped_lock lock(guard);
  abandoned->push_back(std::move(owned));
}

/// One job runs while another waits.
constexpr std::size_t most_jobs_in_hardware = 2;

std::string pisp_node_path(const Topology& graph, const std::string& name) {
  const std::optional<std::size_t> entity = graph.entity_named(name);
  if (!entity) {
    throw DeviceError(fmt::format("{} has no node {}", graph.media.path, name), ENODEV);
  }
  return graph.entities[*entity].path;
}

v4l2_format one_plane_format(std::uint32_t fourcc, std::size_t stride, std::size_t height, std::size_t bytes = 0) {
  constexpr std::uint32_t least_width = 16;
  v4l2_format format{};
  format.fmt.pix_mp = {.width = least_width, .height = static_cast<std::uint32_t>(height), .pixelformat = fourcc};
  format.fmt.pix_mp.num_planes = 1;
  format.fmt.pix_mp.plane_fmt[0] = {static_cast<std::uint32_t>(bytes), static_cast<std::uint32_t>(stride)};
  return format;
}

/// The driver asks only that a buffer be as large as its node's format. So this one takes the frames of any camera.
v4l2_format smallest_format(std::size_t bytes = 0) { return one_plane_format(V4L2_PIX_FMT_SRGGB8, 0, 16, bytes); }

}  // namespace

struct PispBackEnd::Nodes {
  Nodes(const std::shared_ptr<Kernel>& kernel, const Topology& graph)
      : input(kernel, pisp_node_path(graph, "pispbe-input"), V4L2_BUF_TYPE_VIDEO_OUTPUT_MPLANE),
        output(kernel, pisp_node_path(graph, "pispbe-output0"), V4L2_BUF_TYPE_VIDEO_CAPTURE_MPLANE),
        config(kernel, pisp_node_path(graph, "pispbe-config"), V4L2_BUF_TYPE_META_OUTPUT) {
    // This claims the nodes, or fails if another program has.
    input.set_format(smallest_format());
    input.start_with_dmabufs();
  }

  JobQueue input;
  JobQueue output;
  JobQueue config;
};

PispBackEnd::PispBackEnd(std::shared_ptr<Kernel> kernel, const PispSettings& settings) : kernel_(std::move(kernel)) {
  std::string trouble = "it is not there";
  for (const Topology& graph : find_pisp_devices(kernel_, settings)) {
    try {
      nodes_ = std::make_unique<Nodes>(kernel_, graph);
      return;
    } catch (const DeviceError& error) {
      trouble = error.what();
    }
  }
  throw Error("the PiSP back end cannot be opened: " + trouble);
}

// Closing a node waits for its job, in a way that not even a signal ends. The nodes of a locked engine are therefore
// left open, so that the program can still finish its outputs.
PispBackEnd::~PispBackEnd() {
  constexpr std::chrono::seconds patience{1};
  try {
    while (!in_hardware_.empty() && kernel_->wait(nodes_->output.node().descriptor(), patience)) {
      collect();
    }
  } catch (const DeviceError&) {
    in_hardware_.clear();
  }
  if (!in_hardware_.empty()) {
    abandon(std::move(nodes_));
  }
}

void PispBackEnd::make_room_for(Size picture) {
  constexpr std::size_t best_alignment = 64;
  const std::scoped_lock lock(mutex_);
  largest_ = {std::max(largest_.stride, aligned_up(picture.width, best_alignment)),
              std::max<std::size_t>(largest_.height, picture.height)};
}

PispBackEnd::Canvas PispBackEnd::canvas() const {
  const std::scoped_lock lock(mutex_);
  return largest_;
}

std::vector<Dmabuf> PispBackEnd::allocate(std::size_t bytes, int count) {
  std::vector<Dmabuf> buffers;
  while (std::ssize(buffers) < count) {
    std::optional<Dmabuf> buffer = allocate_from_heap(kernel_, bytes, Pages::contiguous);
    if (!buffer) {
      break;
    }
    buffers.push_back(std::move(*buffer));
  }
  // The driver's own memory may be uncached, so it comes second.
  const std::scoped_lock lock(mutex_);
  while (std::ssize(buffers) < count) {
    stop();
    nodes_->output.set_format(smallest_format(bytes));
    const std::vector<Dmabuf> more = nodes_->output.export_buffers(count - static_cast<int>(buffers.size()));
    if (more.empty()) {
      throw nodes_->output.node().failure("export buffers", ENOMEM);
    }
    buffers.insert(buffers.end(), more.begin(), more.end());
  }
  return buffers;
}

void PispBackEnd::stop() {
  if (!in_hardware_.empty()) {
    throw Error("the PiSP back end still works on a job that was given up");
  }
  nodes_->output.stop();
  nodes_->config.stop();
  streaming_.reset();
  if (out_of_step_) {
    nodes_->input.stop();
    nodes_->input.start_with_dmabufs();
    out_of_step_ = false;
  }
}

void PispBackEnd::start(const Job& job) {
  constexpr int configurations = 2 * most_jobs_in_hardware;
  stop();
  const v4l2_format output =
      nodes_->output.set_format(one_plane_format(V4L2_PIX_FMT_NV12, job.canvas.stride, job.canvas.height));
  const v4l2_format config = nodes_->config.set_format({});
  if (output.fmt.pix_mp.plane_fmt[0].bytesperline != job.canvas.stride ||
      config.fmt.meta.buffersize != job.configuration.size()) {
    throw Error(fmt::format("the PiSP back end's driver takes rows of {} bytes and configurations of {}, not {} and {}",
                            std::uint32_t{output.fmt.pix_mp.plane_fmt[0].bytesperline},
                            std::uint32_t{config.fmt.meta.buffersize}, job.canvas.stride, job.configuration.size()));
  }
  nodes_->output.start_with_dmabufs();
  nodes_->config.start_with_own_buffers(configurations);
  streaming_ = job.canvas;
}

bool PispBackEnd::collect() {
  bool sound = true;
  while (!in_hardware_.empty()) {
    const std::optional<bool> taken = nodes_->output.take();
    if (!taken) {
      break;
    }
    sound = *taken;
    in_hardware_.pop_front();
  }
  while (streaming_ && (nodes_->input.take() || nodes_->config.take())) {
  }
  return sound;
}

void PispBackEnd::run(const Job& job) {
  const std::scoped_lock lock(mutex_);
  collect();
  if (in_hardware_.size() >= most_jobs_in_hardware) {
    throw Error("the PiSP back end finishes no job; if that lasts, it has locked up, and only a reboot frees it");
  }
  if (out_of_step_ || streaming_ != job.canvas) {
    start(job);
  }
  // The driver pairs the oldest buffers of its nodes. It checks the configuration, so that goes first.
  nodes_->config.queue_copy(job.configuration);
  out_of_step_ = true;
  const ImagePlane& input = job.frame->planes().front();
  nodes_->output.queue_dmabuf(job.picture->planes().front().dmabuf, job.canvas.bytes());
  nodes_->input.queue_dmabuf(
      input.dmabuf, input.offset + input.stride * (job.frame->size().height - 1) + job.frame->format().row_bytes());
  out_of_step_ = false;
  in_hardware_.push_back({.frame = job.frame, .picture = job.picture});

  bool sound = true;
  while (!in_hardware_.empty()) {
    if (!kernel_->wait(nodes_->output.node().descriptor(), to_duration(job.timeout))) {
      throw Error(fmt::format("the PiSP back end did not finish a job within {:.3g} ms", job.timeout.count() * 1e3));
    }
    sound = collect();
  }
  if (!sound) {
    throw Error("the PiSP back end reports that a job has failed");
  }
}

}  // namespace chorus
