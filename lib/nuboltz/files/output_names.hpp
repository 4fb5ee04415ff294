#pragma once

#include <filesystem>
#include <optional>
#include <string>

namespace nuboltz {

// The names of a run's files, and how to tell those files from a user's own.

inline constexpr const char* history_name = "history.csv";
inline constexpr const char* summary_name = "summary.json";
inline constexpr const char* lightcurve_name = "lightcurve.txt";
inline constexpr const char* xdmf_name = "snapshots.xmf";
inline constexpr const char* side_folder = "xdmf";  ///< Holds what ParaView needs besides.

/// Ends the name of a file that is still being written.
inline constexpr const char* partial_ending = ".partial";

/// "snapshot_0012"
std::string snapshot_stem(long long number);

/// The number for which snapshot_stem() gives this stem.
std::optional<double> snapshot_number(const std::string& stem);

/// Whether a run gives a state file this name.
bool is_state_name(const std::filesystem::path& path);

/// Whether a run gives any file of its folder this name; or one of its side folder.
bool is_output_name(const std::filesystem::path& path);
bool is_side_name(const std::filesystem::path& path);

/// Whether a file with such a name also has the contents that a run gives it.
bool is_written_by_run(const std::filesystem::path& path);

}  // namespace nuboltz
