#include "tests/support/kernel/boards.hpp"

#include <fmt/core.h>

#include "tests/support/kernel/sensor_facts.hpp"

namespace chorus::test {
namespace {

/// A node that these tests do not stream from.
class IdleNode final : public FakeQueue {
 public:
  using FakeQueue::FakeQueue;

 private:
  [[nodiscard]] std::vector<std::size_t> plane_lengths() const override { return {1}; }
};

/// Builds one media controller of a board.
class GraphBuilder {
 public:
  GraphBuilder(FakeBoard& board, const std::string& model, const std::string& bus)
      : media(board.add<FakeMedia>("media", model, bus)), board_(board) {
    board.graphs.push_back(&media);
  }

  FakeSensor& sensor(const std::string& name, const SensorFacts& facts) {
    auto& added = board_.add<FakeSensor>("v4l-subdev", name, facts);
    media.add(added, MEDIA_ENT_F_CAM_SENSOR, facts.modes[0].embedded_bytes > 0 ? "oo" : "o");
    board_.sensors.push_back(&added);
    return added;
  }

  FakeSubdevice& bridge(const std::string& name, const std::string& pads, const FakeSubdevice::Routes& routes,
                        FakeSubdevice::Routing routing = FakeSubdevice::Routing::none,
                        std::uint32_t function = MEDIA_ENT_F_VID_IF_BRIDGE) {
    const FakeSubdevice::Format initial{MEDIA_BUS_FMT_SRGGB10_1X10, {640, 480}};
    auto& added = board_.add<FakeSubdevice>("v4l-subdev", name, routes, initial, routing);
    media.add(added, function, pads);
    board_.bridges.push_back(&added);
    return added;
  }

  FakeReceiver& receiver(const std::string& name, const ReceiverFacts& facts) {
    auto& added = board_.add<FakeReceiver>("video", name, board_, media, facts);
    media.add(added, MEDIA_ENT_F_IO_V4L, "i");
    return added;
  }

  void idle_node(const std::string& name, std::uint32_t type) {
    auto& added = board_.add<IdleNode>("video", name, board_, type);
    added.bus = media.bus;
    media.add(added, MEDIA_ENT_F_IO_V4L, V4L2_TYPE_IS_OUTPUT(type) ? "o" : "i");
  }

  void link(const std::string& from, int from_pad, const std::string& to, int to_pad = 0,
            std::uint32_t flags = FakeMedia::fixed) {
    media.links.push_back({from, static_cast<std::uint32_t>(from_pad), to, static_cast<std::uint32_t>(to_pad), flags});
  }

  FakeMedia& media;

