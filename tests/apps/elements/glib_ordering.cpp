// GLib and GStreamer synchronise through futexes and atomics that ThreadSanitizer cannot see. These wrappers take the
// place of their functions, and tell it of the order that each one guarantees.

#include <dlfcn.h>
#include <gst/gst.h>

extern "C" {

void __tsan_acquire(void* address);  // NOLINT(bugprone-reserved-identifier, readability-identifier-naming)
void __tsan_release(void* address);  // NOLINT(bugprone-reserved-identifier, readability-identifier-naming)

#define CHORUS_WRAPPED(function) reinterpret_cast<decltype(&(function))>(dlsym(RTLD_NEXT, #function))

void g_mutex_lock(GMutex* mutex) {
  CHORUS_WRAPPED(g_mutex_lock)(mutex);
  __tsan_acquire(mutex);
}

void g_mutex_unlock(GMutex* mutex) {
  __tsan_release(mutex);
  CHORUS_WRAPPED(g_mutex_unlock)(mutex);
}

void g_rec_mutex_lock(GRecMutex* rec_mutex) {
  CHORUS_WRAPPED(g_rec_mutex_lock)(rec_mutex);
  __tsan_acquire(rec_mutex);
}

void g_rec_mutex_unlock(GRecMutex* rec_mutex) {
  __tsan_release(rec_mutex);
  CHORUS_WRAPPED(g_rec_mutex_unlock)(rec_mutex);
}

void g_cond_wait(GCond* cond, GMutex* mutex) {
  __tsan_release(mutex);
  CHORUS_WRAPPED(g_cond_wait)(cond, mutex);
  __tsan_acquire(mutex);
}

gboolean g_cond_wait_until(GCond* cond, GMutex* mutex, gint64 end_time) {
  __tsan_release(mutex);
  const gboolean signalled = CHORUS_WRAPPED(g_cond_wait_until)(cond, mutex, end_time);
  __tsan_acquire(mutex);
  return signalled;
}

/// Whoever drops the last reference comes after all who dropped one before.
void gst_mini_object_unref(GstMiniObject* mini_object) {
  __tsan_release(mini_object);
  __tsan_acquire(mini_object);
  CHORUS_WRAPPED(gst_mini_object_unref)(mini_object);
}

/// A pool hands out its buffers again through a queue without locks.
gboolean gst_buffer_map(GstBuffer* buffer, GstMapInfo* info, GstMapFlags flags) {
  const gboolean mapped = CHORUS_WRAPPED(gst_buffer_map)(buffer, info, flags);
  if (mapped != FALSE) __tsan_acquire(info->memory);
  return mapped;
}

gboolean gst_buffer_map_range(GstBuffer* buffer, guint idx, gint length, GstMapInfo* info, GstMapFlags flags) {
  const gboolean mapped = CHORUS_WRAPPED(gst_buffer_map_range)(buffer, idx, length, info, flags);
  if (mapped != FALSE) __tsan_acquire(info->memory);
  return mapped;
}

void gst_buffer_unmap(GstBuffer* buffer, GstMapInfo* info) {
  __tsan_release(info->memory);
  CHORUS_WRAPPED(gst_buffer_unmap)(buffer, info);
}
}
