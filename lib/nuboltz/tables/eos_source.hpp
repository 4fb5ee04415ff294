#pragma once

#include <nuboltz/tables/eos_cache.hpp>

namespace nuboltz {

/// A run's equation of state, which is loaded when it is first needed. Copies share it.
class EosSource {
 public:
  EosSource() = default;

  /// The path is that of -eos_table, or empty for the built-in one.
  explicit EosSource(std::string path) : path_(std::move(path)) {}

  [[nodiscard]] bool is_given() const { return !path_.empty(); }

  /// The table, loaded at the first call. All ranks must make that first call together.
  [[nodiscard]] const EosTable& load(MPI_Comm comm) const {
    if (!*table_) {
      *table_ = load_eos(comm, path_);
    }
    return **table_;
  }

  /// The table, or null if it has not been loaded.
  [[nodiscard]] const EosTable* loaded() const { return table_->get(); }

 private:
  std::string path_;
  std::shared_ptr<std::unique_ptr<EosTable>> table_ = std::make_shared<std::unique_ptr<EosTable>>();
};

}  // namespace nuboltz
