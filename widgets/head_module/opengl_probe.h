#pragma once

namespace evoke {

/// Whether the display gives an OpenGL 3.2 context. VTK ends the process where it does not, so this is asked first.
[[nodiscard]] bool displayHasOpenGl();

} // namespace evoke
