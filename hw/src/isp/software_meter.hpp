#pragma once

#include <array>

#include "chorus/core/isp.hpp"
#include "hw/src/isp/workers.hpp"

namespace chorus {

/// Measures frames on the CPU, from the rows that `SampledRows` picks.
class SoftwareMeter final : public Meter {
 public:
  /// The workers only share the focus figures, which take every pixel.
  explicit SoftwareMeter(std::shared_ptr<const Workers> workers) : workers_(std::move(workers)) {}

  void measure(const Image& frame, const IspParameters& parameters, Statistics& statistics) override;

 private:
  /// The tables of a companding sensor's long and short exposure, and what they were made from.
  struct Decompanding {
    PointCurve curve;
    float black_level = 0;
    float white_level = 0;
    int bits = 0;
    std::array<std::vector<std::int16_t>, 2> tables;
  };

  void measure_exposures(const Image& frame, const IspParameters& parameters, Statistics& statistics);
  void measure_companded(const Image& frame, const IspParameters& parameters, Statistics& statistics);
  void update_decompanding(const IspParameters& parameters, int bits);

  std::shared_ptr<const Workers> workers_;
  std::vector<Zone> shorter_zones_;
  Decompanding decompanding_;
  std::shared_ptr<Image> decompanded_;  ///< Only its sampled rows are filled.
};

}  // namespace chorus
