"""A release's CONTRACT.md, carried out from its words alone, for one unbroken piece."""

import json
import sys
from pathlib import Path

import numpy as np

FS = 360  # of the test vectors
TINY = 1e-30
N, S, V, F, Q = range(5)
P, QRS = slice(6, 23), slice(22, 40)
POINTS = ("p_on", "p_peak", "p_off", "qrs_on", "qrs_off", "t_on", "t_peak", "t_off")


class Network:
    """One role's int8 network and its settings. It keeps what it was given."""

    def __init__(self, folder, name, model, runtime):
        self.stem, self.runtime = folder / name, runtime
        self.settings = model["settings"] | model.get("calibration", {})

    def __call__(self, values):
        self.input = values[None].astype(np.float32)
        return {"onnx": onnx, "litert": litert}[self.runtime](self.stem, self.input)[0]


def onnx(stem, values):
    import onnxruntime

    session = onnxruntime.InferenceSession(f"{stem}.int8.onnx")
    return session.run(None, {"input": values})[0].astype(float)


def litert(stem, values):
    from ai_edge_litert.interpreter import Interpreter

    model = Interpreter(f"{stem}.int8.tflite")
    (given,), (taken,) = model.get_input_details(), model.get_output_details()
    model.resize_tensor_input(given["index"], values.shape)
    model.allocate_tensors()
    scale, zero = given["quantization"]
    stored = (np.rint(values / scale) + zero).clip(-128, 127).astype(np.int8)
    model.set_tensor(given["index"], stored)
    model.invoke()
    scale, zero = taken["quantization"]
    return (model.get_tensor(taken["index"]).astype(float) - zero) * scale


def take(v, i):
    return v[np.clip(i, 0, len(v) - 1).astype(int)]


def around(v, i, reach):
    return take(v, np.add.outer(i, np.arange(-reach, reach + 1)))


def shift(v, n):
    return take(v, np.arange(len(v)) - n)


def runs(flags):
    return np.flatnonzero(np.diff(np.r_[0, flags, 0])).reshape(-1, 2)


def logit(p):
    return np.log(p / (1 - p))


def sigmoid(v):
    return 1 / (1 + np.exp(-v))


