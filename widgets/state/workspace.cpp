#include "widgets/state/workspace.h"

#include <QFileInfo>

#include "core/base/files.h"
#include "core/study/study_file.h"
#include "core/study/study_text.h"
#include "core/text/text.h"
#include "widgets/figures/kinds.h"

namespace evoke {
namespace {

QByteArray dataSettings(Study study) {
    study.name.clear();
    study.taskKind.clear();
    study.models.clear();
    study.slurm = {};
    study.evaluation = {.samePeople = study.evaluation.samePeople};
    return studyToToml(study);
}

QByteArray fileSettings(const Study& study) { return studyToToml({.data = study.data, .testData = study.testData}); }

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
    runFolder_.clear();
    resultLoader_.cancel();
    earlier_.reset();
    guessed_ = false;
    source_ = {.study = study};
    request_ = {.kind = request_.kind};
    history_.clear();
    if (path.isEmpty()) history_.resetClean();
    loadEpochs();
    Q_EMIT studyChanged();
}

void Workspace::loadEpochs(bool keepsFiles) {
    problem_ = {};
    loader_.cancel();
    // The recordings stay on view while their epochs are made again.
    source_ = keepsFiles ? FigureSource{.study = source_.study, .files = source_.files, .fileCache = source_.fileCache}
                         : FigureSource{.study = source_.study};
    loader_.start(
        [study = study()](const Reporter& report) {
            std::pair<FigureSource, Message> loaded;
            try {
                loaded.first.files = findDataFiles(study);
                validate(study);
                loaded.first.dataset = std::make_shared<Dataset>(loadDataset(study, [&](Index done, Index total) {
                    report({{"event", "progress"}, {"fraction", 1.0 * done / total}});
                }));
            } catch (const InputError& error) {
                loaded.second = messageOf(error);
            }
            return loaded;
        },
        [this](const std::pair<FigureSource, Message>& loaded) {
            source_.files = loaded.first.files;
            source_.dataset = loaded.first.dataset;
            source_.cache = loaded.first.cache;
            problem_ = loaded.second;
        });
    Q_EMIT sourceChanged();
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
            earlier_.reset();
            guessed_ = false;
            request_ = {.kind = request_.kind};
            runFolder_ = opened.run->folder.path();
            path_.clear();
            problem_ = {};
            history_.clear();
            Q_EMIT studyChanged();
        });
}

void Workspace::followRun(const QString& folder) {
    if (std::exchange(runFolder_, folder) != folder) {
        source_.run.reset();
        earlier_.reset();
        request_ = {.kind = request_.kind};
        resultLoader_.cancel();
        Q_EMIT sourceChanged();
    }
    if (!RunFolder::isOne(folder)) return;
    resultLoader_.start([folder](const Reporter&) { return std::make_shared<const RunResults>(folder); },
                        [this](const std::shared_ptr<const RunResults>& run) {
                            (earlier_ ? *earlier_ : source_).run = run;
                            Q_EMIT sourceChanged();
                        });
}

void Workspace::save(const QString& path) {
    const bool staysInFolder = QFileInfo(path).absoluteDir() == QDir(study().folder);
    const QByteArray text = studyToToml(staysInFolder ? study() : study().withAbsolutePaths());
    writeFile(path, QFileInfo(path_).isFile() ? withCommentsOf(readText(path_), text) : text);
    path_ = path;
    history_.setClean();
    Q_EMIT studyChanged();
}

void Workspace::edit(const QString& description, const Study& changed) {
    if (studyToToml(changed) != studyToToml(study())) history_.push(new Edit(description, *this, changed));
}

void Workspace::apply(const Study& study) {
    const bool concernsData = dataSettings(study) != dataSettings(source_.study);
    // Results belong to the epochs that they were made from.
    if (concernsData && !earlier_ && !runFolder_.isEmpty() && source_.dataset) earlier_ = source_;
    const bool returns = earlier_ && dataSettings(study) == dataSettings(earlier_->study);
    if (returns) {
        loader_.cancel();
        problem_ = {};
        source_ = *std::exchange(earlier_, std::nullopt);
    }
    const bool keepsFiles = fileSettings(study) == fileSettings(source_.study);
    source_.study = study;
    if (concernsData && !returns) loadEpochs(keepsFiles);
    Q_EMIT studyChanged();
    if (returns) Q_EMIT sourceChanged();
}

bool Workspace::showsEarlier() const {
    return earlier_ && !request_.kind.isEmpty() && figureKind(request_.kind).group != "data";
}

void Workspace::setGuessed(bool guessed) {
    guessed_ = guessed;
    Q_EMIT studyChanged();
}

void Workspace::choose(const std::function<void(FigureRequest&)>& change) {
    change(request_);
    Q_EMIT requestChanged();
}

} // namespace evoke
