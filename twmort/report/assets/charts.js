// Draws a figure's chart, on the page or as a picture that carries its own notes.
const PRINT_WIDTH = 675;
const PRINT_HEIGHT = 0.76;
const SAVED_WIDTH = 900;
const ROC_OFFSET = 1911;

// Plotly would download a base map of the world, of which ours show nothing.
window.PlotlyGeoAssets = { topojson: { world_110m: { type: "Topology", objects: {}, arcs: [] } } };

// Plotly reads tags in its labels, so all wording is escaped on the way in.
const escaped = (text) =>
  text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;").replaceAll("\n", "<br>");

// Breaks between words, or between Chinese characters, which take two places each.
function wrapped(text, places) {
  const size = (part) => part.length + (part.match(/[\u2e80-\uffef]/g) || []).length;
  const lines = [""];
  for (const part of text.match(/\n|[（(]?[\u2e80-\uffef][、，；：。）)]*|[^\s\u2e80-\uffef]+ *| +/g) || []) {
    const last = lines.length - 1;
    if (part === "\n") lines.push("");
    else if (lines[last] && size(lines[last] + part.trimEnd()) > places) lines.push(part);
    else lines[last] += part;
  }
  return lines.map((line) => line.trim());
}

function worded(value, narrow, key) {
  if (Array.isArray(value)) return value.map((each) => worded(each, narrow, key));
  if (value === null || typeof value !== "object") return value;
  if (!("zh" in value)) {
    return Object.fromEntries(Object.entries(value).map(([k, v]) => [k, worded(v, narrow, k)]));
  }
  let text = say(value);
  if (key === "hovertext") text = wrapped(text, narrow ? 32 : 60).join("\n");
  if (key === "ticktext") {
    const lines = wrapped(text, narrow ? 18 : 38);
    text = lines.slice(0, 2).join("\n") + (lines.length > 2 ? "…" : "");
  }
  return escaped(text);
}

// In Chinese, an axis of years or months has the Republic's year under each.
function rocTicks(chart, width) {
  const dated = chart.layout.xaxis.type === "date";
  const years = chart.data.flatMap((trace) => trace.x || []).filter(Boolean).map((x) => parseInt(x));
  const [first, last] = [Math.min(...years), Math.max(...years)];
  if (dated && last - first < 2) return {};
  const step = [1, 2, 5, 10, 20, 50].find((each) => (last - first) / each <= width / 70) || 100;
  const shown = [];
  for (let year = Math.ceil(first / step) * step; year <= last; year += step) shown.push(year);
  return {
    tickmode: "array",
    tickvals: shown.map((year) => (dated ? `${year}-01-01` : year)),
    ticktext: shown.map((year) => (year > ROC_OFFSET ? `${year}<br>（${year - ROC_OFFSET}）` : `${year}`)),
  };
}

