// How the entries of a vector are spread over the ranks.
#pragma once

#include <cstdint>
#include <optional>
#include <type_traits>
#include <vector>

namespace acute::algebra {

/// A rank's own entries, then copies of the ghost entries that other ranks own.
using Vector = std::vector<double>;

/// One flag per own and ghost entry.
using Mask = std::vector<char>;

/// Each rank owns a contiguous range of global indices, in the order of the ranks.
class Layout {
public:
  Layout() = default;

  /// Collective. The ghosts' global indices must ascend.
  Layout(int n_owned, std::vector<std::uint64_t> ghosts);

  int n_owned() const { return n_owned_; }
  int n_local() const { return n_owned_ + static_cast<int>(ghosts_.size()); }
  std::uint64_t n_global() const { return n_global_; }
  std::uint64_t global(int local) const {
    return local < n_owned_ ? first_ + local : ghosts_[local - n_owned_];
  }

  /// Nothing for an entry of another rank.
  std::optional<int> own_index(std::uint64_t global) const {
    return global - first_ < static_cast<std::uint64_t>(n_owned_)
               ? std::optional(static_cast<int>(global - first_))
               : std::nullopt;
  }

  /// Collective. Copies the owners' values, `width` per entry, to the ghosts.
  template <typename T>
  void update_ghosts(std::vector<T> &values, unsigned int width = 1) const {
    static_assert(std::is_trivially_copyable_v<T>);
    update_ghost_bytes(reinterpret_cast<char *>(values.data()), sizeof(T) * width);
  }

  /// Collective, over the own entries of all ranks.
  double dot(const Vector &a, const Vector &b) const;
  double norm(const Vector &a) const;
  double largest_magnitude(const Vector &a) const;

private:
  struct Neighbour {
    int rank;
    int first_ghost, n_ghosts; ///< what it sends
    std::vector<int> wanted;   ///< what it gets
  };

  void update_ghost_bytes(char *values, std::size_t entry_size) const;

  int n_owned_ = 0;
  std::uint64_t first_ = 0, n_global_ = 0;
  std::vector<std::uint64_t> ghosts_;
  std::vector<Neighbour> neighbours_;
};

/// This rank's share of a dot product, summed in lanes so that it vectorises.
double local_dot(const double *a, const double *b, int n);

} // namespace acute::algebra
