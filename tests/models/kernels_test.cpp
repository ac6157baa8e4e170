#include <QThread>
#include <set>
#include <thread>

#include "models/classical/spatial.h"
#include "models/first_block.h"
#include "models/kernels/cpu/parts.h"
#include "models/kernels/cpu/spectral.h"
#include "tests/models/fixtures.h"

using namespace evoke;

class KernelsTest : public QObject {
    Q_OBJECT

    /// The output, its gradients and, if asked, the gradients of a function of those.
    static Tensors derivatives(Kernels kernels, const std::function<Tensor()>& function, const Tensors& inputs,
                               bool second) {
        const KernelScope scope(kernels);
        const Tensor y = function();
        const Tensor loss = (y * at::linspace(-1, 2, y.numel(), y.options()).sin().view_as(y)).square().sum();
        const Tensors slopes = gradients(loss, inputs, second);
        Tensors found{y, joined(slopes)};
        Tensor size = at::zeros({}, y.options());
        for (const Tensor& slope : slopes) size = size + slope.square().sum();
        if (second) found.push_back(joined(gradients(size, inputs)));
        return found;
    }

    static void compareWithPlain(Module& module, const std::function<Tensor()>& function, Tensors inputs, bool second,
                                 double tolerance) {
        std::ranges::copy(module.weights(), std::back_inserter(inputs));
        const Tensors before = cloned(module.tensors());
        const Tensors fast =
            derivatives(second ? Kernels::TwiceDifferentiable : Kernels::Fast, function, inputs, second);
        const Tensor statistics = joined(module.tensors());
        copyInto(module.tensors(), before);
        const Tensors plain = derivatives(Kernels::Plain, function, inputs, second);
        for (std::size_t i = 0; i < fast.size(); ++i) EVOKE_CLOSE(fast[i], plain[i], tolerance);
        EVOKE_CLOSE(statistics, joined(module.tensors()), tolerance / 10);
    }

    static void perturb(const Module& module) {
        const at::NoGradGuard noGradients;
        for (const Tensor& weights : module.weights()) weights.add_(at::randn_like(weights) * 0.05);
    }

private Q_SLOTS:
    void init() {
        prepareRuntime();
        at::manual_seed(1);
    }

    void firstBlockEqualsItsLayers() {
        for (const auto& shape :
             {FirstBlockShape{5, 3, {16}, 2, {8, 8}}, FirstBlockShape{7, 2, {24, 11, 6}, 2, Padding::same(24)},
              FirstBlockShape{2, 2, {61}, 1, Padding::same(61)}}) {
            for (const auto& [type, tolerance] : {std::pair(at::kDouble, 1e-9), {at::kFloat, 2e-4}}) {
                FirstBlock block(shape);
                perturb(block);
                block.moveTo(type);
                const Tensor x = at::randn({6, shape.electrodes, 49}, type) + 0.7;
                const Tensor variable = x.clone().requires_grad_();
                for (const bool training : {true, false}) {
                    block.setTraining(training);
                    for (const bool second : {false, true})
                        compareWithPlain(block, [&] { return block(x); }, {}, second, tolerance);
                    compareWithPlain(block, [&] { return block(variable); }, {variable}, true, tolerance);
                }
            }
        }
    }

    void everyNetworkEqualsItsPlainForm_data() {
        QTest::addColumn<QString>("name");
        for (const QString& name : installedModels().names("network")) QTest::newRow(qPrintable(name)) << name;
    }

    void everyNetworkEqualsItsPlainForm() {
        QFETCH(QString, name);
        const auto network = makeNetwork(contextFor({name}, 4, 131, 2, 128));
        perturb(*network);
        const Tensor x = at::randn({6, 4, 131});
        for (const bool second : {false, true})
            compareWithPlain(*network, [&] { return network->logits(x); }, {}, second, 2e-3);
        Trace trace;
        EVOKE_CLOSE(network->logits(x, &trace), network->logits(x), 1e-4);
        QVERIFY(std::ranges::count(trace.records, "spatial", &Trace::Record::layer) > 0);
    }

