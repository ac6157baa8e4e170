#include "models/classical/spatial.h"
#include "plugins/auto/member.h"

namespace evoke {
namespace {

/// At each harmonic of each class, a trial's Fourier coefficients are complex Gaussian noise, plus a response of low
/// rank if the trial is of that class. The noise comes from neighbouring frequencies, and the response from labelled
/// trials and from its own guesses (EM). As far as responses keep their phase, labelled trials also give their mean.
/// Complex tensors are [classes, harmonics, ...], and are kept as pairs of reals.
class FlickerMember final : public Member {
public:
    explicit FlickerMember(const ModelContext& context)
        : classes_(context.classes()), electrodes_(context.electrodes()) {
        std::ignore = flickerBases(context, harmonics);
        const Index length = context.layout.length;
        const double sfreq = context.layout.sfreq;
        const Tensor hertz = at::tensor(context.frequencies, at::kDouble).outer(at::arange(1, harmonics + 1));
        usable_ = (hertz < sfreq / 2).to(at::kDouble);
        const Tensor phases = at::arange(length, at::kDouble).outer(hertz.flatten()) * (-2 * pi / sfreq);
        waves_ = at::stack({phases.cos(), phases.sin()}, 2).flatten(1) / std::sqrt(length);
        const Tensor edge = (at::arange(length, at::kDouble) / (0.1 * length)).clamp_max(1);
        taper_ = (at::minimum(edge, edge.flip(0)) * (pi / 2)).sin().square() / std::sqrt(length);

        const double spacing = sfreq / length;
        const double width = std::max(3.0, 1.5 * spacing);
        const Tensor bins = at::arange(length / 2 + 1, at::kDouble) * spacing;
        const Tensor distances = (hertz.clamp_max(sfreq / 2).unsqueeze(2) - bins).abs();
        // A bin at a flicker holds a response in one trial of so many as there are classes.
        const Tensor trusted =
            at::where(distances.amin({0, 1}) > 0.6 * spacing, 1.0, std::max(0.1, 1 - 2.7 / classes_));
        const Tensor kernel = (distances / width).square().mul(-0.5).exp() * trusted * (bins > 0);
        const auto kept = (bins <= hertz.max() + 4 * width).sum().item<Index>();
        neighbours_ = (kernel / kernel.sum(2, true)).narrow(2, 0, kept).to(at::kComplexDouble);
    }

    void learn(const TrialSet& trials) override {
        const std::vector<Indices> people = rowsBy(trials.subjects);
        const Tensor pooled = noiseOf(trials.x);
        Tensor response = at::zeros({harmonics, electrodes_, electrodes_}, at::kComplexDouble);
        double locked = 0;
        double power = 0;
        for (const Indices& person : people) {
            const TrialSet own = trials.rows(person);
            const Tensor z = whitenerOf(noiseOf(own.x)).matmul(coefficients(own.x));
            const Tensor members = at::one_hot(own.y(), classes_).to(at::kDouble);
            const Tensor typical = scatter(z, members).sum(0) / own.count();
            response += typical / std::ssize(people);
            // The mean product of two trials of a class is the power of what keeps its phase.
            const Tensor strongest = std::get<1>(at::linalg_eigh(typical)).narrow(-1, -1, 1).mH().matmul(z).flatten(2);
            const Tensor ofClass = strongest * members.unsqueeze(2) * usable_;
            const Tensor counts = members.sum(0).unsqueeze(1);
            const Tensor squares = ofClass.abs().square().sum(0);
            locked += ((ofClass.sum(0).abs().square() - squares) / (counts - 1).clamp_min(1)).sum().item<double>();
            power += (squares - counts * usable_).sum().item<double>();
        }
        locked_.fill_(power > 0 ? std::clamp(locked / power, 0.0, 0.9) : 0);
        const bool onePerson = people.size() == 1;
        store(prior_, onePerson ? at::eye(electrodes_, at::kComplexDouble).mul(1.5).expand_as(response) : response);
        noiseTrials_.fill_(onePerson ? trials.count() : priorTrials);
        store(noise_, pooled);
        store(sums_, at::zeros({classes_, harmonics, electrodes_, 1}, at::kComplexDouble));
        store(scatters_, at::zeros_like(pooled));
        counts_ = at::zeros({classes_}, at::kDouble);
        if (onePerson) addLabelled(trials);
        adapt({});
    }

