#include "core/study/portable_paths.h"

#include <QDir>
#include <QRegularExpression>
#include <QStandardPaths>

#include "core/base/files.h"

namespace evoke {
namespace {

/// It holds a link for each name.
QDir placesFolder() {
    return {QStandardPaths::writableLocation(QStandardPaths::GenericDataLocation) + "/evoke/places"};
}

/// Links are followed, because ".." leads out of the real folder.
QString realFolder(const QString& path) {
    const QFileInfo folder(path);
    return folder.exists() ? folder.canonicalFilePath() : QDir::cleanPath(folder.absoluteFilePath());
}

} // namespace

QString portablePath(const QString& absolute, const QString& folder) {
    if (absolute.isEmpty()) return absolute;
    // The folder in which a pattern begins.
    static const QRegularExpression open("[{*]");
    const Index cut = absolute.lastIndexOf('/', absolute.indexOf(open));
    const QString base = realFolder(absolute.left(std::max<Index>(1, cut)));
    const QString rest = absolute.mid(cut + 1);
    const QString start = realFolder(folder);
    const int depth = base.startsWith("/home/") ? 2 : 1;
    if (base.section('/', 0, depth) != start.section('/', 0, depth)) {
        const QString name = "elsewhere-" + hashOf(base.toUtf8()).left(8);
        const QDir places = placesFolder();
        if (places.mkpath(".")) QFile::link(base, places.filePath(name));
        if (QFileInfo(places.filePath(name)).symLinkTarget() == base) return name + '/' + rest;
    }
    const QString relative = QDir::cleanPath(QDir(start).relativeFilePath(base + '/' + rest));
    return relative.startsWith("~/") ? "./" + relative : relative;
}

QString knownPlace(const QString& path) {
    if (!path.startsWith("elsewhere-")) return path;
    const QString base = QFileInfo(placesFolder().filePath(path.section('/', 0, 0))).symLinkTarget();
    return base.isEmpty() ? path : base + '/' + path.section('/', 1);
}

Study withPortablePaths(const Study& study, const QString& folder) {
    Study copy = study.withAbsolutePaths();
    std::vector<QString*> paths{&copy.selection.targets, &copy.selection.order};
    for (DataSource* source : {&copy.data, &copy.testData}) {
        for (QString& pattern : source->files) paths.push_back(&pattern);
        for (ListedRecording& listed : source->recordings) paths.push_back(&listed.file);
        paths.insert(paths.end(), {&source->bids, &source->montage, &source->events, &source->labels.file});
    }
    for (QString* path : paths) *path = portablePath(*path, folder);
    copy.folder = realFolder(folder);
    return copy;
}

QJsonObject withPortableKeys(const QJsonObject& byPath, const QString& folder) {
    QJsonObject renamed;
    for (const QString& path : byPath.keys())
        renamed[portablePath(QFileInfo(path).absoluteFilePath(), folder)] = byPath[path];
    return renamed;
}

} // namespace evoke
