#pragma once

// The path under which plugins know these headers.
#include "core/recording/read_options.h"
#include "core/recording/recording.h"
