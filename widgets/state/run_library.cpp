#include "widgets/state/run_library.h"

#include <QDir>
#include <QSettings>

#include "core/base/error.h"

namespace evoke {
namespace {

std::vector<RunLibrary::Entry> libraryEntries(const QStringList& recent) {
    QStringList paths;
    for (const QString& path : recent) {
        const QFileInfo file(path);
        if (file.exists()) paths << file.absoluteFilePath();
        if (!file.isFile()) continue;
        for (const QFileInfo& folder : file.dir().entryInfoList(QDir::Dirs | QDir::NoDotAndDotDot, QDir::Time)) {
            if (RunFolder::isOne(folder.filePath())) paths << folder.absoluteFilePath();
        }
    }
    paths.removeDuplicates();
    std::vector<RunLibrary::Entry> entries;
    for (const QString& path : paths.mid(0, 60)) {
        try {
            if (RunFolder::isOne(path)) entries.push_back({path, RunState::of(RunFolder(path))});
            if (QFileInfo(path).isFile()) entries.push_back({path});
        } catch (const InputError&) {
            // Opening it will say what is wrong.
            entries.push_back({path});
        }
    }
    return entries;
}

} // namespace

void RunLibrary::remember(const QString& path) {
    QSettings settings;
    QStringList recent = QStringList{QFileInfo(path).absoluteFilePath()} + settings.value("recent").toStringList();
    recent.removeDuplicates();
    settings.setValue("recent", recent.mid(0, 15));
    refresh();
}

void RunLibrary::refresh() {
    reader_.start(
        [recent = QSettings().value("recent").toStringList()](const Reporter&) { return libraryEntries(recent); },
        [this](std::vector<Entry> entries) {
            entries_ = std::move(entries);
            Q_EMIT changed();
        });
}

std::optional<RunState> RunLibrary::stateOf(const QString& folder) const {
    const auto found = std::ranges::find(entries_, QFileInfo(folder).absoluteFilePath(), &Entry::path);
    return folder.isEmpty() || found == entries_.end() ? std::nullopt : found->run;
}

} // namespace evoke
