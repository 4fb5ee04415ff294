#pragma once

#include <vector>

namespace nuboltz::nuclear {

/// The measured masses of one mass number. Beyond last_complete_isobar, only even-even nuclei.
struct MeasuredIsobar {
  int nucleons;
  int fewest_protons;
  std::vector<int> excesses;  ///< The atoms' mass excesses by rising charge [10 keV].
};

/// From NUBASE2020 (Kondev, Wang, Huang, Naimi & Audi 2021, Chin. Phys. C 45, 030001): of each
/// isobar from A = 10, the longest run of charges without an estimated mass.
const std::vector<MeasuredIsobar>& measured_isobars();

}  // namespace nuboltz::nuclear
