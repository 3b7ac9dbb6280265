#include <fmt/core.h>
#include <httplib.h>
#include <zip.h>

#include <optional>

#include "host/gym/io.h"
#include "include/dexel/error.h"

namespace dexel::cad {
namespace {

HttpReply refusal(int status, const std::string& reason) {
  return {status, "application/json",
          fmt::format(R"({{"status":{},"message":"{}"}})", status, reason)};
}

/// Through a provider, because the library would spend longer compressing than it saves on
/// loopback.
void send(HttpReply reply, httplib::Response& response) {
  const auto body = std::make_shared<std::string>(std::move(reply.body));
  response.status = reply.status;
  response.set_content_provider(body->size(), reply.content_type,
                                [body](size_t offset, size_t size, httplib::DataSink& sink) {
                                  return offset <= body->size() && size <= body->size() - offset &&
                                         sink.write(body->data() + offset, size);
                                });
}

/// Decided from the headers alone, before any of the body is read.
std::optional<HttpReply> reason_to_refuse(const httplib::Request& request) {
  // Any web page can make a browser post to loopback, but the browser then says where it is from.
  if (request.has_header("Origin")) {
    return refusal(403, "requests from web pages (with an Origin header) are refused");
  }
  if (request.method != "POST") {
    return refusal(400, "send commands by POST");
  }
  if (request.is_multipart_form_data() || request.has_header("Content-Encoding") ||
      request.has_header("Range")) {
    return refusal(400, "send the command as a plain JSON body");
  }
  return std::nullopt;
}

class LibraryServer final : public HttpServer {
 public:
  LibraryServer(const HttpSettings& settings, GymIo::Handler handler)
      : handler_(std::move(handler)), max_bytes_(settings.max_request_bytes) {
    configure();
    errno = 0;
    port_ = settings.port == 0
                ? server_.bind_to_any_port(settings.host)
                : (server_.bind_to_port(settings.host, settings.port) ? settings.port : -1);
    if (port_ < 0) {
      throw InputError(fmt::format("cannot listen on {} port {}: {}", settings.host, settings.port,
                                   errno != 0 ? std::strerror(errno) : "no such address"));
    }
    thread_ = std::thread([this] {
      server_.listen_after_bind();
      has_ended_ = true;
    });
    // Stopping has no effect until the server runs.
    while (!server_.is_running() && !has_ended_) {
      std::this_thread::yield();
    }
  }

  ~LibraryServer() override {
    // The library abandons a provider's reply once it is told to stop.
    for (int waited = 0; unanswered_ > 0 && waited < 500; ++waited) {
      std::this_thread::sleep_for(std::chrono::milliseconds(10));
    }
    server_.stop();
    thread_.join();
  }

  int port() const override { return port_; }

 private:
  void configure() {
    // The default also sets SO_REUSEPORT, with which two servers would share a port unnoticed.
    server_.set_socket_options([](socket_t socket) {
      const int yes = 1;
      setsockopt(socket, SOL_SOCKET, SO_REUSEADDR, &yes, sizeof yes);
    });
    // One request a connection, so that the unread body of a refused one is never taken for
    // another.
    server_.set_keep_alive_max_count(1);
    server_.set_tcp_nodelay(true);
    server_.set_payload_max_length(max_bytes_);
    server_.set_pre_routing_handler(
        [](const httplib::Request& request, httplib::Response& response) {
          const std::optional<HttpReply> refused = reason_to_refuse(request);
          if (!refused) {
            return httplib::Server::HandlerResponse::Unhandled;
          }
          response.status = refused->status;
          response.set_content(refused->body, refused->content_type);
          return httplib::Server::HandlerResponse::Handled;
        });
    server_.Post(".*", [this](const httplib::Request&, httplib::Response& response,
                              const httplib::ContentReader& reader) {
      ++unanswered_;
      send(answer(reader, response), response);
      response.content_provider_resource_releaser_ = [this](bool /*sent*/) { --unanswered_; };
    });
  }

  HttpReply answer(const httplib::ContentReader& reader, const httplib::Response& response) {
    std::string body;
    bool too_large = false;
    // The library's own limit does not cover a body that comes in chunks.
    const bool whole = reader([&](const char* bytes, size_t size) {
      too_large = size > max_bytes_ - body.size();
      body.append(bytes, too_large ? 0 : size);
      return !too_large;
    });
    if (too_large || response.status == 413) {
      return refusal(413, fmt::format("the request is larger than the limit of {} bytes; see "
                                      "--max-request",
                                      max_bytes_));
    }
    if (!whole) {
      return refusal(400, "the request's body is cut short");
    }
    const std::lock_guard one_at_a_time(mutex_);
    return handler_(body);
  }

  GymIo::Handler handler_;
  size_t max_bytes_;
  httplib::Server server_;
  std::mutex mutex_;
  std::atomic<int> unanswered_ = 0;
  std::atomic<bool> has_ended_ = false;
  std::thread thread_;
  int port_ = -1;
};

std::string zip_in_memory(const std::vector<NamedFile>& files) {
  if (files.empty()) {
    // libzip deletes an empty archive instead of writing its end record.
    return std::string("PK\x05\x06") + std::string(18, '\0');
  }
  const auto require = [](bool done) {
    if (!done) {
      throw Error("cannot make a zip archive");
    }
  };
  const std::unique_ptr<zip_source_t, decltype(&zip_source_free)> memory(
      zip_source_buffer_create(nullptr, 0, 0, nullptr), zip_source_free);
  require(memory != nullptr);
  zip_t* opened = zip_open_from_source(memory.get(), ZIP_TRUNCATE, nullptr);
  require(opened != nullptr);
  zip_source_keep(memory.get());
  std::unique_ptr<zip_t, decltype(&zip_discard)> archive(opened, zip_discard);
  for (const NamedFile& file : files) {
    zip_source_t* source = zip_source_buffer(opened, file.bytes.data(), file.bytes.size(), 0);
    const zip_int64_t index = zip_file_add(opened, file.name.c_str(), source, ZIP_FL_ENC_UTF_8);
    if (index < 0) {
      zip_source_free(source);
    }
    require(index >= 0 && zip_set_file_compression(opened, index, ZIP_CM_DEFLATE, 1) == 0);
  }
  require(zip_close(opened) == 0);
  static_cast<void>(archive.release());
  zip_stat_t status{};
  require(zip_source_stat(memory.get(), &status) == 0 && zip_source_open(memory.get()) == 0);
  std::string bytes(status.size, '\0');
  require(zip_source_read(memory.get(), bytes.data(), bytes.size()) == std::ssize(bytes));
  return bytes;
}

class LibraryIo final : public GymIo {
 public:
  std::unique_ptr<HttpServer> listen(const HttpSettings& settings, Handler handler) const override {
    return std::make_unique<LibraryServer>(settings, std::move(handler));
  }
  std::string zip(const std::vector<NamedFile>& files) const override {
    return zip_in_memory(files);
  }
};

}  // namespace
}  // namespace dexel::cad

extern "C" const dexel::cad::GymIo* dexel_open_gym_io() {
  static const dexel::cad::LibraryIo io;
  return &io;
}
