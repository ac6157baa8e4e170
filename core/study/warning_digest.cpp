#include "core/study/warning_digest.h"

#include <QRegularExpression>

#include "core/base/error.h"

namespace evoke {

void WarningDigest::add(const QString& file, const Message& warning) {
    // What follows a colon is a list of channels or events, and files that differ in it are told apart.
    static const QRegularExpression particulars(
        R"((: .*)(*SKIP)(*FAIL)|[^\s']+\.[a-z]{3,4}\b(?<!\.unit|\.tmin|\.axes|\.gaps)|\b\d[\d.e+-]*\b)");
    entries_[warning.text().replace(particulars, "#")].append({file, warning});
}

Messages WarningDigest::lines() const {
    Messages lines;
    const auto say = [&](const Message& line) {
        if (!lines.contains(line)) lines << line;
    };
    for (const QList<Entry>& alike : entries_) {
        QStringList files;
        for (const Entry& entry : alike) files << entry.file;
        files.removeDuplicates();
        const bool areSame = std::ranges::count(alike, alike[0].warning, &Entry::warning) == alike.size();
        if (files.size() > 3) {
            say(areSame ? Message("%1 and %2 more files: %3", files[0], files.size() - 1, alike[0].warning)
                        : Message("%1 and, with other figures, %2 more files: %3", files[0], files.size() - 1,
                                  alike[0].warning));
        } else if (areSame) {
            say(alike[0].warning.about(toText(files)));
        } else {
            for (const Entry& entry : alike) say(entry.warning.about(entry.file));
        }
    }
    return lines;
}

} // namespace evoke
