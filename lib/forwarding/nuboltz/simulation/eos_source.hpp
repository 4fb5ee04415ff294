#pragma once

// This header's place in release 0.1.
#include <nuboltz/tables/eos_source.hpp>
