#pragma once

#include "core/study/dataset.h"
#include "core/study/folds.h"

namespace evoke {

/// One model on one fold with one seed and one window length.
struct TaskId {
    QString label;
    Index fold = 0;
    Index repeat = 0;
    /// Index into RunFolder::windows.
    Index window = 0;
    /// Index into RunFolder::peopleCounts.
    Index people = 0;

    [[nodiscard]] QJsonObject toJson() const;
    [[nodiscard]] static TaskId fromJson(const QJsonObject& json);
};

/// All that passes from workers to views; docs/files.md describes the layout.
class RunFolder {
public:
    static constexpr int format = 1;

    explicit RunFolder(const QString& path);
    [[nodiscard]] static bool isOne(const QString& path);

    /// Starts a run folder or joins one, refusing to mix it with other data, settings or models of the same
    /// label. The study's models must be resolved, and the caller must hold the folder's RunLock.
    [[nodiscard]] static RunFolder prepare(const QString& path, Study study, const Dataset& dataset,
                                           const std::vector<Fold>& folds);

    [[nodiscard]] const QString& path() const { return path_; }
    [[nodiscard]] QString file(const QString& name) const { return path_ + '/' + name; }
    [[nodiscard]] const Study& study() const { return study_; }
    /// The trials and their account, without samples.
    [[nodiscard]] const Dataset& outline() const { return outline_; }
    [[nodiscard]] Epochs epochs() const;
    [[nodiscard]] const std::vector<Fold>& folds() const { return folds_; }
    /// Window lengths in seconds: the study's, or else the epoch's.
    [[nodiscard]] Numbers windows() const;
    /// Counts of training people, the largest first; without a sweep just 0, which stands for all.
    [[nodiscard]] Indices peopleCounts() const;
    /// The task's fold, with its own draw of calibration trials and training people.
    [[nodiscard]] Fold foldOf(const TaskId& task) const;

    [[nodiscard]] std::vector<TaskId> tasks(const QString& label) const;
    [[nodiscard]] QString modelFolder(const QString& label) const;
    [[nodiscard]] QString taskPath(const TaskId& task) const;
    [[nodiscard]] bool isFinished(const TaskId& task) const;
    [[nodiscard]] bool hasResults(const QString& label) const;
    /// Why the task last failed; empty if it did not.
    [[nodiscard]] Message failure(const TaskId& task) const;
    /// An empty reason forgets the failure.
    void recordFailure(const TaskId& task, const Message& reason) const;
    /// The same for every model, so that models differ by design and not by luck of the seed.
    [[nodiscard]] Index seed(const TaskId& task) const;
    /// Refuses, with the reason and remedy, unless every task of the model is finished.
    void requireFinished(const QString& label) const;

private:
    QString path_;
    Study study_;
    Dataset outline_;
    std::vector<Fold> folds_;
};

/// Keeps a second run out of a folder. The system releases it however the process ends.
class RunLock {
public:
    explicit RunLock(const QString& folder);
    ~RunLock();
    Q_DISABLE_COPY_MOVE(RunLock)

private:
    int descriptor_ = -1;
};

} // namespace evoke
