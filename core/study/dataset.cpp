#include "core/study/dataset.h"

#include <malloc.h>

#include <QFileInfo>
#include <QRegularExpression>
#include <map>

#include "core/base/error.h"
#include "core/base/files.h"
#include "core/io/epochs_file.h"
#include "core/io/read_recording.h"
#include "core/montage/positions.h"
#include "core/signal/giveaway.h"
#include "core/study/cleaning.h"
#include "core/study/epoch_cache.h"
#include "core/study/flash_order.h"
#include "core/study/people.h"
#include "core/study/preprocess.h"
#include "core/study/trials.h"
#include "core/study/warning_digest.h"

namespace evoke {
namespace {

/// Gathers files into one set of epochs, holding one recording at a time.
class Assembler {
public:
    Assembler(const Study& study, bool anyEvent) : study_(study), anyEvent_(anyEvent) {}

    void add(const DataFile& file) {
        Recording recording = loadRecording(study_, file);
        for (const QString& source : recording.sources) {
            if (!dataset_.inputs.contains(source)) dataset_.inputs[source] = hashOfFile(source);
        }
        about(file.path, [&] {
            refuseDuplicate(recording, file);
            noteAbsentChannels(recording, file);
            if (!anyEvent_) nameFlashes(study_.selection, recording);
            recording = preprocessRecording(std::move(recording), study_.preprocess, file);
            matchFirstFile(recording, file);
            const Messages warnings = recording.warnings;
            append(cutTrials(std::move(recording), study_, file, anyEvent_), file, warnings);
        });
    }

    Dataset finish() {
        Epochs& epochs = dataset_.epochs;
        for (const auto& [heldOut, lack] : lacking_)
            about(lack.path, [&own = lack] { requireChannels(own.absent, own.known); });
        if (study_.isSpeller() && !anyEvent_) labelFlashes(study_, epochs);
        const Messages renamed = keepPeopleApart(study_, epochs);
        for (Index i = 0; i < epochs.count(); ++i) {
            Trial& trial = epochs.trials[i];
            if (study_.isSpeller() && anyEvent_) trial.label = -1;
            if (study_.preprocess.exclude.contains(formatted("%1/%2/%3", trial.subject, trial.session, trial.number)))
                faults_[i] = "excluded";
        }
        const Messages unmatched = excludeAddressed();
        dataset_.warnings = warnings_.lines() + renamed + unmatched;
        if (!anyEvent_) dataset_.warnings << strayMarks(study_.preprocess, files_);
        warnOfMisspeltEvents();
        countTrials();
        keepSoundTrials();
        if (const QStringList names = anyEvent_ ? QStringList() : giveawayChannels(epochs); !names.isEmpty()) {
            dataset_.warnings << Message(
                "Each of these channels alone gives the class away, as a trigger or an artefact does and EEG "
                "hardly ever: %1. If they are not EEG, say so in data.channel_types, or the scores mean nothing.",
                names);
        }
        return std::move(dataset_);
    }

private:
    struct Lack {
        QString path;
        QStringList absent;
        QStringList known;
    };

    /// A channel that the study leaves out may be missing from some files. From all, it is misspelt.
    void noteAbsentChannels(const Recording& recording, const DataFile& file) {
        files_.push_back(file);
        if (anyEvent_) return;
        Lack& lack =
            lacking_.try_emplace(file.heldOut, Lack{file.path, recording.absentChannels, recording.channelNames()})
                .first->second;
        lack.absent.removeIf([&](const QString& name) { return !recording.absentChannels.contains(name); });
    }

    Messages excludeAddressed() {
        const Epochs& epochs = dataset_.epochs;
        QStringList unmatched;
        for (const QString& entry : study_.preprocess.exclude) {
            if (!isTrialAddress(entry)) continue;
            const Indices found = epochs.where([&](const Trial& trial) {
                return addressesTrial(entry, files_[trial.file], trial.onsetSeconds, epochs.sfreq);
            });
            for (const Index i : found) faults_[i] = "excluded";
            if (found.empty()) unmatched << entry;
        }
        return unmatched.isEmpty()
                   ? Messages()
                   : Messages{Message("These entries of preprocess.exclude match no trial: %1.", unmatched)};
    }

