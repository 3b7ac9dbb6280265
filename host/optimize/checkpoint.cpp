#include "host/optimize/checkpoint.h"

#include <cstring>

#include "host/support/input.h"
#include "host/support/output.h"
#include "host/support/staging.h"

namespace dexel::optimize {
namespace {

constexpr std::string_view kCheckpointHeading = "dexel checkpoint 1\n";

/// FNV-1a.
std::uint64_t checksum(std::string_view bytes) {
  std::uint64_t hash = 0xcbf29ce484222325;
  for (const char byte : bytes) {
    hash = (hash ^ static_cast<unsigned char>(byte)) * 0x100000001b3;
  }
  return hash;
}

template <class T, class... Listed>
concept OneOf = (std::is_same_v<T, Listed> || ...);

/// Types whose bytes are all meaningful.
template <class T>
concept Plain = std::is_arithmetic_v<T> || std::is_enum_v<T> ||
                OneOf<T, Sample, HalfSpace, Vec3, Box, Affine, Triangle, NodeRange, fem::Grid>;

/// Walks over values member by member, to write them or, with `kReads`, to fill them in.
template <bool kReads>
class Archive {
 public:
  explicit Archive(std::string_view source = {}) : unread_(source) {}

  template <class... Values>
  void operator()(Values&&... values) {
    (visit(values), ...);
  }

  std::string& bytes() { return written_; }

 private:
  template <class T>
  void transfer(T* values, size_t count) {
    if constexpr (kReads) {
      require(count <= unread_.size() / sizeof(T));
      std::copy_n(unread_.data(), count * sizeof(T), reinterpret_cast<char*>(values));
      unread_.remove_prefix(count * sizeof(T));
    } else {
      written_.append(reinterpret_cast<const char*>(values), count * sizeof(T));
    }
  }

  template <class List>
  void visit_list(List& list) {
    std::uint64_t size = list.size();
    transfer(&size, 1);
    if constexpr (kReads) {
      require(size <= unread_.size());
      list.resize(size);
    }
    if constexpr (Plain<typename List::value_type>) {
      transfer(list.data(), size);
    } else {
      for (auto& item : list) {
        visit(item);
      }
    }
  }

  template <class Value>
  void visit(Value& v) {
    using T = std::remove_const_t<Value>;
    if constexpr (Plain<T>) {
      transfer(&v, 1);
    } else if constexpr (OneOf<T, Tree>) {
      require(++depth_ < 100);
      (*this)(v.operation, v.polytope, v.children);
      --depth_;
    } else if constexpr (OneOf<T, Design>) {
      (*this)(v.tree, v.density, v.history, v.seed, v.score, v.start_scores);
    } else if constexpr (OneOf<T, MmaState>) {
      (*this)(v.x, v.previous, v.before_previous, v.lower_asymptote, v.upper_asymptote, v.steps);
    } else if constexpr (OneOf<T, Attempt>) {
      (*this)(v.design, v.iteration, v.anchor, v.mma, v.densities, v.displacements);
    } else if constexpr (OneOf<T, RunState>) {
      (*this)(v.finished, v.start, v.best, v.attempt);
    } else {
      visit_list(v);
    }
  }

  static void require(bool holds) {
    if (kReads && !holds) {
      throw InputError("the checkpoint is damaged; delete it to start again");
    }
  }

  std::string_view unread_;
  std::string written_;
  int depth_ = 0;
};

}  // namespace

std::uint64_t fingerprint(const Problem& problem, const Settings& settings) {
  Archive<false> archive;
  archive(problem.grid, problem.size, problem.young, problem.poisson, problem.mirrors);
  for (const Support& support : problem.supports) {
    archive(support.nodes, support.axes);
  }
  for (const LoadCase& load_case : problem.cases) {
    archive(load_case.weight);
    for (const Load& load : load_case.loads) {
      archive(load.nodes, load.force);
    }
  }
  for (const Region& region : problem.regions) {
    archive(region.keep, region.box);
    for (size_t i = 0; region.model && i < region.model->primitives().size(); ++i) {
      const Primitive& primitive = region.model->primitives()[i];
      archive(primitive.transform, primitive.mesh->vertices, primitive.mesh->triangles);
    }
    for (size_t i = 0; region.model && i < region.model->nodes().size(); ++i) {
      archive(region.model->nodes()[i].operation, region.model->nodes()[i].children);
    }
  }
  archive(settings.method, settings.seed, settings.depth.value_or(-1),
          settings.iterations.value_or(-1), settings.starts.value_or(-1), settings.operators,
          settings.filter, settings.radius.value_or(-1), settings.earlier_design.value_or(Tree()),
          settings.volume_fractions);
  return checksum(archive.bytes());
}

void write_checkpoint(const std::filesystem::path& path, std::uint64_t fingerprint,
                      const RunState& state) {
  Archive<false> archive;
  archive.bytes() = kCheckpointHeading;
  archive(fingerprint, state);
  archive(checksum(archive.bytes()));
  // It lies beside the output folder, whose parents may not be there yet.
  if (std::error_code error;
      path.has_parent_path() &&
      (std::filesystem::create_directories(path.parent_path(), error), error)) {
    fail_to_write(path, error.value());
  }
  write_file(path, archive.bytes());
}

RunState read_checkpoint(const std::filesystem::path& path, std::uint64_t fingerprint) {
  const std::string bytes = read_bytes(path, std::filesystem::file_size(path));
  const auto refuse = [&](const char* why) {
    throw InputError(path.string() + ": " + why + "; delete it to start again");
  };
  std::uint64_t stored = 0;
  if (!bytes.starts_with(kCheckpointHeading)) {
    refuse("this is not a checkpoint of version 1");
  }
  const std::string_view body = std::string_view(bytes).substr(0, bytes.size() - sizeof(stored));
  std::memcpy(&stored, bytes.data() + body.size(), sizeof(stored));
  if (body.size() < kCheckpointHeading.size() || stored != checksum(body)) {
    refuse("the checkpoint is damaged");
  }
  Archive<true> archive(body.substr(kCheckpointHeading.size()));
  archive(stored);
  if (stored != fingerprint) {
    refuse("the checkpoint is from another problem or other flags");
  }
  RunState state;
  archive(state);
  return state;
}

}  // namespace dexel::optimize
