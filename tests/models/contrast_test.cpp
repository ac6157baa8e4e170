#include "models/worker/explain/contrast_significance.h"

#include <QtTest>

#include "core/run/moments.h"
#include "models/worker/explain/checks.h"

using namespace evoke;

class ContrastTest : public QObject {
    Q_OBJECT

    /// Eight people's noise. Each one's model is the others' class difference, as when each is left out in turn.
    static std::vector<ContrastBlock> crossValidatedNoise() {
        const Tensor labels = at::arange(20) % 2;
        const Tensor signs = (2 * labels - 1).view({-1, 1, 1});
        Tensor signals = at::randn({8, 20, 12, 12});
        signals -= signals.mean(1, true);
        const Tensor differences = (signals * signs).mean(1);
        std::vector<ContrastBlock> blocks;
        for (Index p = 0; p < 8; ++p) {
            const Tensor evidence = (signals[p] * (differences.sum(0) - differences[p])).sum(1);
            const Numbers values = valuesOf(labels);
            blocks.push_back({{values.begin(), values.end()}, signals[p], at::stack({-evidence, evidence}, 1)});
        }
        return blocks;
    }

    static double smallestP(const std::vector<ContrastBlock>& blocks) {
        return std::ranges::min(contrastPValues(blocks, 2));
    }

private Q_SLOTS:
    void initTestCase() {
        prepareRuntime();
        at::manual_seed(1);
    }

    void noisePassesOnceInTwentyAtMost() {
        constexpr int runs = 100;
        int alarms = 0;
        for (int run = 0; run < runs; ++run) alarms += smallestP(crossValidatedNoise()) <= momentSignificance ? 1 : 0;
        qInfo("%d of %d runs pass", alarms, runs);
        QVERIFY(alarms <= runs / 20);
    }

    void evidenceWithoutADifferenceIsNoMoment() {
        std::vector<ContrastBlock> blocks = crossValidatedNoise();
        for (ContrastBlock& block : blocks)
            block.evidence = 9 * at::one_hot(indexTensor(block.labels)).unsqueeze(2) + block.evidence;
        QVERIFY(smallestP(blocks) > momentSignificance);
        for (ContrastBlock& block : blocks)
            block.signal = block.signal + 9 * indexTensor(block.labels).view({-1, 1, 1});
        QCOMPARE(smallestP(blocks), 0.001);
    }

    void aDifferenceThatTheModelIgnoresIsNoMoment() {
        std::vector<ContrastBlock> blocks = crossValidatedNoise();
        for (ContrastBlock& block : blocks) {
            block.signal = block.signal + 9 * indexTensor(block.labels).view({-1, 1, 1});
            block.evidence = at::zeros_like(block.evidence);
        }
        QVERIFY(smallestP(blocks) > momentSignificance);
    }

    void aMapLikeAnUntrainedModelsFails() {
        const auto bump = [](double centre) {
            return Vector((-(Eigen::ArrayXd::LinSpaced(100, 0, 99) - centre).square() / 128).exp());
        };
        const QJsonObject alike = randomisationCheck(bump(40), {bump(45), bump(45), bump(35)});
        QVERIFY(alike["correlation"].toDouble() < 0.9);
        QVERIFY(!alike["passed"].toBool());
        QVERIFY(randomisationCheck(bump(40), {bump(10), bump(70), bump(42)}).value("passed").toBool());
    }
};

QTEST_GUILESS_MAIN(ContrastTest)
#include "contrast_test.moc"
