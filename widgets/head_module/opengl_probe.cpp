#include "widgets/head_module/opengl_probe.h"

#include <GL/glx.h>

#include <array>

namespace evoke {
namespace {

bool makesContext(Display* display) {
    constexpr std::array wanted{GLX_DRAWABLE_TYPE, GLX_WINDOW_BIT, GLX_RENDER_TYPE, GLX_RGBA_BIT, GLX_DEPTH_SIZE, 1, 0};
    constexpr std::array version{GLX_CONTEXT_MAJOR_VERSION_ARB, 3, GLX_CONTEXT_MINOR_VERSION_ARB, 2, 0};
    const auto create = reinterpret_cast<PFNGLXCREATECONTEXTATTRIBSARBPROC>(
        glXGetProcAddressARB(reinterpret_cast<const GLubyte*>("glXCreateContextAttribsARB")));
    if (create == nullptr || glXQueryExtension(display, nullptr, nullptr) == 0) return false;
    int count = 0;
    GLXFBConfig* configurations = glXChooseFBConfig(display, DefaultScreen(display), wanted.data(), &count);
    if (configurations == nullptr) return false;
    GLXContext context = count > 0 ? create(display, configurations[0], nullptr, True, version.data()) : nullptr;
    XFree(static_cast<void*>(configurations));
    if (context != nullptr) glXDestroyContext(display, context);
    return context != nullptr;
}

} // namespace

bool displayHasOpenGl() {
    Display* display = XOpenDisplay(nullptr);
    if (display == nullptr) return false;
    // Xlib's own handler would end the process too.
    const auto before = XSetErrorHandler([](Display*, XErrorEvent*) { return 0; });
    const bool works = makesContext(display);
    XSync(display, False);
    XSetErrorHandler(before);
    XCloseDisplay(display);
    return works;
}

} // namespace evoke
