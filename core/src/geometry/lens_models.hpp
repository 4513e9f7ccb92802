#pragma once

#include <string_view>
#include <utility>

#include "chorus/core/optics.hpp"

// Which keys each lens model has in a rig file.
namespace chorus {

/// In the order of the enumerators.
inline const std::initializer_list<std::pair<std::string_view, Lens::Model>> lens_models{
    {"fisheye", Lens::Model::fisheye},
    {"pinhole", Lens::Model::pinhole},
    {"polynomial", Lens::Model::polynomial},
    {"ocam", Lens::Model::ocam},
    {"unified", Lens::Model::unified},
    {"extended_unified", Lens::Model::extended_unified},
    {"double_sphere", Lens::Model::double_sphere}};

[[nodiscard]] inline bool has_focal_length(Lens::Model model) {
  return model != Lens::Model::polynomial && model != Lens::Model::ocam;
}

/// The keys that give the entries of `Lens::k`, in a model whose parameters have names.
[[nodiscard]] inline std::vector<const char*> parameter_names(Lens::Model model) {
  switch (model) {
    case Lens::Model::unified:
      return {"xi"};
    case Lens::Model::extended_unified:
      return {"alpha", "beta"};
    case Lens::Model::double_sphere:
      return {"xi", "alpha"};
    default:
      return {};
  }
}

}  // namespace chorus
