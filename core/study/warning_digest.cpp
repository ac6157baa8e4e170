#include "core/study/warning_digest.h"

#include <QRegularExpression>

#include "core/base/error.h"

namespace evoke {

void WarningDigest::add(const QString& file, const QString& warning) {
    // What follows a colon is a list of channels or events, and files that differ in it are told apart.
    static const QRegularExpression particulars(
        R"((: .*)(*SKIP)(*FAIL)|[^\s']+\.[a-z]{3,4}\b(?<!\.unit|\.tmin|\.axes|\.gaps)|\b\d[\d.e+-]*\b)");
    entries_[QString(warning).replace(particulars, "#")].append({file, warning});
}

QStringList WarningDigest::lines() const {
    QStringList lines;
    for (const QList<Entry>& alike : entries_) {
        QStringList files;
        for (const Entry& entry : alike) files << entry.file;
        files.removeDuplicates();
        const bool areSame = std::ranges::count(alike, alike[0].warning, &Entry::warning) == alike.size();
        if (files.size() > 3) {
            lines << formatted(areSame ? "%1 and %2 more files: %3" : "%1 and, with other figures, %2 more files: %3",
                               files[0], files.size() - 1, alike[0].warning);
        } else if (areSame) {
            lines << toText(files) + ": " + alike[0].warning;
        } else {
            for (const Entry& entry : alike) lines << entry.file + ": " + entry.warning;
        }
    }
    lines.removeDuplicates();
    return lines;
}

} // namespace evoke
