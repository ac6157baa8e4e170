#pragma once

#include <QUndoStack>

#include "widgets/figures/source.h"
#include "widgets/state/background.h"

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
    /// The run with the epochs that it was made from, which outlast any edit of the study.
    [[nodiscard]] const FigureSource& results() const { return earlier_ ? *earlier_ : source_; }
    /// Whether the chosen view draws on `results`, and these are not the study's present epochs.
    [[nodiscard]] bool showsEarlier() const;
    /// What the chosen view draws on.
    [[nodiscard]] const FigureSource& shown() const { return showsEarlier() ? *earlier_ : source_; }
    [[nodiscard]] const Study& study() const { return source_.study; }
    [[nodiscard]] const QString& path() const { return path_; }
    /// The run that is shown or awaited; empty if there is none.
    [[nodiscard]] const QString& runFolder() const { return runFolder_; }
    /// Why the study gives no epochs; empty if it does.
    [[nodiscard]] const Message& problem() const { return problem_; }
    [[nodiscard]] bool isLoading() const { return loader_.isBusy(); }
    /// Whether nobody has yet confirmed a guess at who is who.
    [[nodiscard]] bool isGuessed() const { return guessed_; }
    void setGuessed(bool guessed);
    [[nodiscard]] QUndoStack& history() { return history_; }

    [[nodiscard]] const FigureRequest& request() const { return request_; }
    void choose(const std::function<void(FigureRequest&)>& change);

Q_SIGNALS:
    void studyChanged();
    /// The files, epochs or results have changed.
    void sourceChanged();
    void requestChanged();
    void loadingProgressed(double fraction);
    void failed(const evoke::Message& message);

private:
    class Edit;
    void apply(const Study& study);
    void loadEpochs(bool keepsFiles = false);

    FigureSource source_;
    std::optional<FigureSource> earlier_;
    bool guessed_ = false;
    FigureRequest request_;
    QString path_;
    QString runFolder_;
    Message problem_;
    QUndoStack history_;
    Background loader_;
    Background resultLoader_;
};

} // namespace evoke
