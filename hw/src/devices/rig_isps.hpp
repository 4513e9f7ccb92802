#pragma once

#include <map>
#include <mutex>

#include "chorus/core/devices.hpp"
#include "hw/src/isp/workers.hpp"
#include "hw/src/pisp/back_end.hpp"

namespace chorus {

/// The hardware ISPs of one device factory. Rigs that name the same ISP share it. Safe from any thread.
class HardwareIsps {
 public:
  explicit HardwareIsps(std::shared_ptr<Kernel> kernel) : kernel_(std::move(kernel)) {}

  [[nodiscard]] const std::shared_ptr<Kernel>& kernel() const { return kernel_; }
  /// Reads the hardware keys of an `[[isp]]`, and refuses hardware that is not there.
  [[nodiscard]] IspDevice read(Section& isp) const;
  /// It stays open for as long as it is held. Throws `Error`.
  [[nodiscard]] std::shared_ptr<PispBackEnd> open(const std::string& name, const PispSettings& settings);

 private:
  std::shared_ptr<Kernel> kernel_;
  std::mutex mutex_;
  std::map<std::string, std::weak_ptr<PispBackEnd>> open_;
};

/// Gives the sources of one rig the ISPs that its `[[isp]]` tables name.
class RigIsps {
 public:
  RigIsps(const Section& rig, std::shared_ptr<HardwareIsps> hardware, std::shared_ptr<const Workers> workers);

  /// A camera `on_board` also gets the software ISP's pictures in dmabufs, if a sink may hand them to an encoder.
  [[nodiscard]] std::shared_ptr<const Source> serve(std::shared_ptr<const Source> source, const CameraSpec& camera,
                                                    bool on_board) const;

 private:
  std::shared_ptr<HardwareIsps> hardware_;
  std::shared_ptr<const Workers> workers_;
  std::map<std::string, PispSettings> back_ends_;  ///< By the ISP's name.
  std::vector<std::string> sink_pictures_;
};

}  // namespace chorus
