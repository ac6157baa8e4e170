#include "widgets/figures/source.h"

#include <QFileInfo>

#include "core/study/study_file.h"

namespace evoke {

std::any FigureCache::find(const QString& group, const QString& key) {
    const std::scoped_lock lock(mutex_);
    for (const auto& [known, value] : groups_[group]) {
        if (known == key) return value;
    }
    return {};
}

void FigureCache::store(const QString& group, const QString& key, std::any value, std::size_t kept) {
    const std::scoped_lock lock(mutex_);
    auto& entries = groups_[group];
    if (entries.size() >= kept) entries.erase(entries.begin());
    entries.emplace_back(key, std::move(value));
}

FigureSource FigureSource::open(const QString& path) {
    FigureSource source;
    if (path.endsWith(".toml") && !QFileInfo(path).isDir()) {
        source.study = readStudy(path);
        source.files = findDataFiles(source.study);
        source.dataset = std::make_shared<Dataset>(loadDataset(source.study));
    } else {
        source.run = std::make_shared<RunResults>(path);
        source.study = source.run->folder.study();
        source.dataset = std::make_shared<Dataset>(readDataset(source.run->folder.file("epochs.h5")));
    }
    return source;
}

const Epochs& FigureSource::epochs() const {
    if (!dataset)
        refuse(Text::tr("There are no epochs yet. Open a study, or assign events to classes on the Study page."));
    return dataset->epochs;
}

const RunResults& FigureSource::results() const {
    if (!run || run->models.empty())
        refuse(Text::tr("There are no results yet. Choose Compare models to start a run, or open a run folder."));
    return *run;
}

const ModelResult& FigureSource::model(const QString& label, const FigureRequest& request) const {
    const RunResults& all = results();
    const Indices& shots = all.folder.study().evaluation.shots;
    for (const ModelResult& result : all.models) {
        if ((label.isEmpty() || result.label == label) && result.windowIndex == request.window &&
            result.shots == shots.at(request.shots))
            return result;
    }
    all.folder.requireFinished(label.isEmpty() ? all.models[0].label : label);
    refuse(Text::tr("There are no results for this window."));
}

QString FigureSource::preferredModel(const FigureRequest& request) const {
    if (!request.model.isEmpty()) return request.model;
    QString label = results().models[0].label;
    for (const ModelResult& result : results().models) {
        if (!result.tasks[0]["history"].toArray().isEmpty()) label = result.label;
    }
    return label;
}

Indices FigureSource::trialsOf(const FigureRequest& request, Index label) const {
    return epochs().where([&](const Trial& trial) {
        return (label < 0 || trial.label == label) && (request.subject.isEmpty() || trial.subject == request.subject);
    });
}

Indices FigureSource::classesOf(const FigureRequest& request, Index most, Figure& figure) const {
    const QStringList& names = epochs().classes;
    if (!request.className.isEmpty()) {
        if (!names.contains(request.className))
            refuse("there is no class '%1'. %2", request.className, didYouMean(request.className, names));
        return {names.indexOf(request.className)};
    }
    Indices present = sequence(names.size());
    std::erase_if(present, [&](Index label) { return trialsOf(request, label).empty(); });
    if (std::ssize(present) > most) {
        figure.notes << formatted(Text::tr("The first %1 of %2 classes are shown."), most, present.size());
        present.resize(most);
    }
    return present;
}

Numbers FigureSource::times() const {
    Numbers seconds(epochs().length);
    for (Index t = 0; t < epochs().length; ++t) seconds[t] = epochs().secondsAt(t);
    return seconds;
}

} // namespace evoke
