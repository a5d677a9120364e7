import * as Plot from '@observablehq/plot';
import { parseHTML } from 'linkedom';
import stringWidth from 'string-width';
import { printable } from './text.ts';

/** Okabe and Ito's colours, which people with any common colour blindness can tell apart. */
export const COLOURS = {
  blue: '#0072b2',
  orange: '#e69f00',
  green: '#009e73',
  red: '#d55e00',
  pink: '#cc79a7',
  sky: '#56b4e9',
  grey: '#57606a',
  black: '#000000',
};

/** For two plots side by side, each with a legend. */
export const HALF_FRAME = {
  width: 560,
  height: 340,
  marginTop: 30,
  marginBottom: 40,
  marginLeft: 60,
  marginRight: 130,
};

const MOST_LABEL_COLUMNS = 19;
/** So that no label touches the edge of the white ground, on a dark page. */
const PADDING_PX = 10;
const LEGEND_ROW_PX = 16;

/** A user's name, short enough for a margin. */
export function label(name: string): string {
  const text = printable(name);
  if (stringWidth(text) <= MOST_LABEL_COLUMNS) return text;
  const characters = [...text].slice(0, MOST_LABEL_COLUMNS);
  while (stringWidth(characters.join('')) >= MOST_LABEL_COLUMNS) characters.pop();
  return `${characters.join('')}…`;
}

export type LegendEntry = readonly [text: string, colour: string];

/** Plot's own legend is HTML, which a standalone SVG cannot hold. This one stands in the right margin. */
export function legend(entries: readonly LegendEntry[]): Plot.Markish[] {
  return entries.map(([text, fill], row) =>
    Plot.text([text], {
      frameAnchor: 'top-right',
      textAnchor: 'start',
      dx: 12,
      dy: row * LEGEND_ROW_PX,
      fill,
      fontWeight: 600,
    }),
  );
}

/** A plot as an SVG document, which also serves inline. The description must not hold a user's text. */
export function renderPlot(description: string, options: Plot.PlotOptions): string {
  const { document } = parseHTML('<!doctype html><html><body></body></html>');
  const svg = Plot.plot({
    document,
    ariaLabel: description,
    ...options,
  });
  const [width, height] = ['width', 'height'].map((side) => Number(svg.getAttribute(side)) + 2 * PADDING_PX);
  svg.setAttribute('viewBox', `${-PADDING_PX} ${-PADDING_PX} ${width} ${height}`);
  svg.setAttribute('width', String(width));
  svg.setAttribute('height', String(height));
  svg.setAttribute('xmlns', 'http://www.w3.org/2000/svg');
  svg.setAttribute('style', 'background: #fff; color: #1c2128; font-size: 12px');
  svg.setAttribute('role', 'img');
  return svg.outerHTML;
}