    void refuseDuplicate(const Recording& recording, const DataFile& file) {
        const auto [earlier, isNew] =
            seen_.try_emplace(qHashBits(recording.samples.data(), recording.samples.size() * sizeof(float)), file);
        if (isNew || anyEvent_) return;
        refuse(
            "it holds the same recording (as subject '%1') as %2 (subject '%3'), which would leak test data into "
            "training. Remove one.",
            file.subject, earlier->second.path, earlier->second.subject);
    }

    void matchFirstFile(Recording& recording, const DataFile& file) {
        if (parts_.empty()) {
            firstPath_ = file.path;
            return;
        }
        const Epochs& first = dataset_.epochs;
        if (std::abs(recording.sfreq / first.sfreq - 1) > 1e-6) {
            refuse("it is sampled at %1 Hz, but %2 at %3 Hz. Set preprocess.resample.", recording.sfreq, firstPath_,
                   first.sfreq);
        }
        const QStringList names = recording.channelNames();
        QStringList extra = names;
        QStringList missing;
        const Indices order = findChannels(names, first.channels);
        for (Index c = 0; c < std::ssize(order); ++c) {
            if (order[c] < 0) missing << first.channels[c];
            extra.removeOne(names.value(order[c]));
        }
        if (!missing.isEmpty() || !extra.isEmpty()) {
            refuse(
                "its channels differ from those of %1: it lacks [%2] and adds [%3]. List the shared ones in "
                "preprocess.channels.",
                firstPath_, missing, extra);
        }
        recording.keepChannels(order);
    }

    void append(FileTrials found, const DataFile& file, Messages warnings) {
        Epochs& epochs = dataset_.epochs;
        if (parts_.empty()) static_cast<EpochLayout&>(epochs) = found.epochs;
        if (found.epochs.length != epochs.length ||
            std::abs(found.epochs.tminSeconds - epochs.tminSeconds) > 0.5 / epochs.sfreq) {
            refuse("its epochs span other times than those of %1. Set preprocess.epoch.", firstPath_);
        }
        for (Trial& trial : found.epochs.trials) {
            trial.file = std::ssize(parts_);
            trial.number = nextNumber_[{trial.subject, trial.session}]++;
            epochs.trials.push_back(trial);
        }
        if (found.faults.isEmpty()) warnings << "It has none of the study's events.";
        if (const Index marked = found.faults.count("marked as bad"); marked > 0) {
            warnings << Message(
                "%1 trials touch spans that are marked as bad, and are dropped. data.bad_spans = false keeps them.",
                marked);
        }
        for (const Message& warning : warnings) warnings_.add(QFileInfo(file.path).fileName(), warning);
        faults_ << found.faults;
        labels_ << found.labels;
        labels_.removeDuplicates();
        parts_.push_back(std::move(found.epochs.samples));
    }

    void warnOfMisspeltEvents() {
        static const QRegularExpression punctuation(R"([\s.,!]+$)");
        const auto folded = [](const QString& text) {
            return text.normalized(QString::NormalizationForm_KC).toCaseFolded().remove(punctuation);
        };
        QStringList codes;
        for (const NamedList& entry : study_.classes) codes << entry.members;
        for (const QString& label : labels_) {
            const auto near = std::ranges::find(codes, folded(label), folded);
            if (near == codes.end() ||
                std::ranges::any_of(codes, [&](const QString& code) { return eventMatches(label, code); }))
                continue;
            dataset_.warnings << Message(
                "The event '%1' is in no class and is left out, but looks like '%2'. If it is the same, list it too.",
                label, *near);
        }
    }

    /// The warnings so far, one a line, which often hold the cause of a refusal. Positions and units never do.
    [[nodiscard]] Message explanations() const {
        Messages lines{Message()};
        for (const Message& warning : dataset_.warnings) {
            if (!warning.studyKeys().contains("data.montage") && !warning.studyKeys().contains("data.unit"))
                lines << warning;
        }
        return Message::joined(lines, "\n");
    }

