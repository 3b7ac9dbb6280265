#include <fmt/core.h>

#include <csignal>
#include <thread>

#include "host/gym/session.h"
#include "host/render/image.h"
#include "tools/dexel/command.h"

namespace dexel::cli {
namespace {

std::string gym_screenshot(Device& device, const Solid& solid, const Box& view, int width,
                           int height) {
  constexpr int kSamples = 2;
  if (solid.primitives().empty()) {
    constexpr uint32_t kWhite = 0xffffffff;
    return render::encode_png(
        {width, height, std::vector<uint32_t>(Index{width} * height, kWhite)});
  }
  std::array<Vec3, 8> corners;
  for (int i = 0; i < 8; ++i) {
    corners[i] = view.corner(i);
  }
  render::Shot shot;
  shot.camera = render::fit({}, corners, static_cast<double>(width) / height);
  shot.width = width;
  shot.height = height;
  render::Renderer renderer(device, solid);
  return render::encode_png(render::take_picture(renderer, shot, kSamples));
}

bool is_interrupted(const Device& device) {
  try {
    device.throw_if_interrupted();
    return false;
  } catch (const Interrupted&) {
    return true;
  }
}

class GymCommand final : public Command {
 public:
  About about() const override {
    return {"gym", "Serve the Fusion 360 Gym's protocol, for its own client",
            "dexel gym --port 8080"};
  }

  void declare(Options& options) override {
    options.add("--port", http_.port, "The port; 0 picks a free one").range(0, 65535);
    options
        .add("--host", http_.host, "The address to listen on. The protocol has no authentication")
        .value_name("ADDRESS");
    options.add("--max-request", max_request_mb_, "The largest request, in MiB")
        .range(0.001, 2048)
        .value_name("MIB");
    options.add("--time-limit", time_limit_, "Processor seconds for one call into OpenCASCADE")
        .positive()
        .value_name("S");
  }

  void run(Context& context, Report& report) override {
    Device& device = context.device();
    const std::unique_ptr<cad::Modeler> modeler = cad::open_modeler(device, time_limit_);
    modeler->measure({});  // Loads OpenCASCADE now, so that a broken installation fails here.
    cad::Session session(device, *modeler,
                         [&](const Solid& solid, const Box& view, int width, int height) {
                           return gym_screenshot(device, solid, view, width, height);
                         });
    std::atomic<bool> detached = false;
    std::atomic<Index> requests = 0;
    http_.max_request_bytes = static_cast<size_t>(max_request_mb_ * (1 << 20));
    std::signal(SIGPIPE, SIG_IGN);  // A client may leave before its reply.
    const std::unique_ptr<cad::HttpServer> server =
        cad::gym_io().listen(http_, [&](const std::string& body) {
          cad::HttpReply reply = session.handle(body);
          ++requests;
          detached = session.is_detached();
          return reply;
        });
    if (!http_.host.starts_with("127.") && http_.host != "localhost" && http_.host != "::1") {
      context.warn("anyone who can reach this address can drive the Gym and read its design");
    }
    const bool is_ipv6 = http_.host.find(':') != std::string::npos;
    report.notice(fmt::format("The Gym is listening on http://{}:{}",
                              is_ipv6 ? "[" + http_.host + "]" : http_.host, server->port()));
    while (!detached && !is_interrupted(device)) {
      std::this_thread::sleep_for(std::chrono::milliseconds(50));
    }
    report.set("port", server->port());
    report.set("requests", requests.load());
  }

 private:
  cad::HttpSettings http_;
  double max_request_mb_ = 64;
  double time_limit_ = 30;
};

}  // namespace

std::unique_ptr<Command> gym_command() {
  return std::make_unique<GymCommand>();
}

}  // namespace dexel::cli
