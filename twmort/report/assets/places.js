// A place's own view, laid out from `data.places`, and the box that finds one.
const places = data.places?.places || {};
const CODES = new Map(Object.entries(places).map(([code, place]) => [place.name.zh, code]));
const TONES = { good: "#12807a", bad: "#c8502f", plain: "#8b98a3" };

// A cell is text as it is, or the number of a word in both languages, perhaps with a badge's tone.
function cellOf(value) {
  if (typeof value === "string") return { en: value, zh: value };
  const [en, zh, tone] = data.places.words[value];
  return { en, zh, tone };
}
const shownCell = (cell) => (cell.tone ? make("span", { className: `badge ${cell.tone}` }, say(cell)) : say(cell));
// A number, or a range of two, stays on one line.
const unbroken = (text) => text.split(/([−+]?\d[\d,.]*(?:[–-]\d[\d,.]*)?%?)/).map((part, at) => (at % 2 ? make("bdi", {}, part) : part));

function chartOf(sheet, rows) {
  const column = (at) => rows.map((row) => numeric(row[at].en));
  const tip = (row) => {
    const lines = (language) => row.map((cell, at) => [sheet.header[at][language] ?? sheet.header[at], cell[language]].filter(Boolean).join(": "));
    return { en: lines("en").join("\n"), zh: lines("zh").join("\n") };
  };
  const common = { hoverinfo: "text", hovertext: rows.map(tip), showlegend: false };
  const symbols = (at) => rows.map((row) => (row[at].en.includes("†") ? "circle-open" : "circle"));
  if (sheet.chart === "lines") {
    const dated = rows[0][0].en.includes("-");
    const x = rows.map(([cell]) => (dated ? `${cell.en}-01` : Number(cell.en)));
    const traces = sheet.lines.flatMap(({ column: at, colour, style, limits }) => {
      const y = column(at).map((value, row) => (style === "marks" && !rows[row][limits[0]].en ? null : value));
      const line = {
        ...common, x, y, showlegend: y.some((value) => value !== null),
        name: sheet.header[style === "marks" ? limits[0] : at],
        mode: style === "marks" ? "markers" : "lines+markers",
        line: { color: colour, width: 2, dash: style === "dash" ? "dash" : "solid" },
        marker: { color: colour, symbol: symbols(at), opacity: 1, size: symbols(at).map((s) => (style === "marks" || s !== "circle" || rows.length < 3 ? 7 : 0)) },
      };
      if (limits.length < 2) return [line];
      const edge = [...column(limits[1]), ...column(limits[0]).reverse()];
      const band = { x: [...x, ...[...x].reverse()], y: edge, mode: "none", fill: "toself", fillcolor: `${colour}2b`, hoverinfo: "skip", showlegend: false };
      return [band, line];
    });
    const xaxis = { title: { text: sheet.header[0] }, showgrid: false, ...(dated ? { type: "date" } : { tickformat: "d", ...(rows.length < 8 && { dtick: 1 }) }) };
    return { data: traces, calendar: true, layout: { xaxis, yaxis: { title: { text: sheet.axis } }, height: 360, showlegend: true } };
  }
  // The last row of a decomposition is its sum.
  const count = rows.length - (sheet.chart === "bars");
  const [{ column: at, limits }] = sheet.lines;
  const x = column(at).slice(0, count);
  const y = x.map((_, row) => row);
  const names = rows.slice(0, count).map(([{ en, zh }]) => ({ en, zh }));
  const layout = {
    xaxis: { title: { text: sheet.axis } },
    yaxis: { tickvals: y, ticktext: names, range: [count - 0.4, -0.6], showgrid: false, zeroline: false, fixedrange: true },
    height: 90 + 30 * Math.max(count, 3),
  };
  if (sheet.chart === "bars") {
    const marker = { color: x.map((value) => (value < 0 ? TONES.bad : TONES.good)) };
    return { data: [{ ...common, type: "bar", orientation: "h", x, y, marker }], layout };
  }
  const [minus, plus] = limits.map((end) => column(end).map((value, row) => Math.abs(value - x[row])));
  const marker = { size: 9, symbol: symbols(at), color: rows.map((row) => TONES[row.at(-1).tone] || TONES.plain) };
  const error_x = { array: plus, arrayminus: minus, color: "#8b98a3", thickness: 1.3, width: 0 };
  Object.assign(layout.xaxis, { type: "log", tickvals: [0.1, 0.25, 0.5, 0.7, 1, 1.5, 2, 3, 5, 10, 20] });
  layout.shapes = [{ type: "line", x0: 1, x1: 1, yref: "paper", y0: 0, y1: 1, line: { width: 1, dash: "dash" } }];
  return { data: [{ ...common, mode: "markers", x, y, marker, error_x }], layout };
}

