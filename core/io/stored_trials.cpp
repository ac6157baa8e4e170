#include "core/io/stored_trials.h"

#include <hdf5.h>
#include <unistd.h>

#include "core/base/error.h"
#include "core/base/hdf5_file.h"

namespace evoke {
namespace {

/// Where the samples begin, if they lie in the file as they would in memory; else -1.
Index offsetOfSamples(const QString& path) {
    const auto lock = lockHdf5();
    const hid_t access = H5Pcreate(H5P_FILE_ACCESS);
    H5Pset_file_locking(access, false, true);
    const hid_t file = H5Fopen(QFile::encodeName(path), H5F_ACC_RDONLY, access);
    const hid_t set = H5Dopen2(file, "data", H5P_DEFAULT);
    const hid_t type = H5Dget_type(set);
    const haddr_t offset = H5Tequal(type, H5T_NATIVE_FLOAT) > 0 ? H5Dget_offset(set) : HADDR_UNDEF;
    for (const hid_t id : {type, set, file, access}) H5Idec_ref(id);
    return offset == HADDR_UNDEF ? -1 : static_cast<Index>(offset);
}

} // namespace

StoredTrials::StoredTrials(const QString& path, const Epochs& outline)
    : file_(path), channels_(outline.channels.size()), length_(outline.length), offset_(offsetOfSamples(path)) {
    if (offset_ < 0) held_ = Hdf5File(path).read<float>("data");
    if (!file_.open(QIODevice::ReadOnly)) refuse("%1: cannot be read (%2).", path, file_.errorString());
}

Signal StoredTrials::trial(Index i) const {
    if (offset_ < 0) return Eigen::Map<const Signal>(&held_.at(i * channels_ * length_), channels_, length_);
    Signal values(channels_, length_);
    const Index bytes = values.size() * static_cast<Index>(sizeof(float));
    if (pread(file_.handle(), values.data(), bytes, offset_ + i * bytes) != bytes)
        refuse("%1: '%2' is damaged or holds another kind of value. Restore the file from a copy.", file_.fileName(),
               QString("data"));
    return values;
}

} // namespace evoke
