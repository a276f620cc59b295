"use strict";
// Draws the charts in #data, and switches the language and each figure's view.
(() => {
  const root = document.documentElement;
  const data = JSON.parse(document.getElementById("data").textContent);
  const synthetic = "synthetic" in root.dataset;
  const PRINT_WIDTH = 675;
  const PRINT_HEIGHT = 0.76;
  let language = "en";
  let printing = false;
  let round = 0;

  // Plotly would download a base map of the world, of which ours show nothing.
  window.PlotlyGeoAssets = { topojson: { world_110m: { type: "Topology", objects: {}, arcs: [] } } };

  const figures = [...document.querySelectorAll("figure")].map((element, index) => ({
    element,
    charts: data.figures[index],
    box: element.querySelector(".chart"),
    view: 0,
  }));
  const drawn = figures.filter((figure) => figure.box);

  // Plotly reads tags in its labels, so all wording is escaped on the way in.
  const escaped = (text) =>
    text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;").replaceAll("\n", "<br>");

  // Breaks between words, or between Chinese characters, which take two places each.
  function wrapped(text, places) {
    const size = (part) => part.length + (part.match(/[\u2e80-\uffef]/g) || []).length;
    const lines = [""];
    for (const part of text.match(/\n|[（(]?[\u2e80-\uffef][、，；：）)]*|[^\s\u2e80-\uffef]+ *| +/g) || []) {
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
    let text = value[language];
    if (key === "hovertext") text = wrapped(text, narrow ? 32 : 60).join("\n");
    if (key === "ticktext") {
      const lines = wrapped(text, narrow ? 18 : 34);
      text = lines.slice(0, 2).join("\n") + (lines.length > 2 ? "…" : "");
    }
    return escaped(text);
  }

  function draw(figure) {
    const width = printing ? PRINT_WIDTH : figure.box.clientWidth;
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
    if (printing) layout.height *= PRINT_HEIGHT;
    if (layout.geo && narrow) layout.height = Math.min(layout.height, 1.4 * width);
    // A narrow legend runs down, and would take its room from the plot.
    else if (narrow) layout.height += 16 * chart.data.filter((trace) => trace.showlegend).length;
    figure.box.style.minHeight = `${layout.height}px`;
    if (synthetic) {
      // Part of the picture, so that it goes wherever the picture is pasted.
      layout.annotations = [{
        text: language === "zh" ? "合成資料" : "SYNTHETIC",
        xref: "paper", yref: "paper", x: 0.5, y: 0.5, showarrow: false, textangle: -20,
        font: { size: narrow ? 26 : 40, color: "rgba(163,38,26,0.14)" },
      }];
    }
    for (const trace of chart.data) if (trace.type === "choropleth") trace.geojson = data.shapes;
    figure.width = width;
    return Plotly.react(figure.box, chart.data, layout, {
      displaylogo: false,
      scrollZoom: false,
      displayModeBar: narrow ? false : "hover",
      modeBarButtons: [layout.geo ? ["toImage"] : ["toImage", "resetScale2d"]],
      toImageButtonOptions: { filename: figure.element.dataset.table, scale: 2 },
    });
  }

  // One at a time, so that the page answers meanwhile. A later call takes over from an earlier one.
  async function drawAll(some) {
    const own = ++round;
    delete root.dataset.ready;
    for (const figure of some) figure.due = true;
    for (const figure of drawn) {
      if (!figure.due) continue;
      figure.due = false;
      // One chart that fails must not leave the rest undrawn.
      await Promise.resolve(figure).then(draw).catch((error) => console.error(figure.element.dataset.table, error));
      await new Promise((resume) => setTimeout(resume));
      if (own !== round) return;
    }
    root.dataset.ready = "";
  }

  function press(buttons, chosen) {
    for (const button of buttons) button.setAttribute("aria-pressed", button === chosen);
  }

  const languages = [...document.querySelectorAll("[data-language]")];
  function speak(chosen) {
    language = chosen;
    root.lang = language === "zh" ? "zh-Hant" : "en";
    document.title = (synthetic ? "SYNTHETIC · " : "") + data.title[language];
    press(languages, languages.find((button) => button.dataset.language === language));
    drawAll(drawn);
  }
  for (const button of languages) button.addEventListener("click", () => speak(button.dataset.language));

  for (const figure of figures) {
    const buttons = [...figure.element.querySelectorAll(".views button")];
    buttons.forEach((button, index) => button.addEventListener("click", () => {
      figure.view = index;
      press(buttons, button);
      for (const part of figure.element.querySelectorAll("[data-view]")) part.hidden = Number(part.dataset.view) !== index;
      if (figure.box) drawAll([figure]);
    }));
  }

  addEventListener("resize", () => {
    const changed = drawn.filter((figure) => figure.width !== figure.box.clientWidth);
    if (!printing && changed.length) drawAll(changed);
  });
  addEventListener("beforeprint", () => {
    printing = true;
    drawn.forEach(draw);
  });
  addEventListener("afterprint", () => {
    printing = false;
    drawAll(drawn);
  });

  const asked = new URLSearchParams(location.search).get("lang") || root.dataset.opensIn || navigator.language;
  speak(asked.toLowerCase().startsWith("zh") ? "zh" : "en");
})();
