const [summary, chart, time, width, position, figure, here, chosenWords, kind, saved, message, filter, rows] =
  "summary chart time width position figure here chosen kind saved message filter rows".split(" ").map(id => document.getElementById(id));
const groups = [...document.querySelectorAll(".group")], page = document.body.dataset;
const LABELS = {n: "N", s: "S", v: "V", f: "F", q: "Q", p: "paced", x: "not a beat", r: null};
const KEYS = {Delete: "x", Backspace: "x"};
const SAME_BEAT_S = 0.15, WIDTH = 2500;
let state, strip, wanted_s = 0, sortedBy = "length_s", pressed_s = null;
// One of {group, visit}, {time_s, beat} and {start_s, end_s, kind}.
let chosen = {};

async function ask(route, fields) {
  const options = fields && {method: "POST", body: JSON.stringify(fields)};
  const answer = await fetch(route, options).then(each => each.json())
    .catch(() => ({error: "The review is not running, so this was not saved."}));
  if (fields || answer.error) message.textContent = answer.error ?? answer.problem;
  return answer.error ? null : answer;
}

// Changes go one after another, however fast the keys come.
let changes = Promise.resolve();
function change(route, fields) {
  saved.textContent = "Saving…";
  changes = changes.then(async () => {
    showState(await ask(route, fields) ?? state);
    await go(wanted_s);
  });
}

// While one strip is on its way, only the latest wish is kept.
let loading = false, again = false;
async function go(start_s) {
  wanted_s = Math.max(Math.min(start_s, page.duration - width.value), 0);
  if (again = loading) return;
  loading = true;
  const answer = await ask(`/strip?start_s=${wanted_s}&width_s=${width.value}`);
  loading = false;
  if (answer) showStrip(answer);
  if (again) await go(wanted_s);
}

function element(name, attributes, text = "") {
  const made = document.createElementNS("http://www.w3.org/2000/svg", name);
  for (const [key, value] of Object.entries(attributes)) made.setAttribute(key, value);
  made.textContent = text;
  return made;
}

const xOf = time_s => (time_s - strip.start_s) * WIDTH / strip.width_s;
const xIn = (svg, {clientX, clientY}) => new DOMPoint(clientX, clientY).matrixTransform(svg.getScreenCTM().inverse()).x;
const timeAt = event => strip.start_s + xIn(figure.querySelector("svg"), event) * strip.width_s / WIDTH;
const visited_s = () => {
  const times_s = JSON.parse(groups[chosen.group].dataset.times);
  return times_s[chosen.visit % times_s.length];
};

function showStrip(answer) {
  strip = answer;
  figure.innerHTML = strip.figure;
  const deleted = strip.beats.filter(beat => beat.label === LABELS.x);
  figure.querySelector("svg").append(...deleted.map(beat => element("text", {x: xOf(beat.time_s), y: 38, class: "deleted"}, "×")));
  position.value = strip.start_s;
  if (document.activeElement !== time) time.value = strip.time;
  here.textContent = [...new Set(strip.events.map(each => each.kind))].join(", ");
  const at = Number(page.left) + (page.right - page.left) * strip.start_s / page.duration;
  chart.querySelector(".cursor")?.setAttribute("transform", `translate(${at})`);
  showChoice();
}

function showChoice() {
  groups.forEach((each, index) => each.setAttribute("aria-pressed", index === chosen.group));
  const at_s = "group" in chosen ? visited_s() : chosen.time_s;
  const [from_s, to_s] = "start_s" in chosen ? [chosen.start_s, chosen.end_s] : [at_s - 0.1, at_s + 0.1];
  figure.querySelector(".selection")?.remove();
  if (strip && from_s <= to_s) {
    const [x, end] = [from_s, to_s].map(each => Math.min(Math.max(xOf(each), -1), WIDTH + 1));
    figure.querySelector("svg").append(element("rect", {class: "selection", x, width: Math.max(end - x, 3), height: "100%"}));
  }
  const beat = strip?.beats.find(each => each.time_s === chosen.time_s);
  chosenWords.textContent =
    "group" in chosen ? `Group ${chosen.group}: a key labels each of its beats (${groups[chosen.group].dataset.count})`
    : beat ? `One beat${beat.group < 0 ? "" : ` of group ${beat.group}`}: ${beat.label}, by ${beat.source === "person" ? "a person" : "the model"}`
    : "time_s" in chosen ? "No beat here: a label's key adds one"
    : chosen.kind ? `This ${chosen.kind}: Delete dismisses it`
    : "start_s" in chosen ? `${(to_s - from_s).toFixed(1)} s: ${kind ? "choose a kind of episode, and mark it" : "give it a class"}`
    : "Choose a group, a beat or an event, or drag along the ECG";
}