    void threadsChangeNoBit_data() { everyNetworkEqualsItsPlainForm_data(); }

    void threadsChangeNoBit() {
        QFETCH(QString, name);
        const auto stepOn = [&](Index threads) {
            cpu::useThreads(threads);
            at::manual_seed(1);
            const auto network = makeNetwork(contextFor({name}, 8, 250, 2, 128));
            network->setTraining(true);
            const Tensor x = at::randn({37, 8, 250});
            Tensors found = derivatives(Kernels::Fast, [&] { return network->logits(x); }, network->weights(), false);
            found.push_back(joined(network->tensors()));
            return joined(found);
        };
        const Tensor shared = stepOn(3);
        QVERIFY(shared.equal(stepOn(1)));
    }

    void partsRunOnAsManyThreadsAsAreAllowed() {
        for (const Index threads : {3, 1}) {
            cpu::useThreads(threads);
            std::vector<std::thread::id> takers(cpu::mostThreads);
            cpu::inParts(std::ssize(takers), 1 << 20, [&](cpu::Size first, cpu::Size end) {
                std::fill(takers.begin() + first, takers.begin() + end, std::this_thread::get_id());
                QThread::msleep(200);
            });
            QCOMPARE(std::ssize(std::set(takers.begin(), takers.end())), threads);
        }
    }

    void trainingStepsEqualThePlainForm() {
        for (const char* name : {"eegnet", "mvcldg", "deep-convnet", "eeg-inception", "oadann"}) {
            const auto network =
                makeNetwork(contextFor({.name = name, .parameters = {{"dropout", 0}}}, 6, 100, 2, 125));
            perturb(*network);
            network->setTraining(true);
            const Tensor x = at::randn({8, 6, 100});
            compareWithPlain(*network, [&] { return network->logits(x); }, {}, false, 5e-4);
        }
    }

    void fusedNormEluEqualsItsSteps() {
        for (const Index pool : {1, 4, 7}) {
            BatchNorm norm(3);
            perturb(norm);
            norm.setTraining(true);
            const Tensor x = (at::randn({29, 3, 45}) * 3 + 20).requires_grad_();
            norm.weights()[0].detach()[1].neg_();
            for (const auto activation : {Activation::Elu, Activation::EluMax, Activation::Square, Activation::Swish,
                                          Activation::SwishVariance}) {
                if (activation == Activation::SwishVariance && pool == 1) continue;
                compareWithPlain(norm, [&] { return norm.activate(x, activation, pool); }, {x}, false, 1e-4);
            }
        }
    }

    void fusedDropoutAndPoolingEqualTheirSteps() {
        for (const Index pool : {1, 2, 4, 7}) {
            BatchNorm norm(3);
            norm.setTraining(true);
            const Tensor x = at::randn({29, 3, 45}).requires_grad_();
            const auto dropped = [&] {
                at::manual_seed(2);
                return norm.activate(x, Activation::Elu, pool, 0.4);
            };
            const Tensors expected = derivatives(Kernels::TwiceDifferentiable, dropped, {x}, false);
            const Tensors found = derivatives(Kernels::Fast, dropped, {x}, false);
            for (const int i : {0, 1}) EVOKE_CLOSE(found[i], expected[i], 1e-4);
            QVERIFY(std::abs((found[0] == 0).to(at::kFloat).mean().item<double>() - 0.4) < 0.06);
            compareWithPlain(norm, [&] { return averagePool(x, 3 * pool, pool); }, {x}, false, 1e-5);
        }
    }

    void convolutionsEqualLibtorchs() {
        for (const auto& shape : {ConvolutionShape{3, 7, 10, {}, 1, 1, true},
                                  {5, 13, 4, {6, 0}, 1, 2, true},
                                  {9, 2, 1, {}},
                                  {1, 6, 3, {4, 5}}}) {
            for (const Index length : {12, 16, 33, 47, 900}) {
                Convolution layer(shape);
                perturb(layer);
                const Tensor x = at::randn({3, shape.inputs, length}).requires_grad_();
                for (const bool second : {false, true})
                    compareWithPlain(layer, [&] { return layer(x); }, {x}, second, 1e-4);
            }
        }
    }

