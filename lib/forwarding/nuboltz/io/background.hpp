#pragma once

// This header's place in release 0.1.
#include <nuboltz/background/background.hpp>
