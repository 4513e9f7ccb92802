#include <fmt/format.h>
#include <opencv2/imgproc.hpp>

#include "chorus/hw/pictures.hpp"
#include "core/internal/colour/yuv.hpp"
#include "hw/src/isp/stripe.hpp"
#include "tests/benchmarks/bench.hpp"
#include "tests/support/files.hpp"

namespace chorus::test {
namespace {

cv::Mat as_mat(const Image& rgb) {
  return cv::Mat(rgb.size().height, rgb.size().width, CV_8UC3, const_cast<std::uint8_t*>(rgb.row(0))).clone();
}

// The ISP gives NV12, so the truth and OpenCV's results take the same way before they are compared.
cv::Mat by_way_of_nv12(const cv::Mat& rgb) {
  Image nv12({PixelLayout::nv12, {rgb.cols, rgb.rows}});
  const Matrix3 m = yuv_matrix({});
  cv::Mat yuv;
  rgb.convertTo(yuv, CV_32F);
  cv::transform(
      yuv, yuv,
      cv::Matx34d{m[0][0], m[0][1], m[0][2], 0, m[1][0], m[1][1], m[1][2], 128, m[2][0], m[2][1], m[2][2], 128});
  cv::Mat halved;
  cv::resize(yuv, halved, {}, 0.5, 0.5, cv::INTER_AREA);
  for (int y = 0; y < rgb.rows; ++y) {
    for (int x = 0; x < rgb.cols; ++x) {
      nv12.row(y)[x] = cv::saturate_cast<std::uint8_t>(yuv.at<cv::Vec3f>(y, x)[0]);
      nv12.row(rgb.rows + y / 2)[x] = cv::saturate_cast<std::uint8_t>(halved.at<cv::Vec3f>(y / 2, x / 2)[1 + x % 2]);
    }
  }
  return as_mat(to_rgb(nv12));
}

// The folders are named, so that the figure does not change when the test data grows.
std::vector<std::filesystem::path> rig_pictures() {
  std::vector<std::filesystem::path> paths;
  for (const char* folder : {"data/rig-cart", "data/rig-cloth", "data/rig-garage"}) {
    for (const auto& entry : std::filesystem::directory_iterator(data_path(folder))) {
      if (entry.path().extension() == ".png" || entry.path().extension() == ".jpg") {
        paths.push_back(entry.path());
      }
    }
  }
  return paths;
}

}  // namespace

void bench_demosaic() {
  IspParameters unchanged;
  for (int knot = 0; knot <= ToneCurve::segments; ++knot) {
    unchanged.tone.output[knot] = ToneCurve::knot(knot);
  }
  double over_bilinear = 0;
  double over_edge_aware = 0;
  double count = 0;
  for (const std::filesystem::path& path : rig_pictures()) {
    // At half size, a picture no longer shows the demosaic of the camera that took it.
    cv::Mat truth = as_mat(read_picture(path));
    cv::resize(truth, truth, {truth.cols / 4 * 2, truth.rows / 4 * 2}, 0, 0, cv::INTER_AREA);
    Image mosaic({PixelLayout::bayer, {truth.cols, truth.rows}, 8});
    for (int y = 0; y < truth.rows; ++y) {
      for (int x = 0; x < truth.cols; ++x) {
        mosaic.row(y)[x] = truth.at<cv::Vec3b>(y, x)[bayer_channel(BayerOrder::rggb, x, y)];
      }
    }
    const cv::Rect inside(4, 4, truth.cols - 8, truth.rows - 8);
    const auto decibels = [&](const cv::Mat& picture) {
      return cv::PSNR(picture(inside), by_way_of_nv12(truth)(inside));
    };
    const auto of_opencv = [&](int method) {
      cv::Mat picture;
      cv::demosaicing(cv::Mat(truth.size(), CV_8U, mosaic.row(0)), picture, method);
      return decibels(by_way_of_nv12(picture));
    };
    const double ours = decibels(as_mat(to_rgb(develop(mosaic, unchanged))));
    over_bilinear += ours - of_opencv(cv::COLOR_BayerBG2RGB);
    over_edge_aware += ours - of_opencv(cv::COLOR_BayerBG2RGB_EA);
    ++count;
  }
  at_least(fmt::format("PSNR above OpenCV's bilinear, mean of {} pictures", count), over_bilinear / count, 3, "dB");
  at_least("above its edge-aware one", over_edge_aware / count, 0, "dB");
}

}  // namespace chorus::test
