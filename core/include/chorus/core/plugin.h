/* The C ABI of users' algorithms.
 *
 * Later hosts only add fields at the ends of the structs that they pass, and optional functions that a plug-in may
 * export. A plug-in that uses only the fields of host version 1 needs to check nothing. One that uses later fields
 * exports `chorus_plugin_set_host`, and so learns which of them it is given.
 */
#ifndef CHORUS_CORE_PLUGIN_H
#define CHORUS_CORE_PLUGIN_H

/* NOLINTBEGIN(modernize-*,bugprone-macro-parentheses,readability-identifier-naming): this is C */
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/** For `chorus_plugin.abi`. Added fields do not raise it, so a new plug-in also loads in an old host. */
#define CHORUS_PLUGIN_ABI 1
/** The `chorus_host.version` of the release that this header belongs to. */
#define CHORUS_HOST_VERSION 2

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
  /* Since host version 2. A plug-in that does not export `chorus_plugin_set_host` always gets zones of version 1's
   * size, and may index them as arrays. One that does must step by these, as `chorus_zone_at` does. */
  uint32_t zone_stride;       /**< Bytes from one of `zones` to the next. */
  uint32_t focus_zone_stride; /**< Bytes from one of `focus_zones` to the next. */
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
  /** `count` is 1, except that a policy gets every camera, with a null frame for a missing one. Returns 0 if all is
   * well. */
  int (*run)(void* state, const chorus_frame* const* frames, chorus_controls* const* controls, size_t count);
  /** `plugin_options` has changed. Returns 0 if all is well. May be null. */
  int (*control)(void* state, const char* options);
  /** May be null. */
  void (*release)(void* state);
} chorus_plugin;

/** What a plug-in exports. Returns null for a role that it does not fill. */
__attribute__((visibility("default"))) const chorus_plugin* chorus_plugin_for(chorus_role role);

/** What a host passes to its plug-ins. */
typedef struct chorus_host {
  uint32_t version;       /**< Its CHORUS_HOST_VERSION. */
  uint32_t frame_size;    /**< Its sizeof(chorus_frame). */
  uint32_t controls_size; /**< Its sizeof(chorus_controls). */
} chorus_host;

/** Initialises a `chorus_host` to describe version 1, which never calls `chorus_plugin_set_host`. */
#define CHORUS_FIRST_HOST \
  { 1, offsetof(chorus_frame, zone_stride), offsetof(chorus_controls, correction) + 3 * sizeof(double) }

/** A plug-in may export this too. Hosts from version 2 on call it once, before anything else. Copy what it points to.
 */
__attribute__((visibility("default"))) void chorus_plugin_set_host(const chorus_host* host);

/** Whether a host's frames, or its controls, have a field. */
#define CHORUS_FRAME_HAS(host, field) (offsetof(chorus_frame, field) < (host)->frame_size)
#define CHORUS_CONTROLS_HAVE(host, field) (offsetof(chorus_controls, field) < (host)->controls_size)

/* Each language has its own casts, so that this header gives no warning in either. */
#ifdef __cplusplus
#define CHORUS_STEP(type, first, stride, index) \
  static_cast<const type*>(                     \
      static_cast<const void*>(reinterpret_cast<const char*>(first) + (stride) * static_cast<size_t>(index)))
#else
#define CHORUS_STEP(type, first, stride, index) \
  (const type*)(const void*)((const char*)(first) + (stride) * (size_t)(index))
#endif

/** The zone in a column and row, on any host. */
static inline const chorus_zone* chorus_zone_at(const chorus_host* host, const chorus_frame* frame, int32_t column,
                                                int32_t row) {
  const size_t first_stride = offsetof(chorus_zone, clipped) + sizeof(float);
  const size_t stride = CHORUS_FRAME_HAS(host, zone_stride) ? frame->zone_stride : first_stride;
  return CHORUS_STEP(chorus_zone, frame->zones, stride, row * frame->columns + column);
}

/** The focus zone in a column and row, on any host. */
static inline const chorus_focus_zone* chorus_focus_zone_at(const chorus_host* host, const chorus_frame* frame,
                                                            int32_t column, int32_t row) {
  const size_t first_stride = offsetof(chorus_focus_zone, highlights) + sizeof(float);
  const size_t stride = CHORUS_FRAME_HAS(host, focus_zone_stride) ? frame->focus_zone_stride : first_stride;
  return CHORUS_STEP(chorus_focus_zone, frame->focus_zones, stride, row * frame->focus_columns + column);
}

#undef CHORUS_STEP

#ifdef __cplusplus
}
#endif
/* NOLINTEND(modernize-*,bugprone-macro-parentheses,readability-identifier-naming) */

#endif
