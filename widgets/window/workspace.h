#pragma once

#include <QUndoStack>

#include "widgets/figures/source.h"
#include "widgets/window/background.h"

namespace evoke {

/// What the window has open: one study with its epochs, one run, and the choices that link all views.
class Workspace final : public QObject {
    Q_OBJECT

public:
    explicit Workspace(QObject* parent = nullptr);

    /// An empty path is a study that has not been saved yet.
    void openStudy(const Study& study, const QString& path);
    void openRun(const QString& folder);
    /// Shows the results of a run of the open study, or reads them again.
    void followRun(const QString& folder);
    void save(const QString& path);
    /// Changes the study in one step that can be undone. Epochs are made again if the change concerns them.
    void edit(const QString& description, const Study& changed);

    [[nodiscard]] const FigureSource& source() const { return source_; }
    [[nodiscard]] const Study& study() const { return source_.study; }
    [[nodiscard]] const QString& path() const { return path_; }
    /// The run that is shown or awaited; empty if there is none.
    [[nodiscard]] const QString& runFolder() const { return runFolder_; }
    /// Why the study gives no epochs; empty if it does.
    [[nodiscard]] const QString& problem() const { return problem_; }
    [[nodiscard]] bool isLoading() const { return loader_.isBusy(); }
    [[nodiscard]] QUndoStack& history() { return history_; }

    [[nodiscard]] const FigureRequest& request() const { return request_; }
    void choose(const std::function<void(FigureRequest&)>& change);

Q_SIGNALS:
    void studyChanged();
    /// The files, epochs or results have changed.
    void sourceChanged();
    void requestChanged();
    void loadingProgressed(double fraction);
    void failed(const QString& message);

private:
    class Edit;
    void apply(const Study& study);
    void loadEpochs();

    FigureSource source_;
    FigureRequest request_;
    QString path_;
    QString runFolder_;
    QString problem_;
    QUndoStack history_;
    Background loader_;
    Background resultLoader_;
};

} // namespace evoke