    void countTrials() {
        const Epochs& epochs = dataset_.epochs;
        for (Index k = 0; k < epochs.classes.size() && !anyEvent_; ++k) {
            const Indices members = epochs.where([&](const Trial& trial) { return trial.label == k; });
            if (members.empty()) {
                refuse(
                    "class '%1' has no events in any recording. The recordings' events are: %2. Correct the class's "
                    "codes.%3",
                    epochs.classes[k], labels_.isEmpty() ? Message("none") : Message::verbatim(toText(labels_)),
                    explanations());
            }
            if (std::ranges::none_of(members, [&](Index i) { return faults_[i].isEmpty(); })) {
                refuse(
                    "all %1 trials of class '%2' were dropped (%3). Check preprocess.epoch, reject_uV and data.unit.%4",
                    members.size(), epochs.classes[k], Message(faults_[members[0]]), explanations());
            }
        }
        for (const Indices& own : epochs.groups(sequence(epochs.count()), false)) {
            for (Index k = 0; k < epochs.classes.size(); ++k) {
                QJsonObject dropped;
                int found = 0;
                int kept = 0;
                for (const Index i : own) {
                    if (epochs.trials[i].label != k) continue;
                    ++found;
                    if (faults_[i].isEmpty()) {
                        ++kept;
                    } else {
                        dropped[faults_[i]] = dropped.value(faults_[i]).toInt() + 1;
                    }
                }
                const QString& subject = epochs.trials[own[0]].subject;
                dataset_.counts.append(QJsonObject{{"subject", subject},
                                                   {"class", epochs.classes[k]},
                                                   {"found", found},
                                                   {"kept", kept},
                                                   {"dropped", dropped}});
                if (kept == 0 && !anyEvent_)
                    dataset_.warnings << Message("Subject '%1' has no trials of class '%2'.", subject,
                                                 epochs.classes[k]);
            }
        }
    }

    void keepSoundTrials() {
        Epochs& epochs = dataset_.epochs;
        const std::vector<Trial> all = std::exchange(epochs.trials, {});
        const Index size = epochs.valuesPerTrial();
        epochs.samples.reserve(faults_.count(QString()) * size);
        Index next = 0;
        for (auto& stored : parts_) {
            // Unless what the last part freed goes back to the system, all trials are held twice in the end.
            malloc_trim(0);
            const std::vector<float> part = std::move(stored);
            for (auto values = part.begin(); values != part.end(); values += size, ++next) {
                if (!faults_[next].isEmpty()) continue;
                epochs.trials.push_back(all[next]);
                epochs.samples.insert(epochs.samples.end(), values, values + size);
            }
        }
    }

    Study study_;
    bool anyEvent_;
    Dataset dataset_;
    std::vector<std::vector<float>> parts_;
    QStringList faults_;
    QStringList labels_;
    QString firstPath_;
    std::map<std::size_t, DataFile> seen_;
    std::map<std::pair<QString, QString>, Index> nextNumber_;
    WarningDigest warnings_;
    std::vector<DataFile> files_;
    std::map<bool, Lack> lacking_;
};

} // namespace

QJsonObject Dataset::notes() const {
    return withMessages({{"counts", counts}, {"inputs", inputs}}, "warnings", warnings);
}

Dataset readDataset(const QString& epochsPath, bool withSamples) {
    const QJsonObject notes = readEpochNotes(epochsPath);
    return {readEpochs(epochsPath, withSamples), notes["counts"].toArray(), messagesIn(notes, "warnings"),
            notes["inputs"].toObject()};
}

Dataset loadDataset(const Study& study, const LoadProgress& progress) {
    const auto files = findDataFiles(study);
    const EpochCache cache(study, files);
    if (auto cached = cache.find()) return std::move(*cached);
    Assembler assembler(study, false);
    for (Index i = 0; i < std::ssize(files); ++i) {
        if (progress) progress(i, std::ssize(files));
        assembler.add(files[i]);
    }
    Dataset dataset = assembler.finish();
    if (!study.selection.targets.isEmpty())
        dataset.inputs[study.resolve(study.selection.targets)] = hashOfFile(study.resolve(study.selection.targets));
    cache.store(dataset);
    return dataset;
}

Dataset loadUnlabelled(const Study& study, const std::vector<DataFile>& files) {
    Assembler assembler(study, true);
    for (const DataFile& file : files) assembler.add(file);
    return assembler.finish();
}

} // namespace evoke
