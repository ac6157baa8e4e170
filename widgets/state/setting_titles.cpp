#include "widgets/state/setting_titles.h"

#include <QRegularExpression>

#include "core/base/translation.h"
#include "core/study/study_text.h"

namespace evoke {

QString settingTitle(const QString& key) {
    static const QMap<QString, const char*> titles{
        {"name", QT_TRANSLATE_NOOP("Text", "Name")},
        {"paradigm", QT_TRANSLATE_NOOP("Text", "Paradigm")},
        {"data.files", QT_TRANSLATE_NOOP("Text", "Files")},
        {"data.recordings", QT_TRANSLATE_NOOP("Text", "Who is who")},
        {"data.subjects", QT_TRANSLATE_NOOP("Text", "People")},
        {"data.sessions", QT_TRANSLATE_NOOP("Text", "Sessions")},
        {"data.runs", QT_TRANSLATE_NOOP("Text", "Runs")},
        {"data.bids", QT_TRANSLATE_NOOP("Text", "BIDS folder")},
        {"data.task", QT_TRANSLATE_NOOP("Text", "BIDS task")},
        {"data.variables", QT_TRANSLATE_NOOP("Text", "Variables")},
        {"data.axes", QT_TRANSLATE_NOOP("Text", "Axes")},
        {"data.sfreq", QT_TRANSLATE_NOOP("Text", "Sampling rate (Hz)")},
        {"data.channel_names", QT_TRANSLATE_NOOP("Text", "Channel names")},
        {"data.channel_types", QT_TRANSLATE_NOOP("Text", "Channel roles")},
        {"data.trigger_channel", QT_TRANSLATE_NOOP("Text", "Trigger channel")},
        {"data.trigger_mask", QT_TRANSLATE_NOOP("Text", "Trigger mask")},
        {"data.unit", QT_TRANSLATE_NOOP("Text", "Unit")},
        {"data.tmin", QT_TRANSLATE_NOOP("Text", "Start of epochs (s)")},
        {"data.encoding", QT_TRANSLATE_NOOP("Text", "Text encoding")},
        {"data.events", QT_TRANSLATE_NOOP("Text", "Event table")},
        {"data.event_column", QT_TRANSLATE_NOOP("Text", "Its column of labels")},
        {"data.onsets", QT_TRANSLATE_NOOP("Text", "Onsets count from")},
        {"data.montage", QT_TRANSLATE_NOOP("Text", "Electrode file")},
        {"data.gaps", QT_TRANSLATE_NOOP("Text", "Stop at gaps in time")},
        {"data.bad_spans", QT_TRANSLATE_NOOP("Text", "Drop trials in the file's bad spans")},
        {"data.projectors", QT_TRANSLATE_NOOP("Text", "Apply the file's projectors")},
        {"data.labels.file", QT_TRANSLATE_NOOP("Text", "Label file")},
        {"data.labels.column", QT_TRANSLATE_NOOP("Text", "Label column")},
        {"data.labels.rows", QT_TRANSLATE_NOOP("Text", "Label rows start with")},
        {"data.labels.events", QT_TRANSLATE_NOOP("Text", "Events to label")},
        {"test_data.labels.file", QT_TRANSLATE_NOOP("Text", "Test files' labels")},
        {"test_data.files", QT_TRANSLATE_NOOP("Text", "Test files")},
        {"selection.stimuli", QT_TRANSLATE_NOOP("Text", "Speller's symbols")},
        {"selection.targets", QT_TRANSLATE_NOOP("Text", "Table of targets")},
        {"selection.text", QT_TRANSLATE_NOOP("Text", "Text that is spelt")},
        {"selection.symbols", QT_TRANSLATE_NOOP("Text", "Speller's symbols")},
        {"selection.order", QT_TRANSLATE_NOOP("Text", "Order of flashes")},
        {"selection.seconds_per_round", QT_TRANSLATE_NOOP("Text", "One round (s)")},
        {"selection.seconds_between_selections", QT_TRANSLATE_NOOP("Text", "Pause between symbols (s)")},
        {"selection.flashes_per_round", QT_TRANSLATE_NOOP("Text", "Flashes in a round")},
        {"ssvep.frequencies", QT_TRANSLATE_NOOP("Text", "Flicker (Hz)")},
        {"preprocess.channels", QT_TRANSLATE_NOOP("Text", "Channels")},
        {"preprocess.bad_channels", QT_TRANSLATE_NOOP("Text", "Bad channels")},
        {"preprocess.detect_bad_channels", QT_TRANSLATE_NOOP("Text", "Find bad channels")},
        {"preprocess.reference", QT_TRANSLATE_NOOP("Text", "Reference")},
        {"preprocess.notch", QT_TRANSLATE_NOOP("Text", "Notch (Hz)")},
        {"preprocess.bandpass", QT_TRANSLATE_NOOP("Text", "Band (Hz)")},
        {"preprocess.filter", QT_TRANSLATE_NOOP("Text", "Filter")},
        {"preprocess.filter_order", QT_TRANSLATE_NOOP("Text", "Filter order")},
        {"preprocess.resample", QT_TRANSLATE_NOOP("Text", "Resample (Hz)")},
        {"preprocess.ica", QT_TRANSLATE_NOOP("Text", "Remove blinks by ICA")},
        {"preprocess.ica_muscle", QT_TRANSLATE_NOOP("Text", "Remove muscle activity by ICA")},
        {"preprocess.ica_choices", QT_TRANSLATE_NOOP("Text", "Your choices of components")},
        {"preprocess.marked_spans", QT_TRANSLATE_NOOP("Text", "Spans marked as bad")},
        {"preprocess.epoch", QT_TRANSLATE_NOOP("Text", "Epoch (s)")},
        {"preprocess.window_step", QT_TRANSLATE_NOOP("Text", "Fixed windows every (s)")},
        {"preprocess.baseline", QT_TRANSLATE_NOOP("Text", "Baseline (s)")},
        {"preprocess.reject_uV", QT_TRANSLATE_NOOP("Text", "Reject above (µV)")},
        {"preprocess.exclude", QT_TRANSLATE_NOOP("Text", "Rejected trials")},
        {"preprocess.normalize", QT_TRANSLATE_NOOP("Text", "Standardise")},
        {"preprocess.align", QT_TRANSLATE_NOOP("Text", "Align sessions")},
        {"evaluation.protocol", QT_TRANSLATE_NOOP("Text", "Protocol")},
        {"evaluation.folds", QT_TRANSLATE_NOOP("Text", "Folds")},
        {"evaluation.repeats", QT_TRANSLATE_NOOP("Text", "Seeds")},
        {"evaluation.shots", QT_TRANSLATE_NOOP("Text", "Shots")},
        {"evaluation.shot_choice", QT_TRANSLATE_NOOP("Text", "Choice of shots")},
        {"evaluation.windows", QT_TRANSLATE_NOOP("Text", "Windows (s)")},
        {"evaluation.segments", QT_TRANSLATE_NOOP("Text", "Segments")},
        {"evaluation.refit", QT_TRANSLATE_NOOP("Text", "Validation trials")},
        {"evaluation.training_people", QT_TRANSLATE_NOOP("Text", "Training people")},
        {"evaluation.test_sessions", QT_TRANSLATE_NOOP("Text", "Sessions to test")},
        {"evaluation.same_people", QT_TRANSLATE_NOOP("Text", "A name in both sets of files is one person")},
        {"evaluation.reference", QT_TRANSLATE_NOOP("Text", "Reference model")},
        {"evaluation.alternative", QT_TRANSLATE_NOOP("Text", "Test whether")},
        {"slurm.partition", QT_TRANSLATE_NOOP("Text", "Partition")},
        {"slurm.account", QT_TRANSLATE_NOOP("Text", "Account")},
        {"slurm.memory", QT_TRANSLATE_NOOP("Text", "Memory for a task")},
        {"slurm.time", QT_TRANSLATE_NOOP("Text", "Time for a task")},
        {"slurm.gpus", QT_TRANSLATE_NOOP("Text", "GPUs for a task")}};
    if (titles.contains(key)) return Text::tr(titles[key]);
    // The test files' settings have the same titles, and data.variables.signal is a part of data.variables.
    if (key.startsWith("test_data.")) return settingTitle(key.mid(5));
    return key.count('.') > 1 ? settingTitle(key.section('.', 0, -2)) : QString();
}

QString withSettingTitles(const QString& text) {
    QString worded;
    qsizetype copied = 0;
    for (const auto& key : studyKeyPattern().globalMatch(text)) {
        const QString title = settingTitle(key.captured());
        if (title.isEmpty()) continue;
        const bool isPart = title == settingTitle(key.captured().section('.', 0, -2));
        worded += text.mid(copied, key.capturedStart() - copied) + "“" + title +
                  (isPart ? ": " + key.captured().section('.', -1) : QString()) + "”";
        copied = key.capturedEnd();
    }
    return worded + text.mid(copied);
}

QList<QStringList> describeChanges(const Study& before, const Study& after) {
    const auto plain = [](QString value) {
        static const QRegularExpression syntax(R"(^[\[{]|[\]}]$|")");
        value = value.remove(syntax).simplified();
        if (value == "true" || value == "false") return value == "true" ? Text::tr("on") : Text::tr("off");
        return value.isEmpty() ? Text::tr("not set") : value.size() > 60 ? "…" + value.right(59) : value;
    };
    QList<QStringList> rows;
    const std::vector<SettingChange> changes = changedSettings(before, after);
    for (const auto& [key, was, is] : changes) {
        // Correcting who is who turns a pattern into a list, which is one change.
        const bool isListed = std::ranges::count(changes, "data.recordings", &SettingChange::key) > 0;
        if (isListed && (key == "data.files" || key == "data.bids")) continue;
        if (key.endsWith("data.recordings")) {
            rows.append({settingTitle(key), Text::tr("one way"), Text::tr("another")});
            continue;
        }
        const QString words = key.section('.', -1).replace('_', ' ');
        const QString title = settingTitle(key).isEmpty() ? words.left(1).toUpper() + words.mid(1) : settingTitle(key);
        const auto shown = [&](const QString& value) {
            return value.contains("file = ") ? formatted(Text::tr("a list of %1"), value.count("file = "))
                                             : plain(value);
        };
        rows.append({title, shown(was), shown(is)});
    }
    return rows;
}

} // namespace evoke
