// Small SVG charts. They are laid out in percent, so their text keeps its size at any width.
import { h } from '../lib/dom.js';
import { badge } from './page.js';

function svg(tag, attributes, ...children) {
  const element = document.createElementNS('http://www.w3.org/2000/svg', tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children.flat(Infinity));
  return element;
}

const frame = (label, height, ...parts) => svg('svg', { class: 'chart', role: 'img', 'aria-label': label, width: '100%', height }, parts);

// Bars are [name, number] pairs.
export function barChart(label, bars) {
  const most = Math.max(1, ...bars.map(([, n]) => n));
  return frame(`${label}: ${bars.map((bar) => bar.join(' ')).join(', ')}`, bars.length * 38, bars.map(([name, n], i) => [
    svg('text', { x: 0, y: i * 38 + 13 }, name),
    svg('text', { x: '100%', y: i * 38 + 13, 'text-anchor': 'end' }, n.toLocaleString()),
    svg('rect', { class: 'track', y: i * 38 + 20, width: '100%', height: 8, rx: 4 }),
    svg('rect', { class: 'accent', y: i * 38 + 20, width: `${(100 * n) / most}%`, height: 8, rx: 4 }),
  ]));
}

// A column for each row, with its series ({name, title, tone}) stacked. Rows have a day.
export function dayChart(label, rows, series) {
  const [top, base] = [20, 170];
  const most = Math.max(1, ...rows.map((row) => series.reduce((sum, { name }) => sum + row[name], 0)));
  const step = 100 / rows.length;
  const column = (row, i) => {
    let y = base;
    return series.map(({ name, title, tone }) => {
      const height = ((base - top) * row[name]) / most;
      y -= height;
      const box = { class: tone, x: `${(i + 0.15) * step}%`, y, width: `${0.7 * step}%`, height };
      return svg('rect', box, svg('title', {}, `${row.day}: ${row[name]} ${title.toLowerCase()}`));
    });
  };
  return h('div.legended',
    frame(`${label}, at most ${most} a day`, base + 22,
      [top, base].map((y) => svg('line', { x2: '100%', y1: y, y2: y })),
      svg('text', { y: top - 6 }, most.toLocaleString()),
      svg('text', { y: base + 17 }, rows[0].day),
      svg('text', { x: '100%', y: base + 17, 'text-anchor': 'end' }, rows.at(-1).day),
      rows.map(column)),
    h('div.row', series.map(({ title, tone }) => badge(title, tone))));
}