    void calibrate(const TrialSet& shots) override {
        const auto before = noiseTrials_.item<double>();
        store(noise_, (loaded(noise_) * before + noiseOf(shots.x) * shots.count()) / (before + shots.count()));
        noiseTrials_.fill_(before + shots.count());
        addLabelled(shots);
        adapt({});
    }

    void observe(const Tensor& x) override { adapt(x); }
    Tensor scores(const Tensor& x) override { return centredRows(likelihoods(coefficients(x)) - background_); }

private:
    static constexpr Index harmonics = 2;
    static constexpr Index rank = 2;
    static constexpr double priorTrials = 3;

    static void store(Tensor& kept, const Tensor& complex) {
        kept = at::view_as_real(complex.resolve_conj().contiguous());
    }
    static Tensor loaded(const Tensor& kept) { return at::view_as_complex(kept.contiguous()); }

    /// Each trial has the same size, so that neither artefacts nor people's gains matter.
    static Tensor levelled(const Tensor& x) {
        const Tensor centred = x.to(at::kDouble) - x.mean(2, true, at::kDouble);
        return centred / (centred.square().mean({1, 2}, true).sqrt() + 1e-300);
    }

    /// [trials, classes, harmonics, electrodes, 1].
    [[nodiscard]] Tensor coefficients(const Tensor& x) const {
        const Tensor pairs = inChunks(x, [&](const Tensor& some) { return levelled(some).matmul(waves_); });
        return at::view_as_complex(pairs.view({-1, electrodes_, classes_, harmonics, 2}))
            .permute({0, 2, 3, 1})
            .unsqueeze(4);
    }

    [[nodiscard]] Tensor noiseOf(const Tensor& x) const {
        Tensor sum = at::zeros({neighbours_.size(2), electrodes_, electrodes_}, at::kComplexDouble);
        for (const Tensor& some : x.split(256)) {
            const Tensor spectra = at::fft_rfft(levelled(some) * taper_).narrow(2, 0, sum.size(0)).permute({2, 1, 0});
            sum += spectra.matmul(spectra.mH());
        }
        return neighbours_.matmul(sum.flatten(1) / x.size(0)).unflatten(2, {electrodes_, electrodes_});
    }

    static Tensor whitenerOf(const Tensor& noise) {
        const auto [values, vectors] = at::linalg_eigh(noise);
        const Tensor steadied = values * 0.98 + values.mean(-1, true) * 0.02 + 1e-12;
        return (vectors * steadied.rsqrt().unsqueeze(-2)).matmul(vectors.mH());
    }

    /// The sum of z z^H over trials, with [trials, classes] weights.
    static Tensor scatter(const Tensor& z, const Tensor& weights) {
        const Tensor columns = (z.squeeze(4) * weights.sqrt().unsqueeze(2).unsqueeze(3)).permute({1, 2, 3, 0});
        return columns.matmul(columns.mH());
    }

    void addLabelled(const TrialSet& trials) {
        const Tensor z = coefficients(trials.x);
        const Tensor members = at::one_hot(trials.y(), classes_).to(at::kDouble);
        store(sums_, loaded(sums_) + (z * members.view({-1, classes_, 1, 1, 1})).sum(0));
        store(scatters_, loaded(scatters_) + scatter(z, members));
        counts_ = counts_ + members.sum(0);
    }