function showState(answer) {
  state = answer;
  summary.textContent = state.finding;
  chart.innerHTML = state.trend;
  for (const button of groups) {
    const {label, by_person} = state.groups[button.dataset.group] ?? {label: "×", by_person: true};
    Object.assign(button.querySelector("b"), {textContent: label, className: label === "paced" ? "Q" : label});
    button.classList.toggle("person", by_person);
    button.classList.toggle("gone", label === "×");
  }
  const {beats, deleted, episodes} = state.corrections;
  saved.textContent = beats + deleted + episodes ? `Saved in ${saved.dataset.path}: ${beats} labelled, ${deleted} removed, ${episodes} episodes` : "No corrections";
  document.getElementById("undo").disabled = !state.can_undo;
  const kinds = [...new Set(state.events.map(each => each.kind))].sort();
  filter.replaceChildren(new Option("all kinds", ""), ...kinds.map(each => new Option(each, each, false, each === filter.value)));
  showEvents();
}

function showEvents() {
  const order = {length_s: (a, b) => b.length_s - a.length_s, start_s: (a, b) => a.start_s - b.start_s, kind: (a, b) => a.kind.localeCompare(b.kind)};
  rows.replaceChildren();
  for (const event of state.events.filter(each => !filter.value || each.kind === filter.value).sort(order[sortedBy])) {
    const row = rows.insertRow();
    for (const words of [event.kind, event.time, event.lasts]) row.insertCell().textContent = words;
    row.onclick = () => choose({kind: event.kind, start_s: event.start_s, end_s: event.end_s}, event.start_s - 2);
  }
  for (const button of document.querySelectorAll("[data-sort]")) button.setAttribute("aria-pressed", button.dataset.sort === sortedBy);
}

function choose(choice, start_s) {
  chosen = choice;
  showChoice();
  if (start_s !== undefined) go(start_s);
}

function chooseGroup(group, visit = 0) {
  if (!groups[group]) return;
  choose({group, visit});
  go(visited_s() - width.value / 2);
}

function label(key) {
  if ("group" in chosen) {
    change("/beats", {group: chosen.group, label: LABELS[key]});
    chooseGroup(chosen.group + 1);
  } else if ("time_s" in chosen) change("/beats", {time_s: chosen.time_s, label: LABELS[key]});
  else if (key === "r" && "start_s" in chosen) change("/episode", {...chosen, label: null});
  else if (key === "x" && chosen.kind) change("/episode", {...chosen, label: `not ${chosen.kind}`});
}

function giveClass(index) {
  change("/class", {...chosen, index});
  if ("group" in chosen) chooseGroup(chosen.group + 1);
}

// The two ends of a long episode are set one at a time.
let ends = {};
function setEnd(name) {
  ends[name] = chosen.time_s ?? strip.start_s + (name === "end_s") * strip.width_s;
  if (ends.start_s < ends.end_s) choose({...ends});
  else message.textContent = name === "start_s" ? "Now go to its end, and press ]" : "Now go to its start, and press [";
}

