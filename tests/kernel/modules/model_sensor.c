// A raw sensor's sub-device and its receiver. Frames answer exposure, gain and blanking after their delays.
//
// It has an imx219's gain codes and black level, and lines of 20 us. It looks at a wall whose left half is half as
// bright. In the right half, green is `light` thousandths of a code for each line at a gain of 1.
#include <linux/kthread.h>
#include <linux/module.h>
#include <linux/platform_device.h>
#include <media/v4l2-ctrls.h>
#include <media/v4l2-device.h>
#include <media/v4l2-event.h>
#include <media/v4l2-ioctl.h>
#include <media/videobuf2-vmalloc.h>

enum { width = 64, height = 48, line_pixels = 200, line_ns = 20000, margin_lines = 4, black = 64, longest_delay = 8 };
enum { exposure, gain, blanking, settings };

static unsigned int light = 1000;
module_param(light, uint, 0644);
static unsigned int delays[settings] = {2, 1, 2};
module_param_array(delays, uint, NULL, 0644);
static unsigned int failing_writes;
module_param(failing_writes, uint, 0644);
static unsigned int most_lines = 65535;
module_param(most_lines, uint, 0644);
static bool frame_starts = true;
module_param(frame_starts, bool, 0644);

struct frame {
  struct vb2_v4l2_buffer buffer;
  struct list_head place;
};

static struct media_device media = {.model = "model", .bus_info = "platform:model"};
static struct v4l2_device device = {.name = "model", .mdev = &media};
static struct v4l2_subdev sensor;
static struct v4l2_ctrl_handler controls;
static struct v4l2_ctrl *setting[settings], *hflip, *vflip;
static u32 written[settings];
static struct task_struct* streamer;
static DEFINE_MUTEX(queue_lock);
static DEFINE_SPINLOCK(frames_lock);
static LIST_HEAD(empty_frames);

// The column of red, and twice its row.
static unsigned int bayer_order(void) { return hflip->val | vflip->val << 1; }

static void limit_exposure(void) {
  const int most = min_t(int, most_lines, height + setting[blanking]->val - margin_lines);

  if (most != setting[exposure]->maximum) {
    __v4l2_ctrl_modify_range(setting[exposure], 4, most, 1, 4);
  }
}

static int set_control(struct v4l2_ctrl* control) {
  for (int index = 0; index < settings; ++index) {
    if (control == setting[index]) {
      if (failing_writes > 0) {
        --failing_writes;
        return -EREMOTEIO;
      }
      written[index] = control->val;
    }
  }
  if (control == setting[blanking]) {
    limit_exposure();
  }
  return 0;
}

static int pad_format(struct v4l2_subdev* subdevice, struct v4l2_subdev_state* state, struct v4l2_subdev_format* pad) {
  static const u32 codes[] = {MEDIA_BUS_FMT_SRGGB10_1X10, MEDIA_BUS_FMT_SGRBG10_1X10, MEDIA_BUS_FMT_SGBRG10_1X10,
                              MEDIA_BUS_FMT_SBGGR10_1X10};

  pad->format = (struct v4l2_mbus_framefmt){width, height, codes[bayer_order()], V4L2_FIELD_NONE};
  return 0;
}

static int subscribe(struct v4l2_subdev* subdevice, struct v4l2_fh* file, struct v4l2_event_subscription* wanted) {
  return wanted->type == V4L2_EVENT_FRAME_SYNC && frame_starts ? v4l2_event_subscribe(file, wanted, 2, NULL) : -EINVAL;
}

static void draw(u16* pixels, const u32* in_force) {
  static const unsigned int wall_percent[] = {55, 100, 100, 73};
  const u64 green = (u64)light * in_force[exposure] * 256 / (256 - in_force[gain]);

  for (int y = 0; y < height; ++y) {
    for (int x = 0; x < width; ++x) {
      const u64 signal = green * wall_percent[(x % 2 + y % 2 * 2) ^ bayer_order()] / 100000;
      *pixels++ = min_t(u64, 1023, black + ((x < width / 2) != hflip->val ? signal / 2 : signal));
    }
  }
}

static struct frame* take_empty_frame(void) {
  guard(spinlock)(&frames_lock);
  struct frame* frame = list_first_entry_or_null(&empty_frames, struct frame, place);

  if (frame) {
    list_del(&frame->place);
  }
  return frame;
}

static void sleep_until(ktime_t time) {
  set_current_state(TASK_UNINTERRUPTIBLE);
  schedule_hrtimeout(&time, HRTIMER_MODE_ABS);
}

