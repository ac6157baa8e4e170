#pragma once

#include "models/decoder.h"

namespace evoke {

/// Rows of the training trials that are held out in turn.
using HeldOut = std::vector<Indices>;

/// One opinion in the adaptive recipe's blend. Scores are [trials, classes] log-odds in any unit, with rows of mean 0.
class Member : public Module {
public:
    virtual void learn(const TrialSet& trials) = 0;
    virtual Tensor scores(const Tensor& x) = 0;
    /// Adapts to a session, in place of any that it saw before.
    virtual void observe(const Tensor& /*x*/) {}
    virtual void calibrate(const TrialSet& /*shots*/) {}

    /// Learns from all the trials, and returns the scores that each one got while it was held out. With `observes`,
    /// it adapts to each held-out session first.
    virtual Tensor crossValidate(const TrialSet& trials, const HeldOut& parts, Index classes, bool observes);
};

/// The rows below `count` that are not among the sorted `part`.
[[nodiscard]] Indices rowsOutside(const Indices& part, Index count);
[[nodiscard]] inline Tensor centredRows(const Tensor& scores) { return scores - scores.mean(1, true); }
/// How far an estimate from this many of a session's trials is trusted over the training trials'. One training
/// session says nothing of how sessions differ, and the test trials are often more of the same one.
[[nodiscard]] inline double sessionTrust(Index trials, bool fromOneSession) {
    return trials / (trials + (fromOneSession ? 40.0 : 5.0));
}

/// Any decoder that needs no validation trials.
[[nodiscard]] std::unique_ptr<Member> decoderMember(std::unique_ptr<Decoder> decoder);
/// LDA on amplitudes and on slow changes of power.
[[nodiscard]] std::unique_ptr<Member> waveMember(const ModelContext& context);
/// LDA on each electrode's power in these bands, in stretches of about 0.2 s.
[[nodiscard]] std::unique_ptr<Member> rhythmMember(const ModelContext& context, const std::vector<Interval>& bands);
/// LDA on the tangent vectors of xDAWN covariances.
[[nodiscard]] std::unique_ptr<Member> xdawnMember(const ModelContext& context);
/// LDA on the tangent vectors of covariances in each band and in up to `stretches` stretches of time.
[[nodiscard]] std::unique_ptr<Member> bandMember(const ModelContext& context, const std::vector<Interval>& bands,
                                                 Index stretches);
/// The likelihood of the Fourier coefficients at each class's harmonics.
[[nodiscard]] std::unique_ptr<Member> flickerMember(const ModelContext& context);

} // namespace evoke
