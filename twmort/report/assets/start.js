// What all the parts share. The page's scripts are joined in one scope, with this first and report.js last.
const root = document.documentElement;
const data = JSON.parse(document.getElementById("data").textContent);
const synthetic = "synthetic" in root.dataset;
// What the address holds: view, place, lang, sex, the tables that are open, and any tabs but the first.
let state = {};
let printing = false;

const say = (words) => (typeof words === "string" ? words : words[state.lang]);

// Text among the children stays text.
function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children.filter(Boolean));
  return element;
}

const both = (words) => make("span", {}, make("span", { lang: "en" }, words.en), make("span", { lang: "zh-Hant" }, words.zh));