    void spectralConvolutionsEqualLibtorchs() {
        for (const auto& [shape, batch, length] : {std::tuple(ConvolutionShape{56, 40, 25, {}, 1, 1, true}, 23, 160),
                                                   {{25, 50, 10, {}}, 7, 365},
                                                   {{19, 17, 32, {20, 11}, 1, 1, true}, 5, 333},
                                                   {{33, 21, 27, {0, 40}}, 2, 2001}}) {
            const Index outputs = length + shape.padding.left + shape.padding.right - shape.kernel + 1;
            QVERIFY(cpu::spectralHop({batch, 1, shape.inputs, shape.outputs, shape.kernel, 1, shape.padding.left,
                                      length, outputs}) > 0);
            Convolution layer(shape);
            perturb(layer);
            const Tensor x = (at::randn({batch, shape.inputs, length}) + 1).requires_grad_();
            for (const bool second : {false, true})
                compareWithPlain(layer, [&] { return layer(x); }, {x}, second, 2e-5);
        }
    }

    void turningEqualsATranspose() {
        for (const auto& [rows, columns] : {std::pair(3, 9), {4, 4}, {67, 10}, {40, 133}}) {
            const Tensor x = at::randn({2, rows, columns}).requires_grad_();
            const Tensor slopes = at::randn({2, columns, rows});
            QVERIFY(turned(x).equal(x.mT()));
            QVERIFY(gradients((turned(x) * slopes).sum(), {x})[0].equal(slopes.mT()));
        }
    }

    void longFiltersAndLagProductsEqualLibtorchs() {
        LayerNorm unused(8);
        for (const auto& [length, count] : {std::pair(400, 130), {77, 64}, {9, 5}}) {
            const Tensor x = at::randn({26, 2, length}).requires_grad_();
            const Tensor taps = at::randn({2, count}).requires_grad_();
            compareWithPlain(unused, [&] { return filterMaps(x, taps, Padding::same(count)); }, {x, taps}, false, 1e-4);
            EVOKE_CLOSE(lagProducts(x.detach().flatten(0, 1), count), lagProducts(x.flatten(0, 1), count), 1e-5);
        }
    }

    void transformerLayersEqualLibtorchs() {
        Sequence layers;
        layers.then<LayerNorm>(40).then<Linear>(40, 53).then(gaussianUnit).then<Linear>(53, 17);
        perturb(layers);
        const Tensor x = (at::randn({3, 61, 40}) * 2 + 5).requires_grad_();
        compareWithPlain(layers, [&] { return layers(x); }, {x}, false, 1e-4);
        const Tensor wide = at::linspace(-30, 30, 1001);
        QVERIFY((applyGelu(wide) - at::gelu(wide)).abs().max().item<double>() < 2e-6);
    }

    void feedForwardEqualsItsStepsAndTakesTheirWeights() {
        for (const auto& [width, hidden] : {std::pair(40, 160), {17, 32}, {40, 53}}) {
            Sequence steps;
            steps.then<Linear>(width, hidden).then(gaussianUnit).then<Linear>(hidden, width).then<LayerNorm>(width);
            perturb(steps);
            Sequence fused;
            fused.feedForward(width, hidden).then<LayerNorm>(width);
            fused.restore(steps.state());
            const Tensor x = (at::randn({3, 67, width}) * 2 + 1).requires_grad_();
            EVOKE_CLOSE(fused(x), steps(x), 1e-5);
            compareWithPlain(fused, [&] { return fused(x); }, {x}, false, 1e-4);
        }
    }

