#pragma once

#include <nuboltz/simulation/evolution.hpp>

namespace nuboltz {

/// Collisions drag the radiation to the velocity of the next step's frames, and the matter takes
/// the recoil afterwards. Where that radiation outweighs the matter, the recoil overshoots and
/// grows from step to step. So such a frame moves only to the velocity that both will share,
///   v = v_last + (v_matter - v_last) I_matter/(I_matter + I_dragged),
/// in which I is the inertia, energy plus pressure [erg]. Momentum stays conserved, as the matter
/// keeps its own velocity. All lists are per own cell.
void share_inertia(Evolution& evolution, std::span<const Exchange> radiation,
                   std::span<const double> matter_inertia, double duration,
                   std::vector<Frame>& next);

}  // namespace nuboltz
