#include <QCoreApplication>
#include <ctime>
#include <iostream>

#include "core/base/files.h"
#include "core/run/sliding_decoder.h"
#include "core/run/timecourse.h"
#include "core/study/dataset.h"
#include "core/study/study_file.h"

// Prints the processor seconds of each part of a time course: evoke-timecourse-bench STUDY
int main(int argc, char** argv) {
    using namespace evoke;
    try {
        const QCoreApplication application(argc, argv);
        const Study study = readStudy(QCoreApplication::arguments().value(1));
        const Epochs epochs = loadDataset(study).epochs;
        const std::vector<Fold> folds = makeFolds(epochs, study);
        QJsonObject seconds;
        const auto measure = [&](const char* name, const auto& work) {
            const std::clock_t start = std::clock();
            std::ignore = work();
            seconds[name] = 1.0 * (std::clock() - start) / CLOCKS_PER_SEC;
        };
        measure("clusters", [&] { return AverageTests(epochs, epochs.channels.size()).overElectrodes(); });
        measure("sliding", [&] { return SlidingDecoder(epochs, folds).auc(); });
        measure("generalisation",
                [&] { return SlidingDecoder(epochs, folds).generalisation(sequence(epochs.length)); });
        std::cout << compactJson(seconds).toStdString() << '\n';
        return 0;
    } catch (const std::exception& error) {
        std::cerr << error.what() << '\n';
        return 1;
    }
}