const ACTIONS = {
  ...Object.fromEntries(Object.keys(LABELS).map(key => [key, () => label(key)])),
  u: () => change("/undo", {}),
  m() {
    if (!("start_s" in chosen)) message.textContent = "Drag along the ECG first, or set both ends.";
    else change("/episode", {...chosen, label: kind.value});
    ends = {};
  },
  "[": () => setEnd("start_s"),
  "]": () => setEnd("end_s"),
  ArrowLeft: () => go(wanted_s - 0.8 * width.value),
  ArrowRight: () => go(wanted_s + 0.8 * width.value),
  ArrowUp: () => chooseGroup((chosen.group ?? 1) - 1),
  ArrowDown: () => chooseGroup((chosen.group ?? -1) + 1),
  Enter: () => chooseGroup(chosen.group, chosen.visit + 1),
};

// A table with classes of its own has a key for each, and only the keys that have a button.
const classes = [...document.querySelectorAll("[data-class]")];
classes.forEach((_, index) => ACTIONS[index + 1] = () => giveClass(index));
for (const key of [...Object.keys(LABELS), "m"]) if (!document.querySelector(`[data-key="${key}"]`)) delete ACTIONS[key];

document.addEventListener("keydown", event => {
  const {target, ctrlKey, metaKey} = event, key = KEYS[event.key] ?? (event.key.length > 1 ? event.key : event.key.toLowerCase());
  const action = ctrlKey || metaKey ? key === "z" && ACTIONS.u : ACTIONS[key];
  const isOwn = target.matches("#time, select") || (key === "Enter" && target.matches("a, button:not(.group)"));
  if (!action || isOwn) return;
  event.preventDefault();
  action();
});
document.addEventListener("click", event => {
  const button = event.target.closest("button");
  if (button?.dataset.key) ACTIONS[button.dataset.key]();
  else if (button?.dataset.class) giveClass(Number(button.dataset.class));
  else if (button?.dataset.group) chooseGroup(Number(button.dataset.group));
  else if (button?.dataset.sort) showEvents(sortedBy = button.dataset.sort);
  else if (button) ACTIONS[button.id === "back" ? "ArrowLeft" : "ArrowRight"]();
  else if (event.target.closest("#trend")) {
    go(page.duration * (xIn(chart.firstElementChild, event) - page.left) / (page.right - page.left) - width.value / 2);
  }
  if (event.detail) button?.blur();
});
document.addEventListener("change", ({target}) => {
  if (target === filter) showEvents();
  if (target === width) go(wanted_s);
  if (target !== time) target.blur();
});
document.getElementById("go").addEventListener("submit", async event => {
  event.preventDefault();
  const answer = await ask(`/time?text=${encodeURIComponent(time.value)}`);
  if (!answer) return;
  message.textContent = "";
  time.blur();
  go(answer.time_s);
});
position.addEventListener("input", () => go(Number(position.value)));
figure.addEventListener("wheel", event => {
  // Where the leads do not all fit, the wheel scrolls through them, and with Shift through time.
  const isSideways = event.shiftKey || Math.abs(event.deltaX) > Math.abs(event.deltaY);
  if (!isSideways && figure.scrollHeight > figure.clientHeight) return;
  event.preventDefault();
  go(wanted_s + (event.deltaX + event.deltaY) * width.value / 1000);
}, {passive: false});
figure.addEventListener("pointerdown", event => pressed_s = event.target.closest("svg") && timeAt(event));
figure.addEventListener("pointermove", event => {
  const [start_s, end_s] = [pressed_s, timeAt(event)].sort((a, b) => a - b);
  if (pressed_s !== null && event.buttons && end_s - start_s > SAME_BEAT_S) choose({start_s, end_s});
});
figure.addEventListener("pointerup", event => {
  const time_s = timeAt(event), distance = beat => Math.abs(beat.time_s - time_s);
  const [beat] = strip.beats.filter(each => distance(each) <= SAME_BEAT_S).sort((a, b) => distance(a) - distance(b));
  if (pressed_s !== null && Math.abs(time_s - pressed_s) <= SAME_BEAT_S) choose({time_s: beat?.time_s ?? time_s});
  pressed_s = null;
});

ask("/state").then(answer => {
  showState(answer);
  if (groups.length) chooseGroup(0);
  else go(0);
});
