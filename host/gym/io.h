// HTTP and zip archives. Their libraries pull in TLS, so they live in a module.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

namespace dexel::cad {

struct NamedFile {
  std::string name;
  std::string bytes;
};

struct HttpReply {
  int status = 200;
  std::string content_type;
  std::string body;
};

struct HttpSettings {
  std::string host = "127.0.0.1";
  int port = 8080;  ///< 0 picks a free one.
  size_t max_request_bytes = size_t{64} << 20;
};

/// Answers on threads of its own until it is destroyed, which lets replies under way finish.
class HttpServer {
 public:
  virtual ~HttpServer() = default;
  virtual int port() const = 0;
};

class GymIo {
 public:
  /// Takes a POST's body. It is never called from two threads at once, and must not throw.
  using Handler = std::function<HttpReply(const std::string& body)>;

  virtual ~GymIo() = default;
  /// Refuses other methods, bodies over the limit and requests from web pages by itself.
  virtual std::unique_ptr<HttpServer> listen(const HttpSettings& settings,
                                             Handler handler) const = 0;
  virtual std::string zip(const std::vector<NamedFile>& files) const = 0;
};

/// Loads the module.
const GymIo& gym_io();

}  // namespace dexel::cad
