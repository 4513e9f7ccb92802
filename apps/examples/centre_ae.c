/* An AE plug-in that exposes for the middle of the frame. Its option is the level to aim for.
 *
 *   cc -shared -fPIC $(pkg-config --cflags chorus) centre_ae.c -o centre_ae.so
 *   ae = { plugin = "centre_ae.so", plugin_options = "0.25" }
 */
#include <stdlib.h>

#include "chorus/core/plugin.h"

static int control(void* state, const char* options) {
  double* target = state;
  *target = *options != '\0' ? strtod(options, NULL) : 0.18;
  return *target > 0 && *target < 1 ? 0 : 1;
}

static int init(const char* options, void** state) {
  *state = malloc(sizeof(double));
  if (*state == NULL || control(*state, options) != 0) {
    free(*state);
    return 1;
  }
  return 0;
}

static int run(void* state, const chorus_frame* const* frames, chorus_controls* const* controls, size_t count) {
  const double* target = state;
  for (size_t camera = 0; camera < count; ++camera) {
    const chorus_frame* frame = frames[camera];
    double sum = 1e-6;
    int zones = 0;
    for (int y = frame->rows / 3; y < frame->rows - frame->rows / 3; ++y) {
      for (int x = frame->columns / 3; x < frame->columns - frame->columns / 3; ++x, ++zones) {
        sum += frame->zones[y * frame->columns + x].green;
      }
    }
    /* The frame says which exposure really took it, so the sensor's delays need no thought here. */
    controls[camera]->capture = frame->exposure * *target * zones / sum;
    controls[camera]->brightness = controls[camera]->capture;
  }
  return 0;
}

const chorus_plugin* chorus_plugin_for(chorus_role role) {
  static const chorus_plugin plugin = {CHORUS_PLUGIN_ABI, init, run, control, free};
  return role == CHORUS_ROLE_AE ? &plugin : NULL;
}
