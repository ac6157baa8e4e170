#include "core/study/task_kinds.h"

namespace evoke {

QStringList taskKinds() { return {"oddball", "feedback", "response", "language", "faces", "other"}; }

std::vector<ComponentWindow> componentsOf(const Study& study, QString kind) {
    if (study.paradigm != "erp") return {};
    if (kind.isEmpty()) kind = study.taskKind.isEmpty() && study.isSpeller() ? "oddball" : study.taskKind;
    if (kind == "oddball") return {{"P300", {0.25, 0.5}}};
    if (kind == "feedback") return {{"ERN", {0.2, 0.35}}, {"Pe", {0.35, 0.55}}};
    if (kind == "response") return {{"ERN", {0, 0.15}}, {"Pe", {0.2, 0.5}}};
    if (kind == "language") return {{"N170", {0.13, 0.2}}, {"N400", {0.3, 0.5}}, {"P600", {0.5, 0.8}}};
    if (kind == "faces") return {{"N170", {0.13, 0.2}}};
    return {};
}

QStringList componentsAt(const std::vector<ComponentWindow>& components, double seconds) {
    QStringList names;
    for (const auto& [name, window] : components) {
        if (seconds >= window.from && seconds <= window.to) names << name;
    }
    return names;
}

} // namespace evoke
