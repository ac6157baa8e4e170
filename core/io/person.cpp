#include "core/io/person.h"

#include <QFileInfo>
#include <QRegularExpression>

#include "core/io/binary.h"
#include "core/io/formats.h"
#include "core/io/mat_file.h"
#include "core/text/text.h"

namespace evoke {
namespace {

bool isPlaceholder(const QString& text) {
    static const QRegularExpression nobody(
        R"(^([x0?_. -]*|n/?a|none|no[ _]?name|unknown|anonym\w*|test|default|patient|subject)$)",
        QRegularExpression::CaseInsensitiveOption);
    return text.contains(nobody);
}

/// EDF+ gives the code, sex, birthday and name, with an X for what is not known. Plain EDF gives any text.
QString patientOf(const QString& field) {
    const QStringList parts = field.split(' ', Qt::SkipEmptyParts);
    if (parts.size() < 4 || !QStringList{"M", "F", "X"}.contains(parts[1])) return field;
    return isPlaceholder(parts[0]) ? parts[3] : parts[0];
}

QString personIn(const QString& path) {
    const QString ending = QFileInfo(path).suffix().toLower();
    if (ending == "edf" || ending == "bdf") return patientOf(decodeField(BinaryFile(path).read(8, 80)));
    if (ending == "gdf") return patientOf(decodeField(BinaryFile(path).read(8, 66)));
    if (ending == "fif") return readFifPerson(path);
    // A set that holds its samples would have to be read whole.
    if (ending != "set" || QFileInfo(path).size() > 20'000'000) return {};
    MatFile file(path);
    return file.value(file.value("EEG").exists() ? "EEG.subject" : "subject").text();
}

} // namespace

QString statedPerson(const QString& path) {
    try {
        const QString person = personIn(path);
        return isPlaceholder(person) ? QString() : person;
    } catch (const InputError&) {
        // Reading the recording will say what is wrong with it.
        return {};
    }
}

} // namespace evoke
