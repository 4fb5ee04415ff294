#pragma once

#include <functional>
#include <nuboltz/transport/face_slots.hpp>
#include <nuboltz/transport/stage_sums.hpp>
#include <nuboltz/transport/streaming_block.hpp>

namespace nuboltz {

/// The rates of some consecutive local cells, while they are in the cache.
struct RateBatch {
  Index first_cell;
  Index cells;
  double* rates;   ///< df/d(c t), as [cell][bin]. The sink may change them.
  double seconds;  ///< The wall time that they took, without any wait for other ranks.
  Index task;      ///< Below Streaming::tasks(). Its batches come in a fixed order, one at a time.
  Index thread;

  /// If set, `rates` points into the stage's destination, and holds the result of
  /// set_explicit_stage() in place of the rates.
  bool is_summed = false;
};

/// Several threads may call it at once.
using RateSink = std::function<void(const RateBatch&)>;

/// Streams a block's patches on one thread. It owns all the scratch that this needs, and keeps its
/// own sums.
class alignas(cache_line) StreamingWorker {
 public:
  StreamingWorker(const PhaseSpace& space, const Scheme& scheme, Index thread);
  StreamingWorker(const StreamingWorker&) = delete;
  StreamingWorker& operator=(const StreamingWorker&) = delete;
  virtual ~StreamingWorker() = default;

  /// Drops what the kernels remember of the last stage's coefficients.
  virtual void begin_stage() { substeps_ = 0; }

  /// Hands the rates of a patch to the sink, but for merged cells, which wait in the block.
  void sweep(StreamingBlock& block, const Stage& stage, Index patch, const RateSink& sink);

  /// Finishes the rates of the merged cells, once all patches have been swept. Collective.
  virtual void stream_clusters(StreamingBlock& block, const Stage& stage) = 0;

  /// The flux along the axis through one face. It holds until the next call.
  virtual const double* flux_through(const StreamingBlock& block, const Stage& stage,
                                     const Face& face) = 0;

  /// The momentum substeps that its cells have taken in this stage.
  [[nodiscard]] Index substeps() const { return substeps_; }

  /// See MomentCellKernel::take_limited().
  virtual double take_limited() { return 0; }

  /// Its sums since the last call.
  StreamingSums take_sums() { return std::exchange(books_.sums, {}); }

 protected:
  /// The energy that leaves through all faces of a cell, and through those of its cluster.
  struct Outflows {
    PerSpecies of_cell{};
    PerSpecies of_cluster{};
  };

  virtual void sweep_cells(StreamingBlock& block, const Stage& stage, Index patch,
                           const RateSink& sink);
  virtual void stream_cell(StreamingBlock& block, const Stage& stage, const Visit& visit,
                           double* rate) = 0;

  /// Whether a cell's faces need pass_face().
  static bool needs_booking(const StreamingBlock& block, const Visit& visit) {
    return visit.is_on_wall || block.accounts.has_excision() ||
           block.accounts.needs_face_energies() ||
           block.merged.clusters().of(visit.cell) != Clusters::none;
  }

  /// Adds the energy that leaves through a face, whose flux is in its slot.
  void pass_face(StreamingBlock& block, const Stage& stage, const Face& face, const Visit& visit,
                 Outflows& outflows);

  /// Sets net_flux_, and passes the faces. set_flux(face, flux) gives the flux along the axis, and
  /// see(face, flux) is shown that of every face.
  template <class Setter, class Viewer>
  Outflows sum_fluxes(StreamingBlock& block, const Stage& stage, const Visit& visit,
                      const Setter& set_flux, const Viewer& see) {
    const bool is_booked = needs_booking(block, visit);
    Outflows outflows;
    std::ranges::fill(net_flux_, 0);
    for (Index number = 0; number < 2 * block.mesh.dimension(); ++number) {
      const Face face{visit.cell, number / 2, number % 2};
      double* flux = slots_[visit.slots[face.axis]].flux;
      if (face.side == upper_side || visit.starts_line[face.axis]) {
        set_flux(face, flux);
      }
      add_multiple(face.outward(), flux, bins_, net_flux_.data());
      see(face, flux);
      if (is_booked) {
        pass_face(block, stage, face, visit, outflows);
      }
    }
    add_parts(block, visit.cell, see, outflows);
    return outflows;
  }

  /// Does the same for the parts of a cell's split faces, whose own flux is 0.
  template <class Viewer>
  void add_parts(const StreamingBlock& block, Index cell, const Viewer& see, Outflows& outflows) {
    for (const FacePart& part : block.coefficients[cell].parts) {
      const Face face{cell, part.axis, part.side};
      const double* flux = block.interfaces.flux(part);
      add_multiple(face.outward(), flux, bins_, net_flux_.data());
      see(face, flux);
      if (block.accounts.needs_face_energies()) {
        const PerSpecies energies = books_.tally.energy_in_flux(part.face.killing_energy, flux);
        for (Index species = 0; species < grid_.species; ++species) {
          outflows.of_cell[species] += face.outward() * energies[species];
          outflows.of_cluster[species] += face.outward() * energies[species];
        }
      }
    }
  }

  /// Adds the part of a flux along the axis that leaves through a face.
  void add_outgoing(const Face& face, const double* flux, double* outgoing) const;

  /// Whether the cell is excised, whose rate it then clears.
  bool stays_empty(const StreamingBlock& block, Index cell, double* rate) const {
    if (block.coefficients[cell].is_excised) {
      std::fill_n(rate, bins_, 0.0);
    }
    return block.coefficients[cell].is_excised;
  }

  void close_clusters(StreamingBlock& block, const Stage& stage,
                      const std::function<CellBudget(Index member)>& budget_of);
  virtual void weight_second_stage(const StreamingBlock& block, const Stage& stage, Index cell,
                                   double* rate);

  const MomentumGrid& grid_;
  Index bins_;  ///< The number of momentum bins in a cell.
  Index thread_;
  AccountsWorkspace books_;
  Index substeps_ = 0;
  FaceSlots slots_;
  AlignedValues batch_;  ///< Rates for the sink.
  AlignedValues net_flux_;
  AlignedValues mirrored_;  ///< The mean f of a cluster behind a mirror.

 private:
  void prefetch_for(const StreamingBlock& block, const Stage& stage, Index cell) const;

  std::vector<PerSpecies> slot_energies_;
  std::array<AlignedValues, 2> masses_;  ///< Per direction: the mass and its relative growth.
};

}  // namespace nuboltz
