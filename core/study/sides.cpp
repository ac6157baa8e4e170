#include "core/study/sides.h"

#include <QRegularExpression>

namespace evoke {

Indices mirroredClasses(const QStringList& classes) {
    static const QRegularExpression left("left|(?<![a-z])l(?=h?(?![a-z]))|左");
    static const QRegularExpression right("right|(?<![a-z])r(?=h?(?![a-z]))|右");
    Indices order = sequence(classes.size());
    for (Index a = 0; a < std::ssize(order); ++a) {
        for (Index b = 0; b < std::ssize(order); ++b) {
            const QString first = classes[a].toLower().replace(left, "\n");
            if (a != b && first.contains('\n') && first == classes[b].toLower().replace(right, "\n"))
                std::swap(order[a], order[b]);
        }
    }
    return order;
}

} // namespace evoke