static int stream(void* nothing) {
  u32 latched[longest_delay][settings];
  ktime_t start = ktime_get();

  for (u32 sequence = 0; !kthread_should_stop(); ++sequence) {
    struct v4l2_event event = {.type = V4L2_EVENT_FRAME_SYNC, .u.frame_sync.frame_sequence = sequence};
    u32 in_force[settings];
    struct frame* frame;

    scoped_guard(mutex, controls.lock) {
      limit_exposure();
      memcpy(latched[sequence % longest_delay], written, sizeof(written));
    }
    for (int index = 0; index < settings; ++index) {
      in_force[index] = latched[(sequence - min(sequence, delays[index] - 1)) % longest_delay][index];
    }
    v4l2_event_queue(sensor.devnode, &event);

    // The frame ends long before the next starts, since most of it is blanking.
    sleep_until(start + height * line_ns);
    frame = take_empty_frame();
    if (frame) {
      draw(vb2_plane_vaddr(&frame->buffer.vb2_buf, 0), in_force);
      vb2_set_plane_payload(&frame->buffer.vb2_buf, 0, 2 * width * height);
      frame->buffer.sequence = sequence;
      frame->buffer.vb2_buf.timestamp = start;
      vb2_buffer_done(&frame->buffer.vb2_buf, VB2_BUF_STATE_DONE);
    }
    start += (s64)(height + in_force[blanking]) * line_ns;
    sleep_until(start);
  }
  return 0;
}

static int set_up_queue(struct vb2_queue* queue, unsigned int* buffers, unsigned int* planes, unsigned int sizes[],
                        struct device* allocators[]) {
  *planes = 1;
  sizes[0] = 2 * width * height;
  return 0;
}

static void queue_frame(struct vb2_buffer* buffer) {
  guard(spinlock)(&frames_lock);
  list_add_tail(&container_of(buffer, struct frame, buffer.vb2_buf)->place, &empty_frames);
}

static int start_streaming(struct vb2_queue* queue, unsigned int count) {
  v4l2_ctrl_grab(hflip, true);
  v4l2_ctrl_grab(vflip, true);
  streamer = kthread_create(stream, NULL, "model_sensor");
  if (IS_ERR(streamer)) {
    return PTR_ERR(streamer);
  }
  sched_set_fifo(streamer);
  wake_up_process(streamer);
  return 0;
}

static void stop_streaming(struct vb2_queue* queue) {
  kthread_stop(streamer);
  for (struct frame* frame; (frame = take_empty_frame());) {
    vb2_buffer_done(&frame->buffer.vb2_buf, VB2_BUF_STATE_ERROR);
  }
  v4l2_ctrl_grab(hflip, false);
  v4l2_ctrl_grab(vflip, false);
}

static u32 present_fourcc(void) {
  static const u32 fourccs[] = {V4L2_PIX_FMT_SRGGB10, V4L2_PIX_FMT_SGRBG10, V4L2_PIX_FMT_SGBRG10, V4L2_PIX_FMT_SBGGR10};

  return fourccs[bayer_order()];
}

static int identify(struct file* file, void* user, struct v4l2_capability* abilities) {
  strscpy(abilities->driver, "model");
  strscpy(abilities->bus_info, media.bus_info);
  return 0;
}

static int list_format(struct file* file, void* user, struct v4l2_fmtdesc* entry) {
  entry->pixelformat = present_fourcc();
  return entry->index == 0 ? 0 : -EINVAL;
}

static int only_format(struct file* file, void* user, struct v4l2_format* format) {
  format->fmt.pix =
      (struct v4l2_pix_format){width, height, present_fourcc(), V4L2_FIELD_NONE, 2 * width, 2 * width * height};
  return 0;
}

static const struct v4l2_ctrl_ops control_ops = {.s_ctrl = set_control};
static const struct v4l2_subdev_core_ops core_ops = {.subscribe_event = subscribe,
                                                     .unsubscribe_event = v4l2_event_subdev_unsubscribe};
static const struct v4l2_subdev_pad_ops pad_ops = {.get_fmt = pad_format, .set_fmt = pad_format};
static const struct v4l2_subdev_ops sensor_ops = {.core = &core_ops, .pad = &pad_ops};
static const struct vb2_ops queue_ops = {.queue_setup = set_up_queue,
                                         .buf_queue = queue_frame,
                                         .start_streaming = start_streaming,
                                         .stop_streaming = stop_streaming,
                                         .wait_prepare = vb2_ops_wait_prepare,
                                         .wait_finish = vb2_ops_wait_finish};
static const struct v4l2_file_operations file_ops = {.owner = THIS_MODULE,
                                                     .open = v4l2_fh_open,
                                                     .release = vb2_fop_release,
                                                     .poll = vb2_fop_poll,
                                                     .mmap = vb2_fop_mmap,
                                                     .unlocked_ioctl = video_ioctl2};
