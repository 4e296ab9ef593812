"""Another program: streams EEG over LSL, and answers the public markers as a person would.

Usage: NAME WISH. It shares no code with the product.
"""

import json
import sys
import time

import numpy as np
import pylsl

RATE, CHANNELS = 200, ("Fz", "Cz", "Pz", "Oz")


def main(name, wish):
    info = pylsl.StreamInfo(name, "EEG", len(CHANNELS), RATE, "float32", name)
    info.set_channel_labels(list(CHANNELS))
    outlet, resolver = pylsl.StreamOutlet(info), pylsl.ContinuousResolver("name", "bci-markers", forget_after=2)
    rng, inlet, attending, targets = np.random.default_rng(0), None, wish, []
    start, sent = pylsl.local_clock(), 0
    print("streaming", flush=True)
    while True:
        time.sleep(0.02)
        try:
            if inlet is None and (found := resolver.results()):
                inlet = pylsl.StreamInlet(found[0], recover=False)
            for (text,), stamp in zip(*inlet.pull_chunk(), strict=True) if inlet else ():
                marker = json.loads(text)
                if marker["event"] in ("cue", "selection", "end"):
                    attending = marker.get("target", wish)
                elif marker["event"] == "flash" and attending in marker["shown"]:
                    targets = [*targets[-8:], stamp]
        except pylsl.util.LostError:
            inlet = None
        times = start + np.arange(sent, int((pylsl.local_clock() - start) * RATE)) / RATE
        if len(times):
            wave = sum((np.exp(-(((times - at - 0.32) / 0.05) ** 2) / 2) for at in targets), np.zeros(len(times)))
            samples = 10 * rng.standard_normal((len(times), 4)) + np.outer(wave, [3, 7, 9, 4])
            outlet.push_chunk(samples.astype(np.float32), times[-1])
            sent += len(times)


if __name__ == "__main__":
    main(*sys.argv[1:])
