#pragma once

#include <atomic>

#include "chorus/core/error.hpp"
#include "core/internal/runtime/runtime.hpp"
#include "group/internal/rig_spec.hpp"

namespace chorus {

/// Runs one sensor without a group, a frame at a time.
class TestBench final : SensorHost {
 public:
  TestBench(const RigCamera& camera, const Registers& first);
  ~TestBench() override;
  TestBench(const TestBench&) = delete;
  TestBench& operator=(const TestBench&) = delete;

  struct Reading {
    std::vector<Zone> zones;
    Time timestamp;
    std::uint32_t sequence = 0;
    bool sound = true;  ///< It has its pixels, and the frame before it was not lost.
  };

  /// Writes `registers` after the next frame, and returns that frame and some more. Throws `Error` if they do not come.
  [[nodiscard]] std::vector<Reading> after_writing(const Registers& registers, std::size_t more);
  /// From now on the zones include the black level.
  void keep_black();

 private:
  [[nodiscard]] Time now() const override { return runtime_.now(); }
  void schedule(Time when, std::function<void()> task) override { mailbox_.send_at(when, std::move(task)); }
  [[nodiscard]] std::shared_ptr<void> watch(int descriptor, std::function<void()> task) override {
    return mailbox_.watch(descriptor, std::move(task));
  }
  [[nodiscard]] std::shared_ptr<Image> buffer() override { return image_; }
  void on_frame(Frame frame) override;
  void notify(std::string text) override { throw Error(text); }
  [[nodiscard]] Registers on_restart() override { return registers_; }

  [[nodiscard]] std::shared_ptr<const Image> as_isp_takes(std::shared_ptr<const Image> frame) const;

  const RigCamera& camera_;
  Runtime runtime_;
  Mailbox mailbox_;
  std::unique_ptr<Sensor> sensor_;
  std::unique_ptr<Isp> isp_;
  std::shared_ptr<Image> image_;
  Registers registers_;
  IspParameters levels_;
  std::optional<std::uint32_t> last_sequence_;
  std::vector<Reading> readings_;
  std::atomic<std::size_t> wanted_{0};
};

}  // namespace chorus
