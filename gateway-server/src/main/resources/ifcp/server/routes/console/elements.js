// Makes elements and writes amounts. Strings only ever become text nodes.

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

export const html = (tag, attributes, ...children) => fill(document.createElement(tag), attributes, children);

export const svg = (tag, attributes, ...children) =>
  fill(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);

export const tinted = (tint, text) => html('span', {class: tint}, text);

// Leaves unchanged content alone, so that a selection or an open list survives the next poll.
export function replace(parent, children) {
  const same = parent.childNodes.length === children.length
    && children.every((child, index) => child.isEqualNode(parent.childNodes[index]));
  if (!same) parent.replaceChildren(...children);
}

export function fillTable(table, titles, rows, whenEmpty) {
  const row = (tag, cells) => html('tr', {}, ...cells.map(cell => html(tag, {}, cell)));
  const head = titles.length ? [row('th', titles)] : [];
  replace(table, rows.length ? [...head, ...rows.map(cells => row('td', cells))] : [row('td', [tinted('muted', whenEmpty)])]);
}

function scaled(value, step, units) {
  let unit = 0;
  for (; Math.abs(value) >= step && unit < units.length - 1; unit++) value /= step;
  return `${Number(value.toPrecision(3))} ${units[unit]}`;
}

export const size = bytes => scaled(bytes, 1024, ['B', 'KiB', 'MiB', 'GiB', 'TiB', 'PiB']);

export const rate = bitsPerSecond => scaled(bitsPerSecond, 1000, ['bit/s', 'kbit/s', 'Mbit/s', 'Gbit/s']);

export function time(seconds) {
  if (seconds < 120) return scaled(seconds * 1e6, 1000, ['µs', 'ms', 's']);
  if (seconds < 7200) return `${Math.floor(seconds / 60)} min`;
  return seconds < 172800 ? `${Math.floor(seconds / 3600)} h` : `${Math.floor(seconds / 86400)} days`;
}
