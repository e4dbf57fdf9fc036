"use strict";
(() => {
  const element = (id) => document.getElementById(id);
  const data = JSON.parse(element("wind-data").textContent);
  const own = { scale: data.scale.value, shape: data.shape.value };
  const life = (curve) => (curve.mttf === "inf" ? Infinity : curve.mttf ?? NaN);

  // The share between two edges, from the cumulative hazard, so that a far band keeps its digits.
  function share(wind, band) {
    const hazard = (speed) => Math.pow(Math.max(speed, 0) / wind.scale, wind.shape);
    const start = band ? hazard(data.edges[band - 1]) : 0;
    const end = band < data.edges.length ? hazard(data.edges[band]) : Infinity;
    return Math.exp(-start) * -Math.expm1(start - end) || 0;
  }

  function weights(wind) {
    if (!data.bands) {
      const position = (key) => Math.round((wind[key] - data[key].min) / data[key].step);
      return data.curves.map((_, at) => Number(at === position("scale") * data.shapes + position("shape")));
    }
    const joint = data.bands.map((band, at) => share(wind, band) * data.likelihoods[at]);
    const total = joint.reduce((sum, each) => sum + each);
    return joint.map((each) => each / total);
  }

  function solve(wind) {
    const parts = weights(wind);
    const mixed = (value) => parts.reduce((sum, part, at) => sum + (part === 0 ? 0 : part * value(data.curves[at])), 0);
    const over = (key) => data.times.map((_, at) => mixed((curve) => curve[key][at]));
    return { reliability: over("reliability"), unreliability: over("unreliability"), mttf: mixed(life) };
  }

  const short = (value) => String(Number(value.toPrecision(6)));

  function probability(value, complement) {
    if (Number.isNaN(value)) return "undefined: the evidence is impossible";
    if (complement > 0 && complement < 1e-5) return `1 - ${complement.toExponential(6)}`;
    return value > 0 && value < 0.01 ? value.toExponential(6) : value.toFixed(7);
  }

  function showAnswers(wind, result) {
    const rows = data.asked.map((at) => [
      `reliability at ${short(data.times[at])} ${data.unit}`,
      probability(result.reliability[at], result.unreliability[at]),
    ]);
    if (!Number.isNaN(result.mttf)) {
      rows.push([`mean life (${data.unit})`, Number.isFinite(result.mttf) ? short(result.mttf) : "infinite"]);
    }
    element("answers").replaceChildren();
    rows.forEach(([name, value], at) => {
      const row = element("answers").insertRow();
      row.append(Object.assign(document.createElement("th"), { textContent: name }));
      row.insertCell().append(Object.assign(document.createElement("output"), { textContent: value, id: `answer-${at + 1}` }));
    });
    for (const key in wind) element(`wind-${key}-value`).textContent = short(wind[key]);
  }

  function ticks(end) {
    const power = Math.pow(10, Math.floor(Math.log10(end / 5)));
    const step = power * [1, 2, 5, 10].find((size) => end / (size * power) <= 6);
    return Array.from({ length: Math.floor(end / step + 1e-9) + 1 }, (_, at) => at * step);
  }

  const base = solve(own);
  const shown = Math.max(...base.unreliability) < 0.05 ? "unreliability" : "reliability";

  function showCurve(result) {
    const svg = element("curve");
    const end = data.times.at(-1) || 1;
    const top = shown === "reliability" ? 1 : Math.max(...base[shown], ...result[shown].map((each) => each || 0)) || 1;
    const x = (time) => 72 + (384 * time) / end;
    const y = (value) => 272 - (236 * value) / top;
    const add = (tag, attributes, text = "") => {
      const made = svg.appendChild(document.createElementNS(svg.namespaceURI, tag));
      for (const key in attributes) made.setAttribute(key, attributes[key]);
      made.textContent = text;
    };
    const label = (value) => (value && (value < 1e-3 || value >= 1e6) ? Number(value.toPrecision(3)).toExponential() : short(value));
    svg.replaceChildren();
    for (const value of ticks(top)) {
      add("path", { d: `M72 ${y(value)}H456`, stroke: value ? "#e4e4e4" : "#1a1a1a" });
      add("text", { x: 66, y: y(value) + 4, "text-anchor": "end" }, label(value));
    }
    for (const time of ticks(end)) add("text", { x: x(time), y: 290, "text-anchor": "middle" }, label(time));
    add("text", { x: 264, y: 313, "text-anchor": "middle" }, `time (${data.unit})`);
    add("text", { transform: "translate(13 154) rotate(-90)", "text-anchor": "middle" }, shown);
    [[base, "the model's values", "#666", "5 4", 90], [result, "these values", "#0072b2", "none", 280]].forEach(
      ([curve, name, stroke, dashes, left]) => {
        const style = { fill: "none", stroke, "stroke-width": 2, "stroke-dasharray": dashes };
        const points = data.times.map((time, at) => `${x(time)},${y(curve[shown][at])}`).join(" ");
        if (points.includes("NaN")) return;
        if (data.has_curve) add("polyline", { points, ...style });
        else data.asked.forEach((at) => add("circle", { cx: x(data.times[at]), cy: y(curve[shown][at]), r: 5, ...style }));
        add("path", { d: `M${left} 14h28`, ...style });
        add("text", { x: left + 34, y: 18 }, name);
      },
    );
  }

  // A slider snaps to its step, so the model's own value is kept here until that slider moves.
  let wind = own;
  function show(next) {
    wind = next;
    const result = solve(wind);
    showAnswers(wind, result);
    showCurve(result);
  }
  for (const key in own) {
    element(`wind-${key}`).addEventListener("input", (event) => show({ ...wind, [key]: Number(event.target.value) }));
  }
  element("reset").addEventListener("click", () => {
    for (const key in own) element(`wind-${key}`).value = own[key];
    show(own);
  });
  show(own);
})();
