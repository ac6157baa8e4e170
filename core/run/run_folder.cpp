#include "core/run/run_folder.h"

#include <fcntl.h>
#include <unistd.h>

#include <QDateTime>
#include <QDir>
#include <QJsonDocument>
#include <QRegularExpression>
#include <cerrno>

#include "core/base/error.h"
#include "core/base/files.h"
#include "core/base/hdf5_file.h"
#include "core/interpret/interpret.h"
#include "core/io/epochs_file.h"
#include "core/io/stored_trials.h"
#include "core/run/tables.h"
#include "core/study/catalog.h"
#include "core/study/portable_paths.h"
#include "core/study/study_file.h"

namespace evoke {
namespace {

constexpr std::array<std::pair<const char*, Indices Fold::*>, 4> roles{{{"train", &Fold::train},
                                                                        {"validation", &Fold::validation},
                                                                        {"calibration", &Fold::calibration},
                                                                        {"test", &Fold::test}}};

/// The settings that decide results, given the epochs; paths and names are not among them.
QByteArray decisiveSettings(const Study& study) {
    Study decisive{.paradigm = study.paradigm,
                   .seed = study.seed,
                   .classes = study.classes,
                   .selection = study.selection,
                   .frequencies = study.frequencies,
                   .preprocess = study.preprocess,
                   .evaluation = study.evaluation};
    decisive.selection.targets.clear();
    decisive.selection.order.clear();
    // These change only how predictions are summarised, or show in the data itself.
    decisive.selection.secondsBetweenSelections.reset();
    decisive.evaluation.samePeople.reset();
    for (QString* text :
         {&decisive.evaluation.reference, &decisive.evaluation.alternative, &decisive.evaluation.correction})
        text->clear();
    return studyToToml(decisive);
}

bool sameData(const RunFolder& run, const Epochs& b) {
    const Epochs& a = run.outline().epochs;
    const auto identity = [](const Trial& t) {
        return std::tie(t.subject, t.session, t.number, t.label, t.file, t.heldOut, t.target);
    };
    if (a.channels != b.channels || a.length != b.length ||
        !std::ranges::equal(a.trials, b.trials, {}, identity, identity))
        return false;
    for (std::size_t c = 0; c < a.positions.size(); ++c) {
        if (a.positions[c] && b.positions[c] && !a.positions[c]->isApprox(*b.positions[c], 1e-3)) return false;
    }
    // Another processor or compiler may round the filters differently.
    const StoredTrials stored(run.file("epochs.h5"), a);
    for (Index i = 0; i < a.count(); ++i) {
        if (!stored.trial(i).isApprox(b.trial(i), 1e-5F)) return false;
    }
    return true;
}

void writeFolds(const QDir& folder, const Epochs& epochs, const std::vector<Fold>& folds) {
    Hdf5File file(folder.filePath("folds.h5"), Hdf5File::Mode::Write);
    QByteArray table = csvLine({"fold", "subject", "session", "trial", "role"});
    for (Index f = 0; f < std::ssize(folds); ++f) {
        for (const auto& [role, members] : roles) {
            file.write(formatted("%1/%2", f, role), folds[f].*members);
            for (const Index i : folds[f].*members) {
                table += csvLine({toText(f), epochs.trials[i].subject, epochs.trials[i].session,
                                  toText(epochs.trials[i].number), role});
            }
        }
    }
    file.commit();
    writeFile(folder.filePath("splits.csv"), table);
}

/// Adds the folder's earlier models to the study.
void join(const RunFolder& earlier, Study& study, const Epochs& epochs) {
    const QByteArrayList before = decisiveSettings(earlier.study()).split('\n');
    const QByteArrayList now = decisiveSettings(study).split('\n');
    if (before != now) {
        const auto [was, is] = std::ranges::mismatch(before, now);
        refuse("%1: holds a run with other settings ('%2' there, '%3' here). Choose another --out folder.",
               earlier.path(), was == before.end() ? QByteArray() : *was, is == now.end() ? QByteArray() : *is);
    }
    if (!sameData(earlier, epochs)) {
        if (readJson(earlier.file("run.json")).value("reading").toInt(1) != readingVersion) {
            refuse(
                "%1: holds a run on other epochs. Another version of Evoke made them, which may have read the same "
                "files differently. Choose another --out folder.",
                earlier.path());
        }
        refuse("%1: holds a run on other data. Choose another --out folder.", earlier.path());
    }
    for (const ModelSpec& spec : earlier.study().models) {
        if (!earlier.hasResults(spec.label)) continue;
        if (!study.modelLabels().contains(spec.label)) {
            study.models.push_back(spec);
        } else if (study.model(spec.label) != ModelCatalog().resolveSaved(spec, study.paradigm)) {
            refuse(
                "%1: holds results of '%2' with other parameters. Give the model a new label, or choose another --out "
                "folder.",
                earlier.path(), spec.label);
        }
    }
}

} // namespace

QJsonObject TaskId::toJson() const {
    return {{"model", label},
            {"fold", static_cast<int>(fold)},
            {"repeat", static_cast<int>(repeat)},
            {"window", static_cast<int>(window)},
            {"people", static_cast<int>(people)}};
}

TaskId TaskId::fromJson(const QJsonObject& json) {
    return {json["model"].toString(), json["fold"].toInt(), json["repeat"].toInt(), json["window"].toInt(),
            json["people"].toInt()};
}

bool RunFolder::isOne(const QString& path) { return QFileInfo::exists(path + "/run.json"); }

RunFolder::RunFolder(const QString& path) : path_(QDir(path).absolutePath()) {
    if (!isOne(path_))
        refuse("%1: is not a run folder: it has no run.json. Make one with 'evoke run STUDY --out DIR'.", path);
    about(path_, [&] { requireFormat(readJson(file("run.json")).value("format").toInt(), format); });
    study_ = readStudy(file("study.toml"));
    study_.folder = QDir(path_).canonicalPath();
    outline_ = readDataset(file("epochs.h5"), false);
    const Hdf5File stored(file("folds.h5"));
    folds_.resize(stored.names().size() / roles.size());
    for (Index f = 0; f < std::ssize(folds_); ++f) {
        for (const auto& [role, members] : roles) {
            folds_[f].*members = stored.read<Index>(formatted("%1/%2", f, role));
            if (std::ranges::any_of(folds_[f].*members,
                                    [&](Index i) { return i < 0 || i >= outline_.epochs.count(); })) {
                refuse("%1: names trials that the run does not have. Restore it from a copy.", file("folds.h5"));
            }
        }
    }
}

RunFolder RunFolder::prepare(const QString& path, Study study, const Dataset& dataset, const std::vector<Fold>& folds) {
    const QDir folder(path);
    study = withPortablePaths(study, path);
    const QJsonObject inputs = withPortableKeys(dataset.inputs, path);
    const bool isNew = !isOne(path);
    if (isNew) {
        writeEpochs(folder.filePath("epochs.h5"), dataset.epochs,
                    Dataset{{}, dataset.counts, dataset.warnings, inputs}.notes());
        writeFolds(folder, dataset.epochs, folds);
        writeFile(folder.filePath("trials.csv"),
                  formatTable(resultTable({{"trials", dataset.counts}}, "trials"), "csv"));
    } else {
        join(RunFolder(path), study, dataset.epochs);
    }
    writeFile(folder.filePath("study.toml"), studyToToml(study));
    // Written last: until it exists, the next attempt starts afresh.
    if (isNew) {
        writeJson(folder.filePath("run.json"), {{"format", format},
                                                {"evoke", EVOKE_VERSION},
                                                {"reading", readingVersion},
                                                {"qt", qVersion()},
                                                {"started", QDateTime::currentDateTimeUtc().toString(Qt::ISODate)},
                                                {"seed", static_cast<qint64>(study.seed)},
                                                {"inputs_sha256", inputs}});
    }
    return RunFolder(path);
}

Epochs RunFolder::epochs() const { return readEpochs(file("epochs.h5")); }

Numbers RunFolder::windows() const {
    return study_.evaluation.windows.empty() ? Numbers{outline_.epochs.durationSeconds()} : study_.evaluation.windows;
}

Indices RunFolder::peopleCounts() const {
    const Indices& counts = study_.evaluation.trainingPeople;
    return counts.empty() ? Indices{0} : Indices(counts.rbegin(), counts.rend());
}

Fold RunFolder::foldOf(const TaskId& task) const {
    return drawnFold(outline_.epochs, study_, folds_.at(task.fold), peopleCounts().at(task.people), seed(task));
}

std::vector<TaskId> RunFolder::tasks(const QString& label) const {
    std::vector<TaskId> all;
    for (Index window = 0; window < std::ssize(windows()); ++window) {
        for (Index repeat = 0; repeat < study_.evaluation.repeats; ++repeat) {
            for (Index people = 0; people < std::ssize(peopleCounts()); ++people) {
                for (Index fold = 0; fold < std::ssize(folds_); ++fold)
                    all.push_back({label, fold, repeat, window, people});
            }
        }
    }
    return all;
}

QString RunFolder::modelFolder(const QString& label) const {
    // Any label must give a harmless name of its own, also where file names ignore letter case.
    static const QRegularExpression unsafe("[^a-z0-9-]");
    const QString plain = label.toLower().replace(unsafe, "_").left(60);
    return file("models/" + (plain == label ? plain : plain + '.' + hashOf(label.toUtf8()).left(8)));
}

QString RunFolder::taskPath(const TaskId& task) const {
    return modelFolder(task.label) +
           formatted("/fold%1-repeat%2-window%3%4.h5", task.fold, task.repeat, task.window,
                     task.people > 0 ? formatted("-people%1", peopleCounts().at(task.people)) : "");
}

bool RunFolder::isFinished(const TaskId& task) const { return QFileInfo::exists(taskPath(task)); }

bool RunFolder::hasResults(const QString& label) const {
    return std::ranges::any_of(tasks(label), [&](const TaskId& task) { return isFinished(task); });
}

Message RunFolder::failure(const TaskId& task) const {
    const QString path = taskPath(task) + ".error";
    if (isFinished(task) || !QFileInfo::exists(path)) return {};
    const QByteArray note = readFile(path);
    const QJsonDocument stored = QJsonDocument::fromJson(note);
    return stored.isObject() ? messageIn(stored.object(), "reason") : Message::verbatim(QString::fromUtf8(note));
}

void RunFolder::recordFailure(const TaskId& task, const Message& reason) const {
    // Not writeFile: the failure may be a full disk, and the other tasks must go on.
    QFile note(taskPath(task) + ".error");
    if (reason.isEmpty()) {
        note.remove();
    } else if (note.open(QIODevice::WriteOnly)) {
        // The folder may be sent to others, who need not learn where it lay.
        note.write(compactJson(withMessage({}, "reason", reason)).replace((path_ + '/').toUtf8(), ""));
    }
}

Index RunFolder::seed(const TaskId& task) const { return foldSeed(study_, task.fold, task.repeat); }

void RunFolder::requireFinished(const QString& label) const {
    for (const TaskId& task : tasks(study_.model(label).label)) {
        if (isFinished(task)) continue;
        if (!failure(task).isEmpty())
            refuse("%1: model '%2' failed on fold %3 (%4). Mend that and run the study again.", path_, label, task.fold,
                   failure(task));
        refuse("%1: model '%2' is unfinished: fold %3 has not been trained. Run the study again to finish it.", path_,
               label, task.fold);
    }
}

RunLock::RunLock(const QString& folder) {
    const QDir existing(folder);
    if (!RunFolder::isOne(folder) && !existing.exists(".lock") && existing.exists() && !existing.isEmpty()) {
        refuse(
            "%1: is neither empty nor a run folder, and nothing in it will be overwritten. Choose another --out "
            "folder.",
            folder);
    }
    makeFolder(folder);
    descriptor_ = open(QFile::encodeName(folder + "/.lock"), O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    if (descriptor_ < 0) refuse("%1: cannot be written. Choose a folder where you may write.", folder);
    if (lockf(descriptor_, F_TLOCK, 0) != 0 && (errno == EACCES || errno == EAGAIN)) {
        close(descriptor_);
        refuse("%1: another run is writing this folder. Wait for it, or choose another --out folder.", folder);
    }
}

RunLock::~RunLock() { close(descriptor_); }

} // namespace evoke
