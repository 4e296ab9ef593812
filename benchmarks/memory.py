"""Peak memory of ten simulated hours of online selection against one, and whether every sample reached the disk."""

import multiprocessing
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import psutil
import pyxdf

import bci_app

SECONDS_A_SELECTION = 15.2  # 60 flashes, the last epoch, and the pause between selections


def peak_megabytes() -> float:
    if sys.platform == "win32":
        return psutil.Process().memory_info().peak_wset / 1e6
    if sys.platform == "linux":  # getrusage would include the parent's peak
        return int(Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0]) * 1024 / 1e6
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def run(hours: float, model: Path) -> tuple[float, Path]:
    config = bci_app.load_config("grid", {"policy": "fixed", "run.selections": int(hours * 3600 / SECONDS_A_SELECTION)})
    result = bci_app.run(config, source="sim", model=model, headless=True, out=model.parent, seed=1)
    return peak_megabytes(), result.recording


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        model, peaks = Path(folder, "model.json"), []
        bci_app.calibrate("grid", source="sim", output=model, headless=True, out=folder, seed=0)
        for hours in (1, 10):
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
                peak, path = pool.submit(run, hours, model).result()
            peaks.append(peak)
            print(f"{account(path)}; peak memory {peak:.0f} MB, {peak / peaks[0]:.3f} of one hour's", flush=True)


def account(path: Path) -> str:
    """The simulated amplifier's stamps are exact, so a lost sample shows as a longer span than the count."""
    streams, _ = pyxdf.load_xdf(path, dejitter_timestamps=False, synchronize_clocks=False)
    eeg, markers = sorted(streams, key=lambda stream: stream["info"]["type"] != ["EEG"])
    stamps, rate = eeg["time_stamps"], float(eeg["info"]["nominal_srate"][0])
    lost = round(stamps[-1] * rate) + 1 - len(stamps)
    assert stamps[-1] > markers["time_stamps"][-1], "the samples end before the run did"
    return f"{stamps[-1] / 3600:.2f} simulated hours: {len(stamps):,} samples, {lost} lost"


if __name__ == "__main__":
    main()
