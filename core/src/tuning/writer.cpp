#include "core/internal/tuning/writer.hpp"

#include <algorithm>
#include <charconv>

#include <fmt/format.h>

#include "core/internal/base/text.hpp"
#include "core/internal/context/control_settings.hpp"
#include "core/internal/settings/toml.hpp"

namespace chorus {
namespace {

// Rounds numbers to five digits, which keeps files readable, and records their source for error messages.
void round_and_label(SettingValue& value, const std::shared_ptr<const SettingsSource>& source) {
  value.source = source;
  const std::string digits = fmt::format("{:.5g}", value.number);
  std::from_chars(digits.data(), digits.data() + digits.size(), value.number);
  for (SettingValue& item : value.items) {
    round_and_label(item, source);
  }
}

SettingValue table_at(double kelvin) {
  SettingValue table;
  table.set("kelvin", SettingValue::of(kelvin));
  return table;
}

}  // namespace

TuningWriter::TuningWriter(const std::string& label) {
  result_.settings.source = std::make_shared<const SettingsSource>(SettingsSource{label, {}});
}

void TuningWriter::put(const std::string& table, const std::string& key, SettingValue value) {
  if (value.kind != SettingValue::Kind::array || !value.items.empty()) {
    round_and_label(value, result_.settings.source);
    result_.settings.table(table).set(key, std::move(value));
  }
}

void TuningWriter::leave_out(const std::string& what) { result_.left_out.push_back(printable(what)); }

void TuningWriter::set_curve(const std::map<double, std::array<double, 2>>& greys) {
  std::vector<std::vector<double>> rows;
  rows.reserve(greys.size());
  for (const auto& [kelvin, grey] : greys) {
    rows.push_back({kelvin, grey[0], grey[1]});
  }
  if (rows.size() > 1) {
    set("tuning", "awb_curve", rows);
  }
}

void TuningWriter::set_matrices(const std::map<double, Matrix3>& matrices) {
  std::vector<SettingValue> tables;
  for (const auto& [kelvin, matrix] : matrices) {
    std::vector<std::vector<double>> rows;
    for (const auto& [r, g, b] : matrix) {
      rows.push_back({r / (r + g + b), g / (r + g + b), b / (r + g + b)});
    }
    tables.emplace_back(table_at(kelvin)).set("matrix", SettingValue::of(rows));
  }
  set("tuning", "matrices", tables);
}

void TuningWriter::add_meshes(const std::map<double, GainMesh>& meshes, Size size, double vignetting) {
  for (const auto& [kelvin, mesh] : meshes) {
    SettingValue& table = meshes_.emplace_back(table_at(kelvin));
    if (size.area() > 0) {
      table.set("size", SettingValue::of(std::vector<double>{1.0 * size.width, 1.0 * size.height}));
    }
    if (vignetting != 1) {
      table.set("vignetting", SettingValue::of(vignetting));
    }
    for (const auto& [name, channel] : {std::pair{"red", 0}, std::pair{"green", 1}, std::pair{"blue", 2}}) {
      std::vector<std::vector<double>> rows(static_cast<std::size_t>(mesh.nodes.height));
      for (std::size_t node = 0; node < mesh.gains.size(); ++node) {
        rows[node / mesh.nodes.width].push_back(mesh.gains[node][channel]);
      }
      table.set(name, SettingValue::of(rows));
    }
  }
  set("tuning", "meshes", meshes_);
}

std::string tuning_text(const ImportedTuning& tuning) {
  ControlSettings checked{default_tuning(nullptr)};
  read_settings(tuning.settings, [&](Section& file) { read_control_tables(file, checked, {}); });
  std::string text = "version = 1\n";
  for (const std::string& part : tuning.left_out) {
    text += "# Not carried over: " + part + "\n";
  }
  return text + toml_document(tuning.settings);
}

}  // namespace chorus
