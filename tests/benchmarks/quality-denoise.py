"""Denoising quality: swfdenoise, told nothing, beside FFmpeg's filters at their best settings.

Usage: quality-denoise.py FOLDER [PART]

FOLDER holds clean clips. If it has the five standard ones, those are used; otherwise every video in
it. PART is a generated noise (5, 10, 20 or camera), "simulated" for the simulated camera, or "behavior"
for the table that has no peers. The default is all. quality-real-noise.py has real cameras.
"""
# SPDX-License-Identifier: LGPL-2.1-or-later

import dataclasses
import itertools
import pathlib
import sys
from typing import Sequence

import cv2
import numpy as np

import camera
from denoising import (
    N_FRAMES, Filter, Video, element, load_clips, peer, psnr, similarity, start, through_element,
    through_ffmpeg, verdict,
)

NOISES = ["5", "10", "20", "camera"]
PARTS = [*NOISES, "simulated", "behavior"]
QUANTIZER = 26
SIMULATED_TARGETS = {
    camera.LIT_ROOM: {"raw": 2.0, "MJPEG": 1.8, "H.264": 0.7},
    camera.DARK_ROOM: {"raw": 0.0},
}


def add_noise(clean: Video, noise: str, random: np.random.Generator) -> Video:
    """Camera noise is blurred, grows with luma, and has been through JPEG."""
    noisy = dataclasses.replace(clean, samples=clean.samples.copy())
    for plane in noisy.planes():
        for picture, luma in zip(plane, clean.planes()[0]):
            grain = random.standard_normal(picture.shape, np.float32)
            if noise == "camera":
                grain = cv2.GaussianBlur(grain, (3, 3), 0.5)
                step = luma.shape[1] // picture.shape[1]
                grain *= np.sqrt(16 + 0.5 * luma[::step, ::step]) / grain.std()
            else:
                grain *= float(noise)
            picture[:] = np.clip(np.rint(picture + grain), 0, 255)
            if noise == "camera":
                jpeg = cv2.imencode(".jpg", picture, [cv2.IMWRITE_JPEG_QUALITY, 85])[1]
                picture[:] = cv2.imdecode(jpeg, cv2.IMREAD_GRAYSCALE)
    return noisy


def ssim(result: Video, clean: Video) -> float:
    return float(np.mean([similarity(a, b) for a, b in zip(result.planes()[0], clean.planes()[0])]))


def encoded_size(video: Video) -> int:
    encoder = ["-c:v", "libx264", "-preset", "veryfast", "-qp", str(QUANTIZER)]
    return len(through_ffmpeg(video, *encoder, "-f", "h264"))


@dataclasses.dataclass
class Trial:
    cleans: list[Video]
    noisy: list[Video]

    def mean_psnr(self, results: list[Video], chroma: bool) -> float:
        return float(np.mean([psnr(*pair, chroma) for pair in zip(results, self.cleans)]))

    def best_psnr(self, settings: Sequence[Filter]) -> float:
        return max(self.mean_psnr([setting(video) for video in self.noisy], False) for setting in settings)

    def print_row(self, name: str, settings: Sequence[Filter]) -> tuple[float, float]:
        """Returns luma and chroma PSNR, each at its best setting. The other figures are of luma's."""
        runs = [[setting(video) for video in self.noisy] for setting in settings]
        best = max(runs, key=lambda results: self.mean_psnr(results, False))
        chroma = max(self.mean_psnr(results, True) for results in runs)
        structure = np.mean([ssim(*pair) for pair in zip(best, self.cleans)])
        saved = np.mean([1 - encoded_size(a) / encoded_size(b) for a, b in zip(best, self.noisy)])
        luma = self.mean_psnr(best, False)
        print(f"| {name} | {luma:.2f} | {chroma:.2f} | {structure:.4f} | {saved:.0%} |", flush=True)
        return luma, chroma


def describe(noise: str) -> str:
    return "camera noise" if noise == "camera" else f"white noise, σ = {noise}"


def compare(cleans: list[Video], noise: str) -> None:
    random = np.random.default_rng(1)
    trial = Trial(cleans, [add_noise(clean, noise, random) for clean in cleans])
    sigma = 10 if noise == "camera" else float(noise)
    print(f"\n| {describe(noise)} | luma PSNR | chroma PSNR | SSIM | bitrate saved (x264, QP {QUANTIZER}) |")
    print("|---|---|---|---|---|")
    trial.print_row("unfiltered", [lambda video: video])
    _, hqdn3d = trial.print_row("hqdn3d, at its best", [
        peer("hqdn3d={0}:{0}:{1}:{1}".format(space * sigma, time * sigma))
        for space in (0.1, 1, 2, 3, 4.5) for time in (1, 2, 3, 4.5)
    ])
    nlmeans, _ = trial.print_row("nlmeans, at its best", [
        peer(f"nlmeans=s={share * sigma}:p=5:r=11") for share in (0.55, 0.62, 0.7)
    ])
    luma, chroma = trial.print_row("**swfdenoise**", [element()])
    trial.print_row("swfdenoise motion=false", [element("motion=false")])
    trial.print_row("swfdenoise temporal=false", [element("temporal=false")])
    print(
        f"| lead of swfdenoise | {luma - nlmeans:+.2f} on nlmeans "
        f"({verdict('target 0.7', luma - nlmeans >= 0.7)}) "
        f"| {chroma - hqdn3d:+.2f} on hqdn3d "
        f"({verdict('target 3', chroma - hqdn3d >= 3)}) | | |"
    )


