#pragma once

#include <nuboltz/tabulation/table_settings.hpp>

namespace nuboltz {

/// Writes the table that the settings ask for, and says what it holds. Collective.
void make_table(MPI_Comm comm, const TableSettings& settings);

}  // namespace nuboltz
