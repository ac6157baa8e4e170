#pragma once

#include "core/study/study.h"

namespace evoke {

/// A study's new text with the comments of its old one, each beside its key or table.
/// A comment whose key is gone moves to the end, so none is lost.
[[nodiscard]] QByteArray withCommentsOf(const QByteArray& old, const QByteArray& fresh);

struct SettingChange {
    /// As "preprocess.bandpass".
    QString key;
    /// As the study file spells them; empty where it is not set.
    QString before;
    QString after;
};

/// The data, preprocessing and evaluation settings in which two studies differ. Names and models are left aside.
[[nodiscard]] std::vector<SettingChange> changedSettings(const Study& before, const Study& after);

} // namespace evoke
