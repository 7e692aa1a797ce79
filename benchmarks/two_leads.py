"""Score detection on both leads of mitdb: clean, both in noise, and with a loose electrode.

With an argument, such as `validation`, it scores that list in that split's noise and saves nothing.
"""

from harness import DATA, PARAMS, save  # isort: skip

import sys
from collections import defaultdict

import numpy as np

import beatforge
from beatforge.pipeline.config.sets import NoiseCut
from beatforge.pipeline.data.noise import NoiseBank, noise_gain, record_power, stressed_part
from beatforge.pipeline.data.records import Record, default_channel, load_record
from beatforge.scoring.detection import count, pool

SNR_DB, ROLLED_S, TURN_S = 0, 300, 60


def conditions(record: Record, bank: NoiseBank) -> tuple[Record, dict[str, np.ndarray]]:
    """The stress test's minutes, and their leads as (samples, leads) in each condition."""
    order = [first := default_channel(record.leads), 1 - first]
    part, em = stressed_part(record, bank.start_s, bank.end_s), bank.channels["em"]
    clean, own = part.signals[order], record.each_lead()
    pair = em[0], np.roll(em[1], round(ROLLED_S * record.fs))
    noise = np.array(
        [
            noise_gain(record_power(own[index]), SNR_DB) * np.resize(each, clean.shape[1])
            for index, each in zip(order, pair, strict=True)
        ]
    )
    turn = np.arange(clean.shape[1]) // (TURN_S * record.fs) % 2
    loose = np.where(turn == np.arange(2)[:, None], noise, clean)
    return part, {"clean": clean.T, "both_noisy": (clean + noise).T, "loose_electrode": loose.T}


def main(split: str = "test") -> None:
    records = [load_record(DATA, "mitdb", name) for name in PARAMS.data.records("mitdb", split)]
    bank, tallies = (
        NoiseBank(DATA, NoiseCut.of(PARAMS.data, split), records[0].fs),
        defaultdict(list),
    )
    for part, signals in (conditions(record, bank) for record in records):
        for condition, both in signals.items():
            for leads, signal in (("first", both[:, 0]), ("both", both)):
                found = beatforge.analyze(signal, part.fs).beats["sample"].to_numpy()
                tallies[f"{condition}_{leads}"].append(count(part, found))
    f1 = {name: pool(each).scores["f1"] for name, each in tallies.items()}
    print(f1)
    if split == "test":
        save("two_leads", ["beatforge"], {"f1": f1})


if __name__ == "__main__":
    main(*sys.argv[1:])
