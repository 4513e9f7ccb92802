#pragma once

#include "core/internal/settings/value.hpp"

// NumPy's arrays of numbers, as the table that a text file with the same names would give. Pickles are never loaded.
// Both throw `InputError`.
namespace chorus {

[[nodiscard]] bool is_npy(std::string_view bytes);
[[nodiscard]] bool is_npz(std::string_view bytes);

[[nodiscard]] SettingValue read_npz(const std::filesystem::path& path);

/// A `.npy` file holds one array, the camera matrix. The distortion is in a second file, by default the one beside it
/// whose name differs only as the arrays' usual names do: `left_K.npy` and `left_D.npy`, or `mtx.npy` and `dist.npy`.
[[nodiscard]] SettingValue read_npy_pair(const std::filesystem::path& path, std::filesystem::path distortion_path);

}  // namespace chorus
