#include <QCoreApplication>
#include <iostream>

#include "core/base/files.h"
#include "core/base/hdf5_file.h"
#include "core/embed/embedding.h"
#include "core/signal/fourier.h"
#include "core/stats/paired.h"
#include "core/stats/scores.h"

using namespace evoke;

namespace {

QJsonObject answer(const QString& function, const Hdf5File& in, Hdf5File& out) {
    const Matrix x = in.readMatrix("x");
    if (function == "hilbert") out.write("y", hilbert(toNumbers(x)));
    if (function == "welch") out.write("y", welch(toNumbers(x), 100, 64));
    if (function == "holm") out.write("y", holm(toNumbers(x)));
    if (function == "pca") out.writeMatrix("y", principalComponents(x, 2));
    if (function == "tsne") out.writeMatrix("y", tsne(x));
    QJsonObject facts;
    if (function == "scores") {
        const Scores scores = classificationScores(x, in.read<Index>("labels"));
        for (const QString& name : scores.keys()) facts[name] = scores[name];
    }
    if (function == "paired") {
        const PairedTests tests = pairedTests(toNumbers(x));
        facts = {{"t", tests.pT},
                 {"wilcoxon", tests.pWilcoxon},
                 {"permutation", tests.pPermutation},
                 {"low", tests.interval95.from},
                 {"dz", tests.effectSize}};
    }
    if (function == "greater" || function == "less") {
        const PairedTests tests =
            pairedTests(toNumbers(x), function == "less" ? Alternative::Less : Alternative::Greater);
        facts = {{"t", tests.pT}, {"wilcoxon", tests.pWilcoxon}, {"permutation", tests.pPermutation}};
    }
    if (function == "effect") {
        const Interval interval = pairedTests(toNumbers(x)).effectInterval95;
        out.write("y", Numbers{interval.from, interval.to});
    }
    return facts;
}

} // namespace

// Lets the Python tests set core functions beside SciPy's: evoke-probe FUNCTION IN.h5 OUT.h5
int main(int argc, char** argv) {
    try {
        const QCoreApplication application(argc, argv);
        const QStringList arguments = QCoreApplication::arguments();
        Hdf5File out(arguments.value(3), Hdf5File::Mode::Write);
        out.writeMeta(answer(arguments.value(1), Hdf5File(arguments.value(2)), out));
        out.commit();
        return 0;
    } catch (const std::exception& error) {
        std::cerr << error.what() << '\n';
        return 1;
    }
}
