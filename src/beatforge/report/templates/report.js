const NEARBY = 12;
const all = selector => [...document.querySelectorAll(selector)];
const [charts, nearby, listing] = ["charts", "nearby", "listing"].map(id => document.getElementById(id));
const left = Number(charts.dataset.left), width = charts.dataset.right - left, kinds = all("details");
// Times are shares of the recording, from 0 to 1.
const moments = JSON.parse(listing.textContent).map(([start, end, group, strip, time, detail]) =>
  ({start, end, group, strip: strip && `strip-${group}-${strip}`, time, detail}));

function showStrip(id) {
  document.querySelector(".chosen").classList.remove("chosen");
  document.getElementById(id).classList.add("chosen");
  const scroller = document.querySelector(".chosen:has(.event) .wide");
  scroller?.scrollTo(scroller.querySelector(".event").getBBox().x * scroller.scrollWidth / 2500 - 40, 0);
  const at = left + width * moments.find(moment => moment.strip === id).start;
  for (const cursor of all(".cursor")) cursor.setAttribute("transform", `translate(${at})`);
  for (const button of all("button[data-strip]")) button.setAttribute("aria-pressed", button.dataset.strip === id);
}

function asButton(moment) {
  const button = document.createElement("button"), detail = document.createElement("small");
  detail.textContent = moment.detail;
  button.append(`${moment.time} ${kinds[moment.group - 1].dataset.title} `, detail);
  button.disabled = !moment.strip;
  if (moment.strip) button.dataset.strip = moment.strip;
  return button;
}

function showAround(at, group) {
  const distance = moment => Math.max(moment.start - at, at - moment.end, 0);
  const near = moments.filter(moment => !group || moment.group === group).sort((a, b) => distance(a) - distance(b));
  // A strip shows where its event begins, however long that lasts.
  const [shown] = near.filter(moment => moment.strip).sort((a, b) => Math.abs(a.start - at) - Math.abs(b.start - at));
  const listed = [...new Set([shown, ...near.slice(0, NEARBY)])].sort((a, b) => a.start - b.start);
  nearby.lastElementChild.replaceChildren(...listed.map(asButton));
  nearby.hidden = false;
  showStrip(shown.strip);
  nearby.scrollIntoView({block: "nearest"});
}

document.addEventListener("click", ({target, clientX, clientY}) => {
  const button = target.closest("button"), chart = target.closest(".timed"), summary = target.closest("summary");
  if (button?.dataset.strip) {
    showStrip(button.dataset.strip);
    if (button.closest("#longest")) document.getElementById("events").scrollIntoView();
  } else if (button?.dataset.at) showAround(Number(button.dataset.at));
  else if (summary) showStrip(summary.nextElementSibling.dataset.strip);
  else if (chart) {
    const point = new DOMPoint(clientX, clientY).matrixTransform(chart.getScreenCTM().inverse());
    showAround((point.x - left) / width, Number(target.closest(".lane")?.dataset.group));
  }
});
showStrip("strip-1-1");
