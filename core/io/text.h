#pragma once

// The path under which plugins know this header.
#include "core/text/text.h"
