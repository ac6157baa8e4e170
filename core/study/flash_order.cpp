#include "core/study/flash_order.h"

#include <QFileInfo>

#include "core/base/error.h"
#include "core/base/files.h"
#include "core/io/array_file.h"

namespace evoke {

std::vector<NamedList> readFlashOrder(const Study& study) {
    const Selection& speller = study.selection;
    if (speller.symbols.isEmpty() || speller.text.isEmpty())
        refuse("selection.order needs selection.symbols and selection.text.");
    for (const QChar letter : speller.text) {
        if (!speller.symbols.contains(letter)) refuse("'%1' of selection.text is not in selection.symbols.", letter);
    }
    const QString path = study.resolve(speller.order);
    return about(path, [&] {
        if (!QFileInfo::exists(path) || !isArrayFile(path))
            refuse("selection.order must name a MAT, NumPy or HDF5 file of the sets that flash in turn.");
        const auto file = openArrayFile(path);
        QStringList names = file->shapes().keys();
        std::ranges::sort(names, naturalLess);
        std::vector<NamedList> sets;
        for (const QString& name : names) {
            const Array array = file->read(name);
            if (array.shape.size() != 2 || array.values.empty()) continue;
            for (Index row = 0; row < array.shape[0]; ++row) {
                NamedList& set = sets.emplace_back(NamedList{formatted("set %1", sets.size() + 1), {}});
                for (Index column = 0; column < array.shape[1]; ++column) {
                    const double number =
                        array.values[array.columnMajor ? column * array.shape[0] + row : row * array.shape[1] + column];
                    if (!(number >= 1 && number <= speller.symbols.size()))
                        refuse("it names symbol %1, but selection.symbols has %2.", number, speller.symbols.size());
                    set.members << speller.symbols[static_cast<Index>(number) - 1];
                }
            }
        }
        if (sets.empty()) refuse("selection.order must name a MAT, NumPy or HDF5 file of the sets that flash in turn.");
        return sets;
    });
}

void nameFlashes(const Selection& speller, Recording& recording) {
    if (speller.order.isEmpty()) return;
    const Index flashes = std::ssize(recording.events);
    const Index each = flashes / std::max<Index>(1, speller.text.size());
    if (each == 0 || each * speller.text.size() != flashes || each > std::ssize(speller.stimuli)) {
        refuse("its %1 events do not fit the %2 symbols of selection.text and the %3 sets of selection.order.", flashes,
               speller.text.size(), speller.stimuli.size());
    }
    QMap<QString, bool> marksTarget;
    for (Index n = 0; n < flashes; ++n) {
        const NamedList& set = speller.stimuli[n % each];
        const bool shown = set.members.contains(speller.text[n / each]);
        const QString mark = std::exchange(recording.events[n].label, set.name);
        if (marksTarget.value(mark, shown) != shown) {
            refuse(
                "the mark of its flash %1 contradicts selection.order and selection.text. Correct them, or leave the "
                "recording out.",
                n + 1);
        }
        marksTarget[mark] = shown;
    }
}

} // namespace evoke
