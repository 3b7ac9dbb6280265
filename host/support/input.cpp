#include "host/support/input.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <iconv.h>
#include <sys/stat.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <optional>

#include "host/support/descriptor.h"
#include "host/support/text.h"

namespace dexel {
namespace {

using namespace std::string_view_literals;

std::optional<std::string> to_utf8(std::string_view bytes, const char* encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) {
    throw Error(fmt::format("this system cannot decode {}", encoding));
  }
  std::string text(3 * bytes.size(), '\0');
  char* in = const_cast<char*>(bytes.data());
  char* out = text.data();
  std::size_t in_left = bytes.size();
  std::size_t out_left = text.size();
  iconv(converter, &in, &in_left, &out, &out_left);
  iconv_close(converter);
  if (in_left > 0) {
    return std::nullopt;
  }
  text.resize(text.size() - out_left);
  return text;
}

/// UTF-16 or UTF-32 by its mark, or by the zero bytes that mostly ASCII text has in them.
const char* wide_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xff\xfe\0\0"sv)) {
    return "UTF-32LE";
  }
  if (bytes.starts_with("\0\0\xfe\xff"sv)) {
    return "UTF-32BE";
  }
  const std::size_t pairs = std::min<std::size_t>(bytes.size() / 2, 256);
  std::size_t zeros[2] = {0, 0};
  for (std::size_t i = 0; i < 2 * pairs; ++i) {
    zeros[i % 2] += bytes[i] == '\0' ? 1 : 0;
  }
  if (bytes.starts_with("\xff\xfe") || (2 * zeros[1] > pairs && 8 * zeros[0] < pairs)) {
    return "UTF-16LE";
  }
  if (bytes.starts_with("\xfe\xff") || (2 * zeros[0] > pairs && 8 * zeros[1] < pairs)) {
    return "UTF-16BE";
  }
  return nullptr;
}

void unify_line_ends(std::string& text) {
  std::size_t out = text.find('\r');
  if (out == std::string::npos) {
    return;
  }
  for (std::size_t in = out; in < text.size(); ++in) {
    if (text[in] != '\r') {
      text[out++] = text[in];
      continue;
    }
    // "\r\r\n" is what a Windows program makes of "\r\n" in text mode.
    in += text.compare(in, 3, "\r\r\n") == 0 ? 2 : (text.compare(in, 2, "\r\n") == 0 ? 1 : 0);
    text[out++] = '\n';
  }
  text.resize(out);
}

}  // namespace

std::string read_bytes(const std::filesystem::path& path, std::size_t max_bytes) {
  const auto fail = [&](const std::string& why) {
    return InputError(fmt::format("cannot read {}: {}", path.string(), why));
  };
  const Descriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC));
  struct stat status{};
  if (!file || fstat(file.get(), &status) != 0) {
    throw fail(std::strerror(errno));
  }
  std::string bytes;
  std::size_t size = 0;
  // A pipe has no size, so read until the end and not up to the size.
  for (std::size_t expected = status.st_size; expected <= max_bytes; expected = size) {
    if (size == bytes.size()) {
      bytes.resize(std::max(expected + 1, std::min(2 * size + 4096, max_bytes + 1)));
    }
    const ssize_t got = read(file.get(), bytes.data() + size, bytes.size() - size);
    if (got == 0) {
      bytes.resize(size);
      return bytes;
    }
    if (got < 0 && errno != EINTR) {
      throw fail(std::strerror(errno));
    }
    size += std::max<ssize_t>(got, 0);
  }
  throw fail(fmt::format("it is larger than the limit of {} MiB", max_bytes >> 20));
}

std::string decode_text(Context& context, std::string bytes, const std::string& name) {
  if (const char* encoding = wide_encoding(bytes)) {
    std::optional<std::string> text = to_utf8(bytes, encoding);
    if (!text) {
      throw InputError(
          fmt::format("{}: starts as {} text, but is cut off or damaged", name, encoding));
    }
    bytes = std::move(*text);
  } else if (!is_utf8(bytes)) {
    std::optional<std::string> text = to_utf8(bytes, "WINDOWS-1252");
    if (!text) {
      throw InputError(name + ": not text in UTF-8, UTF-16 or Windows-1252. Save it as UTF-8");
    }
    context.warn(name + " is not UTF-8, and was read as Windows-1252. If names look wrong, save " +
                 "it as UTF-8");
    bytes = std::move(*text);
  }
  std::size_t marks = 0;
  while (bytes.compare(marks, 3, "\xef\xbb\xbf") == 0) {
    marks += 3;
  }
  bytes.erase(0, marks);
  unify_line_ends(bytes);
  return bytes;
}

std::string read_text(Context& context, const std::filesystem::path& path, std::size_t max_bytes) {
  return decode_text(context, read_bytes(path, max_bytes), path.string());
}

std::string extension_of(const std::filesystem::path& path) {
  return to_lower(path.extension().string());
}

}  // namespace dexel