function plotOf(figure, width) {
  const narrow = width < 460;
  const chart = worded(figure.charts[figure.view], narrow);
  const axis = {
    automargin: true,
    gridcolor: "#e8ecef",
    zerolinecolor: "#8b98a3",
    ticklabelstandoff: 4,
    separatethousands: true,
    exponentformat: "none",
    autotickangles: [0, -90],
    title: { standoff: 8, font: { size: 12, color: "#5a6772" } },
  };
  const layout = {
    template: { layout: { xaxis: axis, yaxis: axis } },
    font: { family: getComputedStyle(document.body).fontFamily, size: narrow || printing ? 11 : 12, color: "#24323d" },
    margin: { l: 8, r: 12, t: 12, b: 8 },
    legend: { orientation: "h", traceorder: "normal", itemsizing: "trace", x: 0, y: 1.02, yanchor: "bottom" },
    hovermode: "closest",
    hoverlabel: { bgcolor: "#ffffff", bordercolor: "#8b98a3", font: { color: "#24323d" }, align: "left" },
    // On a touch screen, dragging must scroll the page.
    dragmode: matchMedia("(pointer: coarse)").matches ? false : "zoom",
    ...chart.layout,
    width,
  };
  if (chart.calendar && state.lang === "zh") Object.assign(layout.xaxis, rocTicks(chart, width));
  if (printing && !layout.geo) layout.height *= PRINT_HEIGHT;
  if (layout.geo && narrow) layout.height = Math.min(layout.height, 1.4 * width);
  // A narrow legend runs down, and would take its room from the plot.
  else if (narrow) layout.height += 16 * chart.data.filter((trace) => trace.showlegend).length;
  // Part of the picture, so that it goes wherever the picture is pasted.
  layout.annotations = synthetic ? [{
    text: say({ en: "SYNTHETIC", zh: "合成資料" }),
    xref: "paper", yref: "paper", x: 0.5, y: 0.5, showarrow: false, textangle: -20,
    font: { size: narrow ? 26 : 40, color: "rgba(163,38,26,0.14)" },
  }] : [];
  for (const trace of chart.data) if (trace.type === "choropleth") trace.geojson = data.shapes;
  // A narrow map has no room for the names.
  const traces = chart.data.filter((trace) => !(narrow && trace.meta === "names"));
  return { data: traces, layout };
}

async function draw(figure) {
  const plot = plotOf(figure, printing ? PRINT_WIDTH : figure.box.clientWidth);
  const first = !figure.width;
  figure.box.style.minHeight = `${plot.layout.height}px`;
  figure.width = plot.layout.width;
  await Plotly.react(figure.box, plot.data, plot.layout, { scrollZoom: false, displayModeBar: false });
  if (first) {
    figure.box.on("plotly_click", ({ points: [point] }) => {
      if (places[point.location]) go({ view: "place", place: point.location, open: "" });
    });
  }
}

// The chart between its heading and its notes, as one image.
async function saveChart(figure) {
  const plot = plotOf(figure, SAVED_WIDTH);
  const shown = (selector) => [...figure.element.querySelectorAll(selector)].filter((each) => !each.hidden).map(shownText);
  const whose = figure.element.closest("#place") ? say(places[state.place].name) : say(data.title);
  const above = [
    ...wrapped([whose, ...shown("h3"), ...shown('.views [aria-pressed="true"]'), figure.sex && say(data.sexes[figure.sex])].filter(Boolean).join(" · "), 88).map((line) => [line, 18]),
    ...shown(".unit").flatMap((text) => wrapped(text, 125)).map((line) => [line, 13]),
  ];
  const below = [...shown("figcaption p:not(.method)"), shownText(document.querySelector("footer p"))]
    .flatMap((text) => wrapped(text, 140)).map((line) => [line, 12]);
  const room = (lines) => lines.reduce((sum, [, size]) => sum + 1.5 * size, 16);
  const image = new Image();
  image.src = await Plotly.toImage(plot, { format: "png", width: SAVED_WIDTH, height: plot.layout.height, scale: 2 });
  await image.decode();
  const canvas = Object.assign(document.createElement("canvas"), {
    width: 2 * (SAVED_WIDTH + 32),
    height: 2 * (room(above) + plot.layout.height + room(below)),
  });
  const pen = canvas.getContext("2d");
  pen.scale(2, 2);
  pen.fillStyle = "#fff";
  pen.fillRect(0, 0, canvas.width, canvas.height);
  pen.drawImage(image, 16, room(above), SAVED_WIDTH, plot.layout.height);
  pen.fillStyle = "#24323d";
  for (let [lines, y] of [[above, 6], [below, room(above) + plot.layout.height]]) {
    for (const [line, size] of lines) {
      pen.font = `${size}px ${plot.layout.font.family}`;
      pen.fillText(line, 16, (y += 1.5 * size), SAVED_WIDTH);
    }
  }
  canvas.toBlob((blob) => download(blob, figure.element, "png"));
}
