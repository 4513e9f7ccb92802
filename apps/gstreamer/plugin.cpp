#include "apps/gstreamer/src/elements.hpp"

#define PACKAGE "chorus"

// GStreamer takes only licences that it knows, and this is its word for any other.
GST_PLUGIN_DEFINE(GST_VERSION_MAJOR, GST_VERSION_MINOR, chorus, "Several cameras that behave as one",
                  chorus::register_elements, CHORUS_VERSION, GST_LICENSE_UNKNOWN, "Chorus", "The Chorus project")
