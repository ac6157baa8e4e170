#include "core/study/template_title.h"

#include <QRegularExpression>

#include "core/study/study_file.h"

namespace evoke {

QString templateTitle(const QString& name) {
    static const QRegularExpression line("^name = \"(.*)\"$", QRegularExpression::MultilineOption);
    return line.match(QString::fromUtf8(templateText(name))).captured(1);
}

} // namespace evoke
