#pragma once

#include <mpi.h>

#include <memory>
#include <span>
#include <string>
#include <vector>

namespace nuboltz {

/// The ranks of a communicator that can share memory. The first is their leader, which alone loads
/// a large table. Making it, and all that hands out or maps, is collective.
class NodeRanks {
 public:
  explicit NodeRanks(MPI_Comm comm);
  ~NodeRanks() { MPI_Comm_free(&node_); }
  NodeRanks(const NodeRanks&) = delete;
  NodeRanks& operator=(const NodeRanks&) = delete;

  [[nodiscard]] bool is_leader() const { return rank_ == 0; }
  [[nodiscard]] int size() const { return size_; }

  /// Gives the others a copy of the leader's values: plain ones, or strings and vectors of such.
  template <class... Values>
  void hand_out(Values&... values) const {
    (hand_out_one(values), ...);
  }

  /// The leader's bytes in memory that all map, and that each releases on its own. It is null if
  /// the system refuses on any of them.
  [[nodiscard]] std::shared_ptr<const void> map(std::span<const std::byte> bytes) const;

  void hand_out_bytes(std::span<std::byte> bytes) const;

 private:
  template <class Value>
  void hand_out_one(Value& value) const {
    if constexpr (std::is_trivially_copyable_v<Value>) {
      hand_out_bytes(std::as_writable_bytes(std::span(&value, 1)));
    } else {
      std::size_t size = value.size();
      hand_out_one(size);
      value.resize(size);
      if constexpr (std::is_trivially_copyable_v<typename Value::value_type>) {
        hand_out_bytes(std::as_writable_bytes(std::span(value)));
      } else {
        for (auto& entry : value) {
          hand_out_one(entry);
        }
      }
    }
  }

  MPI_Comm node_ = MPI_COMM_NULL;
  int rank_ = 0;
  int size_ = 1;
};

/// A constant array, which the ranks of a node may hold once. Copies share it too.
template <class Value>
class NodeArray {
 public:
  NodeArray() = default;
  explicit NodeArray(std::vector<Value> values) { keep(std::move(values)); }

  /// Gives all ranks of the node the leader's array. Returns false if each had to take a copy.
  bool share(const NodeRanks& node) {
    if (node.size() == 1) {
      return true;
    }
    node.hand_out(size_);
    if (size_ == 0) {
      return true;
    }
    const std::span own(values_.get(), node.is_leader() ? size_ : 0);
    if (const std::shared_ptr<const void> mapped = node.map(std::as_bytes(own))) {
      values_ = std::static_pointer_cast<const Value>(mapped);
      return true;
    }
    std::vector<Value> copy(own.begin(), own.end());
    node.hand_out(copy);
    keep(std::move(copy));
    return false;
  }

  [[nodiscard]] const Value& operator[](std::size_t entry) const { return values_.get()[entry]; }
  [[nodiscard]] bool empty() const { return size_ == 0; }

 private:
  void keep(std::vector<Value> values) {
    const auto owner = std::make_shared<const std::vector<Value>>(std::move(values));
    values_ = {owner, owner->data()};
    size_ = owner->size();
  }

  std::shared_ptr<const Value> values_;
  std::size_t size_ = 0;
};

/// What to add to a table's description if NodeArray::share() has returned false.
inline constexpr const char* unshared_note =
    "; each rank holds a copy, as no memory could be shared";

}  // namespace nuboltz
