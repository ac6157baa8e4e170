#include "core/io/epochs_file.h"

#include "core/base/error.h"
#include "core/base/files.h"
#include "core/base/hdf5_file.h"

namespace evoke {
namespace {

constexpr int epochsFormat = 1;

template <typename Visit>
void forEachTrialColumn(const Visit& visit) {
    visit("trials/subject", &Trial::subject);
    visit("trials/session", &Trial::session);
    visit("trials/run", &Trial::run);
    visit("trials/number", &Trial::number);
    visit("trials/label", &Trial::label);
    visit("trials/event", &Trial::event);
    visit("trials/file", &Trial::file);
    visit("trials/onset", &Trial::onsetSeconds);
    visit("trials/held_out", &Trial::heldOut);
    visit("trials/selection", &Trial::selection);
    visit("trials/round", &Trial::round);
    visit("trials/target", &Trial::target);
}

template <typename Field>
using StoredAs = std::conditional_t<std::is_same_v<Field, bool>, Index, Field>;

} // namespace

QJsonObject layoutToJson(const EpochLayout& layout) {
    QJsonArray positions;
    for (const auto& position : layout.positions)
        positions.append(position ? QJsonValue(toJson(toNumbers(*position))) : QJsonValue());
    return {{"channels", QJsonArray::fromStringList(layout.channels)},
            {"positions", positions},
            {"classes", QJsonArray::fromStringList(layout.classes)},
            {"sfreq", layout.sfreq},
            {"tmin", layout.tminSeconds},
            {"n_samples", static_cast<qint64>(layout.length)},
            {"unit", layout.unit}};
}

EpochLayout layoutFromJson(const QJsonObject& json) {
    EpochLayout layout{.channels = toStrings(json["channels"]),
                       .classes = toStrings(json["classes"]),
                       .sfreq = json["sfreq"].toDouble(),
                       .tminSeconds = json["tmin"].toDouble(),
                       .length = json["n_samples"].toInteger(),
                       .unit = json["unit"].toString()};
    for (const auto& position : json["positions"].toArray()) {
        const Numbers xyz = numbersIn(position);
        layout.positions.push_back(xyz.size() == 3 ? std::optional(Position(xyz[0], xyz[1], xyz[2])) : std::nullopt);
    }
    if (layout.channels.isEmpty() || layout.length < 1 || !(layout.sfreq > 0) ||
        std::ssize(layout.positions) != layout.channels.size()) {
        refuse("its description of the epochs is damaged. Restore the file from a copy.");
    }
    return layout;
}

void writeEpochs(const QString& path, const Epochs& epochs, const QJsonObject& notes) {
    Hdf5File file(path, Hdf5File::Mode::Write);
    file.writeMeta({{"format", epochsFormat}, {"layout", layoutToJson(epochs)}, {"notes", notes}});
    file.write("data", epochs.samples.data(), {epochs.count(), epochs.channels.size(), epochs.length});
    file.writeTexts("channels", epochs.channels);
    file.writeTexts("classes", epochs.classes);
    Numbers times;
    for (Index t = 0; t < epochs.length; ++t) times.push_back(epochs.secondsAt(t));
    file.write("times", times);
    forEachTrialColumn([&]<typename Field>(const char* name, Field Trial::* field) {
        std::vector<StoredAs<Field>> column;
        for (const Trial& trial : epochs.trials) column.push_back(trial.*field);
        if constexpr (std::is_same_v<Field, QString>) {
            file.writeTexts(name, {column.begin(), column.end()});
        } else {
            file.write(name, column);
        }
    });
    file.commit();
}

Epochs readEpochs(const QString& path, bool withSamples) {
    return about(path, [&] {
        const Hdf5File file(path);
        const QJsonObject meta = file.readMeta();
        requireFormat(meta["format"].toInt(), epochsFormat);
        Epochs epochs{layoutFromJson(meta["layout"].toObject())};
        epochs.trials.resize(file.read<Index>("trials/number").size());
        const auto require = [](bool intact) {
            if (!intact) refuse("its trials and samples do not fit together. Restore the file from a copy.");
        };
        const auto fill = [&](const auto& column, auto field) {
            require(std::ssize(column) == epochs.count());
            for (Index i = 0; i < epochs.count(); ++i) epochs.trials[i].*field = column[i];
        };
        forEachTrialColumn([&]<typename Field>(const char* name, Field Trial::* field) {
            if constexpr (std::is_same_v<Field, QString>) {
                fill(file.readTexts(name), field);
            } else {
                fill(file.read<StoredAs<Field>>(name), field);
            }
        });
        require(file.shape("data") == Indices{epochs.count(), epochs.channels.size(), epochs.length});
        for (const Trial& trial : epochs.trials) require(trial.label >= 0 && trial.label < epochs.classes.size());
        if (withSamples) epochs.samples = file.read<float>("data");
        return epochs;
    });
}

QJsonObject readEpochNotes(const QString& path) { return Hdf5File(path).readMeta().value("notes").toObject(); }

} // namespace evoke
