#pragma once

#include <nuboltz/eos/envelope_eos.hpp>
#include <nuboltz/eos/hybrid_eos.hpp>
#include <nuboltz/tables/eos_cache.hpp>

namespace nuboltz {

/// A run's equation of state, which is loaded when it is first needed. Copies share it.
class EosSource {
 public:
  EosSource() = default;

  /// The path is that of -eos_table, or empty for the built-in one.
  explicit EosSource(std::string path, bool has_envelope = false)
      : path_(std::move(path)), has_envelope_(has_envelope) {}

  explicit EosSource(const HybridEos& formula) { held_->formula = formula; }

  /// That of -eos_gamma, which takes the table's place; or null.
  [[nodiscard]] const HybridEos* formula() const {
    return held_->formula ? &*held_->formula : nullptr;
  }

  /// The formula, or else what load() gives.
  [[nodiscard]] const Eos& bare(MPI_Comm comm) const {
    return held_->formula ? static_cast<const Eos&>(*held_->formula) : load(comm);
  }

  [[nodiscard]] bool is_given() const { return !path_.empty(); }

  /// The table, loaded at the first call. All ranks must make that first call together.
  [[nodiscard]] const EosTable& load(MPI_Comm comm) const {
    if (!held_->table) {
      held_->table = load_eos(comm, path_);
      if (has_envelope_) {
        held_->envelope.emplace(*held_->table);
      }
    }
    return *held_->table;
  }

  /// The table, or null if it has not been loaded.
  [[nodiscard]] const EosTable* loaded() const { return held_->table.get(); }

  /// The same with its continuation to a star's envelope, if it has one; or the formula.
  [[nodiscard]] const Eos* whole() const {
    if (held_->formula) {
      return formula();
    }
    return held_->envelope ? static_cast<const Eos*>(&*held_->envelope) : loaded();
  }

 private:
  struct Held {
    std::unique_ptr<EosTable> table;
    std::optional<EnvelopeEos> envelope;
    std::optional<HybridEos> formula;
  };

  std::string path_;
  bool has_envelope_ = false;
  std::shared_ptr<Held> held_ = std::make_shared<Held>();
};

}  // namespace nuboltz