function figureOf([index, caution, standIns, cells], sex) {
  const sheet = data.places.sheets[index];
  const rows = cells.map((row) => row.map(cellOf));
  const side = (at) => sheet.align[at] || "r";
  const table = make("div", { className: "scroll", tabIndex: 0 }, make("table", {},
    make("thead", {}, make("tr", {}, ...sheet.header.map((name, at) => make("th", { scope: "col", className: side(at) }, say(name))))),
    make("tbody", {}, ...rows.map((row) => make("tr", {}, ...row.map((cell, at) => make("td", { className: side(at) }, shownCell(cell))))))));
  const note = (className, label, ...text) => make("p", { className }, make("b", {}, say(label)), ...text);
  const box = sheet.chart && make("div", { className: "chart" });
  // A list of causes is read as much as looked at.
  const folded = box && sheet.chart !== "ratios";
  const sum = sheet.chart === "bars" && ` · ${rows.at(-1).map(say).join(" ")}`;
  const element = make("figure", { className: `panel${sheet.half ? " half" : ""}` },
    make("div", { className: "heading" }, make("div", {}, make("h3", {}, say(sheet.title)), make("p", { className: "unit" }, say(sheet.unit), sum)),
      make("b", { className: "whose" }, `${say(places[state.place].name)} · ${say(data.sexes[sex])}`)),
    !folded && table,
    box,
    make("figcaption", {},
      caution !== null && note("caution", data.labels.caution, say(cellOf(caution))),
      note("method", data.labels.method, say(sheet.method)),
      standIns !== null && note("", data.labels.standIns, say(cellOf(standIns))),
      note("source", data.labels.source, say(sheet.sources), make("span", { className: "made" }, " · ", make("code", {}, sheet.table)))),
    folded && make("details", { className: "numbers" }, make("summary", {}, say(data.labels.numbers)), table));
  element.dataset.name = sheet.name;
  const figure = { element, box, sex, view: 0, charts: box ? [chartOf(sheet, rows)] : [] };
  equip(element, figure);
  return figure;
}

function cardOf(cells) {
  const [label, value, unit, ...lines] = cells.map(cellOf);
  return make("div", { className: "card" },
    make("h3", {}, say(label)),
    make("p", { className: "value" }, make("b", {}, say(value)), " ", say(unit)),
    ...lines.map((line) => make("p", {}, ...(line.tone ? [shownCell(line)] : unbroken(say(line))))));
}

const linkTo = (code, name = places[code].name) =>
  make("a", { href: addressOf({ ...state, view: "place", place: code, open: "" }) }, say(name));

// A cell that is a place's whole name leads to it.
function linkPlaces(panel) {
  for (const cell of panel.querySelectorAll("td.l")) {
    const code = CODES.get(cell.querySelector('[lang="zh-Hant"]')?.textContent ?? cell.textContent);
    if (!code) continue;
    const link = make("a", {}, ...cell.childNodes);
    link.dataset.to = `place//${code}`;
    cell.append(link);
  }
}

