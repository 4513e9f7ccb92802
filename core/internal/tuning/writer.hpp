#pragma once

#include <map>

#include "chorus/core/isp.hpp"
#include "core/internal/tuning/tuning_file.hpp"

#pragma GCC visibility push(default)
namespace chorus {

/// Builds the settings of a tuning file.
class TuningWriter {
 public:
  /// `label` names the source in messages about its values.
  explicit TuningWriter(const std::string& label);

  template <typename Value>
  void set(const std::string& table, const std::string& key, const Value& value) {
    put(table, key, SettingValue::of(value));
  }
  void leave_out(const std::string& what);

  /// These three take their entries by kelvin. Rows of matrices are scaled to sum to 1.
  void set_curve(const std::map<double, std::array<double, 2>>& greys);
  void set_matrices(const std::map<double, Matrix3>& matrices);
  /// Adds to the meshes. Without `size` they are for any frames.
  void add_meshes(const std::map<double, GainMesh>& meshes, Size size = {}, double vignetting = 1);

  [[nodiscard]] const ImportedTuning& result() const { return result_; }

 private:
  void put(const std::string& table, const std::string& key, SettingValue value);

  ImportedTuning result_;
  std::vector<SettingValue> meshes_;
};

/// The text of a tuning file. Throws `InputError` if a rig would refuse one of its values.
[[nodiscard]] std::string tuning_text(const ImportedTuning& tuning);

}  // namespace chorus
#pragma GCC visibility pop
