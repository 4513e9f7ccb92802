#pragma once

#include "tests/support/kernel/fake_pisp.hpp"
#include "tests/support/kernel/fake_receiver.hpp"
#include "tests/support/kernel/fake_webcam.hpp"

// Each board has the entities, links and controls that its drivers make, as they are after a boot.
namespace chorus::test {

struct FakeBoard : FakeKernel {
  /// Leaves every link, route, mode and control as another program might.
  void leave_used();

  std::vector<FakeMedia*> graphs;
  std::vector<FakeSubdevice*> bridges;
  std::vector<FakeSensor*> sensors;
  std::vector<FakeWebcam*> webcams;
  std::vector<FakeCapture*> captures;  ///< The first video node of each camera.
  std::optional<FakePisp> pisp;
};

/// One sensor "imx219 1-0010" with a focus motor, on "csi capture" at /dev/video0. Its frames are 64×48 and grey, with
/// lines of 20 µs and no black level.
[[nodiscard]] std::shared_ptr<FakeBoard> small_board();

/// Two Camera Module 3, or else another sensor, on `rp1-cfe`; and the PiSP back end.
[[nodiscard]] std::shared_ptr<FakeBoard> pi5_board(const std::string& sensor = "imx708");
/// A Camera Module 2 on `unicam`, led by its video node; and `bcm2835-isp`.
[[nodiscard]] std::shared_ptr<FakeBoard> pi4_board();
/// An imx415, or else an imx219, on `rkcif`; and `rkisp`.
[[nodiscard]] std::shared_ptr<FakeBoard> rk3588_board(const std::string& sensor = "imx415");
/// Four imx219 behind a ds90ub960, on TI's `j721e-csi2rx`.
[[nodiscard]] std::shared_ptr<FakeBoard> fpd_link_board(
    FakeSubdevice::Routing routing = FakeSubdevice::Routing::present);
[[nodiscard]] std::shared_ptr<FakeBoard> jetson_board();
/// Webcams on one hub.
[[nodiscard]] std::shared_ptr<FakeBoard> webcam_board(int cameras);

}  // namespace chorus::test