 private:
  FakeBoard& board_;
};

/// From the first stream of pad 0 to that of pad 1.
FakeSubdevice::Routes straight_through() { return {{{1, 0}, {0, 0}}}; }

void mount_upside_down(FakeSensor& sensor) {
  sensor.controls[V4L2_CID_CAMERA_SENSOR_ROTATION] = {180, 180, 180, V4L2_CTRL_FLAG_READ_ONLY};
}

void add_pi5_port(FakeBoard& board, const std::string& bus, const std::string& model, int i2c_bus) {
  constexpr ReceiverFacts cfe{.row_alignment = 16, .has_frame_starts = true, .waits_for_all_nodes = true};
  GraphBuilder graph(board, "rp1-cfe", bus);
  FakeSubdevice& csi2 =
      graph.bridge("csi2", "iiiioooo", {{{4, 0}, {0, 0}}, {{5, 0}, {1, 0}}, {{6, 0}, {2, 0}}, {{7, 0}, {3, 0}}});
  csi2.widens = true;
  csi2.set_format({1, 0}, {0x7002, {16384, 1}});
  graph.bridge("pisp-fe", "iiooo", {{{2, 0}, {0, 0}}, {{3, 0}, {0, 0}}});
  const bool module_3 = model == "imx708";
  FakeSensor& sensor = module_3 ? graph.sensor("imx708", imx708_facts())
                                : graph.sensor(fmt::format("imx219 {}-0010", i2c_bus), imx219_facts(true));
  mount_upside_down(sensor);
  if (module_3) {
    auto& lens = board.add<FakeSubdevice>("v4l-subdev", fmt::format("dw9807 {}-000c", i2c_bus));
    lens.controls[V4L2_CID_FOCUS_ABSOLUTE] = {0, 1023, 480};
    graph.media.add(lens, MEDIA_ENT_F_LENS, "");
    graph.media.lenses.emplace_back(sensor.name, lens.name);
  }
  graph.link(sensor.name, 0, "csi2", 0);
  graph.link(sensor.name, 1, "csi2", 1);
  board.captures.push_back(&graph.receiver("rp1-cfe-csi2_ch0", cfe));
  graph.idle_node("rp1-cfe-embedded", V4L2_BUF_TYPE_META_CAPTURE);
  for (const char* name : {"rp1-cfe-csi2_ch2", "rp1-cfe-csi2_ch3", "rp1-cfe-fe_image0", "rp1-cfe-fe_image1"}) {
    graph.receiver(name, cfe);
  }
  graph.idle_node("rp1-cfe-fe_stats", V4L2_BUF_TYPE_META_CAPTURE);
  graph.idle_node("rp1-cfe-fe_config", V4L2_BUF_TYPE_META_OUTPUT);
  for (const FakeMedia::Link& link : {FakeMedia::Link{"csi2", 4, "rp1-cfe-csi2_ch0"},
                                      {"csi2", 4, "pisp-fe"},
                                      {"csi2", 5, "rp1-cfe-embedded"},
                                      {"csi2", 6, "rp1-cfe-csi2_ch2"},
                                      {"csi2", 6, "pisp-fe"},
                                      {"csi2", 7, "rp1-cfe-csi2_ch3"},
                                      {"csi2", 7, "pisp-fe"},
                                      {"rp1-cfe-fe_config", 0, "pisp-fe", 1},
                                      {"pisp-fe", 2, "rp1-cfe-fe_image0"},
                                      {"pisp-fe", 3, "rp1-cfe-fe_image1"},
                                      {"pisp-fe", 4, "rp1-cfe-fe_stats"}}) {
    graph.media.links.emplace_back(link).flags = FakeMedia::off;
  }
}

}  // namespace

void FakeBoard::leave_used() {
  const auto set = [](FakeControls& controls, std::uint32_t id, std::int64_t value) {
    if (controls.contains(id)) {
      controls.set(id, value);
    }
  };
  for (FakeSensor* sensor : sensors) {
    sensor->set_format({}, {0, sensor->facts.modes.back().size});
    for (const std::uint32_t id : {V4L2_CID_HFLIP, V4L2_CID_TEST_PATTERN, V4L2_CID_HBLANK, V4L2_CID_VBLANK,
                                   V4L2_CID_EXPOSURE, V4L2_CID_ANALOGUE_GAIN, V4L2_CID_DIGITAL_GAIN}) {
      set(sensor->controls, id, id == V4L2_CID_TEST_PATTERN ? 2 : 9000);
    }
  }
  for (FakeSubdevice* bridge : bridges) {
    if (bridge->routing != FakeSubdevice::Routing::none) {
      bridge->set_routes({{{bridge->routes.begin()->first.first, 0}, {0, bridge->routes.begin()->first.first == 1}}});
    }
    for (const auto& [source, sink] : bridge->routes) {
      bridge->set_format(sink, {MEDIA_BUS_FMT_SGRBG10_1X10, {1280, 720}});
    }
  }
  // As libcamera leaves a Pi 5: all goes to the front end.
  for (FakeMedia* graph : graphs) {
    for (FakeMedia::Link& link : graph->links) {
      const bool used = link.to.find("fe_") != std::string::npos || link.to.ends_with("embedded") ||
                        (link.to == "pisp-fe" && link.from_pad <= 4);
      link.flags = link.flags == FakeMedia::off && used ? FakeMedia::on : link.flags;
    }
  }
  for (FakeWebcam* webcam : webcams) {
    set(webcam->controls, V4L2_CID_EXPOSURE_AUTO, V4L2_EXPOSURE_MANUAL);
    set(webcam->controls, V4L2_CID_EXPOSURE_ABSOLUTE, 3);
    set(webcam->controls, V4L2_CID_GAIN, 255);
    set(webcam->controls, V4L2_CID_AUTO_WHITE_BALANCE, 0);
    set(webcam->controls, V4L2_CID_WHITE_BALANCE_TEMPERATURE, 2000);
  }
}

std::shared_ptr<FakeBoard> small_board() {
  auto board = std::make_shared<FakeBoard>();
  GraphBuilder graph(*board, "csi", "platform:csi");
  FakeSensor& sensor = graph.sensor("imx219 1-0010", {.modes = {{{64, 48}, {0, 0, 64, 48}, 200, 10'000'000, 452, 1000}},
                                                      .bounds = {0, 0, 64, 48},
                                                      .black = 0,
                                                      .gain_codes = {0, 192},
                                                      .gain = imx219_facts(false).gain});
  sensor.wall = Rgb::all(1);
  sensor.controls[V4L2_CID_FOCUS_ABSOLUTE] = {0, 1023};
  board->captures = {
      &graph.receiver("csi capture", {.lead = ReceiverFacts::Lead::video_node, .has_frame_starts = true})};
  board->captures[0]->format = {V4L2_PIX_FMT_SRGGB10P, {64, 48}, {{96 * 48, 96}}};
  graph.link(sensor.name, 0, "csi capture");
  return board;
}

std::shared_ptr<FakeBoard> pi5_board(const std::string& sensor) {
  auto board = std::make_shared<FakeBoard>();
  add_pi5_port(*board, "platform:1f00110000.csi", sensor, 10);
  add_pi5_port(*board, "platform:1f00128000.csi", sensor, 11);
  board->pisp.emplace(*board);
  return board;
}

std::shared_ptr<FakeBoard> pi4_board() {
  auto board = std::make_shared<FakeBoard>();
  GraphBuilder isp(*board, "bcm2835-isp", "platform:bcm2835-isp");
  isp.media.add_without_node("bcm2835_isp0", MEDIA_ENT_F_PROC_VIDEO_SCALER, "iooo");
  isp.idle_node("bcm2835-isp0-output0", V4L2_BUF_TYPE_VIDEO_OUTPUT);
  isp.link("bcm2835-isp0-output0", 0, "bcm2835_isp0");
  for (int pad = 1; pad < 3; ++pad) {
    isp.link("bcm2835_isp0", pad, isp.receiver(fmt::format("bcm2835-isp0-capture{}", pad), {}).name);
  }
  isp.idle_node("bcm2835-isp0-capture3", V4L2_BUF_TYPE_META_CAPTURE);
  isp.link("bcm2835_isp0", 3, "bcm2835-isp0-capture3");

  GraphBuilder graph(*board, "unicam", "platform:fe801000.csi");
  FakeSensor& sensor = graph.sensor("imx219 10-0010", imx219_facts(true));
  sensor.read_only = true;
  mount_upside_down(sensor);
  board->captures = {
      &graph.receiver("unicam-image", {.lead = ReceiverFacts::Lead::video_node, .has_frame_starts = true})};
  graph.idle_node("unicam-embedded", V4L2_BUF_TYPE_META_CAPTURE);
  graph.link(sensor.name, 0, "unicam-image");
  graph.link(sensor.name, 1, "unicam-embedded");
  return board;
}

std::shared_ptr<FakeBoard> rk3588_board(const std::string& sensor) {
  constexpr ReceiverFacts cif{ReceiverFacts::Lead::sensor, ReceiverFacts::Packing::compact, 256};
  auto board = std::make_shared<FakeBoard>();
  GraphBuilder graph(*board, "rkcif-mipi-lvds2", "platform:rkcif-mipi-lvds2");
  const std::string name = sensor == "imx415" ? graph.sensor("m00_b_imx415 3-001a", rockchip_imx415_facts()).name
                                              : graph.sensor("m00_b_imx219 3-0010", rockchip_imx219_facts()).name;
  graph.bridge("rockchip-csi2-dphy0", "io", straight_through());
  graph.bridge("rockchip-mipi-csi2", "ioooo", {{{1, 0}, {0, 0}}, {{2, 0}, {0, 0}}, {{3, 0}, {0, 0}}, {{4, 0}, {0, 0}}});
  graph.link(name, 0, "rockchip-csi2-dphy0", 0, FakeMedia::on);
  graph.link("rockchip-csi2-dphy0", 1, "rockchip-mipi-csi2", 0, FakeMedia::on);
  for (int channel = 0; channel < 4; ++channel) {
    FakeReceiver& receiver = graph.receiver(fmt::format("stream_cif_mipi_id{}", channel), cif);
    graph.link("rockchip-mipi-csi2", 1 + channel, receiver.name, 0, FakeMedia::on);
    board->captures.resize(1, &receiver);
  }

  GraphBuilder isp(*board, "rkisp0", "platform:rkisp0-vir0");
  isp.bridge("rkcif-mipi-lvds2", "o", {}, FakeSubdevice::Routing::none, MEDIA_ENT_F_PROC_VIDEO_COMPOSER);
  isp.bridge("rkisp-isp-subdev", "iioo", {{{2, 0}, {0, 0}}});
  isp.idle_node("rkisp-input-params", V4L2_BUF_TYPE_META_OUTPUT);
  isp.link("rkcif-mipi-lvds2", 0, "rkisp-isp-subdev", 0, FakeMedia::on);
  isp.link("rkisp-input-params", 0, "rkisp-isp-subdev", 1, FakeMedia::on);
  isp.link("rkisp-isp-subdev", 2, isp.receiver("rkisp_mainpath", {}).name, 0, FakeMedia::on);
  return board;
}

std::shared_ptr<FakeBoard> fpd_link_board(FakeSubdevice::Routing routing) {
  auto board = std::make_shared<FakeBoard>();
  GraphBuilder graph(*board, "TI-CSI2RX", "platform:30102000.ticsi2rx");
  const std::string receiver = graph.bridge("30102000.ticsi2rx", "ioooooo", straight_through(), routing).name;
  const std::string bridge = graph.bridge("cdns_csi2rx.30101000.csi-bridge", "ioooo", straight_through(), routing).name;
  const std::string deserialiser = graph.bridge("ds90ub960 4-0030", "iiiioo", {{{4, 0}, {0, 0}}}, routing).name;
  graph.link(deserialiser, 4, bridge);
  graph.link(bridge, 1, receiver);
  for (int context = 0; context < 6; ++context) {
    FakeReceiver& node = graph.receiver(fmt::format("30102000.ticsi2rx context {}", context),
                                        {.packing = ReceiverFacts::Packing::words, .row_alignment = 16});
    graph.link(receiver, 1 + context, node.name);
    board->captures.push_back(&node);
  }
  board->captures.resize(4);
  for (int port = 0; port < 4; ++port) {
    const std::string serialiser =
        graph.bridge(fmt::format("ds90ub953 4-004{}", 4 + port), "io", straight_through(), routing).name;
    graph.link(graph.sensor(fmt::format("imx219 {}-0010", 6 + 2 * port), imx219_facts(false)).name, 0, serialiser);
    graph.link(serialiser, 1, deserialiser, port);
  }
  return board;
}

std::shared_ptr<FakeBoard> jetson_board() {
  auto board = std::make_shared<FakeBoard>();
  GraphBuilder graph(*board, "NVIDIA Tegra Video Input Device", "platform:tegra-capture-vi:1");
  FakeSensor& sensor = graph.sensor("imx219 9-0010", jetson_imx219_facts());
  board->captures = {&graph.receiver("vi-output, imx219 9-0010",
                                     {ReceiverFacts::Lead::video_node, ReceiverFacts::Packing::words, 64})};
  graph.link(sensor.name, 0, board->captures[0]->name, 0, FakeMedia::on);
  return board;
}

std::shared_ptr<FakeBoard> webcam_board(int cameras) {
  const std::string model = "HD Pro Webcam C920";
  auto board = std::make_shared<FakeBoard>();
  const auto usb = std::make_shared<UsbBus>();
  for (int port = 1; port <= cameras; ++port) {
    GraphBuilder graph(*board, model, fmt::format("usb-0000:00:14.0-1.{}", port));
    auto& webcam = board->add<FakeWebcam>("video", model, *board, usb);
    webcam.bus = graph.media.bus;
    graph.media.add(webcam, MEDIA_ENT_F_IO_V4L, "i");
    graph.media.add_without_node("Camera 1", MEDIA_ENT_F_CAM_SENSOR, "o");
    graph.media.add_without_node("Processing 3", MEDIA_ENT_F_PROC_VIDEO_PIXEL_FORMATTER, "io");
    graph.link("Camera 1", 0, "Processing 3");
    graph.link("Processing 3", 1, model);
    board->add<IdleNode>("video", model, *board, V4L2_BUF_TYPE_META_CAPTURE).bus = webcam.bus;
    board->webcams.push_back(&webcam);
    board->captures.push_back(&webcam);
  }
  return board;
}

}  // namespace chorus::test
