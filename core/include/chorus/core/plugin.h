/* The C ABI of users' algorithms. Later versions only add fields at the ends of structs. */
#ifndef CHORUS_CORE_PLUGIN_H
#define CHORUS_CORE_PLUGIN_H

/* NOLINTBEGIN(modernize-*,readability-identifier-naming): this is C */
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define CHORUS_PLUGIN_ABI 1

/** What an algorithm replaces. */
typedef enum chorus_role { CHORUS_ROLE_AE, CHORUS_ROLE_AWB, CHORUS_ROLE_AF, CHORUS_ROLE_POLICY } chorus_role;

/** Linear means above black, before any gain; 1 is where the sensor clips. */
typedef struct chorus_zone {
  float red, green, blue;
  float clipped; /**< The share of its pixels that clip. */
} chorus_zone;

/** Mean squared differences in two bands, mean green, and the share of pixels near clipping. */
typedef struct chorus_focus_zone {
  float low_horizontal, low_vertical, high_horizontal, high_vertical, luma, highlights;
} chorus_focus_zone;

/** One camera's frame. Its pointers hold until `run` returns. */
typedef struct chorus_frame {
  int32_t columns, rows;
  const chorus_zone* zones;          /**< Row by row. */
  const uint32_t* histogram;         /**< 256 bins. */
  int32_t focus_columns, focus_rows; /**< 0 without a focus motor. */
  const chorus_focus_zone* focus_zones;
  double exposure; /**< What really took the frame: seconds times gain times the iris's share. */
  double focus;    /**< Where the lens was, from 0 at infinity to 1 at macro. */
} chorus_frame;

/** One camera's controls. They come filled by the built-in algorithms; a role's own fields are read back. */
typedef struct chorus_controls {
  double brightness; /**< AE, policy: the picture is made to look as if taken with this exposure. */
  double capture;    /**< AE, policy: the exposure that the sensor is asked for. Digital gain makes up the rest. */
  double red_gain, blue_gain; /**< AWB, policy: the white balance. */
  double focus;               /**< AF: where the lens is to go, from 0 to 1. */
  double correction[3];       /**< Policy: a further gain on red, green and blue. */
} chorus_controls;

/** Calls on one state never overlap, though they may come from different threads. None may block. */
typedef struct chorus_plugin {
  uint32_t abi; /**< CHORUS_PLUGIN_ABI */
  /** Makes the state for one camera, or one group, from the rig's `plugin_options`. Returns 0 if all is well. */
  int (*init)(const char* options, void** state);
  /** `count` is 1, except that a policy gets every camera, with a null frame for a missing one. Returns 0 likewise. */
  int (*run)(void* state, const chorus_frame* const* frames, chorus_controls* const* controls, size_t count);
  /** `plugin_options` has changed. Returns 0 likewise. May be null. */
  int (*control)(void* state, const char* options);
  /** May be null. */
  void (*release)(void* state);
} chorus_plugin;

/** What a plug-in exports. Returns null for a role that it does not fill. */
__attribute__((visibility("default"))) const chorus_plugin* chorus_plugin_for(chorus_role role);

#ifdef __cplusplus
}
#endif
/* NOLINTEND(modernize-*,readability-identifier-naming) */

#endif
