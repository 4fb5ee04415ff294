#pragma once

#include <nuboltz/transport/streaming.hpp>

namespace nuboltz::test {

inline void take_heun_step(Streaming& streaming, double step, std::vector<double>& f) {
  std::vector<double> rate(f.size());
  std::vector<double> stage(f.size());
  streaming.rate({f.data(), step, 0.5}, rate.data());
  for (std::size_t bin = 0; bin < f.size(); ++bin) {
    stage[bin] = f[bin] + step * rate[bin];
  }
  streaming.rate({stage.data(), step, 0.5, f.data()}, rate.data());
  for (std::size_t bin = 0; bin < f.size(); ++bin) {
    f[bin] = (f[bin] + stage[bin] + step * rate[bin]) / 2;
  }
  streaming.finish_step();
}

}  // namespace nuboltz::test