// Fills the section, and gives its figures.
function showPlace(section) {
  const place = places[state.place];
  const parts = [[place.views[state.sex], state.sex], [place.views.any, "both"]].filter(([part]) => part);
  const figures = parts.flatMap(([part, sex]) => (part.figures || []).map((each) => figureOf(each, sex)));
  const cards = parts.flatMap(([part]) => part.cards || []).map(cardOf);
  const sexes = Object.entries(data.sexes).map(([sex, name]) =>
    make("button", { type: "button", id: `sex-${sex}`, ariaPressed: String(sex === state.sex), onclick: () => go({ sex }) }, say(name)));
  const within = place.parts.filter((code) => places[code]);
  section.replaceChildren(
    make("div", { className: "heading" },
      make("div", {}, make("h2", { tabIndex: -1 }, say(place.name)),
        places[place.county] && make("p", { className: "onward" }, say({ en: "In ", zh: "所屬縣市：" }), linkTo(place.county))),
      make("div", { className: "views", role: "group" }, ...sexes)),
    make("div", { className: "blocks" },
      cards.length > 0 && make("div", { className: "cards" }, ...cards),
      cards.length + figures.length === 0 && make("p", { className: "panel note absent" }, say(data.labels.nothing)),
      ...figures.map((figure) => figure.element),
      within.length > 0 && make("div", { className: "panel onward" },
        make("h3", {}, say({ en: "Places in it", zh: "所含地區" })),
        make("p", { className: "parts" }, ...within.map((code) => linkTo(code, places[code][places[code].county === state.place ? "short" : "name"])))),
      make("p", { className: "saving" },
        make("button", { type: "button", onclick: () => print() }, say({ en: "Print", zh: "列印" })),
        say({ en: "A briefing as a file of its own: ", zh: "另存單一地區的簡報：" }),
        make("code", {}, `twmort report --area ${state.place}`))));
  return figures;
}

// Places whose names hold every word typed come first, and then those that hold its characters in order.
function found(typed) {
  const plain = [...typed.normalize("NFKC").toLowerCase()].map((c) => data.places.variants[c] || c).join("").replace(/[-'’]/g, "");
  const words = plain.split(/[\s,、]+/).filter(Boolean);
  const whole = words.join("");
  const inOrder = (name) => [...whole].reduce((from, c) => (from < 0 ? -1 : name.indexOf(c, from) + 1 || -1), 0) > 0;
  const tests = [
    (names) => names.includes(whole),
    (names) => names.some((name) => name.startsWith(whole)),
    (names) => words.every((word) => names.some((name) => name.includes(word))),
    (names) => /[^\x00-\x7f]/.test(whole) && names.some(inOrder),
    // A township's last character changes with its status.
    (names) => /..[鄉鎮市區]$/.test(whole) && names.some((name) => name.slice(0, -1) === whole.slice(0, -1)),
  ];
  return whole ? [...new Set(tests.flatMap((test) => data.places.order.filter((code) => test(places[code].spellings))))] : [];
}

function offerSearch(input, list) {
  let codes = [];
  let active = 0;
  const choose = (code) => {
    input.value = "";
    offer();
    go({ view: "place", place: code, open: "" });
  };
  function offer(keep) {
    if (!keep) [codes, active] = [found(input.value).slice(0, 20), 0];
    list.replaceChildren(...codes.map((code, at) => make("li", {
      id: `found-${at}`, role: "option", ariaSelected: String(at === active),
      // Before the box loses the focus, which would close the list.
      onmousedown: (event) => event.preventDefault(), onclick: () => choose(code),
    }, say(places[code].name))));
    if (!codes.length) list.append(make("li", { className: "none" }, say({ en: "No such place", zh: "查無此地區" })));
    list.hidden = !input.value.trim();
    input.ariaExpanded = String(!list.hidden);
    input.setAttribute("aria-activedescendant", codes.length ? `found-${active}` : "");
    list.children[active]?.scrollIntoView({ block: "nearest" });
  }
  input.addEventListener("input", () => offer());
  input.addEventListener("focus", () => offer());
  input.addEventListener("blur", () => (list.hidden = true));
  input.addEventListener("keydown", (event) => {
    // These keys also pick a character in a Chinese input method.
    if (event.isComposing || !codes.length) return;
    const step = { ArrowDown: 1, ArrowUp: codes.length - 1 }[event.key];
    if (step) {
      active = (active + step) % codes.length;
      offer(true);
    } else if (event.key === "Enter") choose(codes[active]);
    else return;
    event.preventDefault();
  });
}
