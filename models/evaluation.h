#pragma once

// Plugins of the first release may include this path.
#include "models/worker/evaluation.h"