    void fullAttentionEqualsItsStepsUnderOneMask() {
        for (const auto& [depth, rate] : {std::pair(4, 0.0), {4, 0.5}, {8, 0.25}}) {
            const Tensor qkv = at::randn({2, 21, 3, 3, depth}).requires_grad_();
            const auto attend = [&] {
                at::manual_seed(2);
                return fullAttention(qkv, rate);
            };
            const Tensors expected =
                derivatives(rate > 0 ? Kernels::TwiceDifferentiable : Kernels::Plain, attend, {qkv}, false);
            const Tensors found = derivatives(Kernels::Fast, attend, {qkv}, false);
            for (const int i : {0, 1}) EVOKE_CLOSE(found[i], expected[i], 1e-5);
        }
    }

    void dropoutKeepsItsShareAndItsMask() {
        const Tensor x = at::ones({100000}).requires_grad_();
        const Tensor y = dropValues(x, 0.25);
        QVERIFY(std::abs((y == 0).to(at::kFloat).mean().item<double>() - 0.25) < 0.005);
        QVERIFY(std::abs(y.mean().item<double>() - 1) < 0.01);
        QVERIFY(gradients(y.sum(), {x})[0].equal(y));
        QVERIFY(std::abs(((y == 0) & (dropValues(x, 0.25) == 0)).to(at::kFloat).mean().item<double>() - 0.0625) <
                0.005);
    }

    void windowAttentionEqualsMaskedFullAttention() {
        for (const Index shift : {0, 4}) {
            const Tensor qkv = at::randn({2, 21, 3, 5, 8}).requires_grad_();
            const Tensor bias = at::randn({8, 8, 8}).requires_grad_();
            const auto full = [&] {
                const Tensor places = at::arange(21) + (8 - shift) % 8;
                const Tensor windows = places.div(8, "floor");
                const Tensors parts = qkv.permute({2, 0, 4, 1, 3}).unbind();
                const Tensor offsets =
                    bias.index_select(0, places.remainder(8)).index_select(1, places.remainder(8)).permute({2, 0, 1});
                const Tensor scores = (parts[0].matmul(parts[1].mT()) * 0.3 + offsets)
                                          .masked_fill(windows != windows.unsqueeze(1), -INFINITY);
                return scores.softmax(-1).matmul(parts[2]).permute({0, 2, 3, 1}).flatten(2);
            };
            const Tensors expected = derivatives(Kernels::Plain, full, {qkv, bias}, false);
            for (const Kernels kernels : {Kernels::Fast, Kernels::Plain}) {
                const Tensors found =
                    derivatives(kernels, [&] { return windowAttention(qkv, bias, shift, 0.3); }, {qkv, bias}, false);
                for (const int i : {0, 1}) EVOKE_CLOSE(found[i], expected[i], 1e-5);
            }
        }
    }

    void matrixLogarithmsEqualLapacksWhateverTheirNeighbours() {
        for (const Index size : {1, 2, 7, 16, 32}) {
            const Tensor signals =
                at::randn({37, size, 3 * size}, at::kDouble) * at::logspace(0, -2, size, 10, at::kDouble).unsqueeze(1);
            const Tensor matrices = signals.matmul(signals.mT());
            const Tensor identity = at::eye(size, at::kDouble);
            // Equal eigenvalues, none at all, a negative one, and a flat electrode.
            matrices[3].copy_(identity * 2);
            matrices[4].zero_();
            matrices[5].copy_(identity)[0].neg_();
            matrices[6].copy_(identity)[-1].zero_();
            const Tensor fast = tangentVectors(matrices, identity);
            QVERIFY(tangentVectors(matrices.slice(0, 20, 21), identity).equal(fast.slice(0, 20, 21)));
            const KernelScope plain(Kernels::Plain);
            QVERIFY((fast - tangentVectors(matrices, identity)).abs().max().item<double>() < 1e-9);
        }
    }

    void hilbertTurnsCosineIntoSine() {
        const Tensor phases = at::arange(50, at::kFloat) * (2 * pi * 7 / 50);
        EVOKE_CLOSE(Hilbert()(phases.cos()), phases.sin(), 1e-5);
    }
};

QTEST_GUILESS_MAIN(KernelsTest)
#include "kernels_test.moc"
