"""Train the learned stage on collected takes, and report its gain on those held out."""

import argparse
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import torch
from torch import Tensor

from training.residual.collect import INPUTS, RATE
from training.residual.network import Network
from tutor_app.cancel.room.grid import StftGrid
from tutor_app.cancel.room.live.canceller import WINDOW_S
from tutor_app.cancel.room.offline.block import POSTFILTER_WINDOW_S
from tutor_app.cancel.room.postfilter.learned_features import LearnedFeatures
from tutor_app.dsp.arrays import Array
from tutor_app.dsp.stft import power

HELD_OUT_EVERY = 5
"""Takes whose seed this divides are not trained on."""
LIVE_SKIP_S = 3.0
"""The live filter's first seconds would outweigh the rest of a short take."""
PATCH_BINS, PATCH_STEP = 128, 16
PATCHES_PER_TAKE = 2500
BATCH = 32
LEARNING_RATE = 4e-3
SOLO_DAMAGE_WEIGHT = 0.3
"""The extra cost of turning the solo down. Higher cuts fewer holes, and leaves more backing."""


@dataclass(frozen=True)
class Example:
    """The frames of one take, scaled so that the Wiener stage's error has an energy of 1."""

    features: Array
    gains: Array
    spectra: Array
    """The solo, the error, and the echo times each path error."""


def load(path: Path) -> Example:
    offline = path.name.startswith("offline")
    grid = StftGrid(RATE, 1, window_s=POSTFILTER_WINDOW_S if offline else WINDOW_S)
    extractor, stored = LearnedFeatures(grid, look_ahead=offline), np.load(path)
    error, echo, gains, residual, solo = (stored[x][:, : extractor.bins] for x in (*INPUTS, "solo"))
    _, features, path_errors = zip(*extractor.chunks(error, echo, gains, residual), strict=True)
    explained = np.concatenate(path_errors) * echo[:, None]
    spectra = np.concatenate([solo[:, None], error[:, None], explained], axis=1)
    used = slice(0 if offline else round(LIVE_SKIP_S / grid.hop_s), None)
    scale = power(gains * error - solo)[used].sum() ** -0.5
    return Example(np.concatenate(features)[used], gains[used], scale * spectra[used])


def draw_patches(take: Example, rng: np.random.Generator) -> list[Tensor]:
    """Patches of one frame, mostly where the error is, with weights that undo most of that bias."""
    solo, error = take.spectra[:, 0], take.spectra[:, 1]
    frames, bins = solo.shape
    starts = np.arange(PATCH_STEP - PATCH_BINS, bins, PATCH_STEP).clip(0, bins - PATCH_BINS)
    covers = (np.arange(bins)[:, None] >= starts) & (np.arange(bins)[:, None] < starts + PATCH_BINS)
    share = (covers / covers.sum(axis=1, keepdims=True)).astype(np.float32)
    wrong, played = power(take.gains * error - solo) @ share, power(solo) @ share
    chance = sum(w * x / x.sum() for w, x in ((0.5, wrong), (0.35, wrong**0.4), (0.15, played)))
    chance = chance.ravel().astype(float) / chance.sum(dtype=float)
    drawn = rng.choice(chance.size, PATCHES_PER_TAKE, p=chance)
    frame, patch = np.unravel_index(drawn, (frames, starts.size))

    def cut(values: Array) -> Tensor:
        windows = np.lib.stride_tricks.sliding_window_view(values, PATCH_BINS, axis=-1)
        return torch.from_numpy(windows[frame, ..., starts[patch], :])

    weights = share[starts[patch, None] + np.arange(PATCH_BINS), patch[:, None]]
    scale = torch.from_numpy(np.sqrt(weights / chance[drawn, None]).astype(np.float32))
    spectra = torch.view_as_real(cut(take.spectra) * scale[:, None]).permute(0, 1, 3, 2)
    features = cut(take.features.swapaxes(1, 2)).transpose(1, 2).half().contiguous()
    return [features, cut(take.gains), spectra.contiguous()]


def errors(
    network: Network, features: Tensor, gains: Tensor, spectra: Tensor
) -> tuple[Tensor, ...]:
    """Each frame's error energy, and the energy lost from the solo by the gains alone."""
    gains, shares = network(features.float(), gains)
    solo, error = spectra[:, 0], spectra[:, 1] - (shares[:, :, None] * spectra[:, 2:]).sum(dim=1)
    wrong, lost = gains[:, None] * error - solo, (1 - gains[:, None]) * solo
    return wrong.square().sum(dim=(1, 2)), lost.square().sum(dim=(1, 2))


@torch.no_grad()
def gain_db(network: Network, take: Example) -> float:
    spectra = torch.view_as_real(torch.from_numpy(take.spectra)).permute(0, 1, 3, 2)
    arrays = (torch.from_numpy(take.features), torch.from_numpy(take.gains), spectra)
    chunks = zip(*(x.split(32) for x in arrays), strict=True)
    return -10 * float(np.log10(sum(float(errors(network, *x)[0].sum()) for x in chunks)))


def report(network: Network, held_out: dict[str, Example]) -> None:
    for method in ("live", "offline"):
        gains = [gain_db(network, x) for name, x in held_out.items() if name.startswith(method)]
        print(f"{method}: mean {np.mean(gains):+.2f} dB, each", np.round(gains, 1), flush=True)


def fit(network: Network, patches: list[Tensor], steps: int, output: Path) -> None:
    """Minimise each take's error relative to the Wiener stage's, so that all takes count alike."""
    optimiser = torch.optim.AdamW(network.parameters(), weight_decay=0.02, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(
        optimiser, LEARNING_RATE, total_steps=steps, pct_start=0.05
    )
    mean_loss = 1.0
    for step in range(1, steps + 1):
        batch = torch.randint(len(patches[0]), (BATCH,))
        wrong, lost = errors(network, *(x.index_select(0, batch) for x in patches))
        loss = (wrong + SOLO_DAMAGE_WEIGHT * lost).mean()
        optimiser.zero_grad()
        loss.backward()
        torch.nn.utils.clip_grad_norm_(network.parameters(), 1.0)
        optimiser.step()
        schedule.step()
        mean_loss += 0.005 * (wrong.mean().item() - mean_loss)
        if step % 1000 == 0 or step == steps:
            print(f"step {step}: {-10 * np.log10(mean_loss):+.2f} dB", flush=True)
            network.export(output)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("output", type=Path)
    parser.add_argument("--steps", type=int, default=20_000)
    arguments = parser.parse_args()
    torch.manual_seed(0)
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    rng, held_out, drawn = np.random.default_rng(0), {}, []
    for path in sorted(arguments.folder.glob("*.npz")):
        if int(path.stem.split("-")[1]) % HELD_OUT_EVERY:
            drawn.append(draw_patches(load(path), rng))
        else:
            held_out[path.stem] = load(path)
    patches = [torch.cat(x) for x in zip(*drawn, strict=True)]
    del drawn
    sample = patches[0][::97].float()
    network = Network(sample.mean(dim=(0, 1)), sample.std(dim=(0, 1)))
    fit(network, patches, arguments.steps, arguments.output)
    print("Held out:", *held_out)
    report(network, held_out)


if __name__ == "__main__":
    main()
