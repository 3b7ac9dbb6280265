// Streams and events. Work runs as late as CUDA allows, and nothing runs that was not asked for,
// so a missing wait gives a wrong result every time.
#pragma once

#include <deque>
#include <functional>
#include <memory>
#include <optional>

#include "tests/emulator/machine/ordering.h"

namespace dexel::emulator {

/// A point in a stream's queue.
struct Marker {
  std::size_t stream = 0;
  bool is_reached = false;
  StreamTimes complete{};
  double seconds = 0;
};

class Streams {
 public:
  static constexpr std::size_t kDefault = 0;

  explicit Streams(Ordering& ordering);

  std::optional<std::size_t> create(bool is_blocking);
  void destroy(std::size_t stream);
  bool exists(std::size_t stream) const { return stream < kMaxStreams && streams_[stream].exists; }

  void enqueue(std::size_t stream, std::function<void()> work);
  std::shared_ptr<Marker> mark(std::size_t stream);
  void wait_on_device(std::size_t stream, std::shared_ptr<Marker> marker);

  void wait_on_host(const Marker& marker);
  void finish(std::size_t stream) { wait_on_host(*mark(stream)); }
  void finish_all();

 private:
  struct Entry {
    std::shared_ptr<const StreamTimes> seen_by_host;
    std::function<void()> action;
  };

  struct Stream {
    bool exists = false;
    bool is_blocking = false;
    std::deque<Entry> queue;
    StreamTimes complete{};  ///< What is ordered before the next work on this stream
  };

  void push(std::size_t stream, std::function<void()> action);
  std::shared_ptr<Marker> push_marker(std::size_t stream);
  void follow_default_stream_rules(std::size_t stream);
  void reach(const Marker& marker);

  Ordering& ordering_;
  std::array<Stream, kMaxStreams> streams_;
  std::shared_ptr<const StreamTimes> seen_by_host_ = std::make_shared<StreamTimes>();
};

}  // namespace dexel::emulator
