// Names come from the archive, so they are only ever set as text.
const element = (id) => document.getElementById(id);
const counted = (number) => number.toLocaleString("en");
const pending = new Map();
let first = 0;
let pageSize = 0;
let chosen = null;

function size(bytes) {
  const power = Math.min(4, Math.floor(Math.log10(Math.max(bytes, 1)) / 3));
  return power ? `${(bytes / 1000 ** power).toFixed(1)} ${"kMGT"[power - 1]}B` : `${bytes} B`;
}

// A newer request of the same kind cancels the older, whose answer would otherwise overwrite its own.
async function ask(kind, query) {
  pending.get(kind)?.abort();
  pending.set(kind, new AbortController());
  const answer = await fetch(`page/${kind}?${new URLSearchParams(query)}`, { signal: pending.get(kind).signal });
  if (!answer.ok) throw new Error(await answer.text());
  return answer;
}

function showing(place, work) {
  return async (...given) => {
    try {
      place.classList.remove("failed");
      await work(...given);
    } catch (error) {
      if (error.name === "AbortError") return;
      place.classList.add("failed");
      place.textContent = error.message;
    }
  };
}

function addRow(body, sample) {
  const row = body.insertRow();
  const button = row.insertCell().appendChild(document.createElement("button"));
  button.textContent = sample.sample;
  button.title = sample.name;
  for (const text of [counted(sample.records), size(sample.bytes), "…"]) {
    Object.assign(row.insertCell(), { className: "number", textContent: text });
  }
  row.dataset.number = sample.number;
  row.addEventListener("click", () => choose(sample));
  return row;
}

function markChosen() {
  for (const row of element("rows").rows) {
    if (Number(row.dataset.number) === chosen?.number) row.setAttribute("aria-current", "true");
    else row.removeAttribute("aria-current");
  }
}

const list = showing(element("trouble"), async () => {
  const page = await (await ask("samples", { filter: element("filter").value, first })).json();
  const last = first + page.rows.length;
  pageSize = page.rows_on_a_page;
  document.title = element("archive").textContent = page.archive;
  element("trouble").textContent = "";
  element("summary").textContent =
    `${counted(page.samples)} sample${page.samples === 1 ? "" : "s"}: ` +
    `${size(page.text_bytes)} of text in ${size(page.archive_bytes)}`;
  element("position").textContent = page.matches
    ? `${counted(first + 1)}–${counted(last)} of ${counted(page.matches)}`
    : "No sample matches";
  element("previous").disabled = first === 0;
  element("next").disabled = last >= page.matches;
  element("rows").replaceChildren();
  const rows = page.rows.map((sample) => addRow(element("rows"), sample));
  if (!chosen && rows.length) choose(page.rows[0]);
  markChosen();

  const costs = await (await ask("costs", page.rows.map((sample) => ["number", sample.number]))).json();
  for (const row of rows) {
    const cost = costs[row.dataset.number];
    row.lastChild.textContent = cost === null ? "damaged" : size(cost);
  }
});

const choose = showing(element("bases"), async (sample) => {
  const url = (path) => new URL(`.${path}`, location.href).href;
  chosen = sample;
  markChosen();
  pending.get("region")?.abort();
  element("details").hidden = false;
  element("sample").textContent = sample.sample;
  element("file-url").value = url(sample.path);
  element("index-row").hidden = true;
  element("bases").textContent = element("url-hint").textContent = element("region").value = "";

  const { index, records } = await (await ask("sample", { number: sample.number })).json();
  element("index-row").hidden = !index;
  element("index-url").value = index ? url(index) : "";
  element("url-hint").textContent = index
    ? "In IGV, paste these into Genomes, Load Genome from URL."
    : "IGV cannot load this file: it holds reads, or samtools could not index it.";
  const regions = records.map(([name, length]) => `${name}:1-${Math.min(length, 300)}`);
  element("records").replaceChildren(...regions.map((region) => new Option(region)));
  element("region").value ||= regions[0] ?? "";
});

const fetchRegion = showing(element("bases"), async (event) => {
  event.preventDefault();
  const answer = await ask("region", { number: chosen.number, region: element("region").value });
  element("bases").textContent = await answer.text();
});

function turn(to) {
  first = Math.max(0, to);
  list();
}

element("filter").addEventListener("input", () => turn(0));
element("previous").addEventListener("click", () => turn(first - pageSize));
element("next").addEventListener("click", () => turn(first + pageSize));
element("fetch").addEventListener("submit", fetchRegion);
for (const id of ["file-url", "index-url"]) element(id).addEventListener("focus", (event) => event.target.select());
list();