def mean(v, w):
    padded = np.pad(v, [(w // 2, w // 2 - 1)] + [(0, 0)] * (v.ndim - 1), "reflect")
    return np.lib.stride_tricks.sliding_window_view(padded, w, axis=0).mean(-1)


def near(v, w, u=None):
    if u is not None:
        return (near((v.T * u).T, w).T / (near(u, w) + TINY)).T
    return mean(v, w) if len(v) > w // 2 else np.broadcast_to(v.mean(0), v.shape)


def level(v, a, b):
    c = v - mean(v, a)
    return c / (np.sqrt(mean(c * c, b)) + TINY)


def rms(v):
    return np.sqrt((v * v).mean(-1))


def range_(v):
    return np.ptp(v, axis=-1) + TINY  # it is only ever a divisor, or under ln


def compand(v):
    return (v / np.sqrt(abs(v) + 0.04)).clip(-1.5, 1.5)


def squash(v):
    return v.clip(-8, 8) / 8


def lnsoftmax(v):
    return v - np.logaddexp.reduce(v, axis=-1, keepdims=True)


def at(v, p):
    j = np.floor(p)[..., None] + np.arange(-2, 4)
    t = j - p[..., None]
    return np.average(take(v, j), -1, np.sinc(t) * np.sinc(t / 3))


def sustain(flags, n):
    flags, n = flags.copy(), min(n, len(flags))
    for a, b in runs(~flags):
        flags[a:b] = b - a < n and a > 0 and b < len(flags)
    for a, b in runs(flags):
        flags[a:b] = b - a >= n
    return flags


def along(net, rows, m):
    return net(np.pad(rows, [(m, m), (0, 0)]))[m:-m]


def centre(v, p):
    k, j, s = np.floor(p + 0.5), np.arange(-12, 12) + 0.5, np.zeros(len(p))
    e = np.diff(around(v, k, 12)) ** 2
    for _ in range(3):
        weight = e * np.maximum(1 - ((j - s[:, None]) / 9) ** 2, 0)
        s = weight @ j / (weight.sum(1) + TINY)
    return k + s


def lnrr(t):
    intervals = np.diff(t).clip(0.2, 3)
    return np.log(np.r_[np.median(intervals[:8]) if len(intervals) else 1, intervals])


def change(rr, n):
    return rr - shift(rr, n)


def unrepeated(rr):
    return np.min([abs(change(rr, n)) for n in (1, 2, 3)], axis=0)


def gain(qrs):
    return (np.where(qrs.max(1) < range_(qrs) / 2, -1, 1) / range_(qrs))[:, None]


def snap(y, p):
    k = round(p) - 1 + abs(around(y, round(p), 1)).argmax()
    a, b, c = around(y, k, 1)
    return k + (np.clip((a - c) / (2 * (a - 2 * b + c)), -0.5, 0.5) if a - 2 * b + c else 0.0)


def crowded(p, logits, low, high):
    likely = p[logits > 0]
    if len(likely) < 3:
        return np.zeros(len(p), bool)
    first, last = np.searchsorted(likely, p) - 1, np.searchsorted(likely, p, "right")
    usual = np.median(around(np.diff(likely), first, 8), axis=1)
    bar = np.interp((take(likely, last) - take(likely, first)) / usual, [1.05, 1.6], [high, low])
    return (first >= 0) & (last < len(likely)) & (logits <= high) & (logits <= bar)


def noise(logits, sure):
    company = around(logits, np.arange(len(logits)), 8).mean(1)
    refused = ~sure & (company < logit(0.65))
    for a, b in runs(~sure):
        refused[a:b] |= company[a:b].min() < logit(0.55)
    return refused


def stranded(p, sure):
    group = np.cumsum(p - shift(p, 1) > 450)
    return (group > 0) & ~np.isin(group, group[sure])


def on_one_wave(y, p):
    lag, moved = p - centre(y, p), p.copy()
    stray = abs(lag - np.sort(lag)[len(p) // 2]) > 1.5
    others = p[~stray][:: 1 + (~stray).sum() // 64]
    usual = np.median(at(y, others[:, None] + np.arange(-12, 13)), axis=0)
    for i in np.flatnonzero(stray):
        k = round(p[i]) + np.arange(-6, 7)
        shapes = around(y, k, 12)
        cosine = (shapes * usual).mean(1) / (rms(shapes) * rms(usual) + TINY)
        if cosine.max() > 0.85:
            moved[i] = snap(y, k[cosine.argmax()])
    return moved


def raised(y, p, logits):
    sure, k = logits >= logit(0.95), np.rint(p).astype(int)
    if sure.sum() < 4:
        return logits
    u = np.median(np.diff(around(y, k[sure][:: 1 + sure.sum() // 64], 6)), axis=0)
    slopes = [np.diff(around(y, k + by, 6)) for by in range(-3, 4)]
    alike = np.max([2 * s @ u / ((s * s).sum(1) + u @ u) for s in slopes], axis=0)
    return logits + ~sure * 5 * np.maximum(alike - 0.6, 0)


def detector(net, x90, length):
    low, high = logit(net.settings["threshold"]), logit(net.settings["crowded_threshold"])
    y = level(x90, 32, 1024).clip(-10, 10)
    y = -y if (y**3).sum() < 0 else y
    z, offset = net(np.pad(y, (0, -len(y) % 32))).T
    rows, marks = np.flatnonzero((z > low - 2) & (z > shift(z, 1)) & (z >= shift(z, -1))), {}
    places = np.array([snap(y, 4 * f + 1.5 + offset[f]) for f in rows])
    for place, value in sorted(
        zip(places, raised(y, places, z[rows]), strict=True), key=lambda n: -n[1]
    ):
        if value > low and all(abs(place - other) >= 17.1 for other in marks):
            marks[place] = value

    p, logits = np.reshape(sorted(marks.items()), (-1, 2)).T
    sure = logits >= logit(0.95)
    p = p[~(crowded(p, logits, low, high) | noise(logits, sure) | stranded(p, sure))]
    sample = np.rint((on_one_wave(y, p) if len(p) >= 3 else p) * FS / 90).astype(int)
    return sample[(sample >= 0) & (sample < length)]


def likeness(shape, usual, u):
    a, b = np.diff(shape), np.diff(usual)
    A, B, scatter = rms(a) + 0.001, rms(b) + 0.001, near(rms(a - b), 64, u) + 0.001
    far = [np.log(rms(a - z) / scatter + 0.1) / 2 for z in (b, shift(a, 1), shift(a, 2))]
    return far[0], np.log(scatter / B) / 4, 1 - (a * b).mean(1) / (A * B), np.log(A / B), *far[1:]


def classifier(net, x90, x360, sample):
    v, j = x90 - mean(x90, 128), np.arange(-30, 34)
    c = centre(v, sample * 90 / FS)
    rr, raw = lnrr(c / 90), at(v, c[:, None] + j)
    raw -= raw[:, 20:24].mean(1, keepdims=True)
    fourth = abs(np.diff(np.pad(x360, (4, 0), "edge"), 4))
    sharp = np.pad(fourth, (0, -len(fourth) % 4 + 4)).reshape(-1, 4).max(1)  # ends in a 0
    fast = take(sharp, np.floor(c + 0.5)[:, None] + j)
    timely = np.exp(6 * (rr - near(rr, 8)).clip(-0.7, 0.1))
    q = raw[:, QRS] / np.exp(near(np.log(range_(raw[:, QRS])), 64))[:, None]
    u = timely / np.maximum(range_(q), 1) ** 2
    for _ in range(2):
        u = timely / (rms(q - near(q, 64, u)) + 0.03) ** 3
    m = near(raw, 64, u)
    size, shape, usual = range_(m[:, QRS]), raw * gain(m[:, QRS]), m * gain(m[:, QRS])
    expected, next_ = near(rr, 16, u), shift(rr, -1)
    values = [shape, shape - usual, fast * (size / (size**2 + (fast.mean(1) / 0.15) ** 2))[:, None]]
    values += [x for part in (QRS, P) for x in likeness(shape[:, part], usual[:, part], u)]
    values += [rr, expected, change(rr, 1), change(rr, 2)]
    values += [rr - other for other in (next_, expected, near(rr, 8), near(rr, 128, u))]
    values += [np.log((np.exp(rr) + np.exp(next_)) / 2) - expected]
    values += [near(np.sqrt(abs(change(rr, 1))), 16) ** 2]
    values += [4 * near(np.sqrt(unrepeated(rr)), w) ** 2 for w in (16, 64)]
    rows = compand(np.column_stack(values))
    return rows, raw, rr, lnsoftmax(along(net, rows, 32) / net.settings["temperature"])


def shows_p(traces, on, off, faintest):
    points = traces[np.rint(np.linspace(on, off, 9)).astype(int) + 48, :2]
    line = np.vander(np.arange(9), 2)
    a, b = (points - line @ np.linalg.lstsq(line, points, rcond=None)[0]).T
    return b @ b > 9 * faintest**2 and (a @ b > 0.4 * b @ b or a @ a > b @ b)


def between(wave, low, high):
    on, off = np.maximum(wave[0], low + 1), np.minimum(wave[2], high - 1)
    fits = max(on - wave[0], wave[2] - off) <= 0.04 * FS and off - on >= 2
    return (on, np.clip(wave[1], on + 1, off - 1), off) if fits else np.nan


def in_order(points, sample, length):
    p, qrs, t = waves = np.split(points, [3, 5], axis=1)  # views, so they change `points`
    for wave in waves:
        wave[(wave[:, 0] < 0) | (wave[:, -1] >= length)] = np.nan
    middle = (sample[:-1] + sample[1:]) // 2
    qrs[:, 0] = qrs[:, 0].clip(np.r_[0, middle + 1], sample - 1)
    qrs[:, 1] = qrs[:, 1].clip(sample + 1, np.r_[middle, length - 1])
    on, off = np.where(np.isnan(qrs.T), sample, qrs.T)
    for i in range(len(sample)):
        t[i] = between(t[i], off[i], np.r_[on, np.inf][i + 1])
        p[i] = between(p[i], np.fmax(off[i - 1], t[i - 1, 2]) if i else -np.inf, on[i])
    return points


def delineator(net, x90, sample, label, afib, length):
    v, j, qrs, beat = x90 - mean(x90, 128), np.arange(-48, 80), slice(39, 59), np.arange(len(afib))
    c = centre(v, sample * 90 / FS)
    place = c[:, None] + j
    raw = at(v, place)
    raw -= raw[:, 38:42].mean(1, keepdims=True)
    q = raw[:, qrs] - raw[:, qrs].mean(1, keepdims=True)
    energy = (q * q).sum(1)
    weight = np.maximum(2 * q @ q.T / (energy[:, None] + energy + TINY), 0.01) ** 8
    weight *= (abs(beat[:, None] - beat) <= 6) & (c > 24) & (c < len(v) - 39.5)
    np.fill_diagonal(weight, 1)
    m = weight @ raw / weight.sum(1, keepdims=True)
    own, usual = raw * gain(m[:, qrs]), m * gain(m[:, qrs])
    intervals, jump = np.maximum(np.diff(c), 1), np.full(len(c), 0.05)
    jump[1:-1] = abs(np.diff(np.log(intervals)))
    uneven = 2 * np.minimum(np.sqrt(np.sort(around(jump, beat, 6))[:, 5]), 0.5)
    room = np.minimum(j + np.r_[np.inf, intervals][:, None], np.r_[intervals, np.inf][:, None] - j)
    context = np.minimum(uneven[:, None], np.maximum(room, 0) / 9 - 1)
    context[(place < 0) | (place >= len(v))] = -1.5
    slopes = [2 * np.gradient(t, axis=1) for t in (own, usual)]
    traces = np.stack([*map(compand, (own, usual, *slopes)), context], axis=-1)

    logits = net(traces).transpose(0, 2, 1)
    rows = logits[:, :8].argmax(-1).clip(4, 59)[..., None] + np.arange(-4, 5)
    offset = np.average(2 * rows - 47.5, -1, np.exp(np.take_along_axis(logits[:, :8], rows, -1)))
    points = np.rint((c[:, None] + offset) * FS / 90)
    low, high = net.settings["threshold"], net.settings["irregular_threshold"]
    least = np.isin(label, list("VFQ")) * net.settings["unconducted_threshold"]
    has_p = logits[:, 8].mean(1) > logit(
        np.maximum(np.interp(uneven, [0.3, 0.5], [low, high]), least)
    )
    faintest = net.settings["faintest_p"]
    has_p &= [shows_p(t, o[0], o[2], faintest) for t, o in zip(traces, offset, strict=True)]
    points[~has_p | afib, :3] = np.nan
    points[logits[:, 9].mean(1) <= logit(low), 5:] = np.nan
    return dict(zip(POINTS, in_order(points, sample, length).T, strict=True))


def timing(net, sample, classes):
    rr, flag = lnrr(sample / FS), np.where(classes.argmax(1) == V, 1, -0.5)
    small = change(rr, 1), change(rr, 2), unrepeated(rr), rr - near(rr, 16)
    rows = np.column_stack([np.ones(len(rr)), flag, rr, rr - near(rr, 128), *map(compand, small)])
    output = along(net, rows.clip(-1.5, 1.5), 64)
    timed = lnsoftmax(output[:, :3])
    return timed, timed[:, S] - timed[:, N], output[:, 3]


def big(z):
    return rms(z) + 0.003


def against(z, always):
    cosine = (z * always).mean(1) / (big(z) * big(always))
    return np.log(big(z - always) / big(always)) / 2, cosine, np.log(big(z) / big(always)) / 2


def rhythm(net, rows, raw, rr, classes, timed, early, irregular):
    t1, t2, t3, last = np.split(rows, [64, 128, 192], axis=1)
    wave = raw[:, P] / np.exp(near(np.log(range_(raw[:, QRS])), 16))[:, None]
    wave -= np.linspace(wave[:, 0], wave[:, -1], 17, axis=1)
    conducted = np.exp(classes[:, N]) + np.exp(classes[:, S]) + 0.001
    lately, lately_rr = near(wave, 8, conducted), near(rr, 8, conducted)
    sinus = np.exp(classes[:, N] + timed[:, N]) * sigmoid(-irregular) + 0.001
    sinus *= np.exp(3 * lately_rr)
    always, always_rr = near(wave, 8192, sinus), near(rr, 8192, sinus)
    values = [near(t1[:, P], 8), last]
    values += [rms(t2[:, part]) for part in (slice(6), P, QRS, slice(40, 52), slice(52, 64))]
    values += [near(rms(t2), 8), t3.mean(1), *against(wave, always), *against(lately, always)]
    values += [np.log(big(always) / 0.03) / 2, np.log(big(lately) / 0.03) / 2]
    values += [np.log(big(lately) / near(big(wave), 8, conducted))]
    values += [rr - always_rr, lately_rr - always_rr]
    values += [squash(classes), squash(early), squash(irregular), np.ones(len(rr))]
    output = along(net, np.column_stack(values).clip(-1.5, 1.5), 32)
    revised = lnsoftmax((np.maximum(classes, -8) + output[:, :5]) / net.settings["temperature"])
    share = net.settings["timing_share"]
    return revised, (1 - share) * output[:, 5] + share * irregular.clip(-8, 8), output[:, 6]


def labelled(settings, length_s, sample, say, verdicts, revised, fibrillation, quality_logit):
    raised = lnsoftmax(np.maximum(revised, -8) + np.outer(say, np.arange(5) == V))
    probabilities = np.exp(np.where(say[:, None] > 0, raised, revised))
    quality = sigmoid(np.where(say > 0, np.maximum(quality_logit, say), quality_logit))
    fibrillation = fibrillation + 0.5 * (logit(verdicts[1]).clip(-8, 8) - fibrillation)
    afib = sustain(fibrillation > logit(settings["threshold"]), settings["shortest_beats"])
    rhythms = np.where(say == 24, "VT", np.where(afib, "AFIB", "N"))
    afib = rhythms != "N"
    probabilities[afib, N] += probabilities[afib, S]
    probabilities[afib, S] = 0
    least = 0.7 if 8 <= length_s <= 120 and quality.mean() < 0.55 else 0
    doubted = (quality < max(settings["trusted_quality"], least)) & (probabilities.argmax(1) != N)
    kept = np.ones(len(sample), bool)
    for a, b in runs(quality < max(settings["usable_quality"], least)):
        kept[a:b] = b - a < 4
    return {
        "sample": sample[kept],
        "label": np.array(list("NSVFQ"))[np.where(doubted, Q, probabilities.argmax(1))][kept],
        "confidence": np.where(doubted, 1 - quality, probabilities.max(1))[kept],
        "rhythm": rhythms[kept],
        "quality": quality[kept],
    }


def strip(net, rows, *opinions):
    output = along(net, np.column_stack([rows, *map(squash, opinions)]), 16)
    scores = output[:, :4].mean(0) + output[:, 4:].max(0)
    return np.exp(lnsoftmax(scores[None].astype(float))[0])


def verdict(probabilities, rhythms):
    if ((rhythms[1:] == "AFIB") & (rhythms[:-1] == "AFIB")).any():
        return "af"
    normal, af, other, noisy = probabilities
    return ("normal", "other", "noisy")[np.argmax([normal, af + other, noisy])]


def ventricular(net, x90, length, sample):
    """The episodes, and its say on each beat."""
    either, kind = net(np.pad(level(x90, 64, 256).clip(-6, 6), (0, -len(x90) % 32))).T.copy()
    slope = np.abs(x90 - np.r_[x90[0], x90[0], x90[:-2]])
    n = round(net.settings["shortest_s"] * 90 / 32)
    places = np.rint(sample * 90 / FS).astype(int)[:, None] + np.arange(-6, 7)
    steep = np.quantile(slope.take(places, mode="clip").max(1), 0.75)
    places = 32 * np.arange(len(either))[:, None] - 16 + np.arange(64)
    either[(either > 0) & ((slope.take(places, mode="clip") > 0.025 * steep).sum(1) <= 16)] = -8
    inside = sustain(mean(either, 8) > logit(net.settings["threshold"]), n)
    fibrillation = np.zeros_like(inside)
    for a, b in runs(inside):
        fibrillation[a:b] = sustain(mean(kind[a:b], 16) < 0, n)
    kinds = {"fibrillation": fibrillation, "tachycardia": inside & ~fibrillation}
    episodes = [
        [*span, f"ventricular {name}"]
        for name, rows in kinds.items()
        for span in np.minimum(np.rint(32 * runs(rows) * FS / 90), length).astype(int).tolist()
    ]
    return sorted(episodes), np.where(inside, 24, either)[sample * 90 // (32 * FS)]


def signals(folder):
    x360 = np.loadtxt(folder / "signal_360hz.txt")
    return np.loadtxt(folder / "signal_90hz.txt"), x360 - x360[0]


def reproduce(folder, runtime, case):
    """What the contract makes of the folder's vectors, under "onnx" or "litert"."""
    manifest = json.loads((folder / "manifest.json").read_text(encoding="utf-8"))
    roles, models = manifest["roles"], manifest["models"]
    nets = {role: Network(folder, name, models[name], runtime) for role, name in roles.items()}
    x90, x360 = signals(folder / "vectors" / case)
    sample = detector(nets["detector"], x90, len(x360))
    rows, raw, rr, classes = classifier(nets["classifier"], x90, x360, sample)
    timed, early, irregular = timing(nets["timing"], sample, classes)
    opinions = rhythm(nets["rhythm"], rows, raw, rr, classes, timed, early, irregular)
    verdicts = strip(nets["strip"], rows, early, irregular, *opinions)
    _, say = ventricular(nets["ventricular"], x90, len(x360), sample)
    beats = labelled(nets["rhythm"].settings, len(x360) / FS, sample, say, verdicts, *opinions)
    no_p = beats["rhythm"] != "N"
    beats |= delineator(nets["delineator"], x90, beats["sample"], beats["label"], no_p, len(x360))
    inputs = {role: net.input for role, net in nets.items()}
    x90, x360 = signals(folder / "vectors/ventricular")
    sample = detector(nets["detector"], x90, len(x360))
    episodes, _ = ventricular(nets["ventricular"], x90, len(x360), sample)
    found = {"beats": beats, "verdict": verdict(verdicts, beats["rhythm"]), "episodes": episodes}
    return found | {"inputs": inputs | {"ventricular": nets["ventricular"].input}}


if __name__ == "__main__":
    found = reproduce(Path(sys.argv[1]), *sys.argv[2:])
    print(json.dumps(found, default=np.ndarray.tolist))
