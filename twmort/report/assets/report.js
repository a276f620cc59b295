// Keeps the page in step with its address, and draws the charts of the view that shows.
const sections = [...document.querySelectorAll("main > section")];
const placeSection = document.getElementById("place");
const search = document.getElementById("search");
const inViews = "views" in root.dataset;
const asked = new URLSearchParams(location.search).get("lang") || root.dataset.opensIn || navigator.language;
const usual = {
  view: sections[0].id,
  place: data.places?.order.length === 1 ? data.places.order[0] : "",
  lang: asked.toLowerCase().startsWith("zh") ? "zh" : "en",
  sex: "both",
  open: "",
  tabs: "",
};
let placeFigures = [];
let round = 0;

const figures = [...document.querySelectorAll("figure")].map((element, index) => ({
  element,
  charts: data.figures[index],
  box: element.querySelector(".chart"),
  buttons: [...element.querySelectorAll(".views button")],
  view: 0,
}));
const inView = () => [...figures, ...placeFigures].filter((figure) => figure.box && !figure.element.closest("section").hidden);

// The language is always there, as the browser's own may be another.
function addressOf(given) {
  const named = Object.entries(given).filter(([key, value]) => key === "lang" || value !== usual[key]);
  return `#${new URLSearchParams(named.filter(([key]) => key !== "place" || given.view === "place"))}`;
}

// What makes no sense falls back to the usual. A bare name is a view.
function addressed() {
  const hash = location.hash.slice(1);
  const given = { ...usual, ...Object.fromEntries(new URLSearchParams(hash.includes("=") ? hash : `view=${hash}`)) };
  const place = Object.hasOwn(places, given.place) ? given.place : usual.place;
  const view = place && !hash.includes("view=") ? "place" : given.view;
  return {
    view: sections.some((section) => section.id === view && (view !== "place" || place)) ? view : usual.view,
    place,
    lang: ["en", "zh"].includes(given.lang) ? given.lang : usual.lang,
    sex: Object.hasOwn(data.sexes, given.sex) ? given.sex : usual.sex,
    open: given.open,
    tabs: given.tabs,
  };
}

function go(changes) {
  const address = addressOf({ ...state, ...changes });
  if (address !== addressOf(state)) history.pushState(null, "", address);
  show();
}

// One at a time, so that the page answers meanwhile. A later call takes over from an earlier one.
async function drawDue() {
  const own = ++round;
  delete root.dataset.ready;
  for (const figure of inView()) {
    const wanted = [state.lang, figure.view, figure.box.clientWidth].join();
    if (figure.drawnAs === wanted) continue;
    figure.drawnAs = wanted;
    // One chart that fails must not leave the rest undrawn.
    await draw(figure).catch((error) => console.error(figure.element.dataset.name, error));
    await new Promise((resume) => setTimeout(resume));
    if (own !== round) return;
  }
  root.dataset.ready = "";
}

function press(buttons, isChosen) {
  buttons.forEach((button, index) => (button.ariaPressed = String(isChosen(button, index))));
}

function turn(figure, view) {
  figure.view = view;
  press(figure.buttons, (_, index) => index === view);
  for (const part of figure.element.querySelectorAll("[data-view]")) part.hidden = Number(part.dataset.view) !== view;
}

const tabOf = (figure, view) => `${figure.element.dataset.name}.${view + 1}`;
const nameOf = (details) => details.closest("[data-name]").dataset.name;
const folded = () => [...document.querySelectorAll("section:not([hidden]) details:not([data-unfolded])")];

function show() {
  const [before, focused] = [state, document.activeElement?.id];
  state = addressed();
  const changed = (...keys) => keys.some((key) => before[key] !== state[key]);
  root.lang = state.lang === "zh" ? "zh-Hant" : "en";
  const whose = state.view === "place" && inViews && say(places[state.place].name);
  document.title = [synthetic && "SYNTHETIC", whose, say(data.title)].filter(Boolean).join(" · ");
  if (search) search.placeholder = search.ariaLabel = say(data.labels.find);
  press([...document.querySelectorAll("[data-language]")], (button) => button.dataset.language === state.lang);
  for (const section of sections) section.hidden = (inViews || section === placeSection) && section.id !== state.view;
  for (const link of document.querySelectorAll("a[data-to]")) {
    const [view, open = "", place = state.place] = link.dataset.to.split("/");
    link.href = addressOf({ ...state, view, open, place, tabs: "" });
    link.ariaCurrent = inViews && link.dataset.to === state.view ? "page" : null;
  }
  for (const figure of figures) {
    const chosen = (button, at) => button.dataset.sex === state.sex || state.tabs.split(",").includes(tabOf(figure, at));
    turn(figure, Math.max(figure.buttons.findIndex(chosen), 0));
  }
  if (changed("view", "place", "lang", "sex") && placeSection) {
    for (const figure of placeFigures) if (figure.box) Plotly.purge(figure.box);
    placeFigures = state.view === "place" ? showPlace(placeSection) : [];
    if (focused?.startsWith("sex-")) document.getElementById(focused)?.focus();
  }
  const open = state.open.split(",");
  for (const details of folded()) details.open = open.includes(nameOf(details));
  if (changed("view", "place")) {
    const section = document.getElementById(state.view);
    const target = [...section.querySelectorAll("[data-name]")].find((each) => open.includes(each.dataset.name));
    if (target || (!inViews && section !== sections[0])) (target || section).scrollIntoView();
    else if (before.view) scrollTo(0, 0);
    if (before.view) section.querySelector("h2").focus({ preventScroll: true });
  }
  drawDue();
}

for (const section of sections) {
  section.querySelectorAll("figure").forEach((element, index) => (element.dataset.name = `${section.id}-${index + 1}`));
  section.querySelectorAll(".listing:not([data-name])").forEach((element, index) => (element.dataset.name = `${section.id}-list-${index + 1}`));
}
for (const listing of document.querySelectorAll(".listing")) equip(listing);
for (const figure of figures) {
  equip(figure.element, figure);
  linkPlaces(figure.element);
  figure.buttons.forEach((button, index) => button.addEventListener("click", () => {
    const others = state.tabs.split(",").filter((tab) => tab && tab !== tabOf(figure, figure.view));
    go(button.dataset.sex ? { sex: button.dataset.sex } : { tabs: [...others, ...(index ? [tabOf(figure, index)] : [])].join() });
  }));
}
for (const button of document.querySelectorAll("[data-language]")) {
  button.addEventListener("click", () => go({ lang: button.dataset.language }));
}
if (search) offerSearch(search, document.getElementById("found"));
// A click, as the event for a toggle comes later, and for the script's own toggles too.
addEventListener("click", (event) => {
  const details = event.target.closest("summary")?.parentElement;
  if (!folded().includes(details)) return;
  event.preventDefault();
  go({ open: folded().filter((each) => each.open !== (each === details)).map(nameOf).join() });
});
addEventListener("popstate", show);
addEventListener("resize", () => printing || drawDue());
addEventListener("beforeprint", () => {
  printing = true;
  for (const figure of inView()) {
    figure.drawnAs = null;
    draw(figure);
  }
});
addEventListener("afterprint", () => {
  printing = false;
  drawDue();
});
show();
