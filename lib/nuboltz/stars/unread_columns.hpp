#pragma once

#include <nuboltz/files/text_table.hpp>
#include <nuboltz/stars/zones.hpp>
#include <span>

namespace nuboltz {

/// Lists the columns other than those `read` into the zones. Throws InputError, starting with the
/// place, if one looks like a misspelling of what the zones lack, or like their missing velocity.
std::string unread_columns(const TextTable& table, std::span<const std::size_t> read,
                           const Zones& zones, const std::string& place);

}  // namespace nuboltz
