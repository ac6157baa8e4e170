#include "core/base/files.h"

#include <openssl/evp.h>

#include <QCryptographicHash>
#include <QDir>
#include <QJsonDocument>
#include <QLocale>
#include <QRegularExpression>
#include <QSaveFile>
#include <cmath>

#include "core/base/error.h"

namespace evoke {
namespace {

void openForReading(QFile& file) {
    if (!file.exists()) refuse("%1: there is no such file. Check the path.", file.fileName());
    if (!file.open(QIODevice::ReadOnly)) refuse("%1: cannot be read (%2).", file.fileName(), file.errorString());
}

QByteArray systemFile(const QString& path) {
    QFile file(path);
    return file.open(QIODevice::ReadOnly) ? file.readAll() : QByteArray();
}

QString withPaddedNumbers(const QString& text) {
    static const QRegularExpression piece(R"(\d+|\D+)");
    QString padded;
    for (const auto& match : piece.globalMatch(text)) {
        padded += match.captured()[0].isDigit() ? match.captured().rightJustified(20, '0') : match.captured();
    }
    return padded;
}

} // namespace

QByteArray readFile(const QString& path) {
    QFile file(path);
    openForReading(file);
    return file.readAll();
}

void writeFile(const QString& path, const QByteArray& content) {
    QSaveFile file(path);
    if (!file.open(QIODevice::WriteOnly) || file.write(content) != content.size() || !file.commit()) {
        fail("%1: cannot be written (%2). Check the folder and the free space.", path, file.errorString());
    }
}

void makeFolder(const QString& path) {
    if (!QDir().mkpath(path)) refuse("%1: cannot be made a folder. Choose a place where you may write.", path);
}

QString hashOf(QByteArrayView content) { return QCryptographicHash::hash(content, QCryptographicHash::Sha256).toHex(); }

QString hashOfFile(const QString& path) {
    QFile file(path);
    openForReading(file);
    // Qt's own SHA-256 would take a third of the time of reading a recording.
    const std::unique_ptr<EVP_MD_CTX, decltype(&EVP_MD_CTX_free)> hash(EVP_MD_CTX_new(), EVP_MD_CTX_free);
    if (EVP_DigestInit(hash.get(), EVP_sha256()) != 1) fail("OpenSSL offers no SHA-256. Check its configuration.");
    QByteArray block(1 << 18, Qt::Uninitialized);
    while (const qint64 count = file.read(block.data(), block.size())) {
        if (count < 0) refuse("%1: cannot be read (%2).", path, file.errorString());
        EVP_DigestUpdate(hash.get(), block.constData(), count);
    }
    QByteArray digest(EVP_MD_size(EVP_sha256()), 0);
    EVP_DigestFinal(hash.get(), reinterpret_cast<unsigned char*>(digest.data()), nullptr);
    return digest.toHex();
}

QString findInFolder(const QString& folder, const QString& name) {
    const QDir directory(folder);
    if (QFileInfo(directory.filePath(name)).isFile()) return directory.filePath(name);
    for (const QString& entry : directory.entryList(QDir::Files)) {
        if (entry.compare(name, Qt::CaseInsensitive) == 0) return directory.filePath(entry);
    }
    return {};
}

double availableBytes() {
    static const QRegularExpression line(R"(MemAvailable:\s*(\d+))");
    const double system = line.match(systemFile("/proc/meminfo")).captured(1).toDouble() * 1024;
    double least = system > 0 ? system : INFINITY;
    const QString root = qEnvironmentVariable("EVOKE_CGROUP_ROOT", "/sys/fs/cgroup");
    for (const QString& entry :
         QString(systemFile(qEnvironmentVariable("EVOKE_CGROUP_LIST", "/proc/self/cgroup"))).split('\n')) {
        const bool isFirstVersion = entry.section(':', 1, 1).split(',').contains("memory");
        if (!isFirstVersion && !entry.startsWith("0::")) continue;
        // Slurm limits the job's group, and the process lies some levels below it.
        for (QString group = entry.section(':', 2) + '/'; !group.isEmpty();) {
            group.truncate(group.lastIndexOf('/'));
            const double limit = systemFile(isFirstVersion ? root + "/memory" + group + "/memory.limit_in_bytes"
                                                           : root + group + "/memory.max")
                                     .trimmed()
                                     .toDouble();
            if (limit > 0) least = std::min(least, limit);
        }
    }
    return least;
}

QJsonObject parseJson(const QByteArray& text) {
    QJsonParseError error;
    const auto document = QJsonDocument::fromJson(text, &error);
    if (!document.isObject()) refuse("the JSON is damaged at byte %1 (%2).", error.offset, error.errorString());
    return document.object();
}

QJsonObject readJson(const QString& path) {
    return about(path, [&] { return parseJson(readFile(path)); });
}

QByteArray compactJson(const QJsonObject& object) { return QJsonDocument(object).toJson(QJsonDocument::Compact); }

void writeJson(const QString& path, const QJsonObject& object) { writeFile(path, QJsonDocument(object).toJson()); }

QStringList toStrings(const QJsonValue& array) { return array.toVariant().toStringList(); }

Numbers numbersIn(const QJsonValue& array) {
    Numbers numbers;
    for (const auto& value : array.toArray()) numbers.push_back(value.toDouble(NAN));
    return numbers;
}

QJsonArray toJson(const Numbers& numbers) {
    QJsonArray array;
    for (const double number : numbers) array.append(number);
    return array;
}

QString exactNumber(double value) {
    if (std::isnan(value)) return {};
    if (value == std::round(value) && std::abs(value) < 1e15) return QString::number(static_cast<Index>(value));
    return QString::number(value, 'g', QLocale::FloatingPointShortest);
}

QByteArray csvLine(const QStringList& cells) {
    QStringList written;
    for (QString cell : cells) {
        bool isNumber = false;
        if (!cell.isEmpty() && QStringView(u"=+-@\t\r").contains(cell[0])) {
            cell.toDouble(&isNumber);
            if (!isNumber) cell.prepend('\'');
        }
        if (cell.contains(',') || cell.contains('"') || cell.contains('\n') || cell.contains('\r')) {
            cell = '"' + cell.replace('"', "\"\"") + '"';
        }
        written << cell;
    }
    return written.join(',').toUtf8() + '\n';
}

bool naturalLess(const QString& a, const QString& b) {
    return std::pair(withPaddedNumbers(a), a) < std::pair(withPaddedNumbers(b), b);
}

void requireFormat(Index found, Index supported) {
    if (found > supported) {
        refuse("it has format %1, from a newer Evoke; this one reads up to format %2. Update Evoke.", found, supported);
    }
    if (found < 1) refuse("it has no valid format version, so Evoke did not write it.");
}

} // namespace evoke
