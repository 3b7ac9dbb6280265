#include "host/formats/zip_reader.h"

#include <fmt/core.h>
#include <zip.h>

#include "cuda/runtime/shared_library.h"
#include "include/dexel/error.h"

#define DEXEL_ZIP_FUNCTION(name) decltype(::name)* name = library.function<decltype(::name)>(#name)

namespace dexel {

struct ZipReader::Archive {
  SharedLibrary library{DEXEL_LIBZIP};
  DEXEL_ZIP_FUNCTION(zip_open);
  DEXEL_ZIP_FUNCTION(zip_discard);
  DEXEL_ZIP_FUNCTION(zip_name_locate);
  DEXEL_ZIP_FUNCTION(zip_stat_index);
  DEXEL_ZIP_FUNCTION(zip_fopen_index);
  DEXEL_ZIP_FUNCTION(zip_fread);
  DEXEL_ZIP_FUNCTION(zip_fclose);
  std::unique_ptr<zip_t, decltype(zip_discard)> zip{nullptr, zip_discard};

  zip_int64_t find(const std::string& name) const {
    return zip_name_locate(zip.get(), name.c_str() + (name.starts_with('/') ? 1 : 0),
                           ZIP_FL_NOCASE);
  }
};

ZipReader::ZipReader(const std::filesystem::path& path, std::size_t max_bytes)
    : archive_(std::make_unique<Archive>()), max_bytes_(max_bytes) {
  int error = 0;
  archive_->zip.reset(archive_->zip_open(path.c_str(), ZIP_RDONLY, &error));
  if (error == ZIP_ER_NOENT || error == ZIP_ER_OPEN) {
    throw InputError("cannot open the file");
  }
  if (!archive_->zip) {
    throw InputError("not a zip archive, or one that is cut short");
  }
}

ZipReader::~ZipReader() = default;

bool ZipReader::has(const std::string& name) const {
  return archive_->find(name) >= 0;
}

std::string ZipReader::read(const std::string& name) {
  const Archive& a = *archive_;
  const zip_int64_t index = a.find(name);
  zip_stat_t status{};
  if (index < 0 || a.zip_stat_index(a.zip.get(), index, 0, &status) != 0) {
    throw InputError(fmt::format("the archive has no {}", name));
  }
  if (status.size > max_bytes_ - unpacked_) {
    throw InputError(fmt::format("{} unpacks to {} MiB, and the limit for the archive is {} MiB",
                                 name, status.size >> 20, max_bytes_ >> 20));
  }
  unpacked_ += status.size;
  const std::unique_ptr<zip_file_t, decltype(a.zip_fclose)> file(
      a.zip_fopen_index(a.zip.get(), index, 0), a.zip_fclose);
  std::string bytes(status.size, '\0');
  // The read past the end checks the CRC, and catches a member larger than it claims to be.
  char extra = 0;
  if (!file || a.zip_fread(file.get(), bytes.data(), bytes.size()) != std::ssize(bytes) ||
      a.zip_fread(file.get(), &extra, 1) != 0) {
    throw InputError(fmt::format("{} is damaged or encrypted", name));
  }
  return bytes;
}

}  // namespace dexel
