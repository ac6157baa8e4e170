#include "widgets/window/workspace.h"

#include <QFileInfo>

#include "core/base/files.h"
#include "core/study/study_file.h"

namespace evoke {
namespace {

QByteArray dataSettings(Study study) {
    study.name.clear();
    study.taskKind.clear();
    study.models.clear();
    study.evaluation = {.samePeople = study.evaluation.samePeople};
    return studyToToml(study);
}

} // namespace

class Workspace::Edit final : public QUndoCommand {
public:
    Edit(const QString& description, Workspace& workspace, Study after)
        : QUndoCommand(description), workspace_(workspace), before_(workspace.study()), after_(std::move(after)) {}
    void undo() override { workspace_.apply(before_); }
    void redo() override { workspace_.apply(after_); }

private:
    Workspace& workspace_;
    Study before_;
    Study after_;
};

Workspace::Workspace(QObject* parent) : QObject(parent) {
    connect(&loader_, &Background::progressed, this, &Workspace::loadingProgressed);
    connect(&loader_, &Background::busyChanged, this, &Workspace::sourceChanged);
    connect(&loader_, &Background::failed, this, &Workspace::failed);
    connect(&resultLoader_, &Background::failed, this, &Workspace::failed);
}

void Workspace::openStudy(const Study& study, const QString& path) {
    path_ = path;
    source_ = {.study = study};
    request_ = {.kind = request_.kind};
    history_.clear();
    if (path.isEmpty()) history_.resetClean();
    loadEpochs();
    Q_EMIT studyChanged();
}

void Workspace::loadEpochs() {
    // Results belong to the epochs that they were made from.
    runFolder_.clear();
    problem_.clear();
    resultLoader_.cancel();
    loader_.cancel();
    source_ = {.study = source_.study};
    loader_.start(
        [study = study()](const Reporter& report) {
            std::pair<FigureSource, QString> loaded;
            try {
                loaded.first.files = findDataFiles(study);
                validate(study);
                loaded.first.dataset = std::make_shared<Dataset>(loadDataset(study, [&](Index done, Index total) {
                    report({{"event", "progress"}, {"fraction", 1.0 * done / total}});
                }));
            } catch (const InputError& error) {
                loaded.second = error.what();
            }
            return loaded;
        },
        [this](const std::pair<FigureSource, QString>& loaded) {
            source_.files = loaded.first.files;
            source_.dataset = loaded.first.dataset;
            source_.cache = loaded.first.cache;
            problem_ = loaded.second;
        });
}

void Workspace::openRun(const QString& folder) {
    loader_.cancel();
    resultLoader_.cancel();
    loader_.start(
        [folder](const Reporter&) {
            FigureSource opened = FigureSource::open(folder);
            try {
                opened.files = findDataFiles(opened.study);
            } catch (const InputError&) {
                // A run opens without its recordings.
                opened.files.clear();
            }
            return opened;
        },
        [this](const FigureSource& opened) {
            source_ = opened;
            request_ = {.kind = request_.kind};
            runFolder_ = opened.run->folder.path();
            path_.clear();
            problem_.clear();
            history_.clear();
            Q_EMIT studyChanged();
        });
}

void Workspace::followRun(const QString& folder) {
    if (std::exchange(runFolder_, folder) != folder) {
        source_.run.reset();
        request_ = {.kind = request_.kind};
        resultLoader_.cancel();
        Q_EMIT sourceChanged();
    }
    if (!RunFolder::isOne(folder)) return;
    resultLoader_.start([folder](const Reporter&) { return std::make_shared<const RunResults>(folder); },
                        [this](const std::shared_ptr<const RunResults>& run) {
                            source_.run = run;
                            Q_EMIT sourceChanged();
                        });
}

void Workspace::save(const QString& path) {
    const bool staysInFolder = QFileInfo(path).absoluteDir() == QDir(study().folder);
    writeFile(path, studyToToml(staysInFolder ? study() : study().withAbsolutePaths()));
    path_ = path;
    history_.setClean();
    Q_EMIT studyChanged();
}

void Workspace::edit(const QString& description, const Study& changed) {
    if (studyToToml(changed) != studyToToml(study())) history_.push(new Edit(description, *this, changed));
}

void Workspace::apply(const Study& study) {
    const bool concernsData = dataSettings(study) != dataSettings(source_.study);
    source_.study = study;
    if (concernsData) loadEpochs();
    Q_EMIT studyChanged();
}

void Workspace::choose(const std::function<void(FigureRequest&)>& change) {
    change(request_);
    Q_EMIT requestChanged();
}

} // namespace evoke