def compare_simulated(cleans: list[Video]) -> None:
    random = np.random.default_rng(1)
    references = [camera.film(clean, None, random) for clean in cleans]
    print("\n| simulated camera, luma PSNR | input | hqdn3d | nlmeans | swfdenoise | lead on nlmeans |")
    print("|---|---|---|---|---|---|")
    for electrons, targets in SIMULATED_TARGETS.items():
        filmed = [camera.film(clean, electrons, random) for clean in cleans]
        loudness = (camera.LIT_ROOM / electrons) ** 0.5
        for codec, target in targets.items():
            trial = Trial(references, [camera.transmit(video, codec) for video in filmed])
            scores = [trial.best_psnr(settings) for settings in (
                [lambda video: video],
                [peer("hqdn3d={0}:{0}:{1}:{1}".format(space * loudness, time * loudness))
                 for space in (6, 12) for time in (9, 18)],
                [peer(f"nlmeans=s={strength * loudness}:p=5:r=11") for strength in (3.3, 4.2)],
                [element()],
            )]
            lead = scores[3] - scores[2]
            aim = f" ({verdict(f'target {target}', lead >= target)})" if target else ""
            cells = " | ".join(f"{score:.2f}" for score in scores)
            print(f"| {electrons} electrons, {codec} | {cells} | {lead:+.2f}{aim} |", flush=True)


def drawn_video(kind: str, width: int = 640, height: int = 360) -> Video:
    """Moving text, bars or gradients, with no noise."""
    video = Video(np.full((N_FRAMES, width * height * 3 // 2), 128, np.uint8), width, height)
    for c, plane in enumerate(video.planes()):
        y, x = np.indices(plane.shape[1:]) << (c > 0)
        for i, picture in enumerate(plane):
            if kind == "bars":
                picture[:] = 30 + (x + 3 * i) // 46 * (53 + 20 * c) % 200
            elif kind != "text":
                picture[:] = np.rint(30 + np.hypot(x - 2 * i, y - 150 * c) / 4)
            for line in range(height // 18 if c == 0 and "text" in kind else 0):
                words = f"{line} The quick brown fox jumps over the lazy dog. " * 2
                cv2.putText(picture, words, (-7 * line, 18 * line - i), line % 4, 0.5, 235, 1, cv2.LINE_AA)
    return video


def loss_after_cut(before: Video, after: Video, noise: str, random: np.random.Generator) -> float:
    """In dB of luma, against the same frame at the start of a stream."""
    width, height = min(before.width, after.width), min(before.height, after.height)
    clean = after.cropped(width, height).frames(slice(1))
    samples = np.vstack([before.cropped(width, height).samples[:6], clean.samples])
    noisy = add_noise(Video(samples, width, height), noise, random)
    last = slice(-1, None)
    at_start, after_cut = element()(noisy.frames(last)), element()(noisy).frames(last)
    return psnr(at_start, clean, False) - psnr(after_cut, clean, False)


def check_behavior(cleans: list[Video]) -> None:
    random = np.random.default_rng(1)
    print("\n| swfdenoise | measured | target |\n|---|---|---|")
    for noise in NOISES[:-1]:
        levels = np.array([through_element(add_noise(clean, noise, random))[1] for clean in cleans])
        errors = levels / float(noise) - 1
        print(
            f"| error of `noise-level`, σ = {noise} | {errors.min():+.0%} to {errors.max():+.0%} "
            f"| {verdict('within 15%',abs(errors).max() <= 0.15)} |"
        )
    for kind in ("text", "bars", "gradients", "text on gradients"):
        clean = drawn_video(kind)
        error = np.mean((element()(clean).samples.astype(np.float32) - clean.samples) ** 2)
        score = 10 * np.log10(255**2 / error) if error else np.inf
        measured = f"{score:.1f} dB" if error else "unchanged"
        print(f"| noise-free {kind} | {measured} | {verdict('at least 55 dB',score >= 55)} |")
    for noise in NOISES if len(cleans) > 1 else []:
        loss = max(loss_after_cut(a, b, noise, random) for a, b in itertools.permutations(cleans, 2))
        target = verdict("at most 0.3 dB", loss <= 0.3)
        print(f"| worst loss after a cut, {describe(noise)} | {loss:.2f} dB | {target} |")


def main() -> None:
    if len(sys.argv) not in (2, 3) or not set(sys.argv[2:]) <= set(PARTS):
        sys.exit(__doc__)
    start()
    cleans = load_clips(pathlib.Path(sys.argv[1]))
    for part in sys.argv[2:] or PARTS:
        if part in NOISES:
            compare(cleans, part)
        elif part == "simulated":
            compare_simulated(cleans)
        else:
            check_behavior(cleans)


if __name__ == "__main__":
    main()
