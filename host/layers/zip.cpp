#include "host/layers/zip.h"

#include <isa-l/igzip_lib.h>

#include <algorithm>
#include <memory>

#include "host/layers/bytes.h"
#include "include/dexel/error.h"

namespace dexel {
namespace {

constexpr std::uint64_t kLargest32 = 0xffffffff;
constexpr std::uint64_t kLargest16 = 0xffff;
constexpr int kVersionPlain = 20;
constexpr int kVersionZip64 = 45;

/// A product of polynomials modulo CRC-32's, in its reflected form.
std::uint32_t multiply(std::uint32_t a, std::uint32_t b) {
  std::uint32_t product = 0;
  for (; a != 0; a <<= 1) {
    product ^= (a & 0x80000000) != 0 ? b : 0;
    b = b >> 1 ^ ((b & 1) != 0 ? 0xedb88320 : 0);
  }
  return product;
}

std::uint32_t join_crcs(std::uint32_t first, std::uint32_t second, std::uint64_t second_size) {
  // Each byte that follows multiplies the first sum by x^8.
  for (std::uint32_t power = 0x80000000 >> 8; second_size != 0; second_size /= 2) {
    first = second_size % 2 != 0 ? multiply(first, power) : first;
    power = multiply(power, power);
  }
  return first ^ second;
}

void check_entry_size(const std::string& name, std::uint64_t size) {
  if (size >= kLargest32 - (kLargest32 >> 3)) {
    throw InputError(name + " would be larger than 3.5 GiB: use thicker layers or larger pixels");
  }
}

}  // namespace

Deflated deflate_piece(std::string_view plain, bool is_last) {
  check_entry_size("a layer", plain.size());
  const std::size_t room = plain.size() + plain.size() / 16 + 1024;
  const auto packed = std::make_unique_for_overwrite<char[]>(room);
  isal_zstream stream{};
  isal_deflate_stateless_init(&stream);
  // Level 1 packs a tenth tighter, but its bytes differ from run to run.
  stream.level = 0;
  stream.end_of_stream = is_last ? 1 : 0;
  stream.flush = is_last ? NO_FLUSH : FULL_FLUSH;
  stream.next_in = reinterpret_cast<std::uint8_t*>(const_cast<char*>(plain.data()));
  stream.avail_in = static_cast<std::uint32_t>(plain.size());
  stream.next_out = reinterpret_cast<std::uint8_t*>(packed.get());
  stream.avail_out = static_cast<std::uint32_t>(room);
  if (const int status = isal_deflate_stateless(&stream); status != COMP_OK) {
    throw Error("ISA-L could not compress a layer: error " + std::to_string(status));
  }
  return {std::string(packed.get(), stream.total_out), plain.size(), crc32_of(plain)};
}

std::string ZipWriter::common_fields(const Entry& entry) {
  // Names are UTF-8. The date is fixed at 1980-01-01, so equal layers make equal files.
  Bytes fields;
  fields.little<2>(entry.offset >= kLargest32 ? kVersionZip64 : kVersionPlain);
  fields.little<2>(1 << 11).little<2>(8).little<2>(0).little<2>(1 << 5 | 1);
  fields.little<4>(entry.crc).little<4>(entry.size).little<4>(entry.plain_size);
  return fields.little<2>(entry.name.size()).text;
}

void ZipWriter::add(const std::string& name, const Deflated& piece) {
  entries_.push_back({name, file_.size(), piece.bytes.size(), piece.plain_size, piece.crc});
  file_.write(
      Bytes().raw("PK\3\4").raw(common_fields(entries_.back())).little<2>(0).raw(name).text);
  file_.write(piece.bytes);
}

void ZipWriter::append(const Deflated& piece) {
  Entry& entry = entries_.back();
  entry.size += piece.bytes.size();
  entry.plain_size += piece.plain_size;
  entry.crc = join_crcs(entry.crc, piece.crc, piece.plain_size);
  check_entry_size(entry.name, entry.plain_size);
  file_.write(piece.bytes);
  file_.write_at(entry.offset + 4, common_fields(entry));
}

void ZipWriter::commit() {
  const std::uint64_t start = file_.size();
  for (const Entry& entry : entries_) {
    const bool is_far = entry.offset >= kLargest32;
    Bytes record;
    record.raw("PK\1\2").little<2>(3 << 8 | kVersionZip64).raw(common_fields(entry));
    record.little<2>(is_far ? 12 : 0).little<6>(0).little<4>(0100644U << 16);
    record.little<4>(std::min(entry.offset, kLargest32)).raw(entry.name);
    if (is_far) {
      record.little<2>(1).little<2>(8).little<8>(entry.offset);
    }
    file_.write(record.text);
  }
  const std::uint64_t size = file_.size() - start;
  const std::uint64_t count = entries_.size();
  Bytes end;
  if (count >= kLargest16 || start >= kLargest32) {
    end.raw("PK\6\6").little<8>(44).little<2>(kVersionZip64).little<2>(kVersionZip64).little<8>(0);
    end.little<8>(count).little<8>(count).little<8>(size).little<8>(start);
    end.raw("PK\6\7").little<4>(0).little<8>(file_.size()).little<4>(1);
  }
  end.raw("PK\5\6").little<4>(0);
  end.little<2>(std::min(count, kLargest16)).little<2>(std::min(count, kLargest16));
  end.little<4>(size).little<4>(std::min(start, kLargest32)).little<2>(0);
  file_.write(end.text);
  file_.commit();
}

}  // namespace dexel
