#pragma once

#include <optional>

#include "chorus/core/image.hpp"
#include "hw/src/align/detail.hpp"

// What an `AlignmentWatch` remembers of each overlap and each camera.
namespace chorus {

/// The mean of what was seen so far, in which old looks fade. A change that takes far longer than that is not noticed.
class UsualValue {
 public:
  void add(double value, Seconds time);
  [[nodiscard]] double value() const { return value_; }
  [[nodiscard]] int looks() const { return looks_; }

 private:
  double value_ = 0;
  int looks_ = 0;
  Seconds time_{};
};

/// Whether one overlap lines up as well as it used to.
class OverlapRecord {
 public:
  enum class Verdict { unknown, lines_up, broken };

  [[nodiscard]] bool is_due(Seconds time) const;
  void look(const Correlation& sums, Seconds time);
  /// Takes the last look into what is usual, unless the overlap was broken.
  void learn();

  /// Unknown once its cameras have stopped.
  [[nodiscard]] Verdict verdict(Seconds time) const;
  /// How far the correlation was below the usual.
  [[nodiscard]] double fall() const { return usual_.value() - last_.value(); }
  /// How far it strays anyway, as things pass by.
  [[nodiscard]] double unrest() const { return unrest_.value(); }
  [[nodiscard]] double area() const { return last_.count; }

 private:
  Verdict verdict_ = Verdict::unknown;
  Correlation last_;
  std::optional<Seconds> looked_at_;
  UsualValue usual_;
  UsualValue usual_contrast_;
  UsualValue unrest_;
};

/// A finding that must hold for a while before it is told, and be gone as long before it is taken back.
class LastingFinding {
 public:
  /// Returns whether `holds` has changed.
  bool update(bool seen, Seconds elapsed);
  [[nodiscard]] bool holds() const { return holds_; }

 private:
  bool holds_ = false;
  Seconds suspicion_{};
};

struct CameraRecord {
  void look(const Image& picture, Seconds time);

  UsualValue usual_detail_ev;
  bool blank = false;         ///< Its last picture had hardly any of that detail.
  bool seems_turned = false;  ///< Its overlaps agree less than they did, and a small turn would mend that.
  LastingFinding moved;
  LastingFinding covered;
};

}  // namespace chorus