    /// Sets the filters, and the response's mean and variance behind them.
    void estimate(const Tensor& whitener, const Tensor& scatters, const Tensor& counts) {
        const Tensor white = whitener.matmul(scatters).matmul(whitener);
        const Tensor shared = (white.sum(0) + loaded(prior_) * priorTrials) / (counts.sum() + priorTrials);
        const Tensor own = (white + shared * priorTrials) / (counts.view({-1, 1, 1, 1}) + priorTrials);
        const auto [values, vectors] = at::linalg_eigh(own * 0.7 + shared * 0.3);
        // Other people's patterns are too vague to leave any direction out.
        const Index kept = counts.sum().item<double>() < 8 ? electrodes_ : std::min(rank, electrodes_);
        const Tensor signal = (values.narrow(-1, -kept, kept) - 1).clamp_min(0) * usable_.unsqueeze(2);
        const Tensor filters = vectors.narrow(-1, -kept, kept).mH().matmul(whitener);
        const Tensor loose = 1 + (1 - locked_) * signal;
        const Tensor gain = locked_ * signal / (counts_.view({-1, 1, 1}) * locked_ * signal + loose);
        store(filters_, filters);
        store(means_, filters.matmul(loaded(sums_)).squeeze(3) * gain);
        variances_ = loose * (1 + gain);
    }

    /// The log ratio of each class's likelihood to that of noise.
    [[nodiscard]] Tensor likelihoods(const Tensor& z) const {
        const Tensor filtered = loaded(filters_).matmul(z.squeeze(4).permute({1, 2, 3, 0})).permute({3, 0, 1, 2});
        const Tensor misfit = (filtered - loaded(means_)).abs().square() / variances_;
        return (filtered.abs().square() - misfit - variances_.log()).sum({2, 3});
    }

    /// What each class scores in trials of the others. Unlike its mean score, this does not depend on its share.
    static Tensor backgroundOf(const Tensor& ratios) {
        Tensor beliefs = ratios.softmax(1);
        for (int round = 0; round < 5; ++round) beliefs = (ratios + (beliefs.sum(0) + 5).log()).softmax(1);
        const Tensor others = 1 - beliefs;
        const Tensor overall = (others * ratios).sum() / others.sum();
        return ((others * ratios).sum(0) + 5 * overall) / (others.sum(0) + 5);
    }

    /// To the labelled trials so far, and to the unlabelled ones if they are defined.
    void adapt(const Tensor& x) {
        const auto known = noiseTrials_.item<double>();
        const Tensor whitener = whitenerOf(
            x.defined() ? (loaded(noise_) * known + noiseOf(x) * x.size(0)) / (known + x.size(0)) : loaded(noise_));
        estimate(whitener, loaded(scatters_), counts_);
        background_ = at::zeros({classes_}, at::kDouble);
        if (!x.defined()) return;
        const Tensor z = coefficients(x);
        Tensor ratios = likelihoods(z);
        for (int round = 0; round < 3; ++round) {
            const Tensor beliefs = (ratios - backgroundOf(ratios)).softmax(1);
            estimate(whitener, loaded(scatters_) + scatter(z, beliefs), counts_ + beliefs.sum(0));
            ratios = likelihoods(z);
        }
        background_ = backgroundOf(ratios);
    }

    Index classes_;
    Index electrodes_;
    Tensor usable_;
    Tensor waves_;
    Tensor taper_;
    Tensor neighbours_;
    /// The training people's response, each in units of their own noise.
    Tensor& prior_ = fitted("prior");
    /// The share of a response's power that keeps its phase.
    Tensor& locked_ = buffer("locked", at::zeros({1}, at::kDouble));
    Tensor& noise_ = buffer("noise");
    Tensor& noiseTrials_ = buffer("noise_trials", at::zeros({1}, at::kDouble));
    // Of this person's labelled trials.
    Tensor& sums_ = buffer("sums");
    Tensor& scatters_ = buffer("scatters");
    Tensor& counts_ = buffer("counts");

    Tensor& filters_ = fitted("filters");
    Tensor& means_ = buffer("means");
    Tensor& variances_ = buffer("variances");
    Tensor& background_ = buffer("background");
};

} // namespace

std::unique_ptr<Member> flickerMember(const ModelContext& context) { return std::make_unique<FlickerMember>(context); }

} // namespace evoke
