"""braindecode's side of the benchmark, and its weights in the order of Evoke's `Module::tensors`."""

import statistics
import time
from pathlib import Path

import h5py
import torch
from braindecode import models


def norm(*layers):
    scale, shift, mean, variance = (
        torch.cat([getattr(layer, name) for layer in layers])
        for name in ("weight", "bias", "running_mean", "running_var")
    )
    return [scale, shift, torch.stack([mean, variance])]


def affine(*layers):
    return [tensor for layer in layers for tensor in (layer.weight, layer.bias) if tensor is not None]


def attention(queries, keys, values, output):
    parts = (queries, keys, values)
    return [torch.cat([part.weight for part in parts]), torch.cat([part.bias for part in parts]), *affine(output)]


def eegnet(net):
    first = affine(net.conv_separable_depth, net.final_layer.conv_classifier, net.conv_spatial, net.conv_temporal)
    return first + norm(net.bnorm_temporal) + norm(net.bnorm_1) + affine(net.conv_separable_point) + norm(net.bnorm_2)


def inception(net):
    first, second, last = net.inception_block_1.branches, net.inception_block_2.branches, net.final_block
    tensors = (
        affine(net.final_layer.fc) + norm(*(branch[5] for branch in first)) + norm(*(branch[1] for branch in second))
    )
    tensors += affine(last[0]) + norm(last[1]) + affine(last[5]) + norm(last[6])
    for early, late in zip(first, second, strict=True):
        tensors += affine(early[0], early[4]) + norm(early[1]) + affine(late[0])
    return tensors


def shallow(net):
    return affine(net.final_layer.conv_classifier, net.conv_time_spat.conv_time, net.conv_time_spat.conv_spat) + norm(
        net.bnorm
    )


def deep(net):
    return shallow(net) + [
        t for i in (2, 3, 4) for t in affine(getattr(net, f"conv_{i}")) + norm(getattr(net, f"bnorm_{i}"))
    ]


def fbcnet(net):
    # Evoke keeps its own filter bank.
    return [torch.empty(0), *affine(net.spatial_conv[0], net.final_layer), *norm(net.spatial_conv[1])]


def conformer(net):
    stem = net.patch_embedding.shallownet
    tensors = affine(net.fc.fc[0], net.fc.fc[3], net.final_layer, stem[0], stem[1]) + norm(stem[2])
    tensors += affine(net.patch_embedding.projection[0])
    for attend, widen in net.transformer:
        heads = attend.fn[1]
        tensors += affine(attend.fn[0]) + attention(heads.queries, heads.keys, heads.values, heads.projection)
        tensors += affine(widen.fn[0], widen.fn[1][0], widen.fn[1][3])
    return tensors


def atcnet(net):
    stem = net.conv_block
    tensors = (
        affine(*net.final_layer, stem.conv2, stem.conv1)
        + norm(stem.bn1)
        + norm(stem.bn2)
        + affine(stem.conv3)
        + norm(stem.bn3)
    )
    for attend, blocks in zip(net.attention_blocks, net.temporal_conv_nets, strict=True):
        tensors += affine(attend.ln) + attention(attend.mha.fc_q, attend.mha.fc_k, attend.mha.fc_v, attend.mha.fc_o)
        for block in blocks:
            tensors += affine(block.conv1) + norm(block.bn1) + affine(block.conv2) + norm(block.bn2)
    return tensors


# The class, its weights, the rate at which Evoke's kernels are braindecode's defaults, and the fewest samples
# that it takes without shrinking.
NETWORKS = {
    "eegnet": (models.EEGNet, eegnet, 128, 32),
    "eeg-inception": (models.EEGInceptionERP, inception, 128, 32),
    "shallow-convnet": (models.ShallowFBCSPNet, shallow, 250, 99),
    "deep-convnet": (models.Deep4Net, deep, 250, 441),
    "eeg-conformer": (models.EEGConformer, conformer, 250, 99),
    "fbcnet": (models.FBCNet, fbcnet, 250, 413),
    "atcnet": (models.ATCNet, atcnet, 250, 616),
}


def median_seconds(work):
    work()
    times = []
    while len(times) < 3 or sum(times) < 0.5:
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return statistics.median(times)


def measure(job):
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    kind, weights, sfreq, _ = NETWORKS[job["name"]]
    net = kind(n_chans=job["channels"], n_outputs=job["classes"], n_times=job["samples"], sfreq=sfreq)
    x, y = torch.randn(job["batch"], job["channels"], job["samples"]), torch.arange(job["batch"]) % job["classes"]
    optimiser = torch.optim.Adam(net.parameters(), 1e-3, fused=True)

    def step():
        optimiser.zero_grad()
        torch.nn.functional.cross_entropy(net(x), y).backward()
        optimiser.step()

    found = {"trials_per_s": job["batch"] / median_seconds(step)}
    net.eval()
    with torch.no_grad(), h5py.File(job["peer"], "w") as file:
        found["latency_ms"] = 1000 * median_seconds(lambda: net(x[:1]))
        file.update(
            {str(i): tensor.detach().numpy() for i, tensor in enumerate(weights(net))},
            x=x[:4].numpy(),
            logits=net(x[:4]).numpy(),
        )
    return found | {"memory_mb": int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) / 1024}
