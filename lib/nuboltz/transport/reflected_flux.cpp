#include <nuboltz/transport/reflected_flux.hpp>

namespace nuboltz {

ReflectedFlux::ReflectedFlux(const MomentumGrid& momentum)
    : momentum_(momentum),
      flows_(momentum.directions.size()),
      net_(momentum.shape().size()),
      outgoing_(net_),
      seen_(net_) {}

NUBOLTZ_VECTORISED const double* ReflectedFlux::add_front(const FaceCoefficients& face, Index side,
                                                          const FaceSlot& slot) {
  if (std::exchange(is_empty_, false)) {
    std::ranges::fill(net_, 0);
    std::ranges::fill(outgoing_, 0);
  }
  const BinShape shape = momentum_.shape();
  expand(face.flow, momentum_.directions.linear_integrals(), shape.directions, flows_.data());
  const std::array<double, 2> shares = cancelled_shares(flows_.data(), shape.directions);
  for (double& flow : flows_) {
    flow *= shares[flow > 0 ? 0 : 1];
  }
  for_each_bin(shape, [slot, outward = side == lower_side ? -1.0 : 1.0, flows = flows_.data(),
                       net = net_.data(), outgoing = outgoing_.data(),
                       seen = seen_.data()](Index direction, Index group, Index bin) {
    const double loss = flows[direction] * slot.half_jumps[group];
    net[bin] += loss;
    outgoing[bin] += outward * flows[direction] > 0 ? loss : 0;
    seen[bin] = slot.flux[bin] + outward * loss;
  });
  return seen_.data();
}

const double* ReflectedFlux::add_fronts_to(const FluxSums& sums) const {
  std::transform(net_.begin(), net_.end(), sums.net, sums.net, std::plus());
  if (sums.outgoing != nullptr) {
    std::transform(outgoing_.begin(), outgoing_.end(), sums.outgoing, sums.outgoing, std::plus());
  }
  return net_.data();
}

}  // namespace nuboltz
