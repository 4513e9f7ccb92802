#pragma once

// Sets are defined in core, so that views, sinks and recorders can take them.
#include "chorus/core/frame_set.hpp"
