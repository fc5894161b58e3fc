// A line plot of the last two minutes.
import {replace, svg, tinted} from './elements.js';

const WIDTH = 590, HEIGHT = 150, LEFT = 78, TOP = 8, BOTTOM = 130, SPAN = 120;

function roundUp(value) {
  const power = 10 ** Math.floor(Math.log10(value));
  return [1, 2, 5, 10].map(step => step * power).find(bound => bound >= value);
}

export class Plot {
  #samples = [];

  // Each series has a name and a tint. The axis reaches at least to `least`.
  constructor(id, series, format, least) {
    Object.assign(this, {id, series, format, least});
  }

  // There is one value for each series, or null where nothing was measured.
  add(seconds, values) {
    this.#samples = [...this.#samples.filter(sample => sample.seconds >= seconds - SPAN), {seconds, values}];
    const top = roundUp(Math.max(this.least, ...this.#samples.flatMap(sample => sample.values)));
    const x = at => WIDTH - (seconds - at) / SPAN * (WIDTH - LEFT);
    const y = value => BOTTOM - value / top * (BOTTOM - TOP);
    const grid = [0, top / 2, top].flatMap(value => [
      svg('line', {class: 'grid', x1: LEFT, x2: WIDTH, y1: y(value), y2: y(value)}),
      svg('text', {class: 'muted', x: LEFT - 6, y: y(value) + 4, 'text-anchor': 'end'}, value ? this.format(value) : '0')]);
    const ticks = [['2 min ago', 'start'], ['1 min ago', 'middle'], ['now', 'end']].map(([text, anchor], index) =>
      svg('text', {class: 'muted', x: LEFT + index * (WIDTH - LEFT) / 2, y: HEIGHT - 3, 'text-anchor': anchor}, text));
    const lines = this.series.flatMap(({tint}, index) => this.#runs(index).flatMap(run => {
      const points = run.map(sample => `${x(sample.seconds)},${y(sample.values[index])}`).join(' ');
      const floor = `${x(run.at(-1).seconds)},${BOTTOM} ${x(run[0].seconds)},${BOTTOM}`;
      return [svg('polygon', {class: `area ${tint}`, points: `${points} ${floor}`}), svg('polyline', {class: `line ${tint}`, points})];
    }));
    const figure = document.getElementById(this.id);
    figure.setAttribute('viewBox', `0 0 ${WIDTH} ${HEIGHT}`);
    figure.replaceChildren(...grid, ...ticks, ...lines);
    replace(document.getElementById(`${this.id}-now`), this.series.map(({name, tint}, index) =>
      tinted(tint, `${name} ${values[index] === null ? '–' : this.format(values[index])}`)));
  }

  // The stretches of a series between its gaps.
  #runs(index) {
    const runs = [[]];
    for (const sample of this.#samples) {
      if (sample.values[index] === null) runs.push([]);
      else runs.at(-1).push(sample);
    }
    return runs.filter(run => run.length);
  }
}
