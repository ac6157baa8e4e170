#include "models/state_file.h"

namespace evoke {

void writeState(Hdf5File& file, const State& state) {
    for (const auto& [name, tensor] : state) {
        if (tensor.scalar_type() == at::kFloat) {
            file.write("weights/" + name, tensor.data_ptr<float>(), tensor.sizes().vec());
        } else {
            file.write("weights/" + name, tensor.to(at::kDouble).data_ptr<double>(), tensor.sizes().vec());
        }
    }
}

State readState(const Hdf5File& file) {
    State state;
    for (const QString& name : file.names()) {
        if (name.startsWith("weights/"))
            state[name.section('/', 1)] = at::tensor(file.read<double>(name), at::kDouble).view(file.shape(name));
    }
    return state;
}

} // namespace evoke