static const struct v4l2_ioctl_ops ioctl_ops = {.vidioc_querycap = identify,
                                                .vidioc_enum_fmt_vid_cap = list_format,
                                                .vidioc_g_fmt_vid_cap = only_format,
                                                .vidioc_try_fmt_vid_cap = only_format,
                                                .vidioc_s_fmt_vid_cap = only_format,
                                                .vidioc_reqbufs = vb2_ioctl_reqbufs,
                                                .vidioc_querybuf = vb2_ioctl_querybuf,
                                                .vidioc_expbuf = vb2_ioctl_expbuf,
                                                .vidioc_qbuf = vb2_ioctl_qbuf,
                                                .vidioc_dqbuf = vb2_ioctl_dqbuf,
                                                .vidioc_streamon = vb2_ioctl_streamon,
                                                .vidioc_streamoff = vb2_ioctl_streamoff};
static struct vb2_queue queue = {.type = V4L2_BUF_TYPE_VIDEO_CAPTURE,
                                 .io_modes = VB2_MMAP,
                                 .buf_struct_size = sizeof(struct frame),
                                 .ops = &queue_ops,
                                 .mem_ops = &vb2_vmalloc_memops,
                                 .timestamp_flags = V4L2_BUF_FLAG_TIMESTAMP_MONOTONIC,
                                 .lock = &queue_lock};
static struct video_device receiver = {.name = "model receiver",
                                       .fops = &file_ops,
                                       .ioctl_ops = &ioctl_ops,
                                       .release = video_device_release_empty,
                                       .v4l2_dev = &device,
                                       .queue = &queue,
                                       .lock = &queue_lock,
                                       .device_caps = V4L2_CAP_VIDEO_CAPTURE | V4L2_CAP_STREAMING};

static struct v4l2_ctrl* add_control(u32 id, s64 least, s64 most, s64 value, u32 flags) {
  struct v4l2_ctrl* control = v4l2_ctrl_new_std(&controls, &control_ops, id, least, most, 1, value);

  if (control) {
    control->flags |= flags;
  }
  return control;
}

static int add_controls(void) {
  const s64 pixel_rate = line_pixels * NSEC_PER_SEC / line_ns;

  v4l2_ctrl_handler_init(&controls, 7);
  add_control(V4L2_CID_PIXEL_RATE, pixel_rate, pixel_rate, pixel_rate, V4L2_CTRL_FLAG_READ_ONLY);
  add_control(V4L2_CID_HBLANK, line_pixels - width, line_pixels - width, line_pixels - width, V4L2_CTRL_FLAG_READ_ONLY);
  setting[blanking] = add_control(V4L2_CID_VBLANK, 452, 20000, 952, 0);
  setting[exposure] = add_control(V4L2_CID_EXPOSURE, 4, 996, 100, 0);
  setting[gain] = add_control(V4L2_CID_ANALOGUE_GAIN, 0, 232, 0, 0);
  hflip = add_control(V4L2_CID_HFLIP, 0, 1, 0, V4L2_CTRL_FLAG_MODIFY_LAYOUT);
  vflip = add_control(V4L2_CID_VFLIP, 0, 1, 0, V4L2_CTRL_FLAG_MODIFY_LAYOUT);
  return controls.error ?: v4l2_ctrl_handler_setup(&controls);
}

static int probe(struct platform_device* platform) {
  static struct media_pad source = {.flags = MEDIA_PAD_FL_SOURCE}, sink = {.flags = MEDIA_PAD_FL_SINK};

  media.dev = &platform->dev;
  strscpy(media.driver_name, "model");
  media_device_init(&media);
  v4l2_subdev_init(&sensor, &sensor_ops);
  strscpy(sensor.name, "imx219 model");
  sensor.flags = V4L2_SUBDEV_FL_HAS_DEVNODE | V4L2_SUBDEV_FL_HAS_EVENTS;
  sensor.entity.function = MEDIA_ENT_F_CAM_SENSOR;
  sensor.ctrl_handler = &controls;
  const bool failed =
      add_controls() || v4l2_device_register(media.dev, &device) || vb2_queue_init(&queue) ||
      media_entity_pads_init(&sensor.entity, 1, &source) || media_entity_pads_init(&receiver.entity, 1, &sink) ||
      v4l2_device_register_subdev(&device, &sensor) || video_register_device(&receiver, VFL_TYPE_VIDEO, -1) ||
      media_create_pad_link(&sensor.entity, 0, &receiver.entity, 0, MEDIA_LNK_FL_ENABLED | MEDIA_LNK_FL_IMMUTABLE) ||
      v4l2_device_register_subdev_nodes(&device) || media_device_register(&media);
  return failed ? -ENODEV : 0;
}

// It has no exit: it lasts as long as the test's guest does.
static int __init model_sensor_init(void) {
  static struct platform_driver driver = {.driver.name = "model"};

  return PTR_ERR_OR_ZERO(platform_create_bundle(&driver, probe, NULL, 0, NULL, 0));
}
module_init(model_sensor_init);

MODULE_DESCRIPTION("A model of a raw sensor, for tests");
MODULE_LICENSE("GPL");
