#pragma once

#include <gst/gst.h>

namespace chorus {

[[nodiscard]] GType match_element_type();
[[nodiscard]] GType view_element_type();
[[nodiscard]] GType source_element_type();

/// The plug-in may be null, for elements that are linked into a program.
inline gboolean register_elements(GstPlugin* plugin) {
  return gst_element_register(plugin, "chorusmatch", GST_RANK_NONE, match_element_type()) &
         gst_element_register(plugin, "chorusview", GST_RANK_NONE, view_element_type()) &
         gst_element_register(plugin, "chorussrc", GST_RANK_NONE, source_element_type());
}

}  // namespace chorus
