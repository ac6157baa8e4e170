find_package(QCustomPlotQt6 REQUIRED)
find_package(ZLIB REQUIRED)

evoke_sources(sources)
list(FILTER sources EXCLUDE REGEX /widgets/head_module/)
add_library(evoke_widgets SHARED ${sources})
target_link_libraries(evoke_widgets PUBLIC evoke_core Qt6::Widgets PRIVATE Qt6::Svg Qt6::PrintSupport ZLIB::ZLIB QCustomPlotQt6::QCustomPlotQt6)
target_compile_definitions(evoke_widgets PRIVATE QCUSTOMPLOT_USE_LIBRARY)
target_precompile_headers(evoke_widgets PRIVATE precompiled.h)
set_target_properties(evoke_widgets PROPERTIES AUTOMOC ON UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 4)

set(resources ${PROJECT_SOURCE_DIR}/resources)
qt_add_resources(evoke_widgets widget_data PREFIX / BASE ${resources} FILES ${resources}/style.qss ${resources}/evoke.svg ${resources}/tick.svg)
file(GLOB manual CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/docs/*.md ${PROJECT_SOURCE_DIR}/docs/images/*.png)
qt_add_resources(evoke_widgets manual PREFIX / BASE ${PROJECT_SOURCE_DIR} FILES ${manual})

set(translation ${CMAKE_CURRENT_BINARY_DIR}/evoke_zh_CN.qm)
add_custom_command(OUTPUT ${translation} DEPENDS ${PROJECT_SOURCE_DIR}/translations/evoke_zh_CN.ts VERBATIM
    COMMAND Qt6::lrelease -silent ${PROJECT_SOURCE_DIR}/translations/evoke_zh_CN.ts -qm ${translation})
qt_add_resources(evoke_widgets translations PREFIX / BASE ${CMAKE_CURRENT_BINARY_DIR} FILES ${translation})
qt_add_resources(evoke_widgets messages PREFIX / BASE ${PROJECT_SOURCE_DIR}/translations
    FILES ${PROJECT_SOURCE_DIR}/translations/messages_en.json ${PROJECT_SOURCE_DIR}/translations/messages_zh_CN.json)

add_subdirectory(head_module)
