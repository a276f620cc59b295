// Tables as they are shown, and as CSV files.
const NUMBER = "[−+]?\\d[\\d,]*(?:\\.\\d+)?";
const PLAIN = new RegExp(`^(${NUMBER})(%?)(†?)$`);
const RANGE = `(${NUMBER})(?:–| to | 至 )(${NUMBER})`;
const WITH_LIMITS = new RegExp(`^(${NUMBER})†? ?[(（]${RANGE}[)）]$`);
const LIMITS_ALONE = new RegExp(`^${RANGE}$`);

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
  // A span of years or of ages looks like limits, but for its heading.
  const forms = header.map((name, at) => (name.includes("95%") ? [WITH_LIMITS, LIMITS_ALONE] : [WITH_LIMITS]).find((form) => rows.some((row) => form.test(row[at]))));
  // An apostrophe keeps a spreadsheet from taking text for a formula.
  const quoted = (text) => `"${text.replace(/^\s*[-=+@＝＋－＠]|^[\t\r]/, "'$&").replaceAll('"', '""')}"`;
  const field = (text) => (text === "–" ? "" : PLAIN.test(text) ? digits(text) : quoted(text));
  const ends = [say({ en: "lower", zh: "下限" }), say({ en: "upper", zh: "上限" })];
  const marked = rows.some((row) => row.join().includes("†"));
  const names = header.map((name, at) => [...(forms[at] === LIMITS_ALONE ? [] : [name]), ...(forms[at] ? ends.map((end) => `${name} ${end}`) : [])]);
  const lines = [
    names.flat().map(quoted),
    ...rows.map((row) => row.flatMap((text, at) => forms[at]?.exec(text)?.slice(1).map(digits) || names[at].map((_, part) => (part ? "" : field(text))))),
  ];
  lines.forEach((line, at) => {
    if (marked) line.push(at ? (rows[at - 1].join().includes("†") ? "†" : "") : say({ en: "caution", zh: "請審慎使用" }));
    if (synthetic) line.push(at ? "true" : "synthetic");
  });
  // The mark at the start makes Excel read UTF-8.
  return `\ufeff${lines.map((line) => line.join()).join("\r\n")}\r\n`;
}

function download(blob, panel, suffix) {
  const tab = panel.querySelector('.views [aria-pressed="true"]');
  const whose = panel.closest("#place") ? [state.place, state.sex] : [tab && (tab.dataset.sex || shownText(tab))];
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
