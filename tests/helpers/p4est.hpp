#pragma once

namespace nuboltz::test {

#ifdef NUBOLTZ_LACKS_P4EST
inline constexpr bool lacks_p4est = true;
#else
inline constexpr bool lacks_p4est = false;
#endif

}  // namespace nuboltz::test
