#include "tests/emulator/runtime/streams.h"

#include <algorithm>
#include <chrono>

namespace dexel::emulator {
namespace {

void join(StreamTimes& into, const StreamTimes& other) {
  for (std::size_t i = 0; i < kMaxStreams; ++i) {
    into[i] = std::max(into[i], other[i]);
  }
}

}  // namespace

Streams::Streams(Ordering& ordering) : ordering_(ordering) {
  streams_[kDefault].exists = true;
}

std::optional<std::size_t> Streams::create(bool is_blocking) {
  for (std::size_t stream = 0; stream < kMaxStreams; ++stream) {
    if (streams_[stream].exists) {
      continue;
    }
    streams_[stream].exists = true;
    streams_[stream].is_blocking = is_blocking;
    return stream;
  }
  return {};
}

void Streams::destroy(std::size_t stream) {
  finish(stream);
  streams_[stream].exists = streams_[stream].is_blocking = false;
}

void Streams::push(std::size_t stream, std::function<void()> action) {
  streams_[stream].queue.push_back({seen_by_host_, std::move(action)});
}

// The default stream and the streams made without cudaStreamNonBlocking wait for one another.
void Streams::follow_default_stream_rules(std::size_t stream) {
  if (streams_[stream].is_blocking) {
    wait_on_device(stream, push_marker(kDefault));
  }
  if (stream != kDefault) {
    return;
  }
  for (std::size_t other = 0; other < kMaxStreams; ++other) {
    if (streams_[other].is_blocking) {
      wait_on_device(kDefault, push_marker(other));
    }
  }
}

void Streams::enqueue(std::size_t stream, std::function<void()> work) {
  follow_default_stream_rules(stream);
  push(stream, [this, stream, work = std::move(work)] {
    ordering_.begin_work(stream, streams_[stream].complete);
    work();
    streams_[stream].complete[stream] = ordering_.end_work();
  });
}

std::shared_ptr<Marker> Streams::push_marker(std::size_t stream) {
  auto marker = std::make_shared<Marker>();
  marker->stream = stream;
  push(stream, [this, marker] {
    const std::chrono::duration<double> now = std::chrono::steady_clock::now().time_since_epoch();
    marker->is_reached = true;
    marker->complete = streams_[marker->stream].complete;
    marker->seconds = now.count();
  });
  return marker;
}

std::shared_ptr<Marker> Streams::mark(std::size_t stream) {
  follow_default_stream_rules(stream);
  return push_marker(stream);
}

void Streams::wait_on_device(std::size_t stream, std::shared_ptr<Marker> marker) {
  push(stream, [this, stream, marker = std::move(marker)] {
    reach(*marker);
    join(streams_[stream].complete, marker->complete);
  });
}

void Streams::reach(const Marker& marker) {
  Stream& stream = streams_[marker.stream];
  while (!marker.is_reached) {
    const Entry entry = std::move(stream.queue.front());
    stream.queue.pop_front();
    join(stream.complete, *entry.seen_by_host);
    entry.action();
  }
}

void Streams::wait_on_host(const Marker& marker) {
  reach(marker);
  auto seen = std::make_shared<StreamTimes>(*seen_by_host_);
  join(*seen, marker.complete);
  seen_by_host_ = std::move(seen);
}

void Streams::finish_all() {
  for (std::size_t stream = 0; stream < kMaxStreams; ++stream) {
    if (streams_[stream].exists) {
      finish(stream);
    }
  }
}

}  // namespace dexel::emulator
