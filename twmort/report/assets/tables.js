// Tables as they are shown, and as CSV files.
const NUMBER = "[−+]?\\d[\\d,]*(?:\\.\\d+)?";
const PLAIN = new RegExp(`^(${NUMBER})(%?)(†?)$`);
const WITH_LIMITS = new RegExp(`^(${NUMBER})(†?) ?[(（](${NUMBER})(?:–| to | 至 )(${NUMBER})[)）]$`);

const digits = (text) => text.replace("−", "-").replace(/[+,†]/g, "");
const numeric = (text) => (PLAIN.test(text) ? parseFloat(digits(text)) : null);

// In the reader's language, whether or not the element is in view.
function shownText(element) {
  const copy = element.cloneNode(true);
  for (const other of copy.querySelectorAll(`span[lang]:not([lang="${root.lang}"])`)) other.remove();
  return copy.textContent.trim();
}

// A figure with its limits becomes three columns, and a caution's mark gets one of its own.
function csvOf(table) {
  const [header, ...rows] = [...table.rows].map((row) => [...row.cells].map(shownText));
  const split = header.map((_, at) => rows.some((row) => WITH_LIMITS.test(row[at])));
  // An apostrophe keeps a spreadsheet from taking text for a formula.
  const quoted = (text) => `"${text.replace(/^\s*[-=+@＝＋－＠]|^[\t\r]/, "'$&").replaceAll('"', '""')}"`;
  const field = (text) => (text === "–" ? "" : PLAIN.test(text) ? digits(text) : quoted(text));
  const ends = [say({ en: "lower", zh: "下限" }), say({ en: "upper", zh: "上限" })];
  const marked = rows.some((row) => row.join().includes("†"));
  const lines = [
    header.flatMap((name, at) => (split[at] ? [name, ...ends.map((end) => `${name} ${end}`)] : [name])).map(quoted),
    ...rows.map((row) => row.flatMap((text, at) => {
      const parts = text.match(WITH_LIMITS);
      return parts ? [parts[1], parts[3], parts[4]].map(digits) : [field(text), ...(split[at] ? ["", ""] : [])];
    })),
  ];
  lines.forEach((line, at) => {
    if (marked) line.push(at ? (rows[at - 1].join().includes("†") ? "†" : "") : say({ en: "caution", zh: "請審慎使用" }));
    if (synthetic) line.push(at ? "true" : "synthetic");
  });
  // The mark at the start makes Excel read UTF-8.
  return `\ufeff${lines.map((line) => line.join()).join("\r\n")}\r\n`;
}

function download(blob, panel, suffix) {
  const sex = panel.querySelector('[data-sex][aria-pressed="true"]')?.dataset.sex;
  const whose = panel.closest("#place") ? [state.place, state.sex] : [sex];
  const name = [synthetic && "synthetic", panel.dataset.name, ...whose].filter(Boolean).join("-");
  const link = make("a", { href: URL.createObjectURL(blob), download: `${name}.${suffix}` });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

// Gives a figure or a listing its buttons, and its years their numbers in the Republic.
function equip(panel, figure) {
  const button = (words, act) => make("button", { type: "button", onclick: act }, both(words));
  const tables = [...panel.querySelectorAll("table")];
  const csv = () => new Blob([csvOf(tables[figure ? figure.view : 0])], { type: "text/csv" });
  panel.append(make("p", { className: "saving" },
    button({ en: "Download CSV", zh: "下載 CSV" }, () => download(csv(), panel, "csv")),
    figure?.box && button({ en: "Save chart", zh: "儲存圖表" }, () => saveChart(figure))));
  for (const table of tables.filter((each) => /年$|年月$/.test(each.rows[0].cells[0].textContent))) {
    for (const { cells: [cell] } of table.tBodies[0].rows) {
      const year = parseInt(cell.textContent);
      if (year > ROC_OFFSET) cell.dataset.roc = year - ROC_OFFSET;
    }
  }
}
