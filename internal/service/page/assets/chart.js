import {h, svg} from './dom.js';

// ceiling returns a round number that is at least x.
function ceiling(x) {
  const unit = 10 ** Math.floor(Math.log10(x));
  return unit * [1, 2, 3, 4, 6, 8, 10].find(step => step * unit >= x);
}

// chart draws points of {x, y, label} as a line. Its widths are percentages, so
// it fits any screen while its text keeps its size. guides are [y, name].
export function chart({title, value, points, format, top, bottom = 0, height = 96, guides = []}) {
  top ??= ceiling(Math.max(...points.map(point => point.y)) || 1);
  const first = points[0], last = points.at(-1);
  const x = point => `${last.x === first.x ? 50 : 100 * (point.x - first.x) / (last.x - first.x)}%`;
  const y = level => height * (top - level) / (top - bottom);
  const rule = (level, kind) => svg('line', {class: kind, x1: 0, x2: '100%', y1: y(level), y2: y(level)});
  const text = (attributes, anchor, words) => svg('text', {...attributes, 'text-anchor': anchor}, words);
  const told = point => `${point.label}: ${format(point.y)}`;
  return h('figure.chart',
    h('figcaption', title, value && h('strong', value)),
    svg('svg', {height: height + 20, role: 'img', 'aria-label': `${title}, from ${told(first)} to ${told(last)}`},
      [bottom, (bottom + top) / 2, top].map(level => [rule(level, 'rule'), text({x: -8, y: y(level) + 4}, 'end', format(level))]),
      guides.map(([level, name]) => [rule(level, 'guide'), text({x: '8%', y: y(level) - 4}, 'start', name)]),
      points.slice(1).map((point, i) => svg('line', {class: 'curve', x1: x(points[i]), y1: y(points[i].y), x2: x(point), y2: y(point.y)})),
      points.map(point => svg('circle', {class: point.flagged ? 'flagged' : point === last || points.length <= 16 ? 'dot' : null, cx: x(point), cy: y(point.y), r: point.flagged ? 5 : 3}, svg('title', {}, told(point)))),
      text({x: x(first), y: height + 17}, last === first ? 'middle' : 'start', first.label),
      last !== first && text({x: '100%', y: height + 17}, 'end', last.label)));
}
